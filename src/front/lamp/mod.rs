//! Typed LAMP: tokens, then a syntax tree, then a checker that builds the kernel program.

mod ast;
mod check;
mod items;
mod matches;
mod notation;
mod operators;
mod parse;
#[cfg(test)]
mod properties;
mod syntax_error;
mod token;
mod type_error;
mod written;

use crate::diagnostic::Diagnostic;
use crate::kernel::Program;
use crate::source::Source;

/// The program means nothing if an error was reported.
pub fn elaborate(source: &Source, strict: bool, diagnostics: &mut Vec<Diagnostic>) -> Program {
    let items = parse::parse(&source.text, strict, diagnostics);
    items::check_program(source, &items, strict, diagnostics)
}

/// Stands for an error that is in the list of diagnostics already.
#[derive(Clone, Copy, Debug)]
struct Reported;

type Checked<T> = Result<T, Reported>;

fn reject<T>(diagnostics: &mut Vec<Diagnostic>, error: Diagnostic) -> Checked<T> {
    diagnostics.push(error);
    Err(Reported)
}

fn too_deep(span: crate::source::Span) -> Diagnostic {
    let limit = crate::limits::NESTING;
    Diagnostic::error(crate::source::Span { end: span.start, ..span }, "this is nested too deeply")
        .label(format!("the nesting limit is {limit} levels"))
}
