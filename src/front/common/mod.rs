//! What the front ends share. Nothing here imports any one of them.

pub mod dialect;
pub mod elision;
pub mod endless;
pub mod grammar;
pub mod links;
pub mod notation;
pub mod operators;
pub mod parse_error;
pub mod printer;
pub mod quotation;
pub mod recursion;
pub mod scope;
pub mod syntax;
pub mod token;

use crate::kernel::Program;
use crate::text::diagnostic::Diagnostic;
use quotation::Quotations;

/// What a front end makes of a source.
pub struct Elaborated {
    pub program: Program,
    /// Empty unless functions are to be shown.
    pub quotations: Quotations,
    /// The type of the last output, in the source's own words, if its language has types.
    pub result_type: String,
}

/// Stands for an error that is in the list of diagnostics already.
#[derive(Clone, Copy, Debug)]
pub struct Reported;

pub type Checked<T> = Result<T, Reported>;

pub fn reject<T>(diagnostics: &mut Vec<Diagnostic>, error: Diagnostic) -> Checked<T> {
    diagnostics.push(error);
    Err(Reported)
}

pub fn has_errors(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(Diagnostic::is_error)
}
