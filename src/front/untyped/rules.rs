//! All that sets one untyped language apart from another, once it is parsed.

use crate::front::common::operators::{Binary, Infix};
use crate::front::common::quotation::Generator;
use crate::front::common::syntax::Name;
use crate::kernel::types::Type;
use crate::text::diagnostic::Diagnostic;

pub struct Rules {
    /// `Nat` or `Int`.
    pub numbers: Type,
    /// The words for false and true. A language without them uses 0 and 1.
    pub booleans: Option<[&'static str; 2]>,
    pub numbers_are_conditions: bool,
    /// What builds a list, if the language has lists.
    pub cons: Option<Infix>,
    /// What comes before a lambda's parameters, and what after.
    pub lambda: [&'static str; 2],
    /// How a `fix` that binds this name is written.
    pub fix: fn(&str) -> Generator,
    pub operator: fn(Binary) -> Infix,
    /// Whether a form that reaches to the right may be a right operand without parentheses.
    pub has_open_operands: bool,
    /// Advice on a name that is not bound, if there is more to say than that.
    pub explain_unbound: fn(&str) -> Option<String>,
    /// Advice on a `let` whose value uses the variable that it binds.
    pub how_to_recur: &'static str,
    /// Warns where a recursive function uses its own name, and so hides an outer one.
    pub warn_of_hiding: Option<fn(Name) -> Diagnostic>,
}
