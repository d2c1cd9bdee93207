//! Checks that a tail call which must stay one lends nothing that the caller would have to release.

use super::Subject;
use crate::back::cfg::{FunctionId, Var};
use crate::back::low::call_graph::RecursiveGroups;
use crate::back::low::{Kind, Op};
use cranelift_entity::EntitySet;

pub(super) fn verify(subject: Subject, id: FunctionId, groups: &RecursiveGroups) {
    let body = &subject.function.body;
    let mut outlives_frame: EntitySet<Var> = EntitySet::new();
    for (&param, &is_borrowed) in body.params().iter().zip(&subject.function.borrowed) {
        if is_borrowed {
            outlives_frame.insert(param);
        }
    }
    for block in body.blocks.values() {
        for statement in &block.statements {
            let is_part =
                matches!(statement.op, Op::Unpack(_)) && outlives_frame.contains(statement.args[0]);
            if is_part || statement.op.gives_permanent() {
                outlives_frame.extend(statement.results.iter().copied());
            }
        }
        let (Some(callee), Some(call)) = (groups.tail_callee(id, block), block.tail()) else {
            continue;
        };
        for (&arg, &is_lent) in call.args.iter().zip(&subject.program.functions[callee].borrowed) {
            if is_lent && body.vars[arg] == Kind::Counted && !outlives_frame.contains(arg) {
                subject.fault(format!("{arg} is owned, but lent by a tail call"));
            }
        }
    }
}
