//! Which variables, apart from scalars, are still needed, at each point of a body.

use super::{Body, Kind, Op, Statement};
use crate::back::cfg::{BlockId, End, Var};
use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// The position of a use in a later block.
const LATER: usize = usize::MAX;

pub struct Liveness {
    /// For each block, the position of each variable's last use: a statement's index, one more for
    /// the block's end, or `LATER`.
    last_uses: SecondaryMap<BlockId, FxHashMap<Var, usize>>,
}

impl Liveness {
    /// A use is as an operand.
    pub fn of_values(body: &Body) -> Self {
        Self::new(body, |statement| &statement.args, End::args)
    }

    /// A use is by a construction that wants the cell's memory.
    pub fn of_reuse(body: &Body) -> Self {
        fn wanted(statement: &Statement) -> &[Var] {
            if let Op::Construct { reuse, .. } = &statement.op { reuse.as_slice() } else { &[] }
        }
        Self::new(body, wanted, |_| &[])
    }

    fn new(body: &Body, uses: fn(&Statement) -> &[Var], uses_at_end: fn(&End) -> &[Var]) -> Self {
        let mut last_uses = SecondaryMap::new();
        let mut live_in: SecondaryMap<BlockId, Vec<Var>> = SecondaryMap::new();
        for (id, block) in body.blocks.iter().rev() {
            let mut last = FxHashMap::default();
            let mut note = |vars: &[Var], position| {
                let tracked = vars.iter().filter(|&&var| body.vars[var] != Kind::Scalar);
                last.extend(tracked.map(|&var| (var, position)));
            };
            for (position, statement) in block.statements.iter().enumerate() {
                note(uses(statement), position);
            }
            note(uses_at_end(&block.end), block.statements.len());
            for next in block.end.successors() {
                note(&live_in[next], LATER);
            }
            let results = block.statements.iter().flat_map(|statement| &statement.results);
            let bound: FxHashSet<_> = results.chain(&block.params).collect();
            live_in[id] = last.keys().filter(|var| !bound.contains(var)).copied().collect();
            last_uses[id] = last;
        }
        Self { last_uses }
    }

    /// Whether the statement at `position`, or anything after it, uses the variable.
    pub fn is_live(&self, var: Var, block: BlockId, position: usize) -> bool {
        self.last_uses[block].get(&var).is_some_and(|&last| last >= position)
    }
}
