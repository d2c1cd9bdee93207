//! What sets the exact version off, and what does not.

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

#[track_caller]
fn restart(definitions: &str, arguments: &[&str]) -> Option<String> {
    restart_of("p.lamp", &format!("{COMMON}{definitions}"), arguments)
}

/// Checks every build against the interpreter, and gives what the default one says of a restart.
#[track_caller]
fn restart_of(file: &str, source: &str, arguments: &[&str]) -> Option<String> {
    let place = Workplace::with(file, source);
    let [expected, others @ ..] = place.run_every_way(file, arguments, b"");
    assert_eq!(expected.status, 0, "{}", expected.stderr);
    for outcome in others {
        assert_eq!(outcome, expected);
    }
    let (outcome, trace) = run_traced(place.lampc(&["run", file]).args(arguments));
    assert_eq!(outcome, expected);
    trace.restart
}

#[test]
fn the_trace_tells_of_lost_work_and_of_nothing_else() {
    let source = format!("{COMMON}main: Nat -> Nat = \\n. (Sum (Range 300000) + Fact n) % 10");
    let place = Workplace::with("p.lamp", source);
    assert_prints(place.shell("$LAMPC p.lamp && ./p 25 && LAMP_TRACE=0 ./p 25"), "0\n0\n");
    assert_prints(place.shell("LAMP_TRACE=1 ./p 3"), "6\n");
    assert_eq!(
        place.shell("LAMP_TRACE=1 ./p 25").stderr,
        "note: a number passed 64 bits in `Fact`, so the program starts again with exact numbers\n"
    );
}

#[test]
fn a_large_argument_is_named() {
    let line = restart("main: Nat -> Nat = \\n. n / 2", &["18446744073709551616"]);
    assert!(line.unwrap().contains("in an argument of `main`"));
}

/// The recursion builds cells on its way down, so the stack may fill as the runtime is called.
#[test]
fn a_full_stack_or_heap_starts_the_exact_version() {
    let source = "def Deep: Nat -> List -> Nat = \\n. \\list.
          if n == 0 then Sum list else (Deep (n - 1) (if n % 50 == 0 then 'cons (1, list) else list) + 1) / 2
        main: Nat -> Nat -> Nat = \\depth. \\length. Deep depth 'nil + Sum (Range length)";
    let place = Workplace::with("p.lamp", format!("{COMMON}{source}"));
    for flags in ["", "--verify", "--checked-heap", "--without arena"] {
        assert_prints(place.shell(&format!("$LAMPC p.lamp {flags}")), "");
        for (arguments, expected, cause) in [
            (["500000", "3"], "7\n", "the stack passed"),
            (["0", "500000"], "125000250000\n", "the heap outgrew"),
        ] {
            let (outcome, trace) =
                run_traced(place.program("p", &arguments).env("LAMP_COMPACT_MB", "4"));
            assert_prints(outcome, expected);
            assert!(trace.restart.as_ref().is_some_and(|line| line.contains(cause)), "{trace:?}");
        }
    }
}

/// Nothing is kept in case of a restart, so each step of `main` frees the list before it.
#[test]
fn finished_steps_hold_no_memory() {
    let steps = "let list = Turn list 'nil in ".repeat(10);
    let source = format!(
        "{COMMON}def Turn: List -> List -> List = \\list. \\turned.
          match list {{ 'nil: turned, 'cons (h, t): Turn t ('cons (h + 1, turned)) }}
        main: Nat -> Nat = \\n. let list = Range n in {steps}Sum list"
    );
    let place = Workplace::with("p.lamp", source);
    assert_prints(place.shell("$LAMPC p.lamp && LAMP_MEMORY_MB=16 ./p 200000"), "20002100000\n");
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
        def Build: Nat -> Nat -> Tree = \\d. \\k.
          if d == 0 then 'leaf k else 'node (Build (d - 1) k, Build (d - 1) (k / 2))
        def Most: Tree -> Nat = \\{
          'leaf k: k, 'node (l, r): let a = Most l in let b = Most r in if a < b then b else a }
        main: Nat -> Tree -> (Nat, Tree) = \\k. \\given. (Most ('node (given, Build 5 k)), Build 2 k)";
    assert_eq!(restart(source, &[LARGEST, "'leaf 4611686018427387904"]), None);
    let signed = "fun copies with n, k = if n = 0 then Nil else k @ copies (n - 1) k in
        copies 2 (0 - 9223372036854775807 - 1) @ copies 2 9223372036854775807";
    assert_eq!(restart_of("p.lp", signed, &[]), None);
}

#[test]
fn a_product_is_not_regrouped() {
    let source = "def Down: Nat -> Nat = \\n. if n == 0 then 0 else n * Down (n - 1)
        main: Nat -> Nat = Down";
    assert_eq!(restart(source, &["100"]), None);
}

#[test]
fn a_signed_sum_is_not_regrouped() {
    let source = "fun total with list = if isnil list then 0 else !list + total (#list) in
        total (9223372036854775807 @ 1 @ (0 - 2) @ Nil)";
    assert_eq!(restart_of("p.lp", source, &[]), None);
}

/// Without sharing, this would make 2^200 calls.
#[test]
fn a_repeated_call_is_shared_on_exact_numbers() {
    let source = "def Pow: Nat -> Nat = \\n. if n == 0 then 1 else Pow (n - 1) + Pow (n - 1)
        main: Nat -> Nat = \\n. Pow n / Pow (n - 3)";
    assert_prints(Workplace::with("p.lamp", source).shell("$LAMPC run p.lamp 200"), "8\n");
}

/// Correct code reaches no such trap, so one is written over the start of the program.
#[test]
fn any_other_trap_is_fatal() {
    let place = Workplace::with("p.lamp", format!("{COMMON}main: Nat -> Nat = Fact"));
    let listing = place.shell("$LAMPC p.lamp && objdump -F --disassemble=lamp.start p").stdout;
    let (_, rest) = listing.split_once("<lamp.start> (File Offset: 0x").unwrap();
    let offset = usize::from_str_radix(rest.split_once(')').unwrap().0, 16).unwrap();
    let trap: &[u8] = if cfg!(target_arch = "x86_64") { &[0x0f, 0x0b] } else { &[0; 4] };
    let mut executable = std::fs::read(place.path("p")).unwrap();
    executable[offset..][..trap.len()].copy_from_slice(trap);
    std::fs::write(place.path("p"), executable).unwrap();
    let outcome = place.shell("./p 5");
    assert_eq!((outcome.status, outcome.stdout.as_str()), (70, ""));
    assert!(outcome.stderr.starts_with("internal error in the compiled code"), "{outcome:?}");
}
