//! Moves a computation or an allocation into the one arm that needs it.
//!
//! ```text
//! let p = 'cons x, y                    switch c
//! switch c                              | False: return y
//! | False: return y | True: return p    | True: let p = 'cons x, y; return p
//! ```
//!
//! Fields stay where they are: reading one later would keep its whole cell alive. So does
//! arithmetic on exact numbers, whose operands may be far larger than its result.

use crate::back::anf::{Body, Op, Statement};
use crate::back::cfg::{BlockId, Dominators, End, Var};
use crate::back::settings::Numbers;
use cranelift_entity::SecondaryMap;

pub fn sink(body: &mut Body, numbers: Numbers) -> bool {
    let mut needs = Needs { dominators: Dominators::of(body), scopes: SecondaryMap::new() };
    let innermost_arm = innermost_arms(body, &needs.dominators);
    // Going backwards, every use of a statement has found its place before the statement does.
    let mut reversed: SecondaryMap<BlockId, Vec<Statement>> = SecondaryMap::new();
    let mut has_moved = false;
    for (id, block) in body.blocks.iter_mut().rev() {
        needs.add(block.end.args(), id);
        for statement in block.statements.drain(..).rev() {
            let mut home = id;
            let can_move = match statement.op {
                Op::Number(_) | Op::Construct(_) => true,
                Op::Arithmetic(_) => numbers == Numbers::Words,
                _ => false,
            };
            if can_move
                && let Some(scope) = needs.scopes[statement.result()]
                && let Some(arm) = innermost_arm[scope]
                && arm > id
            {
                home = arm;
                has_moved = true;
            }
            needs.add(&statement.args, home);
            reversed[home].push(statement);
        }
    }
    for (id, block) in &mut body.blocks {
        block.statements.extend(reversed[id].drain(..).rev());
    }
    has_moved
}

struct Needs {
    dominators: Dominators,
    /// For each variable, the innermost block that dominates all its uses so far.
    scopes: SecondaryMap<Var, Option<BlockId>>,
}

impl Needs {
    fn add(&mut self, used: &[Var], block: BlockId) {
        for &var in used {
            let so_far = self.scopes[var].unwrap_or(block);
            self.scopes[var] = Some(self.dominators.common(so_far, block));
        }
    }
}

/// Moving into a join point would save nothing, as every path still gets there.
fn innermost_arms(body: &Body, dominators: &Dominators) -> SecondaryMap<BlockId, Option<BlockId>> {
    let mut innermost: SecondaryMap<BlockId, Option<BlockId>> = SecondaryMap::new();
    for (id, block) in &body.blocks {
        if let (None, Some(parent)) = (innermost[id], dominators.parent(id)) {
            innermost[id] = innermost[parent];
        }
        if let End::Switch { .. } = block.end {
            for arm in block.end.successors() {
                innermost[arm] = Some(arm);
            }
        }
    }
    innermost
}
