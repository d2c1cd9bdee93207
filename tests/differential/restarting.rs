//! Generates programs of several steps, with an overflow somewhere among them. Each step is a loop
//! that takes the results of earlier ones, and gives a number, a list, a tree or a closure.

use crate::Case;
use crate::looping::{LIBRARY, fill};
use crate::tape::Tape;

/// What a step gives. The forms are those of `looping`, and `@` is the next round.
struct Product {
    variable: &'static str,
    ty: &'static str,
    last_round: &'static str,
    rounds: &'static [&'static str],
}

const PRODUCTS: [Product; 5] = [
    Product { variable: "k", ty: "Nat", last_round: "#N", rounds: &["@", "(@ + #N) % 10007"] },
    Product {
        variable: "xs",
        ty: "List",
        last_round: "#L",
        rounds: &["@", "'cons (#N, @)", "'cons (#N, 'cons (#N, @))", "Take 12 (Onto #L @)"],
    },
    Product {
        variable: "t",
        ty: "Tree",
        last_round: "#T",
        rounds: &["@", "'node (#T, True, @)", "'node (@, False, #T)", "Full 1 @"],
    },
    Product { variable: "f", ty: "(Nat -> Nat)", last_round: "#F", rounds: &["@"] },
    Product {
        variable: "(xs, k, t)",
        ty: "(List, Nat, Tree)",
        last_round: "(#L, #N, #T)",
        rounds: &["@", "let (xs, k, t) = @ in (#L, #N, #T)"],
    },
];

const ARGUMENTS: [&str; 3] = ["k xs t f", "#N xs #T f", "#N #L #T #F"];
const OVERFLOW: &str = "let k = (18446744073709551615 + n + k) / 3 % 10007 in";

pub fn generate(tape: &mut Tape) -> Case {
    let (mut source, mut steps) = (LIBRARY.to_string(), Vec::new());
    for step in 0..2 + tape.below(4) {
        let Product { variable, ty, last_round, rounds } = &PRODUCTS[tape.below(PRODUCTS.len())];
        let [first, second] = [(); 2].map(|()| {
            let next = format!("(Step{step} given (n - 1) {})", tape.pick(&ARGUMENTS));
            tape.pick(rounds).replace('@', &next)
        });
        let body =
            format!("if n == 0 then {last_round} else if #N % 3 == 0 then {first} else {second}");
        source += &format!(
            "def Step{step}: List -> Nat -> Nat -> List -> Tree -> (Nat -> Nat) -> {ty} =
  \\given. \\n. \\k. \\xs. \\t. \\f. {}\n",
            fill(tape, &body, 2)
        );
        let call = format!("Step{step} given n {}", tape.pick(&ARGUMENTS));
        let binding = if tape.one_in(5) {
            let choice = format!("if #N % 2 == 0 then {call} else {last_round}");
            format!("let result: {ty} = {choice} in let {variable} = result in")
        } else {
            format!("let {variable} = {call} in")
        };
        steps.push(fill(tape, &binding, 1));
    }
    steps.insert(steps.len() - tape.below(steps.len()), OVERFLOW.into());
    source += &format!(
        "main: Nat -> List -> (Nat, List, Nat, Nat) = \\n. \\given.
  let k = n + 1 in let xs = Range 3 in let t: Tree = 'leaf n in let f: Nat -> Nat = \\x. x + k in
  {}
  (k, xs, Weigh 6 t, f 1)\n",
        steps.join("\n  ")
    );
    let arguments = vec![tape.pick(&["3", "6", "40"]).into(), "'cons (4, 'cons (5, 'nil))".into()];
    Case { file: "case.lamp", source, arguments }
}
