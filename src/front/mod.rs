//! Front ends. Each takes source text and gives a kernel program, or diagnostics that say why not.

mod lamp;

use crate::diagnostic::Diagnostic;
use crate::kernel::Program;
use crate::source::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Language {
    /// Typed LAMP
    Lamp,
}

#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub struct Dialect {
    /// Accept only what the course's own tools accept
    #[arg(long, global = true)]
    pub strict: bool,
    /// The language of the source [default: judged from the file]
    #[arg(long, global = true, value_name = "LANGUAGE")]
    pub lang: Option<Language>,
}

/// There is a program exactly when none of the diagnostics is an error.
pub fn elaborate(source: &Source, dialect: Dialect) -> (Option<Program>, Vec<Diagnostic>) {
    let mut diagnostics = Vec::new();
    let program = match dialect.lang.unwrap_or(Language::Lamp) {
        Language::Lamp => lamp::elaborate(source, dialect.strict, &mut diagnostics),
    };
    (Some(program).filter(|_| !diagnostics.iter().any(|it| it.is_error)), diagnostics)
}
