//! Checks that each cell that is marked for reuse can be reused.

use super::Subject;
use crate::back::cfg::{Dominators, Scoped, Var};
use crate::back::low::liveness::Liveness;
use crate::back::low::{Op, ShapeId};

pub(super) fn verify(subject: Subject) {
    let body = &subject.function.body;
    let dominators = Dominators::of(body);
    let (live, wanted) = (Liveness::of_values(body), Liveness::of_reuse(body));
    let fits = |old, new| subject.program.shape(old).can_become(subject.program.shape(new));
    let mut unpacked: Scoped<Var, ShapeId> = Scoped::default();
    for (id, block) in &body.blocks {
        for (position, statement) in block.statements.iter().enumerate() {
            if let Op::Unpack(shape) = statement.op {
                unpacked.insert(statement.args[0], shape, id);
            }
            let Op::Construct { shape, reuse: Some(cell) } = statement.op else { continue };
            let problem = match unpacked.get(&cell, id, &dominators) {
                None => "has not been unpacked",
                Some(old) if !fits(old, shape) => "is of another size",
                Some(_) if live.is_live(cell, id, position) => "is still in use",
                Some(_) if wanted.is_live(cell, id, position + 1) => "is claimed again",
                Some(_) => continue,
            };
            subject.fault(format!("{cell} is to be reused, but {problem}"));
        }
    }
}
