//! Which cell each field was unpacked from.

use crate::cfg::Var;
use cranelift_entity::SecondaryMap;

pub type Parents = SecondaryMap<Var, Option<Var>>;

/// A value, the cell that it came out of, the cell that that came out of, and so on.
pub fn lineage(var: Var, parents: &Parents) -> impl Iterator<Item = Var> {
    std::iter::successors(Some(var), |&var| parents[var])
}
