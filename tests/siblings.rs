//! What holds for the languages beside typed LAMP: how one is chosen, the forms that a file may
//! take, the limits, and how functions are shown.

#![cfg(feature = "native")]

pub mod support;

use rayon::prelude::*;
use support::{Outcome, Workplace};

fn lampc(arguments: &str, file: &str, source: impl AsRef<[u8]>) -> Outcome {
    Workplace::with(file, source).shell(&format!("$LAMPC {arguments} {file}"))
}

#[track_caller]
fn assert_prints(outcome: Outcome, text: &str) {
    let is_right = outcome.status == 0 && outcome.stdout.trim_end() == text;
    assert!(is_right, "expected {text:.300}, found {:.300}{:.500}", outcome.stdout, outcome.stderr);
}

#[track_caller]
fn assert_refused(outcome: Outcome, message: &str) {
    assert!(outcome.status == 1 && outcome.stderr.contains(message), "{:.500}", outcome.stderr);
}

#[test]
fn the_language_is_judged_from_the_file() {
    for (file, source, result) in [
        ("p.lp", "# typed\nmain: (Nat, Nat) = (2 - 3, 1)", "(0, 1)"),
        ("p.lp", "def Id = \\x. x\nmain = Id Id (2 - 3)", "0"),
        ("p.lp", "rec One = ()\nmain: One = ()", "()"),
        ("p.lp", "2 - 3 // not stlc;;", "-1"),
        ("p.txt", "2 - 3", "-1"),
        ("p.toy", "2 - 3", "0"),
        ("p.lp", "(* a command *) pred 0;;", "- : Nat = 0"),
        ("p.stlc", "main = 1;;", "main : Nat = 1"),
        ("p.stlc", "(* no commands *)", ""),
    ] {
        assert_prints(lampc("eval", file, source), result);
    }
    assert_refused(lampc("eval", "p.lamp", "2 - 3"), "expected `def`, `type` or `main`");
    assert_prints(lampc("eval --lang toy", "p.lp", "2 - 3"), "0");
    assert_prints(lampc("eval --lang lambda-plus - <", "p.toy", "2 - 3"), "-1");
    assert_refused(lampc("check --lang lamp", "p.lp", "main = 1"), "`main` needs a type");
    assert_refused(lampc("check --lang lamp-untyped", "p.lp", "main: Nat = 1"), "no annotations");
    assert_refused(lampc("check --lang stlc", "p.lp", "1"), "expected `;;`");
    assert_eq!(Workplace::with("p.lp", "main = \\x. x").shell("$LAMPC eval p.lp 1").status, 2);
}

#[test]
fn files_are_read_however_they_were_saved() {
    for (file, source, result) in [
        ("p.lamp", "# café\nmain =\u{a0}(λx. x − 1)\n3", "2"),
        ("p.lp", "// café\n(λx: Int → Int.\u{a0}x − 1)\n0", "-1"),
        ("p.toy", "// café\n(fun x →\u{a0}x − 1)\n3", "2"),
        ("p.stlc", "(* café *)\n(λf:Nat → Nat.\u{a0}\"é\")\n(Lx:Nat. x);;", "- : String = \"é\""),
    ] {
        let utf16 = format!("\u{feff}{source}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let (before, after) = source.split_once('é').unwrap();
        let legacy_comment = [before.as_bytes(), b"\xe9", after.as_bytes()].concat();
        let windows = format!("\u{feff}{}", source.replace('\n', "\r\n")).into_bytes();
        for bytes in
            [source.into(), source.replace('\n', "\r").into(), utf16, legacy_comment, windows]
        {
            assert_prints(lampc("eval", file, bytes), result);
        }
        assert_refused(lampc("eval --strict", file, source), "refused by --strict");
    }
    let outcome = lampc("check", "p.stlc", b"\"caf\xe9\";;");
    assert!(outcome.stderr.contains("p.stlc:1:5"), "{}", outcome.stderr);
    assert_refused(outcome, "not valid UTF-8");
}

#[test]
fn programs_past_a_limit_are_refused_by_name() {
    let nesting = "the nesting limit is 100000 levels";
    let each = |count, item: fn(usize) -> String| (0..count).map(item).collect::<String>();
    for (file, source, message) in [
        ("p.lamp", format!("main = {}", "(".repeat(1_000_000)), nesting),
        ("p.lp", "(".repeat(1_000_000), nesting),
        ("p.toy", "(".repeat(1_000_000), nesting),
        ("p.stlc", "{".repeat(1_000_000), nesting),
        ("p.lamp", format!("main = 0{}", "+1".repeat(200_000)), nesting),
        ("p.lp", format!("{}Nil", "!".repeat(200_000)), nesting),
        ("p.lp", format!("lambda {}x. x", "x,".repeat(200_000)), nesting),
        ("p.toy", format!("0{}", "+1".repeat(200_000)), nesting),
        ("p.stlc", format!("x{};;", ".1".repeat(200_000)), nesting),
        ("p.stlc", format!("T = {}Nat;;", "Nat->".repeat(200_000)), nesting),
        (
            "p.stlc",
            format!("{{{}0}};;", "0,".repeat(10_000)),
            "10001 fields, and the limit is 10000",
        ),
        (
            "p.stlc",
            each(10_000, |number| format!("\"{number}\";;\n")),
            "strings so far, and the limit is 9998",
        ),
        (
            "p.stlc",
            format!("T = Nat;;{}", "T = {T, T};;".repeat(99)),
            "the limit is 1000000 characters",
        ),
        ("p.stlc", format!("nil {}Nat;;", "List ".repeat(1001)), "list types: the limit is 1000"),
    ] {
        assert_refused(lampc("check", file, source), message);
    }
}

#[test]
fn long_chains_compile() {
    const N: usize = 20_000;
    let lets = |step: &str| format!("let x = 0 in {}x", format!("let x = {step} in ").repeat(N));
    let ifs = |test: &str| {
        (0..N).map(|number| format!("if {test} {number} then {number} else ")).collect::<String>()
    };
    let list = format!("{}Nil", "1 @ ".repeat(N));
    let programs = [
        ("p.lamp", format!("main = {}", lets("x + 1")), N.to_string()),
        ("p.lamp", format!("def F = \\x. {}0\nmain = F 19999", ifs("x ==")), "19999".into()),
        ("p.lp", format!("(lambda x. x{}) 1", " + x".repeat(N)), (N + 1).to_string()),
        ("p.lp", list.clone(), list),
        ("p.toy", format!("let f = fun x -> x + 1 in {}", lets("f x")), N.to_string()),
        ("p.stlc", format!("{};;", lets("succ x")), format!("- : Nat = {N}")),
        (
            "p.stlc",
            format!("{}nil Nat{};;", "cons 1 (".repeat(N), ")".repeat(N)),
            format!("- : List Nat = [{}]", ["1"; N].join("; ")),
        ),
    ];
    programs.par_iter().for_each(|(file, source, result)| {
        for way in ["eval --show-functions", "run -O0", "run --checked-heap"] {
            assert_prints(lampc(way, file, source), result);
        }
    });
}

#[test]
fn tail_calls_take_no_stack() {
    let count = "lambda n:Nat. if iszero n then {b = 1, a = 2} else f (pred n)";
    for (file, source, result) in [
        (
            "p.lamp",
            "def A = \\n. if n == 0 then True else B n\ndef B = \\n. A (n - 1)\nmain = A 300000",
            "True",
        ),
        (
            "p.lp",
            "fun f with n, a = if n then let m = n - 1 in f m (a + 1) else a in f 300000 0",
            "300000",
        ),
        (
            "p.lamp",
            "def Even = \\n. n == 0 || Odd (n - 1)\ndef Odd = \\n. n != 0 && Even (n - 1)\nmain = Even 300000",
            "True",
        ),
        (
            "p.lamp",
            "main = let f = \\f. \\n. n == 0 || (let m = n - 1 in True && f f m) in f f 300000",
            "True",
        ),
        // Coerced arguments, and a loop whose last result is coerced.
        (
            "p.stlc",
            "letrec f : {Nat, Bool} -> Nat = Lp:{Nat}. if iszero p.1 then 7 else f {pred p.1, true, 0} in f {300000, true};;",
            "- : Nat = 7",
        ),
        (
            "p.stlc",
            &format!(
                "letrec f : Nat -> {{a:Nat, b:Nat}} = {count} in (Lg:Nat -> {{a:Nat}}. g 300000) f;;"
            ),
            "- : {a : Nat} = {a = 2}",
        ),
        (
            "p.stlc",
            "fix (let g = Lf:{Nat, Bool} -> Nat. Lp:{Nat}. if iszero p.1 then 7 else f {pred p.1, true} in g) {300000, true};;",
            "- : Nat = 7",
        ),
        ("p.lp", "let g = lambda f, n. if n then f (n - 1) else 7 in fix g 300000", "7"),
        (
            "p.toy",
            "let f = fun f -> fun n -> if n then f f (n - 1) else true in f f 300000",
            "true",
        ),
        (
            "p.stlc",
            &format!("(letrec f : Nat -> {{a:Nat, b:Nat}} = {count} in f 300000).a;;"),
            "- : Nat = 2",
        ),
    ] {
        let place = Workplace::with(file, source);
        for way in ["eval", "run -O0", "run"] {
            assert_prints(place.shell(&format!("LAMP_STACK_MB=1 $LAMPC {way} {file}")), result);
        }
    }
}

#[test]
fn a_fix_that_needs_its_own_value_never_gives_one() {
    for (file, source) in [
        ("p.lp", "fix (lambda ones. 1 @ ones)"),
        ("p.lp", "let g = lambda f. let early = f in lambda n. n in fix g"),
        ("p.stlc", "letrec n : Nat = succ n in 0;;"),
    ] {
        let place = Workplace::with(file, source);
        for way in ["eval", "run -O0"] {
            assert_refused(
                place.shell(&format!("LAMP_STACK_MB=1 $LAMPC {way} {file}")),
                "stack overflow",
            );
        }
    }
}

#[test]
fn functions_are_shown_with_what_they_captured() {
    for (file, source, shown) in [
        ("p.lp", "(lambda a, b, c. (a * b) - (c - a)) 4", "lambda b, c. 4 * b - (c - 4)"),
        ("p.lp", "let n = 0 - 3 in lambda f. f n + n", "lambda f. f (0 - 3) + (0 - 3)"),
        ("p.lp", "let n = 0 - 3 in n @ lambda x. n + x < n", "-3 @ lambda x. 0 - 3 + x < 0 - 3"),
        ("p.lp", "let l = (0 - 1) @ Nil in lambda x. l", "lambda x. (0 - 1) @ Nil"),
        ("p.lp", "let f = lambda a. y in lambda y, y1. f y", "lambda y2, y1. (lambda a. y) y2"),
        ("p.lp", "(lambda y. y) @ lambda a. y", "(lambda y. y) @ lambda a. y"),
        ("p.lamp", "main = (\\f. \\y. let y = y in f) (\\a. y)", "\\y1. let y1 = y1 in \\a. y"),
        ("p.lamp", "def F = \\k. \\n. n == k || F k n\nmain = F 1", "\\n. n == 1 || F 1 n"),
        (
            "p.lp",
            "let l = 1 @ Nil in lambda f. f l @ l @ l",
            "lambda f. f (1 @ Nil) @ (1 @ Nil) @ 1 @ Nil",
        ),
        ("p.lp", "let i = lambda x. x in i @ i", "(lambda x. x) @ lambda x. x"),
        ("p.lp", "let x = 1 in lambda y. x + (let x = y in x)", "lambda y. 1 + let x = y in x"),
        ("p.lp", "fun f with n = f #n in f", "lambda n. fix (lambda f. lambda n. f #n) #n"),
        (
            "p.lp",
            "fix (lambda s. 1 @ lambda u. !s)",
            "1 @ lambda u. !(fix (lambda s. 1 @ lambda u. !s))",
        ),
        ("p.lp", "let g = lambda f, n. f in fix g", "lambda n. fix (lambda f, n. f)"),
        (
            "p.toy",
            "let b = true in let i = fun x -> x in fun y -> i b",
            "fun y -> (fun x -> x) true",
        ),
        ("p.lamp", "def K = \\x. \\y. K (x y)\nmain = K (\\z. z == 1)", "\\y. K ((\\z. z == 1) y)"),
        (
            "p.lamp",
            "type O = +{ 'no: (), 'so: Nat -> O }\nmain: O = let o: O = 'so (\\_. 'no) in 'so (\\{ n: o })",
            "'so (\\{ n: 'so (\\_. 'no) })",
        ),
        (
            "p.stlc",
            "Lb:Bool. if (b) then ({1}.1) else pred (2);;",
            "- : Bool -> Nat = lambda b:Bool. if b then {1}.1 else pred 2",
        ),
        (
            "p.stlc",
            "N = Nat;; l = cons 1 (nil N);; Lu:N. tail l;;",
            "type N = Nat\nl : List Nat = [1]\n- : Nat -> List Nat = lambda u:Nat. tail (cons 1 (nil Nat))",
        ),
        (
            "p.stlc",
            "f : {Nat, Nat} -> {} = Lt:{Nat}. {a = t};;",
            "f : {Nat, Nat} -> {} = lambda t:{Nat}. {a = t}",
        ),
        (
            "p.stlc",
            "letrec f : Nat -> {} = Ln:Nat. {a = f n} in f;;",
            "- : Nat -> {} = lambda n:Nat. {a = fix (lambda f:Nat -> {}. lambda n:Nat. {a = f n}) n}",
        ),
    ] {
        assert_prints(lampc("eval --show-functions", file, source), shown);
    }
}

#[test]
fn stlc_shows_a_function_as_it_was_written_if_no_parenthesis_is_spare() {
    for body in [
        "case v of <a = x> => if true then x else (case v of <b = y> => 1) | <b = y> => case v of <a = z> => z",
        "(case v of <a = x> => {p = {x, 2}}).p.2",
        "head[Nat] (cons ((lambda x:Nat. x) 1) (nil Nat))",
        "letrec f : (Nat -> Nat) -> Nat = lambda g:Nat -> Nat. g (f g) in f (fix (lambda h:Nat -> Nat. h))",
        "let s = concat \"a\" (concat \"b\" \"\") in succ (if isnil (nil (List Nat)) then 0 else 1)",
    ] {
        let function = format!("lambda v:<a : Nat, b : Nat>. {body}");
        let outcome = lampc("eval --show-functions", "p.stlc", format!("{function};;"));
        assert_prints(outcome, &format!("- : <a : Nat, b : Nat> -> Nat = {function}"));
    }
}

#[test]
fn a_deep_closure_is_shown_whole() {
    let source =
        "fun wrap with n, f = if n then wrap (n - 1) (lambda x. f) else f in wrap 300000 Nil";
    assert_prints(
        lampc("eval --show-functions", "p.lp", source),
        &("lambda x. ".repeat(300_000) + "Nil"),
    );
}

#[test]
fn lamp_runs_without_its_checker() {
    let unchecked = |source: &str| lampc("eval --unchecked --show-functions", "p.lamp", source);
    for (body, result) in [
        ("if 2 == 2 then 7 else False", "7"),
        (
            "(\\x. x x) (\\_. ('a (), 'b 'c 1, 'd (1, True), ()))",
            "('a, 'b ('c 1), 'd (1, True), ())",
        ),
        ("match (1, 2) { 'a x: 0, (a, b, c): 1, (a, a): (a : Missing) }", "2"),
        ("let k = 'so 1 in \\{ 'no: k, f: f k }", "\\{ 'no: 'so 1, f: f ('so 1) }"),
    ] {
        let source = format!("main: Nat = {body}");
        assert_prints(unchecked(&source), result);
        assert_refused(lampc("eval", "p.lamp", source), "error");
    }
    for (body, report) in [
        ("1 + (2, 3)", "p.lamp:1:17: error: `+` expected a number, found a tuple of 2"),
        (
            "match 'b { 'a: 1 }",
            "p.lamp:1:19: error: this match expected a value that one of its patterns fits, found the label `'b`",
        ),
        ("() 1", "p.lamp:1:13: error: this call expected a function, found `()`"),
    ] {
        assert_refused(unchecked(&format!("main: Nat = {body}")), report);
    }
    assert_eq!(lampc("eval --unchecked", "p.stlc", "1;;").status, 2);
}

#[test]
fn a_derivation_renames_a_binder_that_would_capture() {
    let outcome = lampc("derive --depth 1", "p.lamp", "main = (\\f. \\y. f y) (\\a. y)");
    assert!(
        outcome.stdout.starts_with("(\\f. \\y. f y) (\\a. y) ⇒ \\y1. (\\a. y) y1 "),
        "{}",
        outcome.stdout
    );
}

#[test]
fn handing_checks_on_keeps_warnings_and_fuel() {
    let outcome = lampc("check", "p.lamp", "def F = \\n. n == 0 || F n\nmain = F 0");
    assert_eq!(outcome.stderr.matches("calls itself").count(), 1, "{}", outcome.stderr);
    let source = "def F = \\n. n == 0 || F (n - 1)\nmain = F 9";
    assert_prints(lampc("eval --fuel 11", "p.lamp", source), "True");
    assert_refused(lampc("eval --fuel 10", "p.lamp", source), "out of fuel");
}
