//! Front ends. Each parses and checks a source, and gives a kernel program or diagnostics that say
//! why there is none.
//!
//! Each language has a folder. `untyped` elaborates those that run without types, and `common` is
//! what all share.

pub mod common;
mod lambda_plus;
pub mod lambda_plus_2026;
pub mod lamp;
mod lamp_untyped;
pub mod outline;
mod stlc;
#[cfg(test)]
pub mod tests;
mod toy;
mod untyped;

pub use common::Elaborated;
pub use common::dialect::{Checking, Dialect, Language, Purpose, Strictness};
pub use outline::language::{depends_on_edition, language_of, prefer_2026};

use crate::kernel::origins::Origins;
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Source;

/// There is a program exactly when no error is added to the diagnostics, which start empty.
pub fn elaborate(
    source: &Source,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Elaborated> {
    let front_end = match language_of(source, dialect) {
        Language::Lamp if dialect.checking == Checking::Unchecked => {
            lamp_untyped::elaborate_unchecked
        }
        Language::Lamp => lamp::elaborate,
        Language::LampUntyped => lamp_untyped::elaborate,
        Language::LambdaPlus => lambda_plus::elaborate,
        Language::LambdaPlus2026 => lambda_plus_2026::elaborate,
        Language::Toy => toy::elaborate,
        Language::Stlc => stlc::elaborate,
    };
    let mut elaborated = front_end(source, dialect, diagnostics).ok()?;
    if common::has_errors(diagnostics) {
        return None;
    }
    common::endless::warn(&elaborated.program, source, diagnostics);
    elaborated.program.origins = Origins::find(&elaborated.program, source);
    Some(elaborated)
}
