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

/// The tree can grow along with a body that is being built. At first it holds the entry block.
#[derive(Default)]
pub struct Dominators {
    nodes: SecondaryMap<BlockId, Node>,
}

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
            if let Some(parent) = parents[block] {
                this.attach(block, parent);
            }
            for next in body.blocks[block].end.successors() {
                parents[next] =
                    Some(parents[next].map_or(block, |other| this.common(other, block)));
            }
        }
        this
    }

    pub fn attach(&mut self, block: BlockId, parent: BlockId) {
        let above = self.nodes[parent];
        let further = self.nodes[above.skip];
        let equal_strides =
            above.depth - further.depth == further.depth - self.nodes[further.skip].depth;
        let skip = if equal_strides { further.skip } else { parent };
        self.nodes[block] = Node { parent, skip, depth: above.depth + 1 };
    }

    pub fn parent(&self, block: BlockId) -> Option<BlockId> {
        if block == ENTRY { None } else { Some(self.nodes[block].parent) }
    }

    /// A block dominates itself.
    pub fn dominates(&self, outer: BlockId, inner: BlockId) -> bool {
        self.climb(inner, self.nodes[outer].depth) == outer
    }

    /// The innermost block that dominates both.
    pub fn common(&self, one: BlockId, other: BlockId) -> BlockId {
        let mut one = self.climb(one, self.nodes[other].depth);
        let mut other = self.climb(other, self.nodes[one].depth);
        while one != other {
            let (a, b) = (self.nodes[one], self.nodes[other]);
            (one, other) = if a.skip == b.skip { (a.parent, b.parent) } else { (a.skip, b.skip) };
        }
        one
    }

    fn climb(&self, mut block: BlockId, depth: u32) -> BlockId {
        while self.nodes[block].depth > depth {
            let node = self.nodes[block];
            block = if self.nodes[node.skip].depth >= depth { node.skip } else { node.parent };
        }
        block
    }
}

/// A map whose entries hold in the block that added them, and in those it dominates.
///
/// A lookup discards entries that are out of scope. That loses nothing if blocks are visited in
/// their stored order; in any other order it may forget, but is never wrong.
pub struct Scoped<K, V> {
    entries: FxHashMap<K, Vec<(BlockId, V)>>,
}

impl<K, V> Default for Scoped<K, V> {
    fn default() -> Self {
        Self { entries: FxHashMap::default() }
    }
}

impl<K: Hash + Eq, V: Clone> Scoped<K, V> {
    pub fn insert(&mut self, key: K, value: V, block: BlockId) {
        self.entries.entry(key).or_default().push((block, value));
    }

    pub fn get(&mut self, key: &K, block: BlockId, dominators: &Dominators) -> Option<V> {
        let entries = self.entries.get_mut(key)?;
        while let Some((scope, value)) = entries.last() {
            if dominators.dominates(*scope, block) {
                return Some(value.clone());
            }
            entries.pop();
        }
        None
    }
}
