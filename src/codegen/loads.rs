//! Decides when each field of an unpacked cell is loaded: as late as its cell allows, and only on
//! the paths that use it. A field that waits in its cell takes no register across a call.
//!
//! ```text
//! let l, k, r = unpack t                  load l
//! let l2 = call Insert l                  let l2 = call Insert l
//! switch .. | A: (uses k, r) | B: ..      switch .. | A: load k; load r; .. | B: ..
//! ```

use crate::cfg::{BlockId, Dominators, Var};
use crate::ir::parents::{Parents, lineage};
use crate::ir::{Body, Op, Program, Statement};
use crate::shared::interface::Slot;
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

/// Beyond this many, fields are loaded at once, which keeps the planning linear.
const MOST_WAITING: usize = 32;

#[derive(Clone, Copy)]
pub struct Load {
    pub field: Var,
    pub cell: Var,
    pub slot: Slot,
}

/// The loads to make before the statement at a position in a block, or before its end.
pub type Plan = FxHashMap<(BlockId, usize), Vec<Load>>;

pub fn plan(program: &Program, body: &Body) -> Plan {
    let uses = Uses::new(body);
    let mut plan = Plan::default();
    let mut parents = Parents::new();
    let mut on_entry: SecondaryMap<BlockId, Vec<Load>> = SecondaryMap::new();
    for (id, block) in &body.blocks {
        let mut waiting = std::mem::take(&mut on_entry[id]);
        let mut load = |waiting: &mut Vec<Load>, position, is_due: &dyn Fn(&Load) -> bool| {
            let due = waiting.extract_if(.., |it| is_due(it));
            let needed: Vec<_> =
                due.filter(|it| uses.is_used_from(it.field, id, position)).collect();
            if !needed.is_empty() {
                plan.entry((id, position)).or_default().extend(needed);
            }
        };
        for (position, statement) in block.statements.iter().enumerate() {
            // A token still holds its cell's fields, but what they point to may go.
            if let (Op::Release { .. }, &[token]) = (&statement.op, &statement.results[..]) {
                let cell = statement.args[0];
                let below = |it: &Load| lineage(it.cell, &parents).skip(1).any(|var| var == cell);
                load(&mut waiting, position, &|it| it.field == cell || below(it));
                waiting.iter_mut().filter(|it| it.cell == cell).for_each(|it| it.cell = token);
                continue;
            }
            let consumed = statement
                .args
                .iter()
                .enumerate()
                .filter(|it| program.consumes(&statement.op, it.0));
            let is_at_risk = |it: &Load| {
                lineage(it.cell, &parents).any(|var| consumed.clone().any(|arg| *arg.1 == var))
            };
            load(&mut waiting, position, &|it| {
                reads(statement).any(|var| var == it.field) || is_at_risk(it)
            });
            if let Op::Unpack(shape) = statement.op {
                let cell = statement.args[0];
                for (&field, &slot) in statement.results.iter().zip(&program.shape(shape).slots) {
                    parents[field] = Some(cell);
                    waiting.push(Load { field, cell, slot });
                }
                let is_crowded = waiting.len() > MOST_WAITING
                    || lineage(cell, &parents).nth(MOST_WAITING).is_some();
                load(&mut waiting, position + 1, &|_| is_crowded);
            }
        }
        let is_due = |it: &Load| {
            block.end.args().contains(&it.field) || uses.is_used_in_joins_of(it.field, id)
        };
        load(&mut waiting, block.statements.len(), &is_due);
        for arm in block.end.successors().filter(|&arm| uses.dominators.parent(arm) == Some(id)) {
            on_entry[arm] =
                waiting.iter().copied().filter(|it| uses.is_used_from(it.field, arm, 0)).collect();
        }
    }
    plan
}

/// The operands whose values a statement's code needs.
pub fn reads(statement: &Statement) -> impl Iterator<Item = Var> {
    let is_read = |position: usize| match &statement.op {
        Op::Rebuild { unchanged, .. } => position == 0 || !unchanged[position - 1],
        Op::Immediate | Op::KeepAlive => false,
        _ => true,
    };
    statement.args.iter().enumerate().filter(move |it| is_read(it.0)).map(|it| *it.1)
}

struct Uses {
    dominators: Dominators,
    /// In order, which makes those in any one scope consecutive.
    places: SecondaryMap<Var, Vec<(BlockId, usize)>>,
    /// The join points that each block is the immediate dominator of.
    joins: SecondaryMap<BlockId, Vec<BlockId>>,
}

impl Uses {
    fn new(body: &Body) -> Self {
        let (places, joins) = Default::default();
        let mut this = Self { dominators: Dominators::of(body), places, joins };
        let predecessors = body.predecessors();
        for (id, block) in &body.blocks {
            for (position, statement) in block.statements.iter().enumerate() {
                reads(statement).for_each(|var| this.places[var].push((id, position)));
            }
            block
                .end
                .args()
                .iter()
                .for_each(|&var| this.places[var].push((id, block.statements.len())));
            if let Some(parent) = this.dominators.parent(id).filter(|_| predecessors[id].len() > 1)
            {
                this.joins[parent].push(id);
            }
        }
        this
    }

    /// In the rest of a block, or in the blocks that it dominates.
    fn is_used_from(&self, var: Var, block: BlockId, position: usize) -> bool {
        let next = self.places[var].partition_point(|&place| place < (block, position));
        self.places[var].get(next).is_some_and(|place| self.dominators.dominates(block, place.0))
    }

    fn is_used_in_joins_of(&self, var: Var, block: BlockId) -> bool {
        self.joins[block].iter().any(|&join| self.is_used_from(var, join, 0))
    }
}
