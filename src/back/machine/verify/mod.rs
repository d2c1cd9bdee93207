//! Checks what the back ends rely on:
//!
//! - Every use is in scope, and every loop has one way in.
//! - Each statement has the operands and results of its operation, or of its callee.
//! - A tail call is last, and both functions have the convention for it.
//! - Every slot is in the frame, and only a function that pins the register uses it.
//! - A switch has the form that `machine` describes.

#[cfg(test)]
mod tests;

use super::{Block, Convention, Function, Op, Program, Statement};
use crate::back::cfg::{End, Loops, Naming};

impl Program {
    /// Panics at a fault.
    pub fn verify(&self) {
        for (id, function) in &self.functions {
            function.body.verify_structure(Loops::Allowed);
            for block in function.body.blocks.values() {
                let mut faults = block.statements.iter().map(|it| self.fault(function, block, it));
                if let Some(fault) = faults.find_map(|it| it).or(fault_at_end(function, block)) {
                    panic!("{fault} in\n{}", self.show(id, Naming::Numbers).text);
                }
            }
        }
    }

    fn fault(&self, function: &Function, block: &Block, it: &Statement) -> Option<&'static str> {
        let is_constant = |&var| function.body.known(var).is_some();
        if (it.args.len(), it.results.len()) != self.arity(&it.op) {
            return Some("a statement has the wrong number of operands or results");
        }
        if it.results.iter().any(is_constant) != (it.op == Op::Constant) {
            return Some("a constant is computed, or has no value");
        }
        let is_outside_frame = |slot| slot >= function.slots;
        match it.op {
            Op::Save(slot) | Op::Restore(slot) if is_outside_frame(slot) => {
                Some("a slot is outside the frame")
            }
            Op::Call(_, Some(ref roots)) if roots.iter().any(|it| is_outside_frame(it.slot)) => {
                Some("a root is outside the frame")
            }
            Op::ReadPinned | Op::WritePinned if !function.pins_register => {
                Some("the register is not pinned")
            }
            Op::TailCall(_) if !block.is_tail(it) => Some("a tail call is not last"),
            Op::TailCall(callee)
                if [function.convention, self.functions[callee].convention]
                    != [Convention::Tail; 2] =>
            {
                Some("a tail call has another convention")
            }
            _ => None,
        }
    }

    /// How many operands and results an operation has.
    fn arity(&self, op: &Op) -> (usize, usize) {
        match *op {
            Op::Rare | Op::Probe(_) => (0, 0),
            Op::Constant | Op::Address(_) | Op::Restore(_) | Op::Frame | Op::ReadPinned => (0, 1),
            Op::Save(_) | Op::WritePinned | Op::TrapIf(_) => (1, 0),
            Op::Load(_) => (1, 1),
            Op::Store(_) | Op::AddTo(_) => (2, 0),
            Op::Binary(_) | Op::Compare(_) | Op::AddOrTrap => (2, 1),
            Op::Overflowing(_) | Op::WideProduct => (2, 2),
            Op::Select => (3, 1),
            Op::Call(callee, _) | Op::TailCall(callee) => {
                (self.functions[callee].body.params().len(), self.functions[callee].results)
            }
        }
    }
}

fn fault_at_end(function: &Function, block: &Block) -> Option<&'static str> {
    match &block.end {
        End::Return(results) if results.len() != function.results => {
            Some("a function returns the wrong number of words")
        }
        End::Switch { default: None, .. } => Some("a switch has no default"),
        End::Switch { cases, .. } if cases.len() == 1 && cases[0].value != 0 => {
            Some("a branch does not test for zero")
        }
        _ => None,
    }
}
