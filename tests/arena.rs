//! The arena at its real size: programs that stay in it, and those that must leave it.

#![cfg(feature = "native")]

pub mod support;

use support::{Workplace, assert_prints};

const LISTS: &str = "type List = +{ 'nil: (), 'cons: (Nat, List) }
def Range: Nat -> List = \\n. if n == 0 then 'nil else 'cons (n, Range (n - 1))
def Sum: List -> Nat = \\{ 'nil: 0, 'cons (h, t): h + Sum t }
";

#[track_caller]
fn check(file: &str, source: &str, arguments: &str, expected: &str) {
    let place = Workplace::with(file, source);
    assert!(place.shell(&format!("$LAMPC {file} --emit ir")).stdout.contains("in an arena"));
    for flags in ["", "--verify", "--without arena"] {
        assert_prints(place.shell(&format!("$LAMPC run {flags} {file} {arguments}")), expected);
    }
}

#[track_caller]
fn check_lists(definitions: &str, arguments: &str, expected: u128) {
    check("p.lamp", &format!("{LISTS}{definitions}"), arguments, &format!("{expected}\n"));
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
    check_lists(GROWING_ROUNDS, "1048576 0", sum_of_rounds(20));
}

#[test]
fn a_number_overflows_in_the_arena() {
    let start = u64::MAX - 100;
    check_lists(GROWING_ROUNDS, &format!("1024 {start}"), u128::from(start) + sum_of_rounds(10));
}

#[test]
fn a_small_limit_on_memory_does_without_it() {
    let place = Workplace::with("p.lamp", format!("{LISTS}{GROWING_ROUNDS}"));
    let outcome = place.shell("$LAMPC p.lamp && LAMP_MEMORY_MB=8 ./p 1024 0");
    assert_prints(outcome, &format!("{}\n", sum_of_rounds(10)));
}

#[test]
fn a_cached_value_outlives_the_round_that_first_needs_it() {
    let source = "def Table: List = Range 100
        def Rounds: Nat -> Nat -> Nat = \\n. \\total. if n == 0 then total
          else Rounds (n - 1) (total + Sum ('cons (Sum (Range (n % 2 + 200)), Table)))
        main: Nat -> Nat = \\n. Rounds n 0";
    check_lists(source, "1000", 1000 * 5050 + 500 * (20100 + 20301));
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
    check_lists(source, "1000000", 2 * 50);
}

#[test]
fn evacuation_keeps_what_is_shared() {
    let source = "type Tree = +{ 'leaf: Nat, 'node: (Tree, Tree) }
        def Left: Tree -> Nat = \\{ 'leaf n: n, 'node (l, _): 1 + Left l }
        def Rounds: Nat -> Tree -> List -> Nat = \\n. \\tree. \\list.
          if n == 0 then Left tree + Sum list
          else Rounds (n - 1) (if n % 1000 == 0 then 'node (tree, tree) else tree) (Range 10)
        main: Nat -> Nat = \\n. Rounds n ('leaf n) 'nil";
    check_lists(source, "500000", 500_000 + 500 + 55);
}

#[test]
fn a_loop_keeps_more_and_more() {
    let source = "def Rounds: Nat -> List -> List -> Nat = \\n. \\kept. \\list.
          if n == 0 then Sum kept else Rounds (n - 1) ('cons (Sum list, kept)) (Range 10)
        main: Nat -> Nat = \\n. Rounds n 'nil 'nil";
    for rounds in [3_000, 12_000, 300_000] {
        check_lists(source, &rounds.to_string(), 55 * (rounds - 1));
    }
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
fn no_line_is_printed_twice() {
    let source = "
        range = letrec range : Nat -> List Nat =
          lambda n:Nat. if iszero n then nil[Nat] else cons n (range (pred n)) in range;;
        count = letrec count : List Nat -> Nat =
          lambda l:List Nat. if isnil l then 0 else succ (count (tail l)) in count;;
        rounds = letrec rounds : Nat -> Nat -> Nat = lambda n:Nat. lambda size:Nat.
          if iszero n then size else rounds (pred n) (count (range size)) in rounds;;
        rounds 3 10;;
        rounds 3 400000;;
        rounds 3 20;;";
    let expected = Workplace::with("p.stlc", source).shell("$LAMPC eval p.stlc").stdout;
    assert_eq!(expected.matches("400000").count(), 1, "{expected}");
    check("p.stlc", source, "", &expected);
}
