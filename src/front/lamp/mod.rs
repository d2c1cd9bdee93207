//! Typed LAMP: `lexer` makes tokens, `parse` a syntax tree, `check` a `typed` tree, and `build` the
//! kernel program.

pub mod ast;
mod build;
pub mod check;
pub mod habits;
pub mod lexer;
mod notation;
pub mod order;
pub mod parse;
pub mod print;
pub mod recover;
mod sugar;
pub mod syntax_error;
pub mod typed;
pub mod written;

use super::common::dialect::{Dialect, Language};
use super::common::{Checked, Elaborated, Reported, has_errors};
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Source;

pub fn elaborate(
    source: &Source,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked<Elaborated> {
    let items = parse::parse(&source.text, Language::Lamp, dialect.strictness, diagnostics);
    order::check_order(source, &items, "main: Nat", dialect, diagnostics);
    let tree = check::check(&items, dialect, diagnostics);
    if has_errors(diagnostics) {
        return Err(Reported);
    }
    Ok(build::build(source, &items, &tree, dialect))
}
