//! Finds how far a function lets a closure that it is given escape.
//!
//! A specialised copy takes the parts of a closure and builds it again. If the closure is only
//! called, that construction folds away. If it is stored, each call would store a cell of its own
//! where the source shares one.

use super::copies::is_small_enough;
use crate::back::anf::{Effect, Op, Program};
use crate::back::cfg::{End, FunctionId};
use crate::kernel::types::Type;
use cranelift_entity::EntitySet;

/// A search that goes through more functions than this gives up.
const MOST_VISITED: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Escape {
    OnlyCalled,
    /// The value is only captured by closures, which can hold its parts instead.
    Captured,
    Stored,
}

pub fn of_parameter(program: &Program, function: FunctionId, position: usize) -> Escape {
    let mut worst = Escape::OnlyCalled;
    let mut visited = vec![(function, position)];
    let mut next = 0;
    while let Some(&(id, position)) = visited.get(next) {
        next += 1;
        let function = &program.functions[id];
        if next > MOST_VISITED || !is_small_enough(function) {
            return Escape::Stored;
        }
        let body = &function.body;
        let may_hold_closure = |ty: Type| !program.types.is_number(ty) && ty != Type::BOOL;
        // The parameter, and its parts.
        let mut tracked = EntitySet::new();
        tracked.insert(body.params()[position]);
        for block in body.blocks.values() {
            for statement in &block.statements {
                let result = statement.result();
                for (operand, &arg) in statement.args.iter().enumerate() {
                    if !tracked.contains(arg) {
                        continue;
                    }
                    let receiver = match (&statement.op, program.closure_of(body, statement)) {
                        (Op::Apply, _) if operand == 0 => continue,
                        // An untyped call fails on what is no function, and that ends the run.
                        (Op::Effect(Effect::Fail(..)), _) => continue,
                        (Op::Field { .. }, _) => {
                            if may_hold_closure(body.vars[result]) {
                                tracked.insert(result);
                            }
                            continue;
                        }
                        (&Op::Call(callee), _) => callee,
                        (_, Some(lambda)) => {
                            worst = Escape::Captured;
                            lambda
                        }
                        _ => return Escape::Stored,
                    };
                    if !visited.contains(&(receiver, operand)) {
                        visited.push((receiver, operand));
                    }
                }
            }
            let is_switch = matches!(block.end, End::Switch { .. });
            if !is_switch && block.end.args().iter().any(|&var| tracked.contains(var)) {
                return Escape::Stored;
            }
        }
    }
    worst
}
