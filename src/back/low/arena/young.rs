//! A variable is *young* if it may hold a cell that was built since its function was called.

use crate::back::cfg::{End, Var};
use crate::back::low::{Body, Kind, Management, Op, Program, Statement};
use cranelift_entity::EntitySet;

pub fn variables(program: &Program, body: &Body) -> EntitySet<Var> {
    let mut young = EntitySet::new();
    let may_be_cell = |var: &Var| body.vars[*var] == Kind::Counted;
    for block in body.blocks.values() {
        for statement in &block.statements {
            if allocates(program, statement)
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

/// Whether a statement of a copy may build cells in the arena.
pub fn allocates(program: &Program, statement: &Statement) -> bool {
    match statement.op {
        Op::Call(callee) => program.functions[callee].management == Management::Arena,
        ref op => program.built_by(op).is_some(),
    }
}

/// Filling a hole is the one way for an older cell to come to hold a young one.
pub fn touches_hole(body: &Body, statement: &Statement) -> bool {
    statement.args.iter().chain(&statement.results).any(|&var| body.vars[var] == Kind::Hole)
}
