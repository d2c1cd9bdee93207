//! The simply typed calculus with subtyping: a file of commands, each of which prints a line.
//!
//! The kernel has neither subtyping nor strings. Using a subtype becomes a coercion, and a string
//! becomes a tree of concatenations whose leaves are the program's literals.

mod ast;
mod check;
mod commands;
mod data;
mod notation;
mod parse;
mod print;
mod subtype;
mod types;
mod written;

pub use parse::{LEXICON, is_quit};

use super::{Checked, Dialect};
use crate::diagnostic::Diagnostic;
use crate::kernel::Program;
use crate::source::Source;

/// The program means nothing if an error was reported.
pub fn elaborate(
    source: &Source,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked<Program> {
    let file = parse::parse(&source.text, dialect.strict, diagnostics)?;
    Ok(commands::check_file(source, &file, dialect, diagnostics))
}
