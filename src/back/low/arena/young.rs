//! A variable is *young* if it may hold a cell that was built since its function was called.

use crate::back::cfg::{End, FunctionId, Var};
use crate::back::low::{Body, Kind, Op, Statement};
use cranelift_entity::EntitySet;

pub fn variables(body: &Body, allocating: &EntitySet<FunctionId>) -> EntitySet<Var> {
    let mut young = EntitySet::new();
    let may_be_cell = |var: &Var| body.vars[*var] == Kind::Counted;
    for block in body.blocks.values() {
        for statement in &block.statements {
            if allocates(statement, allocating)
                || statement.args.iter().any(|&arg| young.contains(arg))
            {
                young.extend(statement.results.iter().copied().filter(may_be_cell));
            }
        }
        if let End::Jump(target, args) = &block.end {
            for (&param, &arg) in body.blocks[*target].params.iter().zip(args) {
                if young.contains(arg) {
                    young.insert(param);
                }
            }
        }
    }
    young
}

/// A cached definition does not count, as the arena is never rewound past its value.
pub fn allocates(statement: &Statement, allocating: &EntitySet<FunctionId>) -> bool {
    match statement.op {
        Op::Construct { .. } => true,
        Op::Call(callee) => allocating.contains(callee),
        _ => false,
    }
}

/// Filling a hole is the one way for an older cell to come to hold a young one.
pub fn touches_hole(body: &Body, statement: &Statement) -> bool {
    statement.args.iter().chain(&statement.results).any(|&var| body.vars[var] == Kind::Hole)
}
