//! The one elaboration of untyped LAMP, lambda-plus and the toy calculus. Every value has the same
//! kernel type, a recursive sum, and each operation checks the variant that it needs.
//!
//! ```text
//! \n. n + 1      \n. number ((match n { number m: m, other: fail "..." other }) + 1)
//! ```

pub mod ast;
mod elaborate;
mod notation;
mod operations;
mod print;
#[cfg(test)]
mod properties;
mod values;

pub use elaborate::elaborate;

use crate::front::operators::Binary;
use crate::kernel::types::Type;

/// All that sets one untyped language apart from another, once it is parsed.
pub struct Rules {
    /// `Nat` or `Int`.
    pub numbers: Type,
    /// The words for false and true. A language without them uses 0 and 1.
    pub booleans: Option<[&'static str; 2]>,
    pub numbers_are_conditions: bool,
    pub has_lists: bool,
    /// What comes before a lambda's parameters, and what after.
    pub lambda: [&'static str; 2],
    /// An operator's symbol, its level, and the level of its left operand.
    pub operator: fn(Binary) -> (&'static str, u8, u8),
    /// Whether a form that reaches to the right may be a right operand without parentheses.
    pub has_open_operands: bool,
}
