//! Programs that a careless optimiser makes hold too much, or makes too large. Each shows one way.

use crate::resources::{check_growth, check_space};
use crate::support::Workplace;

const COMMON: &str = "type List = +{ 'nil: (), 'cons: (Nat, List) }
    def Range: Nat -> List = \\n. if n == 0 then 'nil else 'cons (n, Range (n - 1))
    def Sum: List -> Nat = \\{ 'nil: 0, 'cons (h, t): h + Sum t }
    def Square: Nat -> Nat = \\k. if k == 0 then 3 else let h = Square (k - 1) in h * h\n";

fn assert_safe_for_space(program: &str) {
    let place = Workplace::with("p.lamp", format!("{COMMON}{program}"));
    assert_eq!(check_space(&place, "p.lamp", &["100", "400"]), Ok(()));
}

fn assert_bounded(program: &str) {
    let place = Workplace::with("p.lamp", program);
    assert_eq!(check_growth(&place, "p.lamp"), Ok(()));
}

#[test]
fn one_caller_that_keeps_a_list_does_not_make_all_keep_theirs() {
    assert_safe_for_space(
        "def Bump: List -> List = \\{ 'nil: 'nil, 'cons (h, t): 'cons (h + 1, Bump t) }
        def Wear: List -> Nat = \\{ 'nil: 0, 'cons (h, t): Wear (Bump t) % 7 + h }
        main: Nat -> Nat = \\n. let xs = Range n in Wear xs + Sum xs",
    );
}

#[test]
fn a_loop_drops_what_each_round_built() {
    assert_safe_for_space(
        "def Go: Nat -> List -> List = \\n. \\xs.
            if n == 0 then 'nil else 'cons (Sum xs, Go (n - 1) (Range n))
        main: Nat -> Nat = \\n. let xs = Range n in Sum (Go n xs) + Sum xs",
    );
}

#[test]
fn a_remainder_is_not_put_off_while_its_big_operand_waits() {
    assert_safe_for_space(
        "def Go: Nat -> Nat -> Nat = \\big. \\n. if n == 0 then 0 else
            let last = big % 7 in
            let rest = Go (big + 2) (n - 1) in
            if rest < 3 then last else rest - 2
        main: Nat -> Nat = \\n. Go (Square 14) n",
    );
}

#[test]
fn a_big_number_does_not_wait_for_the_switch_on_its_comparison() {
    assert_safe_for_space(
        "def Go: Nat -> Nat -> Nat = \\big. \\n. if n == 0 then 0 else
            let is_small = big < 5 in
            let rest = Go (big + 2) (n - 1) in
            if is_small then rest * rest else rest % 7
        main: Nat -> Nat = \\n. Go (Square 14) n",
    );
}

#[test]
fn a_big_product_is_not_kept_across_a_call_to_be_used_again() {
    assert_safe_for_space(
        "def Go: Nat -> Nat -> Nat = \\big. \\n. if n == 0 then 0 else
            let before = (big * n) % 7 in
            let rest = Go big (n - 1) in
            (before + rest + (big * n) % 11) % 100
        main: Nat -> Nat = \\n. Go (Square 14) n",
    );
}

#[test]
fn a_big_literal_is_built_once() {
    assert_safe_for_space(&format!(
        "def Big: Nat = {}
        def Fill: Nat -> List = \\n. if n == 0 then 'nil else 'cons (Big, Fill (n - 1))
        main: Nat -> Nat = \\n. let xs = Fill n in (Sum xs + Sum xs) % 1000",
        "7".repeat(5000)
    ));
}

#[test]
fn a_permanent_type_does_not_make_a_tuple_around_it_boxed_and_permanent() {
    assert_safe_for_space(
        "type Few = +{ 'none: (), 'more: (Nat, Few) }
        type Either = +{ 'few: (Few, Few), 'numbers: (Nat, Nat) }
        type State = (Either, Either, Nat)
        def Turn: Nat -> State -> State = \\n. \\state.
            if n == 0 then state else let (a, b, k) = state in Turn (n - 1) (b, a, k + 1)
        main: Nat -> State = \\n. Turn (100 * n) ('few ('more (1, 'none), 'none), 'numbers (1, 2), 0)",
    );
}

#[test]
fn tiny_functions_that_double_stay_within_the_budget() {
    let mut program = String::from("def F0: Nat -> Nat = \\x. x * 5 % 997\n");
    for level in 1..=30 {
        let inner = level - 1;
        program += &format!("def F{level}: Nat -> Nat = \\x. F{inner} (F{inner} x)\n");
    }
    assert_bounded(&format!("{program}main: Nat -> Nat = \\n. F30 n"));
}

#[test]
fn a_wide_function_is_not_copied_for_each_of_its_callers() {
    let each = |item: fn(usize) -> String| (0..500).map(item).collect::<String>();
    assert_bounded(&format!(
        "type T = +{{ {} }}
        def F: T -> (Nat -> Nat) -> Nat -> Nat = \\t. \\f. \\n. match t {{ {} }}
        main: Nat -> Nat = \\n. {} 0",
        each(|i| format!("'l{i}: (), ")),
        each(|i| format!("'l{i}: if n == 0 then f {i} else F t f (n - 1) * 2, ")),
        each(|i| format!("F 'l{i} (\\x. x + {i}) n + ")),
    ));
}
