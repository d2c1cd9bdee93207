//! The 2026 lambda-plus: how it is recognised, its types, its derivations and its REPL commands.
//! Its meaning and its messages are in tests/cases and tests/diagnostics.

#![cfg(feature = "native")]

pub mod support;

use lampc::{Language, Program};
use support::{Outcome, Workplace, assert_prints, run_with};

fn lampc(arguments: &str, source: &str) -> Outcome {
    Workplace::with("p.lp", source).shell(&format!("$LAMPC {arguments} p.lp"))
}

#[test]
fn a_form_that_only_it_has_shows_the_edition() {
    for source in [
        "fun rec f with x = x in f",
        "fix f is 1",
        "fix f: Int is 1",
        "1 :: Nil",
        "lambda l. match l with end",
        "$2 1",
        "()",
        "(1, 2)",
        "lambda p. p.1",
        "lambda p. p 1 .2",
        "1 : Int",
        "lambda p: Int * Int. p",
        "let f: (Int + Int) -> Int = 1 in f",
        "fun f: ! with x = x in f",
        "Nil[List['a]]",
        "if true then 1 else 2",
        "fun isnil with x = false in isnil 1",
    ] {
        let program = Program::new("p.lp", source);
        assert_eq!(program.language(), Language::LambdaPlus2026, "{source}");
        assert_eq!(program.check().messages, [], "{source}");
    }
}

#[test]
fn any_other_text_keeps_its_meaning() {
    for (source, result) in [
        ("3 < 4 // true :: ()", "1"),
        ("let true = 2 in true + 1", "3"),
        ("(lambda x, false. false) 1 2", "2"),
        ("fun rec with end = end in rec 1", "1"),
        ("let match = 1 in fun f with end, is = match + end in f 2 3", "3"),
        ("let is = 5 in let g = lambda f, n. n in fix g is", "5"),
        ("(lambda x.1) (lambda x: List[Int], y: (Int -> Int) -> Int.2 * 3)", "1"),
        ("(fun f: Int with a: Int, b = a * b in f 2) 3 + 1", "7"),
        ("if isnil Nil[Int] then 1 + 1 else true", "2"),
        ("let Int = Nil in 1 @ Int", "1 @ Nil"),
    ] {
        let answer = Program::new("p.lp", source).evaluate(&[], None);
        assert_eq!(answer.output.trim_end(), result, "{source}");
    }
}

#[test]
fn a_flag_settles_what_a_functions_own_name_means() {
    let source = "fun f with x = x + 1 in fun f with x = if x > 5 then x else f (x * 2) in f 1";
    let unsaid = lampc("eval", source);
    assert!(unsaid.stdout == "8\n" && unsaid.stderr.contains("--lang lambda-plus-2026"));
    assert!(lampc("repl", source).stderr.contains("--lang lambda-plus-2026"));
    assert_prints(lampc("eval --lang lambda-plus", source), "8\n");
    assert_prints(lampc("eval --lang lambda-plus-2026", source), "3\n");
    assert_prints(lampc("eval", &format!("{source} @ Nil")), "8 @ Nil\n");
    assert_prints(lampc("eval", "let f = 1 in fun f with f = f in f 2"), "2\n");
}

#[test]
fn a_terminal_is_told_where_the_edition_may_decide_the_result() {
    let on_terminal = |command: &str, source: &str| {
        let script = format!("script -qec \"$LAMPC {command}\" /dev/null");
        Workplace::with("p.lp", source).shell(&script).stdout
    };
    let notes = |text: String| text.matches("read as the 2022 edition").count();
    for (source, depends) in [
        ("1 < 2", true),
        ("let same = lambda a, b. a = b in same 1 1", true),
        ("if 1 then 2 else 3", true),
        ("(1 > 2) + 1", true),
        ("fun f with n = if n = 0 then 1 else n * f (n - 1) in f 5", true),
        ("let x = 1 in x + 2", false),
        ("if 1 < 2 then 3 else 4", false),
        ("(lambda x. x x) (lambda y. y)", false),
        ("(1 < 2) @ Nil", false),
        ("1 < 2 :: Nil", false),
    ] {
        assert_eq!(Program::new("p.lp", source).depends_on_edition(), depends, "{source}");
        assert_eq!(notes(on_terminal("eval p.lp", source)), usize::from(depends), "{source}");
    }
    for (command, count) in [
        ("run p.lp", 1),
        ("p.lp", 1),
        ("check p.lp", 0),
        ("run --lang lambda-plus p.lp", 0),
        ("run --message-format json p.lp", 0),
    ] {
        assert_eq!(notes(on_terminal(command, "1 < 2")), count, "{command}");
    }
    let session = on_terminal("repl p.lp < p.lp", "let a = 1 < 2 in\nlet b = 2 < 3");
    assert_eq!(notes(session), 1);
    assert_prints(lampc("run", "1 < 2"), "1\n");
}

#[test]
fn a_clash_shows_what_is_known_of_the_type() {
    for (source, found) in [
        ("1 + (1, true)", "Int * Bool"),
        ("1 + (lambda x. x < 1)", "Int -> Bool"),
        ("1 + (() :: Nil)", "List[()]"),
        ("1 + ($2 (1, Nil))", "'a + Int * List['b]"),
        ("1 + (fix f: 'x -> 'y is lambda x. x < 1)", "Int -> Bool"),
    ] {
        let said = lampc("check --types --lang lambda-plus-2026", source).stderr;
        assert!(said.starts_with(&format!("error: expected `Int`, found `{found}`")), "{said}");
    }
}

#[test]
fn types_are_inferred() {
    for (source, ty) in [
        ("lambda f, g, x. f (g x)", "('a -> 'b) -> ('c -> 'a) -> 'c -> 'b"),
        ("lambda p. (p.2, p.1)", "'a * 'b -> 'b * 'a"),
        ("lambda x, y: 'a. ($1 x, y)", "'b -> 'a -> ('b + 'c) * 'a"),
        ("lambda v. match v with end", "! -> 'a"),
        ("fun f: Bool with x = x in f", "Bool -> Bool"),
        ("let id = lambda x. x in let one = id 1 in id", "Int -> Int"),
        ("fix x is x", "'a"),
        ("match 1 :: Nil with Nil -> 0 | _ :: _ -> _ end", "Int"),
        (
            "Nil[Int * () * Bool + ! + 'x -> Int -> Int]",
            "List[Int * () * Bool + ! + 'x -> Int -> Int]",
        ),
        ("(1, (2, 3 < 4)) :: Nil", "List[Int * (Int * Bool)]"),
        (include_str!("../examples/lookup.lp"), "List[Int + Int]"),
    ] {
        assert_prints(lampc("check --types --lang lambda-plus-2026", source), &format!("{ty}\n"));
    }
}

#[test]
fn types_are_shown_for_each_language_that_has_them() {
    let place = Workplace::with("a.lamp", "main: Nat -> Nat = \\n. n");
    let outcome = place.shell("echo '1 < 2' > b.lp; echo 1 > c.toy; $LAMPC check --types *");
    assert_eq!((outcome.status, &*outcome.stdout), (2, "a.lamp: Nat -> Nat\nb.lp: Bool\n"));
    assert!(outcome.stderr.contains("`b.lp` is read as lambda-plus-2026"));
    assert!(outcome.stderr.contains("`c.toy` is in a language that has no types"));
}

#[test]
fn a_type_of_exponential_length_is_cut_short() {
    let doubling = |name| {
        format!("let {name} = 1 in {}", format!("let {name} = ({name}, {name}) in ").repeat(200))
    };
    let source = format!("{}{} if true then a else b", doubling("a"), doubling("b"));
    let outcome = lampc("check --types", &source);
    assert!(outcome.status == 0 && outcome.stdout.ends_with("…\n"), "{:.300}", outcome.stderr);
}

#[test]
fn tail_calls_take_no_stack() {
    for source in [
        "fun rec f with n = match n :: Nil with Nil -> 1 | m :: t -> if m = 0 then 0 else f (m - 1) end in f 300000",
        "fun rec f with c = match c with $1 n -> f (if n = 0 then $2 0 else $1 (n - 1)) | $2 r -> r end in f ($1 300000)",
        "fun rec f: Int with n = if n = 0 then 0 else (1, f (n - 1)).2 in f 300000",
        "fun rec f with n = (n, if n = 0 then 0 else (f (n - 1)).2) in (f 300000).2",
        "fun rec f with n = fix x is if n = 0 then 0 else f (n - 1) in f 300000",
        "(fix p is (lambda n. if n = 0 then 0 else p.2 n, lambda n. p.1 (n - 1))).1 300000",
    ] {
        let place = Workplace::with("p.lp", source);
        for way in ["eval", "run -O0", "run"] {
            assert_prints(place.shell(&format!("LAMP_STACK_MB=1 $LAMPC {way} p.lp")), "0\n");
        }
    }
}

#[test]
fn deep_programs_are_checked_or_refused() {
    for (depth, status) in [(20_000, 0), (100_001, 1)] {
        for source in [
            format!("{}()", "$1".repeat(depth)),
            format!("{}Nil", "1::".repeat(depth)),
            format!("{}1{}", "(1,".repeat(depth), ")".repeat(depth)),
            format!("lambda p.p{}", ".1".repeat(depth)),
            format!("lambda {}a.()", "a,".repeat(depth)),
            format!("(){}", ":()".repeat(depth)),
        ] {
            for command in ["check", "check --types", "derive", "derive --typing"] {
                let outcome = lampc(command, &source);
                assert_eq!(
                    outcome.status, status,
                    "{command} {source:.20}: {:.300}",
                    outcome.stderr
                );
                assert_eq!(outcome.stderr.contains("nested too deeply"), status == 1);
            }
        }
    }
    let long_type = format!("fun f: () with x: {}! = () in f", "!*".repeat(500_000));
    assert_eq!(lampc("check --types", &long_type).status, 0);
}

#[test]
fn functions_and_components_are_shown_as_source() {
    for (source, shown) in [
        ("let x = 0 - 5 in (x, x * 2 :: Nil)", "(-5, (0 - 5) * 2 :: Nil)"),
        ("fix s is (1, s)", "(1, fix s is (1, s))"),
        (
            "fun rec f with a, b = f b (a, b).1 in f 3",
            "lambda b. (fix f is lambda a, b. f b (a, b).1) b (3, b).1",
        ),
        (
            "let c = $1 1 in fun f: Int with y: () = c :: match y with end :: c in f",
            "lambda y: (). (($1 1) :: match y with end :: ($1 1) : Int)",
        ),
    ] {
        assert_prints(lampc("eval --show-functions", source), &format!("{shown}\n"));
    }
}

#[test]
fn derivations() {
    let mut report = String::new();
    for source in [
        "fun rec f: Int with n: Int = if n > 0 then f (n - 2) else n in f 1",
        "match (1 + 1, Nil[Int]).1 :: Nil with Nil -> 0 | h :: t -> h end",
        "match $2 (1 = 1) with $1 v -> match v with end | $2 b -> (b, ()) end",
        "let f = lambda x. x in f 1 + f true",
        "(lambda a, y. a :: Nil) (lambda b. y)",
        "lambda x: Bool. x + 1",
        "match 5 :: Nil with Nil -> 0 | x :: x -> x end",
    ] {
        for command in ["derive --width 40", "derive --typing --width 40"] {
            let outcome = lampc(command, source);
            assert_eq!(outcome.status == 1, outcome.stdout.contains('✗'), "{outcome:?}");
            report += &format!("== {command}: {source}\n{}\n", outcome.stdout);
        }
    }
    insta::assert_snapshot!(report);
    assert_eq!(lampc("derive --def f", "true").status, 2);
    assert_eq!(lampc("derive", "1 @ Nil").status, 2);
    assert!(lampc("derive", "fix x is x").stderr.contains("the limit on a derivation's depth"));
}

fn session(place: &Workplace, input: &str) -> Outcome {
    run_with(&mut place.lampc(&["repl", "--lang", "lambda-plus-2026"]), input.as_bytes())
}

#[test]
fn a_saved_session_is_loaded_as_it_was() {
    let place = Workplace::with("other", "");
    let definitions =
        "#let n = 1\nfun rec f with x = // why\n(lambda y. x + y\n)\n#let n = f n 2\n";
    let printed = session(&place, &format!("{definitions}#save s.txt\n")).stdout;
    assert!(printed.ends_with("n = 3\nSaved 3 definitions in s.txt\n"), "{printed}");
    let script = std::fs::read_to_string(place.path("s.txt")).unwrap();
    assert_prints(
        session(&place, "#load s.txt\nn\n#print\n#let m = 0\n#save s.txt\n#clear\n#save s.txt\n"),
        &format!(
            "{}3\n{script}m = 0\nSaved 4 definitions in s.txt\nSaved 0 definitions in s.txt\n",
            printed.rsplit_once("Saved").unwrap().0
        ),
    );
}

#[test]
fn saving_loses_nothing_that_a_file_held() {
    let place = Workplace::with("s.txt", "// mine\n#let n = 1\n");
    let outcome = session(&place, "#load s.txt\n#save s.txt\n");
    assert!(outcome.stderr.contains("`s.txt` holds text that would be lost"), "{outcome:?}");
    assert_eq!(std::fs::read_to_string(place.path("s.txt")).unwrap(), "// mine\n#let n = 1\n");
}

#[test]
fn only_the_definitions_of_a_history_are_loaded() {
    let place = Workplace::with(
        "s.txt",
        "1 + 1\n#let a = 2\na + 1\n#print\n#let b = a *\na\n#save s.txt\n",
    );
    let outcome = run_with(&mut place.lampc(&["repl", "s.txt"]), b"b = 4\n");
    assert_eq!(outcome.stdout, "a = 2\nb = 4\ntrue\n");
    assert_eq!(outcome.stderr.matches("is left out").count(), 4, "{}", outcome.stderr);
}

#[test]
fn loading_is_like_typing() {
    let place = Workplace::with("s.txt", "#let n = 1\n");
    let outcome = session(&place, "#load s.txt\n#let n = n + 1\n#save s.txt\n#load s.txt\nn\n");
    assert_prints(outcome, "n = 1\nn = 2\nSaved 2 definitions in s.txt\nn = 1\nn = 2\n2\n");

    let place = Workplace::with("s.txt", "#let stuck = 1 + Nil\n#let n = 1\n");
    let outcome = session(&place, "#load s.txt\nn + 1\n");
    assert!(outcome.stdout == "n = 1\n2\n" && outcome.stderr.starts_with("s.txt:1:18: error"));
}

#[test]
fn a_type_depends_only_on_the_definitions_that_it_needs() {
    let place = Workplace::with("other", "");
    for (definitions, ty) in [
        ("fun rec f with n = 1 + true\nfun rec f with n = f (n - 1) + 1", "Int -> Int"),
        ("#let id = lambda x. x\n#let x = id 1\n#let f = lambda x. id x", "'a -> 'a"),
        ("#let f = 1\n#let f = f :: Nil", "List[Int]"),
    ] {
        let outcome = session(&place, &format!("{definitions}\n:type f\n"));
        assert_eq!(outcome.stdout.lines().last(), Some(ty), "{outcome:?}");
    }
}

#[test]
fn a_long_evaluation_still_shows_a_components_source() {
    let input = "fun rec f with n = if n = 0 then (n, n + 1) else f (n - 1) in f 3000000\n";
    assert_prints(session(&Workplace::with("other", ""), input), "(0, 0 + 1)\n");
}
