//! Random programs that keep numbers in cells and closures, with bounds around half a word.

use crate::Case;
use crate::tape::Tape;

/// Each is a power of two, give or take a little.
const EDGES: [u32; 6] = [1, 15, 16, 30, 31, 32];

fn near_edge(tape: &mut Tape) -> u64 {
    (1 << tape.pick(&EDGES)) - 1 + tape.below(3) as u64
}

/// It may use `n`, which counts down, and `last`, which is what the round before has stored.
fn number(tape: &mut Tape, depth: usize) -> String {
    let edge = near_edge(tape);
    match tape.below(if depth == 0 { 4 } else { 11 }) {
        0 => edge.to_string(),
        // The greatest remainder, in the last round.
        1 | 2 => format!("((n + {}) % {edge})", edge.max(2) - 2),
        3 => "last".into(),
        4 => format!("({} % {edge})", number(tape, depth - 1)),
        5 => format!("(if n % 2 == 0 then {} else {edge})", number(tape, depth - 1)),
        _ => {
            let operator = tape.pick(&["+", "*", "-", "/", "%"]);
            let (left, right) = (number(tape, depth - 1), number(tape, depth - 1));
            let right = if "/%".contains(operator) { format!("({right} + 1)") } else { right };
            format!("({left} {operator} {right})")
        }
    }
}

pub fn generate(tape: &mut Tape) -> Case {
    let [leaf, first, second, held, next] = [(); 5].map(|()| number(tape, 2));
    let start = if tape.one_in(4) { "n".into() } else { near_edge(tape).to_string() };
    let source = format!(
        "type Tree = +{{ 'leaf: Nat, 'held: (() -> Nat, Tree), 'node: (Tree, (Nat, Bool, Nat), Tree) }}
type Shown = +{{ 'nil: (), 'cons: (Nat, Shown) }}
def Grow: Nat -> Nat -> Tree -> Tree = \\n. \\last. \\tree.
  if n == 0 then tree
  else
    let held = {held} in
    let node: Tree = 'node ('leaf {leaf}, ({first}, n == 1, {second}), tree) in
    Grow (n - 1) {next} ('held (\\_. held, node))
def Show: Tree -> Shown -> Shown = \\tree. \\rest. match tree {{
  'leaf n: 'cons (n, rest),
  'held (get, tree): 'cons (get (), Show tree rest),
  'node (left, (a, _, b), right): Show left ('cons (a, 'cons (b, Show right rest)))
}}
main: Nat -> Shown = \\n. Show (Grow n {start} ('leaf 0)) 'nil
"
    );
    Case { file: "p.lamp", source, arguments: vec![(1 + tape.below(4)).to_string()] }
}
