//! The exact numbers that are known to be small. They need neither counting nor a test of their tag.

use super::Lowering;
use crate::back::cfg::{Case, Var};
use crate::back::low::{Kind, Op, Signedness, Statement};
use crate::kernel::Operator::{Divide, Equal, Less, Monus, Remainder, Subtract};

impl Lowering<'_, '_> {
    /// Looks at the statement that has just been lowered.
    pub(super) fn note_small_result(&mut self) {
        let Some(Statement { results, op, args, .. }) =
            self.body.blocks[self.block].statements.last()
        else {
            return;
        };
        let is_small = |position: usize| self.body.vars[args[position]] == Kind::Scalar;
        let gives_small = match *op {
            Op::Arithmetic { operator: Remainder, .. } => is_small(0) || is_small(1),
            Op::Arithmetic { operator: Divide | Monus | Subtract, signedness, .. } => {
                signedness == Signedness::Unsigned && is_small(0)
            }
            _ => false,
        };
        if gives_small {
            self.body.vars[results[0]] = Kind::Scalar;
        }
    }

    /// Marks the arm in which a comparison has found a number to be small. The mark is a use of the
    /// number, so the comparison must come last in its block, or that could outlive a call.
    pub(super) fn mark_small_in_arm(&mut self, on: Var, cases: &[Case]) {
        let Some(last) = self.body.blocks[self.block].statements.last() else { return };
        let Op::Arithmetic { operator, signedness, .. } = last.op else { return };
        if last.results != self.words[on] {
            return;
        }
        let (left, right) = (last.args[0], last.args[1]);
        let are_small = [left, right].map(|var| self.body.vars[var] == Kind::Scalar);
        let (outcome, number) = match (operator, signedness, are_small) {
            (Equal, _, [false, true]) | (Less, Signedness::Unsigned, [false, true]) => (true, left),
            (Less, Signedness::Unsigned, [true, false]) => (false, right),
            _ => return,
        };
        if let Some(case) = cases.iter().find(|case| case.value == u32::from(outcome)) {
            self.body.append(case.arm, &[], Op::Immediate, &[number]);
        }
    }
}
