//! Moves a computation or an allocation into the one arm that needs it.
//!
//! ```text
//! let p = 'cons x, y                    switch c
//! switch c                              | False: return y
//! | False: return y | True: return p    | True: let p = 'cons x, y; return p
//! ```
//!
//! Fields stay where they are: reading one later would keep its whole cell alive.

use crate::anf::{Body, Op, Statement};
use crate::cfg::{BlockId, Dominators, ENTRY, End, Var};
use cranelift_entity::SecondaryMap;

pub fn sink(body: &mut Body) -> bool {
    let dominators = Dominators::of(body);
    // Moving into a join point would save nothing, as every path still gets there.
    let mut innermost_arm: SecondaryMap<BlockId, Option<BlockId>> = SecondaryMap::new();
    for (id, block) in &body.blocks {
        innermost_arm[id] =
            innermost_arm[id].or(dominators.parent(id).and_then(|it| innermost_arm[it]));
        if let End::Switch { .. } = block.end {
            block.end.successors().for_each(|arm| innermost_arm[arm] = Some(arm));
        }
    }

    let mut needed_in: SecondaryMap<Var, Option<BlockId>> = SecondaryMap::new();
    let need = |needed_in: &mut SecondaryMap<Var, Option<BlockId>>, vars: &[Var], block| {
        for &var in vars {
            needed_in[var] =
                Some(needed_in[var].map_or(block, |other| dominators.common(other, block)));
        }
    };
    let mut reversed: SecondaryMap<BlockId, Vec<Statement>> = SecondaryMap::new();
    let mut moved = false;
    for (id, block) in body.blocks.iter_mut().rev() {
        need(&mut needed_in, block.end.args(), id);
        for statement in block.statements.drain(..).rev() {
            let can_move =
                matches!(statement.op, Op::Number(_) | Op::Arithmetic(_) | Op::Construct(_));
            let arm = innermost_arm[needed_in[statement.result()].unwrap_or(ENTRY)];
            let home = arm.filter(|&arm| can_move && arm > id).unwrap_or(id);
            moved |= home != id;
            need(&mut needed_in, &statement.args, home);
            reversed[home].push(statement);
        }
    }
    for (id, block) in &mut body.blocks {
        block.statements.extend(reversed[id].drain(..).rev());
    }
    moved
}
