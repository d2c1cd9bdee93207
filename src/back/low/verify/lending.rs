//! Checks that a call lends its last reference to a value only where that is harmless: the callee
//! never allocates, and the call need not stay a tail call.

use super::Subject;
use crate::back::cfg::FunctionId;
use crate::back::low::call_graph::RecursiveGroups;
use crate::back::low::liveness::Liveness;
use crate::back::low::parents::Parents;
use crate::back::low::{Kind, Op};
use cranelift_entity::EntitySet;

pub(super) fn verify(
    subject: Subject,
    id: FunctionId,
    groups: &RecursiveGroups,
    allocating: &EntitySet<FunctionId>,
) {
    let body = &subject.function.body;
    let (liveness, parents) = (Liveness::of_values(body), Parents::of(body));
    let outliving = subject.function.outliving_its_frame();
    for (block_id, block) in &body.blocks {
        for (index, statement) in block.statements.iter().enumerate() {
            let Op::Call(callee) = statement.op else { continue };
            for (&arg, &is_lent) in
                statement.args.iter().zip(&subject.program.functions[callee].borrowed)
            {
                let is_last_reference = body.vars[arg] == Kind::Counted
                    && !outliving.contains(arg)
                    && !parents.chain(arg).any(|var| liveness.is_live(var, block_id, index + 1));
                if !is_lent || !is_last_reference {
                    continue;
                }
                if index + 1 == block.statements.len() && groups.tail_callee(id, block).is_some() {
                    subject.fault(format!("{arg} is owned, but lent by a tail call"));
                }
                if allocating.contains(callee) {
                    subject.fault(format!("{arg} is dead, but lent to a call that allocates"));
                }
            }
        }
    }
}
