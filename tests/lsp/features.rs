//! The answer to each kind of request.

use crate::client::URI;
use crate::{Editor, position, texts};
use serde_json::json;

const LIST: &str = "# Of numbers.\ntype List = +{ 'nil: (), 'cons: (Nat, List) }\n\n\
    # Adds them\n# all up.\ndef Sum: List -> Nat = \\{ 'nil: 0, 'cons (h, t): h + Sum t }\n";

/// The protocol's number for this kind of completion.
const KEYWORD: u32 = 14;

fn with_list(rest: &str) -> Editor {
    Editor::open(&format!("{LIST}{rest}"))
}

fn hover(mut editor: Editor) -> String {
    editor.ask("hover")["contents"]["value"].as_str().unwrap_or("nothing").into()
}

/// All but the keywords.
fn completions(mut editor: Editor) -> String {
    let mut items = editor.ask("completion");
    items.as_array_mut().unwrap().retain(|item| item["kind"] != KEYWORD);
    texts(&items, "label").join(" ")
}

#[test]
fn diagnostics_have_related_places_and_follow_the_strict_setting() {
    let mut editor = Editor::open("main: Nat = if 1 < 2 then True else 0");
    let error = &editor.diagnostics[0];
    assert_eq!(error["message"], "expected `Nat`, found `Bool`");
    let ranges = [&error["relatedInformation"][0]["location"]["range"], &error["range"]];
    assert_eq!(editor.bracketed(ranges), "main: [Nat] = if 1 < 2 then [True] else 0");
    editor.set_strict();
    assert!(
        texts(&editor.diagnostics, "message")[0]
            .starts_with("`<` is not part of the course's LAMP\nhelp: ")
    );
}

#[test]
fn the_other_languages_get_only_diagnostics() {
    for (text, message) in [
        ("lambda x. $y", "there is no variable named `y`"),
        ("$y :: Nil", "there is no variable named `y`"),
        ("let f = 1 in fun f with x = $f 1 in 2", "the editions of lambda-plus differ"),
        ("succ $true;;", "expected `Nat`"),
    ] {
        let mut editor = Editor::open(text);
        assert!(texts(&editor.diagnostics, "message")[0].starts_with(message));
        assert!(editor.ask("hover").is_null() && editor.ask("formatting").is_null());
    }
}

#[test]
fn the_language_is_chosen_as_on_the_command_line() {
    for (text, language) in [
        ("main: Nat = 1", "lamp"),
        ("main = 1", "lamp-untyped"),
        ("1", "lambda-plus"),
        ("1 :: Nil", "lambda-plus-2026"),
        ("1;;", "stlc"),
    ] {
        let response = Editor::open(text)
            .client
            .request("lampc/language", json!({ "textDocument": { "uri": URI } }));
        assert_eq!(response["result"], language);
    }
}

#[test]
fn hovers() {
    for (rest, shown) in [
        ("main: Nat = S$um 'nil", "Sum: List -> Nat\n\nAdds them\nall up."),
        ("main: $List = 'nil", "type List = +{ 'nil: (), 'cons: (Nat, List) }\n\nOf numbers."),
        ("main: List -> List = \\{ 'cons (_, t): ((t$)), l: l }", "t: List"),
        ("main: Nat =\n  # One more.\n  let f = \\x. x + 1 in $f 2", "f: Nat -> Nat\n\nOne more."),
        ("main: List = '$cons (1, 'nil)", "'cons (Nat, List): List"),
        ("main: List -> Nat = \\{ $'nil: 1, _: 2 }", "'nil: List"),
        ("main: Nat = 1 # $Sum", "nothing"),
    ] {
        assert_eq!(hover(with_list(rest)), shown, "{rest}");
    }
    assert_eq!(hover(Editor::open("# Twice.\ndef D = \\x. x + x\nmain = $D D")), "D\n\nTwice.");
}

#[test]
fn definitions_and_references() {
    for (text, expected) in [
        (
            "main: Nat = let x = 1 in let x = (x) in (\\{ x: x }) $x",
            "main: Nat = let x = 1 in let [x] = (x) in (\\{ x: x }) [x]",
        ),
        (
            "type A = Nat def A: $A = (A : (A)) main: A = A",
            "type [A] = Nat def A: [A] = (A : ([A])) main: [A] = A",
        ),
        ("def F = \\match. F match\nmain = F$ 1", "def [F] = \\match. [F] match\nmain = [F] 1"),
    ] {
        let mut editor = Editor::open(text);
        let references = editor.ask("references");
        let ranges = references.as_array().unwrap().iter().map(|location| &location["range"]);
        assert_eq!(editor.bracketed(ranges), expected);
        assert_eq!(editor.ask("definition"), references[0]);
    }
}

#[test]
fn renames() {
    for (text, name, expected) in [
        (
            "main: Nat = let $x = 1 in (\\y. y) x # x",
            "y",
            "main: Nat = let y = 1 in (\\y. y) y # x",
        ),
        ("type $T = Nat def U: T = 1 main: T = U", "U", "type U = Nat def U: U = 1 main: U = U"),
        ("def F: Nat = 1\nmain: Nat = $F + (F", "G", "def G: Nat = 1\nmain: Nat = G + (G"),
        ("main: Nat = let $x = 1 in (\\y. x) 2", "y", "would capture"),
        ("main: Nat = let x = 1 in (\\$y. x) 2", "x", "would capture"),
        ("main = \\$x. free", "free", "would capture"),
        ("def $F: Nat = 1 def G: Nat = 2 main: Nat = 3", "G", "would capture"),
        ("main: Nat = let ($a, b) = (1, 2) in 1", "b", "would capture"),
        ("main: Nat = let $x = 1 in x", "then", "is a keyword"),
        ("main: Nat = let $x = 1 in x", "X", "lowercase"),
        ("main: Nat = let $x = 1 in x", "y # z", "lowercase"),
        ("type $T = Bool main: T = True", "Nat", "built in"),
        ("$main: Nat = 1", "Main", "part of the language"),
        ("F\ndef $F: Nat = 1", "G", "syntax error"),
    ] {
        let mut editor = Editor::open(&format!("def Z: Nat = 0 type Y = ()\n{text}"));
        let text_before = editor.text.len() + 1 - text.len();
        let response = editor.ask_with("rename", json!({ "newName": name }));
        match response["error"]["message"].as_str() {
            Some(reason) => assert!(reason.contains(expected), "{text}: {reason}"),
            None => assert_eq!(
                &editor.edited(&response["result"]["changes"][URI])[text_before..],
                expected
            ),
        }
    }
}

#[test]
fn outline_and_hints() {
    let mut editor =
        with_list("main: Nat = let l = 'cons (1, 'nil) in let n: Nat = 2 in (\\x. x + n) (Sum l)");
    let outline = editor.ask("documentSymbol");
    assert_eq!(texts(&outline, "name"), ["List", "Sum", "main"]);
    assert_eq!(outline[1]["detail"], "List -> Nat");
    assert!(
        editor
            .bracketed([&outline[1]["range"]])
            .contains("[def Sum: List -> Nat = \\{ 'nil: 0, 'cons (h, t): h + Sum t }]\n")
    );

    let range = json!({ "start": position("", 0), "end": { "line": 99, "character": 0 } });
    let hints = editor.ask_with("inlayHint", json!({ "range": range }));
    let edit = |hint: &serde_json::Value| json!({ "range": { "start": hint["position"], "end": hint["position"] }, "newText": hint["label"] });
    let hinted = editor.edited(&hints["result"].as_array().unwrap().iter().map(edit).collect());
    assert_eq!(
        &hinted[LIST.len()..],
        "main: Nat = let l: List = 'cons (1, 'nil) in let n: Nat = 2 in (\\x: Nat. x + n) (Sum l)"
    );
}

#[test]
fn what_is_offered() {
    for (rest, offered) in [
        ("main: Nat -> Nat = \\a. let b = (\\c. c) a in let a = b in $", "a b Sum"),
        ("main: Nat = Sum $", "'nil 'cons Sum"),
        ("main: Nat = Sum ('c$", "'nil 'cons"),
        ("main: List = 'cons (1, '$)", "'nil 'cons"),
        ("main: List -> Nat = \\{ 'cons (_, '$", "'nil 'cons"),
        ("main: List -> Nat = \\l. match l {\n  'nil: 0,\n  $\n}", "'nil 'cons"),
        ("main: Nat -> Li$ = 1", "Nat Bool List"),
        ("main: Nat = let $", ""),
        ("main: Nat = 1 # $", ""),
    ] {
        assert_eq!(completions(with_list(rest)), offered, "{rest}");
    }
}

#[test]
fn a_word_that_is_whole_is_offered_first() {
    let names = "def Insert: Nat = 1\ndef Default: Nat = 2\ndef F: Nat -> Nat = \\elems. \\e.";
    for (rest, first) in [
        ("let x = 1 in$", "in"),
        ("if e == 1 then 2 else$", "else"),
        ("if e == 1 then$", "then"),
        ("1 + Default$", "Default"),
        ("True$", "True"),
        ("1\ndef$", "def"),
    ] {
        let offered = Editor::open(&format!("{names} {rest}")).ask("completion");
        assert_eq!(offered[0]["label"], first, "{rest}");
    }
}

#[test]
fn a_completion_replaces_the_whole_word() {
    for marked in ["'co$", "'c$on", "'$c"] {
        let mut editor = with_list(&format!("main: List = {marked} (1, 'nil)"));
        let edit = editor.ask("completion")[1]["textEdit"].take();
        assert!(editor.edited(&json!([edit])).ends_with("main: List = 'cons (1, 'nil)"));
    }
}

#[test]
fn a_long_hint_is_cut_and_its_hover_is_not() {
    let mut editor = Editor::open(&format!("main: Nat = let t$ = ({}1) in 1", "1, ".repeat(50)));
    assert_eq!(editor.ask("inlayHint")[0]["label"], format!(": ({}Nat,...", "Nat, ".repeat(7)));
    assert_eq!(hover(editor), format!("t: ({}Nat)", "Nat, ".repeat(50)));
}

#[test]
fn missing_branches_are_laid_out_as_the_formatter_would() {
    let suit = "type Suit = +{ 'clubs: (), 'hearts: (), 'spades: () }\n";
    for function in [
        "$\\{}",
        "$\\{ 'clubs: 1 }",
        "$\\{'clubs: 1, 'hearts: 2,}",
        "\\s. $match s {\n}",
        "\\s. $match s { # all\n}",
        "\\s.\n  let a = 1 in\n  let b = 2 in\n  $match s { 'clubs: a }",
    ] {
        let mut editor = Editor::open(&format!("{suit}def F: Suit -> Nat = {function}\n"));
        let edits = editor.ask("codeAction")[0]["edit"]["changes"][URI].take();
        let fixed = editor.edited(&edits);
        assert!(fixed.contains("  'spades: todo\n"), "{fixed}");
        assert_eq!(Editor::open(&fixed).ask("formatting"), json!([]), "{fixed}");
    }
}

#[test]
fn the_editors_language_counts_where_the_text_does_not_decide() {
    for (uri, claimed, text, language) in [
        ("untitled:Untitled-1", "lamp", "# A comment\n", "lamp"),
        ("untitled:Untitled-1", "lamp", "1 + 2", "lamp"),
        ("untitled:Untitled-1", "toy", "1 + 2", "toy"),
        ("untitled:Untitled-1", "lambda-plus", "main = 1", "lamp-untyped"),
        ("file:///a.lp", "lamp", "# A comment\n", "lamp"),
        ("file:///a.lp", "stlc", "1 + 2", "stlc"),
        ("file:///a.lp", "lambda-plus", "(1, 2)", "lambda-plus-2026"),
        ("file:///a.lp", "lambda-plus-2026", "1 + 2", "lambda-plus-2026"),
        ("file:///a.toy", "lamp", "1 + 2", "toy"),
        ("file:///a.toy", "toy", "main", "toy"),
        ("file:///a.lamp", "plaintext", "1 + 2", "lamp"),
    ] {
        let mut client = Editor::open("").client;
        client.open(uri, claimed, text);
        let response = client.request("lampc/language", json!({ "textDocument": { "uri": uri } }));
        assert_eq!(response["result"], language, "{text} in {uri}, called {claimed}");
    }
}

#[test]
fn quick_fixes() {
    for (rest, fixed) in [
        ("main: Nat = ($Summ) 'nil", "main: Nat = (Sum) 'nil"),
        ("main: List = $'nill", "main: List = 'nil"),
        (
            "main: List -> Nat = \\l. $switch l { 'cons p: 1 }",
            "main: List -> Nat = \\l. switch l { 'cons p: 1, 'nil _: todo }",
        ),
        ("main: List -> Nat = $\\{}", "main: List -> Nat = \\{ 'nil: todo, 'cons _: todo }"),
        (
            "main: List -> Nat = \\l. (match $l {\n  'cons (_, 'nil): 1 # one\n})",
            "main: List -> Nat = \\l. (match l {\n  'cons (_, 'nil): 1, # one\n  'nil: todo,\n  'cons (_, 'cons _): todo\n})",
        ),
        (
            "main: Nat = let f = $\\x. x + 1 in f 1",
            "main: Nat = let f: Nat -> Nat = \\x. x + 1 in f 1",
        ),
        ("main: Nat = ($\\x. x) 1", "main: Nat = ((\\x. x) : Nat -> Nat) 1"),
        (
            "main: Nat = match $if True then 1 else 2 { n: n }",
            "main: Nat = match ((if True then 1 else 2) : Nat) { n: n }",
        ),
    ] {
        let mut editor = with_list(rest);
        editor.set_strict();
        let edits = editor.ask("codeAction")[0]["edit"]["changes"][URI].take();

        assert_eq!(&editor.edited(&edits)[LIST.len()..], fixed);
        let mut editor = with_list(&fixed.replace("todo", "0"));
        editor.set_strict();
        assert_eq!(editor.diagnostics, json!([]), "{fixed}");
    }
}

#[test]
fn a_half_typed_line_loses_nothing_around_it() {
    let lines = [
        "let",
        "let y",
        "let y =",
        "let y: ",
        "let y = a +",
        "let y = Sum (",
        "let y = (a,",
        "let y = if a ==",
        "let y = match l {",
        "let y = \\",
        "let (p,",
        "a +",
        "Sum (",
        ")",
        "@ ?",
        "'",
        "if",
    ];
    let branches = [
        "'",
        "'cons",
        "'cons (",
        "'cons (h, t):",
        "'cons (h, t): h +",
        "'cons (h, t): Sum (",
        "'cons (h, t): let y =",
    ];
    let program = |line: &str, branch: &str, marked: usize| {
        let [a, b, c, d] = [0, 1, 2, 3].map(|place| if place == marked { "$" } else { "" });
        with_list(&format!(
            "def F: List -> Nat = \\l.\n  let a = Sum {a}l in\n  {line}\n  let b = a == 1 in\n  match l {{\n    {branch}\n    \
             'cons (n, rest): if {b}b then Sum {c}rest else n,\n    'nil: 0\n  }}\nmain: Nat = {d}F 'nil"
        ))
    };
    for (line, branch) in
        lines.map(|line| (line, "")).into_iter().chain(branches.map(|branch| ("", branch)))
    {
        for (marked, shown) in
            ["l: List", "b: Bool", "rest: List", "F: List -> Nat"].into_iter().enumerate()
        {
            assert_eq!(hover(program(line, branch, marked)), shown, "with `{line}{branch}`");
        }
        let offered = completions(program(line, branch, 2));
        assert!(
            offered.starts_with("rest 'nil 'cons n b ") && offered.contains(" a l "),
            "with `{line}{branch}`: {offered}"
        );
    }
}

#[test]
fn positions_count_utf16_units_with_a_mark_and_crlf() {
    let mut editor = Editor::open("\u{feff}def A:Nat = B # 😀\r\nmain: Nat = 😀 (λx. x) $A\r\n");
    let references = editor.ask("references");
    let ranges = [
        &references[0]["range"],
        &editor.diagnostics[0]["range"],
        &editor.diagnostics[1]["range"],
        &references[1]["range"],
    ];
    assert_eq!(
        editor.bracketed(ranges),
        "\u{feff}def [A]:Nat = [B] # 😀\r\nmain: Nat = [😀] (λx. x) [A]\r\n"
    );

    let range =
        json!({ "start": { "line": 1, "character": 12 }, "end": { "line": 1, "character": 14 } });
    editor.text = editor.edited(&json!([{ "range": range, "newText": "" }]));
    editor.client.change(json!({ "range": range, "text": "" }));
    let edits = editor.ask("formatting");
    assert_eq!(editor.edited(&edits), "\u{feff}def A: Nat = B # 😀\r\nmain: Nat = (λx. x) A\r\n");
}

#[test]
fn a_definition_can_be_typed_above_the_others_a_letter_at_a_time() {
    let typed = "def F: List -> Pair -> Nat = \\l. let (a, b) = (1, 2) in match l { 'nil: a }\ntype Pair = +{ 'two: (Nat, List) }";
    let rest = format!("\n{LIST}main: Nat = Sum 'nil");
    let mut editor = Editor::open(&rest);
    for length in 0..=typed.len() {
        editor.text = format!("{}{rest}", &typed[..length]);
        editor.cursor = position(&editor.text, editor.text.rfind("Sum").unwrap());
        editor.client.change(json!({ "text": editor.text }));
        let shown = editor.ask("hover")["contents"]["value"].take();
        assert_eq!(shown, "Sum: List -> Nat\n\nAdds them\nall up.", "{}", &typed[..length]);
    }
}

#[test]
fn a_half_typed_type_breaks_only_itself() {
    for (rest, shown) in [
        ("def F: List -> Na -> Nat = \\l. $l", "l: List"),
        ("def $F: List -> = 1", "F: List -> ?"),
        ("type T = +{ 'a: N, 'b: List }\nmain: T -> Nat = \\{ 'b $l: 1 }", "l: List"),
    ] {
        assert_eq!(hover(with_list(rest)), shown, "{rest}");
    }
}
