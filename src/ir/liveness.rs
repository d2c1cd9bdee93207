//! Which variables are still needed, at each point of a body.

use super::{Body, Kind, Op, Statement};
use crate::cfg::{BlockId, Var};
use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// For each block, the position of each variable's last use in it: a statement's index, or one
/// more for the block's end, or `usize::MAX` if a later block uses it.
pub struct Liveness(SecondaryMap<BlockId, FxHashMap<Var, usize>>);

impl Liveness {
    /// Of counted variables.
    pub fn of_values(body: &Body) -> Self {
        Self::new(body, |statement| &statement.args, true)
    }

    /// Of cells whose memory a construction wants.
    pub fn of_reuse(body: &Body) -> Self {
        fn wanted(statement: &Statement) -> &[Var] {
            if let Op::Construct { reuse, .. } = &statement.op { reuse.as_slice() } else { &[] }
        }
        Self::new(body, wanted, false)
    }

    fn new(body: &Body, uses: fn(&Statement) -> &[Var], at_ends: bool) -> Self {
        let mut last_uses = SecondaryMap::new();
        let mut live_in: SecondaryMap<BlockId, Vec<Var>> = SecondaryMap::new();
        for (id, block) in body.blocks.iter().rev() {
            let mut last = FxHashMap::default();
            let mut note = |vars: &[Var], position| {
                last.extend(
                    vars.iter()
                        .filter(|&&var| body.vars[var] == Kind::Counted)
                        .map(|&var| (var, position)),
                );
            };
            block.statements.iter().enumerate().for_each(|(index, it)| note(uses(it), index));
            note(if at_ends { block.end.args() } else { &[] }, block.statements.len());
            block.end.successors().for_each(|next| note(&live_in[next], usize::MAX));
            let bound: FxHashSet<_> =
                block.statements.iter().flat_map(|it| &it.results).chain(&block.params).collect();
            live_in[id] = last.keys().filter(|var| !bound.contains(var)).copied().collect();
            last_uses[id] = last;
        }
        Self(last_uses)
    }

    /// Whether the statement at `position`, or anything after it, uses the variable.
    pub fn is_live(&self, var: Var, block: BlockId, position: usize) -> bool {
        self.0[block].get(&var).is_some_and(|&last| last >= position)
    }
}
