//! Front ends. Each takes source text and gives a kernel program, or diagnostics that say why not.
//!
//! Each language has a folder, and `untyped` elaborates the three that have no types. The files
//! beside this one are what the languages share.

mod lambda_plus;
mod lamp;
mod language;
mod lexer;
mod notation;
mod operators;
pub mod outline;
mod parse;
mod quote;
mod recursion;
mod scope;
mod stlc;
mod syntax;
mod syntax_error;
mod toy;
mod untyped;

pub use lamp::derive;
pub use language::Language;

use crate::diagnostic::Diagnostic;
use crate::kernel::Program;
use crate::source::Source;

#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub struct Dialect {
    /// Accept only what the course's own tools accept
    #[arg(long, global = true)]
    pub strict: bool,
    /// The language of the source [default: judged from the file]
    #[arg(long, global = true, value_name = "LANGUAGE")]
    pub lang: Option<Language>,
    /// Keep the source of functions, so that the interpreter prints it.
    #[arg(skip)]
    pub show_functions: bool,
    #[arg(skip)]
    pub purpose: Purpose,
}

/// What LAMP's `main` must be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Purpose {
    #[default]
    Run,
    /// A file of definitions may do without it, except under `--strict`.
    Check,
    /// It may be left out, or have no type written.
    Interact,
}

/// There is a program exactly when none of the diagnostics is an error.
pub fn elaborate(source: &Source, dialect: Dialect) -> (Option<Program>, Vec<Diagnostic>) {
    let front_end = match dialect.lang.unwrap_or_else(|| Language::of(source)) {
        Language::Lamp => lamp::elaborate,
        Language::LampUntyped => lamp::untyped::elaborate,
        Language::LambdaPlus => lambda_plus::elaborate,
        Language::Toy => toy::elaborate,
        Language::Stlc => stlc::elaborate,
    };
    let mut diagnostics = Vec::new();
    let program = front_end(source, dialect, &mut diagnostics).ok();
    (program.filter(|_| !has_errors(&diagnostics)), diagnostics)
}

/// Stands for an error that is in the list of diagnostics already.
#[derive(Clone, Copy, Debug)]
pub struct Reported;

type Checked<T> = Result<T, Reported>;

fn reject<T>(diagnostics: &mut Vec<Diagnostic>, error: Diagnostic) -> Checked<T> {
    diagnostics.push(error);
    Err(Reported)
}

fn has_errors(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(|it| it.is_error)
}
