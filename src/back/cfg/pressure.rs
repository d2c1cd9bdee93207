//! Guesses at the size of a body's frame from how many values it has in play.

use super::{BlockId, Body, Operation, Var};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

/// Each value that outlives a call takes a word of the frame. Others take one only when the
/// registers run out.
const FEW_ACROSS_CALLS: usize = 4;
const FEW_IN_REGISTERS: usize = 11;

impl<Op: Operation, Ty> Body<Op, Ty> {
    pub fn needs_large_frame(&self, is_call: impl Fn(&Op) -> bool) -> bool {
        let is_constant = |op: &Op| op.size() == 0;
        let constants: FxHashSet<Var> = self
            .statements()
            .filter(|statement| is_constant(&statement.op) && statement.args.is_empty())
            .flat_map(|statement| statement.results.iter().copied())
            .collect();
        let is_held = |var: &&Var| !constants.contains(var);
        let mut live_in: SecondaryMap<BlockId, FxHashSet<Var>> = SecondaryMap::new();
        for (id, block) in self.blocks.iter().rev() {
            let mut live: FxHashSet<Var> =
                block.end.args().iter().filter(is_held).copied().collect();
            for next in block.end.successors() {
                live.extend(&live_in[next]);
            }
            for statement in block.statements.iter().rev() {
                for result in &statement.results {
                    live.remove(result);
                }
                let most = if is_call(&statement.op) { FEW_ACROSS_CALLS } else { FEW_IN_REGISTERS };
                if live.len() > most {
                    return true;
                }
                live.extend(statement.args.iter().filter(is_held));
            }
            live.retain(|var| !block.params.contains(var));
            live_in[id] = live;
        }
        false
    }
}
