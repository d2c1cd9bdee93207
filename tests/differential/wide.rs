//! Random sums of products that are divided again, on operands around every edge of one and of two
//! machine words.

use crate::Case;
use crate::tape::Tape;

/// Each is a power of two, give or take a little.
const EDGES: [u32; 9] = [0, 2, 31, 32, 33, 41, 62, 63, 64];
const VARIABLES: [&str; 4] = ["a", "b", "c", "d"];

fn near_edge(tape: &mut Tape) -> u128 {
    let edge = 1_u128 << EDGES[tape.below(EDGES.len())];
    (edge + tape.below(3) as u128).saturating_sub(2)
}

fn operand(tape: &mut Tape) -> String {
    match VARIABLES.get(tape.below(VARIABLES.len() + 1)) {
        Some(variable) => variable.to_string(),
        None => near_edge(tape).min(u64::MAX.into()).to_string(),
    }
}

pub fn generate(tape: &mut Tape) -> Case {
    let mut terms = Vec::new();
    for _ in 0..=tape.below(3) {
        let left = operand(tape);
        terms.push(if tape.below(4) == 0 { left } else { format!("{left} * {}", operand(tape)) });
    }
    let operator = if tape.below(4) == 0 { "/" } else { "%" };
    let divisor = if tape.below(2) == 0 { "d".into() } else { near_edge(tape).to_string() };
    let source = format!(
        "main: Nat -> Nat -> Nat -> Nat -> Nat = \\a. \\b. \\c. \\d. ({}) {operator} {divisor}\n",
        terms.join(" + ")
    );
    let arguments = VARIABLES.map(|_| near_edge(tape).min(u64::MAX.into()).to_string());
    Case { file: "p.lamp", source, arguments: arguments.into() }
}
