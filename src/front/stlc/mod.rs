//! The simply typed calculus with subtyping: a file of commands, each of which prints a line.
//!
//! The kernel has neither subtyping nor strings. Using a subtype becomes a coercion, and a string
//! becomes a tree of concatenations whose leaves are the program's literals.

mod ast;
mod check;
mod coerce;
mod difference;
pub mod lexer;
mod notation;
pub mod parse;
mod print;
mod subtype;
mod types;

use super::common::dialect::Dialect;
use super::common::{Checked, Elaborated};
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Source;

/// The program means nothing if an error was reported.
pub fn elaborate(
    source: &Source,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked<Elaborated> {
    let file = parse::parse(&source.text, dialect.strictness, diagnostics)?;
    Ok(check::commands::check_file(source, &file, dialect, diagnostics))
}
