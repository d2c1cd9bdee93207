//! Chooses among the arms of a switch: by comparisons in a chain, by halving, or through a table.

use super::emitter::Emitter;
use crate::back::cfg::{BlockId, Case, End, Var};
use crate::back::machine::Comparison;

const LONGEST_CHAIN: usize = 3;
/// A jump table is an indirect branch, which costs as much as several comparisons.
const SMALLEST_TABLE: usize = 12;
const MOST_ENTRIES_PER_CASE: usize = 8;

/// The cases are sorted by value. Their arms and the default are blocks of the machine IR.
pub fn choose(out: &mut Emitter, on: Var, cases: &[Case], default: BlockId) {
    if cases.len() <= LONGEST_CHAIN {
        for case in cases {
            let is_chosen = out.equals(on, case.value);
            out.jump_if(is_chosen, case.arm, &[]);
        }
        out.jump(default, &[]);
        return;
    }
    let first = cases[0].value;
    let span = (cases[cases.len() - 1].value - first) as usize;
    if cases.len() >= SMALLEST_TABLE && span <= MOST_ENTRIES_PER_CASE * cases.len() {
        let on = out.add(on, -i64::from(first));
        let cases = cases.iter().map(|&case| Case { value: case.value - first, ..case }).collect();
        let otherwise = out.join(0);
        out.end(End::Switch { on, cases, default: Some(otherwise) });
        out.enter(otherwise);
        out.jump(default, &[]);
        return;
    }
    let (lower, upper) = cases.split_at(cases.len() / 2);
    let is_lower = out.compare(on, Comparison::Below, upper[0].value);
    let [in_lower, in_upper] = out.branch(is_lower);
    out.enter(in_lower);
    choose(out, on, lower, default);
    out.enter(in_upper);
    choose(out, on, upper, default);
}
