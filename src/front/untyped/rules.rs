//! All that sets one untyped language apart from another, once it is parsed.

use crate::front::common::operators::{Binary, Infix};
use crate::kernel::types::Type;

pub struct Rules {
    /// `Nat` or `Int`.
    pub numbers: Type,
    /// The words for false and true. A language without them uses 0 and 1.
    pub booleans: Option<[&'static str; 2]>,
    pub numbers_are_conditions: bool,
    pub has_lists: bool,
    /// What comes before a lambda's parameters, and what after.
    pub lambda: [&'static str; 2],
    pub operator: fn(Binary) -> Infix,
    /// Whether a form that reaches to the right may be a right operand without parentheses.
    pub has_open_operands: bool,
    /// Advice on a name that is not bound, if there is more to say than that.
    pub explain_unbound: fn(&str) -> Option<String>,
    /// Advice on a `let` whose value uses the variable that it binds.
    pub how_to_recur: &'static str,
}
