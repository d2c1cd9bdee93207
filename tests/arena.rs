//! The arena at its real size: programs that stay in it, and those that are better off counting.

#![cfg(feature = "native")]

pub mod support;

use std::io::Read;
use std::process::Stdio;
use support::trace::{Trace, run_traced};
use support::{Workplace, assert_prints};

const MIB: usize = 1 << 20;

const LISTS: &str = "type List = +{ 'nil: (), 'cons: (Nat, List) }
def Range: Nat -> List = \\n. if n == 0 then 'nil else 'cons (n, Range (n - 1))
def Sum: List -> Nat = \\{ 'nil: 0, 'cons (h, t): h + Sum t }
";

/// Gives the trace of the default build.
#[track_caller]
fn check(file: &str, source: &str, arguments: &str, expected: &str) -> Trace {
    let place = Workplace::with(file, source);
    for flags in ["--verify", "--checked-heap", "--without arena"] {
        assert_prints(place.shell(&format!("$LAMPC run {flags} {file} {arguments}")), expected);
    }
    assert_prints(place.shell(&format!("$LAMPC {file} -o p")), "");
    let arguments: Vec<_> = arguments.split_whitespace().collect();
    let (outcome, trace) = run_traced(&mut place.program("p", &arguments));
    assert_prints(outcome, expected);
    trace
}

#[track_caller]
fn check_lists(definitions: &str, arguments: &str, expected: u128) -> Trace {
    check("p.lamp", &format!("{LISTS}{definitions}"), arguments, &format!("{expected}\n"))
}

/// It built over so many MiB there, and never left.
#[track_caller]
fn assert_stays(trace: Trace, mebibytes: usize) {
    assert!(trace.bytes_built > mebibytes * MIB, "{trace:?}");
    assert!(trace.bytes_promoted < trace.bytes_built / 4, "{trace:?}");
    assert!(trace.closings == 0 && trace.restart.is_none(), "{trace:?}");
}

/// It went on in counted code, after little work for the collector.
#[track_caller]
fn assert_hands_over(trace: Trace) {
    assert!(trace.closings == 1 && trace.restart.is_none(), "{trace:?}");
    assert!(trace.bytes_promoted < 3 * MIB && trace.frames_scanned < 100_000, "{trace:?}");
}

const GROWING_ROUNDS: &str = "
    def Rounds: Nat -> Nat -> Nat -> Nat = \\n. \\last. \\total.
      if n > last then total else Rounds (n * 2) last (total + Sum (Range n))
    main: Nat -> Nat -> Nat = Rounds 1";

fn sum_of_rounds(last_power: u32) -> u128 {
    (0..=last_power).map(|power| (1 << power) * ((1 << power) + 1) / 2).sum()
}

#[test]
fn a_late_round_fills_the_arena() {
    assert_hands_over(check_lists(GROWING_ROUNDS, "1048576 0", sum_of_rounds(20)));
}

#[test]
fn a_number_overflows_in_the_arena() {
    let start = u64::MAX - 100;
    let expected = u128::from(start) + sum_of_rounds(10);
    let trace = check_lists(GROWING_ROUNDS, &format!("1024 {start}"), expected);
    assert!(trace.restart.unwrap().contains("passed 64 bits in `Rounds`"));
}

#[test]
fn a_small_limit_on_memory_does_without_it() {
    let place = Workplace::with("p.lamp", format!("{LISTS}{GROWING_ROUNDS}"));
    assert_prints(place.shell("$LAMPC p.lamp"), "");
    for (limit, uses_arena) in [("8", false), ("32", true)] {
        let (outcome, trace) =
            run_traced(place.program("p", &["1024", "0"]).env("LAMP_MEMORY_MB", limit));
        assert_prints(outcome, &format!("{}\n", sum_of_rounds(10)));
        assert_eq!(trace.bytes_built > 10_000, uses_arena, "{trace:?}");
    }
}

/// The recursion builds nearly 8 MB as it returns, where nothing tests for room.
#[test]
fn what_is_built_past_the_arena_counts_towards_the_limit() {
    let [types, fields, blanks] = ["Nat, ", "k, ", "_, "].map(|text| text.repeat(62));
    let source = format!(
        "{LISTS}type Wide = +{{ 'nil: (), 'wide: ({types}Wide) }}
        def Down: Nat -> (Wide, Nat) = \\n. if n == 0 then ('nil, 0)
          else let (rest, k) = Down (n - 1) in ('wide ({fields}rest), k + 1)
        def Length: Wide -> Nat = \\{{ 'nil: 0, 'wide ({blanks}rest): 1 + Length rest }}
        def Start: Nat -> Nat -> List -> (Wide, Nat) = \\r. \\d. \\l.
          if r == 0 then (let (w, k) = Down d in (w, k + Sum l)) else Start (r - 1) d ('cons (r, l))
        main: Nat -> Nat -> Nat = \\d. \\n. let (w, k) = Start 1000 d 'nil in
          let l = Range n in Sum l + Length w + Sum (Range (Sum l % 5))"
    );
    let place = Workplace::with("p.lamp", source);
    assert_prints(place.shell("$LAMPC p.lamp"), "");
    for (limit, uses_arena) in [("19", false), ("100", true)] {
        let (outcome, trace) =
            run_traced(place.program("p", &["16000", "200000"]).env("LAMP_MEMORY_MB", limit));
        assert_prints(outcome, "20000116000\n");
        assert_eq!(trace.bytes_built > MIB, uses_arena, "{trace:?}");
    }
}

/// The arena stays open, so only a collection can fill the heap. The output is long, and keeps the
/// program waiting while its memory is looked at.
#[test]
fn a_restart_during_a_collection_gives_the_arena_back() {
    let source = "def Rounds: Nat -> List -> List -> List = \\n. \\kept. \\list.
          if n == 0 then kept else Rounds (n - 1) ('cons (Sum list, kept)) (Range 30)
        main: Nat -> List = \\n. Rounds n 'nil 'nil";
    let place = Workplace::with("p.lamp", format!("{LISTS}{source}"));
    assert_prints(place.shell("$LAMPC p.lamp"), "");
    let lowest_address = |compact_mebibytes| {
        let mut program = place.program("p", &["200000"]);
        program.env("LAMP_COMPACT_MB", compact_mebibytes).stdout(Stdio::piped());
        let mut child = program.spawn().unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        let maps = std::fs::read_to_string(format!("/proc/{}/maps", child.id())).unwrap();
        assert!(child.wait_with_output().unwrap().status.success());
        u64::from_str_radix(maps.split_once('-').unwrap().0, 16).unwrap()
    };
    let (_, trace) = run_traced(&mut place.program("p", &["200000"]));
    assert!(trace.closings == 0 && trace.bytes_promoted > 2 * MIB, "{trace:?}");
    assert!(lowest_address("64") < 1 << 32 && lowest_address("2") >= 1 << 32);
}

#[test]
fn a_cached_value_outlives_the_round_that_first_needs_it() {
    let source = "def Table: List = Range 100
        def Rounds: Nat -> Nat -> Nat = \\n. \\total. if n == 0 then total
          else Rounds (n - 1) (total + Sum ('cons (Sum (Range (n % 2 + 200)), Table)))
        main: Nat -> Nat = \\n. Rounds n 0";
    assert_stays(check_lists(source, "1000", 1000 * 5050 + 500 * (20100 + 20301)), 2);
}

/// Cranelift restores the pinned register after such a function or not, as its settings happen to be.
#[test]
fn no_function_that_preserves_registers_moves_the_top() {
    let definitions = "def Table: List = Range 1000
        def Rounds: Nat -> Nat = \\n. if n == 0 then 0 else Sum (Range n) + Sum Table + Rounds (n - 1)
        main: Nat -> Nat = Rounds";
    let place = Workplace::with("p.lamp", format!("{LISTS}{definitions}"));
    let clif = place.shell("$LAMPC p.lamp --emit clif").stdout;
    assert!(clif.contains("; lamp.fill_cache.") && clif.contains("set_pinned_reg"));
    for function in clif.split("\nfunction ") {
        let preserves_registers = function.lines().next().unwrap().contains("preserve_all");
        assert!(!(preserves_registers && function.contains("pinned_reg")), "{function}");
    }
}

#[test]
fn a_list_is_built_around_a_cached_value() {
    let source = "def Table: List = Range 4
        def Step: Nat -> List -> List = \\n. \\{
          'nil: 'nil,
          'cons (h, t): 'cons (if h == 5 && n == 999990 then Sum Table else h, Step n t) }
        def Rounds: Nat -> List -> List -> Nat = \\n. \\kept. \\list.
          if n == 0 then Sum kept + Sum list
          else Rounds (n - 1) (if n == 999989 then list else kept) (Step n list)
        main: Nat -> Nat = \\n. Rounds n 'nil (Range 9)";
    assert!(check_lists(source, "1000000", 2 * 50).bytes_built > MIB);
}

#[test]
fn promotion_keeps_what_is_shared() {
    let source = "type Tree = +{ 'leaf: Nat, 'node: (Tree, Tree) }
        def Left: Tree -> Nat = \\{ 'leaf n: n, 'node (l, _): 1 + Left l }
        def Rounds: Nat -> Tree -> List -> Nat = \\n. \\tree. \\list.
          if n == 0 then Left tree + Sum list
          else Rounds (n - 1) (if n % 1000 == 0 then 'node (tree, tree) else tree) (Range 10)
        main: Nat -> Nat = \\n. Rounds n ('leaf n) 'nil";
    assert_stays(check_lists(source, "500000", 500_000 + 500 + 55), 50);
}

#[test]
fn a_loop_keeps_more_and_more() {
    let source = "def Rounds: Nat -> List -> List -> Nat = \\n. \\kept. \\list.
          if n == 0 then Sum kept else Rounds (n - 1) ('cons (Sum list, kept)) (Range 10)
        main: Nat -> Nat = \\n. Rounds n 'nil 'nil";
    assert_stays(check_lists(source, "30000", 55 * 29_999), 4);
}

#[test]
fn a_loop_that_keeps_all_it_builds_goes_on_counted() {
    let source = "def Onto: Nat -> List -> List = \\n. \\kept.
          if n == 0 then kept else Onto (n - 1) ('cons (2, kept))
        main: Nat -> Nat = \\n. Sum (Onto n 'nil)";
    assert_hands_over(check_lists(source, "1000000", 2_000_000));
}

#[test]
fn a_half_built_list_is_handed_over() {
    let source = "main: Nat -> Nat = \\n. Sum (Range n)";
    assert_hands_over(check_lists(source, "1000000", 500_000_500_000));
}

#[test]
fn a_list_of_results_grows_among_garbage() {
    let source = "def Sums: Nat -> List = \\n.
          if n == 0 then 'nil else 'cons (Sum (Range (n % 2 + 40)), Sums (n - 1))
        main: Nat -> Nat = \\n. Sum (Sums n)";
    assert_stays(check_lists(source, "200000", 100_000 * (820 + 861)), 100);
}

#[test]
fn a_large_heap_leaves_the_arena_to_the_garbage() {
    let source = "def Rounds: Nat -> List -> Nat -> Nat = \\n. \\table. \\total.
          if n == 0 then total + Sum table else Rounds (n - 1) table (total + Sum (Range (n % 2 + 9)))
        main: Nat -> Nat = \\n. Rounds n (Range n) 0";
    let trace = check_lists(source, "500000", 250_000 * (45 + 55) + 250_000 * 500_001);
    assert!(trace.bytes_built > 50 * MIB && trace.bytes_promoted < 3 * MIB, "{trace:?}");
}

#[test]
fn a_deep_recursion_is_not_scanned_again_and_again() {
    let source = "def Deep: Nat -> List = \\n. if n == 0 then 'nil else
          let own = Range (n % 2 + 3) in
          match Deep (n - 1) { 'nil: own, 'cons (h, _): 'cons ((h + Sum own) % 1000, own) }
        main: Nat -> Nat = \\n. Sum (Deep n)";
    assert_hands_over(check_lists(source, "500000", 994 + 6));
}

#[test]
fn a_wide_tuple_is_updated_in_place() {
    let source = "type Wide = (Nat, Nat, Nat, Nat, Nat, Nat, Nat, Nat, Nat, Nat)
        def Step: Nat -> Wide -> Wide = \\k. \\s. let (a, b, c, d, e, f, g, h, i, j) = s in
          if k % 2 == 0 then (a + j, b, c, d, e, f, g, h, i, j) else (a, b + j, c, d, e, f, g, h, i, j)
        def Run: Nat -> Wide -> Wide = \\n. \\s. if n == 0 then s else Run (n - 1) (Step n s)
        main: Nat -> Wide = \\n. Run n (n, n, 1, 1, 1, 1, 1, 1, 1, 1)";
    let trace = check("p.lamp", source, "200000", "(300000, 300000, 1, 1, 1, 1, 1, 1, 1, 1)\n");
    assert!(trace.bytes_built < MIB, "{trace:?}");
}

#[test]
fn the_first_of_two_equal_calls_is_no_tail_call() {
    let source = "def Twice: (() -> ()) -> () = \\f. let a = f () in f ()
        def Go: Nat -> List -> () = \\n. \\list.
          let size = 1000 + n / 2 in
          if 1 / (if Sum list == size * (size + 1) / 2 then 1 else 0) == 0 || n == 0 then ()
          else if n != 201 then Go (n - 1) (Range (1000 + (n - 1) / 2))
          else let m = n - 1 in Twice (\\u. Go m list)
        main: Nat -> () = \\n. Go n (Range (1000 + n / 2))";
    let place = Workplace::with("p.lamp", format!("{LISTS}{source}"));
    assert_prints(place.shell("$LAMPC run p.lamp 202"), "()\n");
}

#[test]
fn each_statement_of_stlc_is_a_region() {
    let source = "
        range = letrec range : Nat -> List Nat =
          lambda n:Nat. if iszero n then nil[Nat] else cons n (range (pred n)) in range;;
        count = letrec count : List Nat -> Nat =
          lambda l:List Nat. if isnil l then 0 else succ (count (tail l)) in count;;
        rounds = letrec rounds : Nat -> Nat -> Nat = lambda n:Nat. lambda size:Nat.
          if iszero n then size else rounds (pred n) (count (range size)) in rounds;;
        rounds 3 400000;;
        rounds 30000 20;;";
    let expected = Workplace::with("p.stlc", source).shell("$LAMPC eval p.stlc").stdout;
    assert_eq!(expected.matches("400000").count(), 1, "{expected}");
    let trace = check("p.stlc", source, "", &expected);
    // The first statement closes the arena, and the second still builds all its lists there.
    assert!(trace.closings > 0 && trace.bytes_built > trace.bytes_promoted + 8 * MIB, "{trace:?}");
}
