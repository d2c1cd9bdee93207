//! What sets the exact version off, and what it then does again.

#![cfg(feature = "native")]

pub mod support;

use support::trace::run_traced;
use support::{Workplace, assert_prints};

const COMMON: &str = "type List = +{ 'nil: (), 'cons: (Nat, List) }
def Range: Nat -> List = \\n. if n == 0 then 'nil else 'cons (n, Range (n - 1))
def Sum: List -> Nat = \\{ 'nil: 0, 'cons (h, t): h + Sum t }
def Fact: Nat -> Nat = \\n. if n == 0 then 1 else n * Fact (n - 1)
";
const LARGEST: &str = "18446744073709551615";

/// Checks every build against the interpreter, and gives what the default one says of a restart.
#[track_caller]
fn restart(definitions: &str, arguments: &[&str]) -> Option<String> {
    let place = Workplace::with("p.lamp", format!("{COMMON}{definitions}"));
    let [expected, others @ ..] = place.run_every_way("p.lamp", arguments, b"");
    assert_eq!(expected.status, 0, "{}", expected.stderr);
    for outcome in others {
        assert_eq!(outcome, expected);
    }
    let (outcome, trace) = run_traced(place.lampc(&["run", "p.lamp"]).args(arguments));
    assert_eq!(outcome, expected);
    trace.restart
}

#[track_caller]
fn assert_phases(definitions: &str, argument: &str, outcome: &str) {
    let line = restart(definitions, &[argument]).expect("a restart");
    assert!(line.ends_with(&format!("(finished phases: {outcome})")), "{line}");
}

#[test]
fn the_trace_tells_of_lost_work_and_of_nothing_else() {
    let source = format!("{COMMON}main: Nat -> Nat = \\n. (Sum (Range 300000) + Fact n) % 10");
    let place = Workplace::with("p.lamp", source);
    assert_prints(place.shell("$LAMPC p.lamp && ./p 25 && LAMP_TRACE=0 ./p 25"), "0\n0\n");
    assert_prints(place.shell("LAMP_TRACE=1 ./p 3"), "6\n");
    assert_eq!(
        place.shell("LAMP_TRACE=1 ./p 25").stderr,
        "note: a number passed 64 bits in `Fact`, so this phase starts again with exact numbers \
         (finished phases: 2 skipped, 0 repeated)\n"
    );
}

#[test]
fn a_large_argument_is_named() {
    let line = restart("main: Nat -> Nat = \\n. n / 2", &["18446744073709551616"]);
    assert!(line.unwrap().contains("in an argument of `main`"));
}

#[test]
fn a_finished_phase_does_not_run_again() {
    let source = format!("{COMMON}main: Nat -> (Nat, Nat) = \\n. (Sum (Range n), Fact 25)");
    let place = Workplace::with("p.lamp", source);
    let cells_after_restart = |flags: &str| {
        let script = format!("$LAMPC p.lamp --checked-heap {flags} && LAMP_HEAP_REPORT=1 ./p 5000");
        let report = place.shell(&script).stderr;
        report.split(' ').filter_map(|word| word.parse::<usize>().ok()).nth(1).expect(&report)
    };
    assert!(cells_after_restart("") + 5000 <= cells_after_restart("--without phases"));
}

#[test]
fn a_live_result_is_carried_over() {
    let source = "main: Nat -> Nat = \\n. let xs = Range n in Fact 25 + Sum xs";
    assert_phases(source, "100000", "1 skipped, 0 repeated");
}

#[test]
fn a_carried_result_keeps_what_it_shares() {
    let source = "type Tree = +{ 'leaf: Nat, 'node: (Tree, Int, Tree) }
        def Full: Nat -> Tree -> Tree = \\n. \\t. if n == 0 then t else Full (n - 1) ('node (t, -1, t))
        def Left: Tree -> Nat = \\{ 'leaf k: k, 'node (l, _, _): 1 + Left l }
        main: Nat -> Nat = \\n. let t = Full 200 ('leaf n) in Fact 25 + Left t";
    assert_phases(source, "9223372036854775808", "1 skipped, 0 repeated");
}

#[test]
fn a_result_that_holds_a_closure_is_computed_again() {
    let source = "type Steps = +{ 'end: (), 'step: (Nat -> Nat, Steps) }
        def Make: Nat -> Steps = \\n. if n == 0 then 'end else 'step (\\x. x + n, Make (n - 1))
        def Run: Steps -> Nat -> Nat = \\s. \\x. match s { 'end: x, 'step (f, rest): Run rest (f x) }
        main: Nat -> Nat = \\n. let steps = Make n in Run steps (Fact 25)";
    assert_phases(source, "100", "0 skipped, 1 repeated");
}

#[test]
fn no_line_is_printed_twice() {
    let source = format!(
        "add = letrec add : Nat -> Nat -> Nat =
          lambda n:Nat. lambda m:Nat. if iszero n then m else add (pred n) (succ m) in add;;
        add 3 10;;
        add 3 {LARGEST};;
        add 3 20;;"
    );
    let place = Workplace::with("p.stlc", source);
    let (outcome, trace) = run_traced(&mut place.lampc(&["run", "p.stlc"]));
    assert_eq!(outcome, place.shell("$LAMPC eval p.stlc"));
    assert!(trace.restart.is_some() && outcome.stdout.contains("18446744073709551618"));
}

#[test]
fn a_guarded_sum_does_not_overflow() {
    let source = format!(
        "def Add: Nat -> Nat -> Nat = \\d. \\w. if d == {LARGEST} then d else d + w
        def Run: Nat -> Nat -> Nat -> Nat = \\n. \\a. \\b.
          if n == 0 then a % 10 + b % 10 else Run (n - 1) b (Add a (n % 8))
        main: Nat -> Nat = \\top. Run 100 0 top"
    );
    assert_eq!(restart(&source, &[LARGEST]), None);
}

#[test]
fn a_label_holds_all_64_bits() {
    let source = "type Tree = +{ 'leaf: Nat, 'node: (Tree, Tree) }
        type Signed = +{ 'leaf: Int, 'more: Signed }
        def Build: Nat -> Nat -> Tree = \\d. \\k.
          if d == 0 then 'leaf k else 'node (Build (d - 1) k, Build (d - 1) (k / 2))
        def Most: Tree -> Nat = \\{
          'leaf k: k, 'node (l, r): let a = Most l in let b = Most r in if a < b then b else a }
        def Wrap: Nat -> Int -> Signed = \\d. \\k. if d == 0 then 'leaf k else 'more (Wrap (d - 1) k)
        main: Nat -> Int -> Tree -> (Nat, Tree, Signed) = \\k. \\i. \\given.
          (Most ('node (given, Build 5 k)), Build 2 k, Wrap 2 i)";
    let arguments = [LARGEST, "-9223372036854775808", "'leaf 4611686018427387904"];
    assert_eq!(restart(source, &arguments), None);
}

/// As a loop, this would multiply from the left, and meet the zero last.
#[test]
fn a_product_is_not_regrouped() {
    let source = "def Down: Nat -> Nat = \\n. if n == 0 then 0 else n * Down (n - 1)
        main: Nat -> Nat = Down";
    assert_eq!(restart(source, &["100"]), None);
}

#[test]
fn a_signed_sum_is_not_regrouped() {
    let source = "type Ints = +{ 'nil: (), 'cons: (Int, Ints) }
        def Total: Ints -> Int = \\{ 'nil: 0, 'cons (h, t): h + Total t }
        main: Ints -> Int = Total";
    let list = "'cons (9223372036854775807, 'cons (1, 'cons (-2, 'nil)))";
    assert_eq!(restart(source, &[list]), None);
}

/// Without sharing, this would make 2^200 calls.
#[test]
fn a_repeated_call_is_shared_on_exact_numbers() {
    let source = "def Pow: Nat -> Nat = \\n. if n == 0 then 1 else Pow (n - 1) + Pow (n - 1)
        main: Nat -> Nat = \\n. Pow n / Pow (n - 3)";
    assert_prints(Workplace::with("p.lamp", source).shell("$LAMPC run p.lamp 200"), "8\n");
}
