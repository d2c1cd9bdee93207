//! The formatter. It changes only the space between tokens, drops trailing commas, and puts a
//! comma ahead of the comment on its item.
//!
//! `tokens` finds the comments in each gap, `shape` groups the tokens, and `layout` turns the
//! groups into a document of Wadler's kind, which the `pretty` crate fits to the width.

mod documents;
mod layout;
mod shape;
#[cfg(test)]
mod tests;
mod tokens;

pub use documents::INDENT;
pub use layout::MOST_BRANCHES_ON_A_LINE;

use crate::front::lamp::{lexer, parse::parse};
use crate::front::{self, Dialect, Language, Strictness};
use crate::shared::report::Report;
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Source;
use crate::text::stack::with_stack_for;

/// A level of nesting takes this many times the stack that it takes the compiler.
const STACK_FACTOR: usize = 4;

pub enum Refusal {
    SyntaxErrors(Vec<Diagnostic>),
    Failed(Report),
}

pub fn format(source: &Source, dialect: Dialect) -> Result<String, Refusal> {
    let text = &source.text;
    let language = match front::language_of(source, dialect) {
        language @ (Language::Lamp | Language::LampUntyped) => language,
        _ if lexer::tokens(text).next().is_none() => Language::Lamp,
        _ => {
            return Err(Refusal::Failed(Report::error(format!(
                "`{}` is not LAMP, and only LAMP has a formatter",
                source.name
            ))));
        }
    };
    let work = || {
        let mut errors = Vec::new();
        parse(text, language, Strictness::Lenient, &mut errors);
        if !errors.is_empty() {
            return Err(Refusal::SyntaxErrors(errors));
        }
        let tokens = tokens::Tokens::new(text, language);
        Ok(layout::file(&tokens, &shape::items(&tokens)))
    };
    with_stack_for(STACK_FACTOR * text.len(), work).map_err(Refusal::Failed)?
}
