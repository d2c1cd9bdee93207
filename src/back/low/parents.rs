//! Which cell each field was unpacked from.

use super::{Body, Op};
use crate::back::cfg::Var;
use cranelift_entity::SecondaryMap;

/// A pass that looks at no more enclosing cells than this stays linear.
pub const LONGEST_CHAIN: usize = 16;

pub struct Parents {
    cells: SecondaryMap<Var, Option<Var>>,
}

impl Parents {
    pub fn of(body: &Body) -> Self {
        let mut cells = SecondaryMap::new();
        for statement in body.statements() {
            if let Op::Unpack(_) = statement.op {
                for &field in &statement.results {
                    cells[field] = Some(statement.args[0]);
                }
            }
        }
        Self { cells }
    }

    pub fn is_field(&self, var: Var) -> bool {
        self.cells[var].is_some()
    }

    /// A value, the cell that it came out of, the cell that that came out of, and so on.
    pub fn chain(&self, var: Var) -> impl Iterator<Item = Var> {
        std::iter::successors(Some(var), |&var| self.cells[var])
    }
}
