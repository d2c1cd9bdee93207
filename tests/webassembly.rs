//! Programs that are compiled to WebAssembly, at the limits that random ones seldom reach.

#[path = "support/webassembly.rs"]
pub mod engine;

use engine::{Ending, Imports, Run, STACK_BYTES};
use lampc::Program;

const LIST: &str = "type List = +{ 'nil: (), 'cons: (Nat, List) }
    def Upto: Nat -> List = \\n. if n == 0 then 'nil else 'cons (n, Upto (n - 1))\n";

fn run(name: &str, text: &str, arguments: &[&str]) -> Run {
    let (module, answer) = Program::new(name, text).compile(arguments);
    engine::run(&module.unwrap_or_else(|| panic!("{answer:?}")), STACK_BYTES[2], Imports::OnWords)
        .unwrap()
}

fn run_exact(name: &str, text: &str, arguments: &[&str]) -> Run {
    let (module, answer) = Program::new(name, text).compile_exact(arguments);
    let module = module.unwrap_or_else(|| panic!("{answer:?}"));
    engine::run(&module, STACK_BYTES[2], Imports::Exact).unwrap()
}

#[test]
fn the_exact_module_has_numbers_of_any_size() {
    let text = "def Fact: Nat -> Nat = \\n. if n == 0 then 1 else n * Fact (n - 1)
        main: Nat -> Nat -> (Nat, Nat) = \\n. \\k. (Fact n / Fact (n - 2), Fact 25 + k)";
    let Run { output, numbers, .. } = run_exact("a.lamp", text, &["500", "18446744073709551616"]);
    assert_eq!(output, "(249500, 15511228490075059693551616)\n");
    assert!(numbers.len() > 900 && numbers.iter().flatten().count() < 5, "dead numbers are kept");
    let negative = "(0 - 4611686018427387905) * 4611686018427387905";
    assert_eq!(
        run_exact("a.lp", negative, &[]).output,
        "-21267647932558653975684285001340289025\n"
    );
}

/// The engine here refuses a function of over 1,000 parameters, as browsers do.
#[test]
fn a_function_may_have_any_number_of_parameters() {
    let names: Vec<String> = (0..1200).map(|index| format!("a{index}")).collect();
    let lambdas: String = names.iter().map(|name| format!("\\{name}. ")).collect();
    let (types, turned) = ("Nat -> ".repeat(names.len()), names[1..].join(" "));
    let numbers: String = (0..names.len()).map(|index| format!(" (n + {index})")).collect();
    let text = format!(
        "def Turn: Nat -> {types}Nat = \\n. {lambdas}if n == 0 then {} * a0 else Turn (n - 1) {turned} a0 % 1000003
        main: Nat -> Nat = \\n. Turn n{numbers}",
        format_args!("({})", names.join(" + "))
    );
    let expected = Program::new("a.lamp", &text).evaluate(&["700"], None);
    assert!(expected.is_success() && run("a.lamp", &text, &["700"]).output == expected.output);
}

/// The first run keeps little and collects many times. The second keeps so much that the arena closes.
#[test]
fn the_arena_is_emptied_and_hands_over() {
    let text = format!(
        "{LIST}def Sum: List -> Nat = \\{{ 'nil: 0, 'cons (h, t): h + Sum t }}
        def Rounds: Nat -> Nat -> List -> List -> Nat = \\n. \\every. \\kept. \\list.
          if n == 0 then Sum kept
          else Rounds (n - 1) every (if n % every == 0 then 'cons (Sum list, kept) else kept) (Upto (n % 2 + 3))
        main: Nat -> Nat -> Nat = \\n. \\every. Rounds n every 'nil 'nil"
    );
    for every in ["1000", "1"] {
        let expected = Program::new("a.lamp", &text).evaluate(&["400000", every], None);
        assert_eq!(run("a.lamp", &text, &["400000", every]).output, expected.output);
    }
}

#[test]
fn recursion_is_not_limited_by_the_engines_stack() {
    let text = format!(
        "{LIST}def Fold: (Nat -> Nat -> Nat) -> List -> Nat =
          \\f. \\l. match l {{ 'nil: 0, 'cons (h, t): f h (Fold f t) }}
        def Even: List -> (Nat, Bool) =
          \\l. match l {{ 'nil: (0, True), 'cons (h, t): (Odd t / 2 + h, False) }}
        def Odd: List -> Nat =
          \\l. match l {{ 'nil: 1, 'cons (_, t): match Even t {{ (n, b): if b then n else n + 1 }} }}
        main: Nat -> (Nat, Nat, List) =
          \\n. let l = Upto n in (Fold (\\a. \\b. (a + 3 * b) % 1009) l, Odd l, l)"
    );
    let expected = Program::new("a.lamp", &text).evaluate(&["100000"], None);
    assert!(expected.output.len() > 1_000_000);
    assert!(run("a.lamp", &text, &["100000"]).output == expected.output);
}

#[test]
fn dead_cells_are_used_again() {
    let text = format!(
        "{LIST}type Tree = +{{ 'leaf: List, 'node: (Tree, Nat -> Nat, Tree) }}
        def Grow: Nat -> Tree -> Tree =
          \\n. \\t. if n == 0 then t else Grow (n - 1) ('node ('leaf (Upto 3), \\x. x + n, t))
        def Top: Tree -> Nat = \\t. match t {{ 'leaf _: 0, 'node (_, f, _): f 1 }}
        def Loop: Nat -> Nat -> Nat =
          \\n. \\sum. if n == 0 then sum else Loop (n - 1) (sum + Top (Grow n ('leaf 'nil)))
        main: Nat -> Nat = \\n. Loop n 0"
    );
    let [few, many] = ["10", "1000"].map(|rounds| run("a.lamp", &text, &[rounds]));
    assert_eq!((many.output.as_str(), many.memory_bytes), ("2000\n", few.memory_bytes));
}

#[test]
fn a_cell_may_be_larger_than_a_page() {
    let (ty, value) = (vec!["Nat"; 9000].join(", "), vec!["n"; 9000].join(", "));
    let text = format!(
        "type T = ({ty})\nmain: Nat -> (T, T) = \\n. (({value}), let n = n + 1 in ({value}))"
    );
    let expected = Program::new("a.lamp", &text).evaluate(&["7"], None);
    assert!(run("a.lamp", &text, &["7"]).output == expected.output);
}

#[test]
fn a_limit_stops_the_run() {
    let product = "main: Nat -> Nat -> Nat = \\a. \\b. a * b";
    assert_eq!(
        run("a.lamp", product, &["4294967295", "4294967297"]).output,
        "18446744073709551615\n"
    );
    assert_eq!(run("a.lamp", product, &["4294967296", "4294967296"]).ending, Ending::Overflow);
    assert_eq!(run("a.lamp", product, &["0", "18446744073709551616"]).ending, Ending::Overflow);
    let endless = "def F: Nat -> Nat = \\n. F (n + 1) / 2\nmain: Nat = F 0";
    assert_eq!(run("a.lamp", endless, &[]).ending, Ending::StackFull);
}

/// The loop keeps the optimiser from working the result out.
#[test]
fn integers_overflow_only_past_64_bits() {
    let edges = [0, 1, -1, 2, 1 << 31, -(1 << 31), 1 << 32, -(1 << 32), i64::MAX, i64::MIN + 1];
    let written = |n: i64| if n < 0 { format!("(0 - {})", -n) } else { n.to_string() };
    type Checked = fn(i64, i64) -> Option<i64>;
    let operators: [(&str, Checked); 3] =
        [("+", i64::checked_add), ("-", i64::checked_sub), ("*", i64::checked_mul)];
    for (operator, checked) in operators {
        for (a, b) in edges.into_iter().flat_map(|a| edges.map(|b| (a, b))) {
            let text = format!(
                "fun hide with n, x = if n = 0 then x else hide (n - 1) x in hide 50 {} {operator} hide 50 {}",
                written(a),
                written(b)
            );
            let Run { output, ending, .. } = run("a.lp", &text, &[]);
            match checked(a, b) {
                Some(result) => assert_eq!(output, format!("{result}\n"), "{text}"),
                None => assert_eq!(ending, Ending::Overflow, "{text}"),
            }
        }
    }
}

#[test]
fn an_error_is_that_of_the_interpreter() {
    for (name, text) in [("a.lamp", "main: Nat = 1 / 0"), ("a.lp", "(1 @ Nil) + 2")] {
        let expected = Program::new(name, text).evaluate(&[], None).messages.remove(0).rendered;
        assert_eq!(run(name, text, &[]).ending, Ending::Failed(expected));
    }
}
