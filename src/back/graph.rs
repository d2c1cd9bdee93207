//! Searches in graphs of functions or of types.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};

/// These nodes, and all that their edges lead to.
pub fn reachable<Node: EntityRef>(
    mut pending: Vec<Node>,
    edges: &SecondaryMap<Node, Vec<Node>>,
) -> EntitySet<Node> {
    let mut found = EntitySet::new();
    while let Some(node) = pending.pop() {
        if found.insert(node) {
            pending.extend(&edges[node]);
        }
    }
    found
}
