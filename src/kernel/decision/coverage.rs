//! What a decision graph says about its match: the rows that are never taken, and the values that
//! no row matches.

use super::{Case, Decisions, Node, NodeId, Path, Place};
use crate::kernel::Pattern;
use crate::kernel::types::Type;
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

impl Decisions<'_> {
    /// Rows that match some value, but never first.
    pub fn unreachable_rows(&self, root: NodeId) -> Vec<usize> {
        let uses = self.uses(root);
        let is_reached = |row| self.node_ids.get(&Node::Row(row)).is_some_and(|&id| uses[id] > 0);
        self.rows.iter().map(|row| row.index).filter(|&row| !is_reached(row)).collect()
    }

    /// Values that no row matches, if there are any. `root` must not be from `graph_for_code`.
    pub fn missed(&self, root: NodeId) -> Option<Pattern> {
        let mut can_miss: SecondaryMap<NodeId, bool> = SecondaryMap::new();
        for (id, node) in &self.nodes {
            can_miss[id] = *node == Node::Missing || node.children().any(|child| can_miss[child]);
        }
        let subject = self.places[self.place_ids[&Path::Subject]].ty;
        if !can_miss[root] || !self.types.has_values(subject) {
            return None;
        }
        let mut chosen = FxHashMap::default();
        let mut node = root;
        while let Node::Test { place, cases, default } = &self.nodes[node] {
            let other = self.variant_left_out(*place, cases).zip(*default);
            let other = other.map(|(variant, next)| Case { variant, next });
            let case = other.iter().chain(cases).find(|case| can_miss[case.next])?;
            chosen.insert(*place, case.variant);
            node = case.next;
        }
        Some(self.pattern_at(Path::Subject, subject, &chosen))
    }

    /// The pattern that has the `chosen` variant at each place, and wildcards elsewhere.
    fn pattern_at(&self, path: Path, ty: Type, chosen: &FxHashMap<Place, u32>) -> Pattern {
        let Some(&place) = self.place_ids.get(&path) else { return Pattern::Wildcard };
        if self.types.is_tuple(ty) {
            let fields = (0..).zip(self.types.fields(ty, 0));
            let field = |(index, &ty)| self.pattern_at(Path::Field(place, index), ty, chosen);
            return Pattern::Tuple(fields.map(field).collect());
        }
        let Some(&variant) = chosen.get(&place) else { return Pattern::Wildcard };
        let payload = self.types.payload(ty, variant);
        Pattern::inject(variant, self.pattern_at(Path::Payload(place, variant), payload, chosen))
    }
}
