//! The dominator tree, which is the nesting of scopes, and maps whose entries follow it.

use super::{BlockId, Body, ENTRY};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use std::hash::Hash;

#[derive(Clone, Copy, Default)]
struct Node {
    parent: BlockId,
    /// A further ancestor, chosen so that any climb takes logarithmic time (Myers, 1983).
    skip: BlockId,
    depth: u32,
}

/// It can grow along with a body that is being built. At first it holds the entry block.
#[derive(Default)]
pub struct Dominators(SecondaryMap<BlockId, Node>);

impl Dominators {
    pub fn of<Op, Ty>(body: &Body<Op, Ty>) -> Self {
        Self::in_order(body, body.blocks.keys())
    }

    /// `order` lists the reachable blocks, each after its predecessors.
    pub(super) fn in_order<Op, Ty>(
        body: &Body<Op, Ty>,
        order: impl Iterator<Item = BlockId>,
    ) -> Self {
        let mut this = Self::default();
        let mut parents: SecondaryMap<BlockId, Option<BlockId>> = SecondaryMap::new();
        for block in order {
            parents[block].inspect(|&parent| this.attach(block, parent));
            for next in body.blocks[block].end.successors() {
                parents[next] =
                    Some(parents[next].map_or(block, |other| this.common(other, block)));
            }
        }
        this
    }

    pub fn attach(&mut self, block: BlockId, parent: BlockId) {
        let above = self.0[parent];
        let further = self.0[above.skip];
        let equal_strides =
            above.depth - further.depth == further.depth - self.0[further.skip].depth;
        let skip = if equal_strides { further.skip } else { parent };
        self.0[block] = Node { parent, skip, depth: above.depth + 1 };
    }

    pub fn parent(&self, block: BlockId) -> Option<BlockId> {
        (block != ENTRY).then(|| self.0[block].parent)
    }

    /// A block dominates itself.
    pub fn dominates(&self, outer: BlockId, inner: BlockId) -> bool {
        self.climb(inner, self.0[outer].depth) == outer
    }

    /// The innermost block that dominates both.
    pub fn common(&self, one: BlockId, other: BlockId) -> BlockId {
        let mut one = self.climb(one, self.0[other].depth);
        let mut other = self.climb(other, self.0[one].depth);
        while one != other {
            let (a, b) = (self.0[one], self.0[other]);
            (one, other) = if a.skip == b.skip { (a.parent, b.parent) } else { (a.skip, b.skip) };
        }
        one
    }

    fn climb(&self, mut block: BlockId, depth: u32) -> BlockId {
        while self.0[block].depth > depth {
            let node = self.0[block];
            block = if self.0[node.skip].depth >= depth { node.skip } else { node.parent };
        }
        block
    }
}

/// A map whose entries hold in the block that added them, and in those it dominates.
///
/// A lookup discards entries that are out of scope. That loses nothing if blocks are visited in
/// their stored order; in any other order it may forget, but is never wrong.
pub struct Scoped<K, V>(FxHashMap<K, Vec<(BlockId, V)>>);

impl<K, V> Default for Scoped<K, V> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<K: Hash + Eq, V: Clone> Scoped<K, V> {
    pub fn insert(&mut self, key: K, value: V, block: BlockId) {
        self.0.entry(key).or_default().push((block, value));
    }

    pub fn get(&mut self, key: &K, block: BlockId, dominators: &Dominators) -> Option<V> {
        let entries = self.0.get_mut(key)?;
        while entries.pop_if(|(scope, _)| !dominators.dominates(*scope, block)).is_some() {}
        entries.last().map(|(_, value)| value.clone())
    }
}
