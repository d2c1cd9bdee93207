//! Subtyping: a tuple or a record may have more fields than are wanted, and functions follow.

use super::types::{Shape, Type, Types, find};

impl Types<'_> {
    pub fn is_subtype(&self, from: Type, to: Type) -> bool {
        match (self.shape(from), self.shape(to)) {
            _ if from == to => true,
            (Shape::Function(parameter, result), Shape::Function(given, wanted)) => {
                self.is_subtype(given, parameter) && self.is_subtype(result, wanted)
            }
            (from, to) => {
                let Some(kept) = kept_fields(&from, &to) else { return false };
                let found = from.parts();
                kept.into_iter()
                    .zip(to.parts())
                    .all(|(index, wanted)| self.is_subtype(found[index], wanted))
            }
        }
    }

    /// Such types differ at most in the order of records, and share a kernel type.
    pub fn are_equivalent(&self, first: Type, second: Type) -> bool {
        match (self.shape(first), self.shape(second)) {
            (Shape::List(first), Shape::List(second)) => self.are_equivalent(first, second),
            _ => self.is_subtype(first, second) && self.is_subtype(second, first),
        }
    }
}

/// For each field of the tuple or record `to`, its index in `from`.
pub fn kept_fields(from: &Shape, to: &Shape) -> Option<Vec<usize>> {
    match (from, to) {
        (Shape::Tuple(from), Shape::Tuple(to)) if to.len() <= from.len() => {
            Some((0..to.len()).collect())
        }
        (Shape::Record(from), Shape::Record(to)) => {
            to.iter().map(|field| find(from, field.label)).collect()
        }
        _ => None,
    }
}
