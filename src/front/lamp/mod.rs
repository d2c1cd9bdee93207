//! Typed LAMP: `lexer` makes tokens, `parse` a syntax tree, and `check` the kernel program.

pub mod ast;
pub mod check;
pub mod lexer;
mod notation;
pub mod order;
pub mod parse;
pub mod print;
mod sugar;
pub mod syntax_error;
pub mod trace;
pub mod written;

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
    let items = parse::parse(&source.text, dialect.strictness, diagnostics);
    Ok(check::items::elaborate(source, &items, dialect, diagnostics))
}
