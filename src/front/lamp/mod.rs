//! Typed LAMP: tokens, then a syntax tree, then a checker that builds the kernel program.

mod ast;
mod check;
pub mod derive;
mod items;
mod matches;
mod notation;
mod parse;
mod print;
#[cfg(test)]
mod properties;
mod syntax_error;
mod token;
mod trace;
mod type_error;
pub mod untyped;
mod written;

use super::{Checked, Dialect};
use crate::diagnostic::Diagnostic;
use crate::kernel::Program;
use crate::source::Source;
use logos::Logos;
use token::Token;

pub use parse::outline;

/// The program means nothing if an error was reported.
pub fn elaborate(
    source: &Source,
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked<Program> {
    let items = parse::parse(&source.text, dialect.strict, diagnostics);
    Ok(items::check_items(source, &items, dialect, None, diagnostics).program)
}

pub fn starts_with_item(text: &str) -> bool {
    tokens(text).next().is_some_and(Token::starts_item)
}

/// Whether `main` has no type. In a file that lacks `main`, the last definition decides.
pub fn is_untyped(text: &str) -> bool {
    let (mut is_untyped, mut recent) = (false, [Token::Invalid; 2]);
    for token in tokens(text) {
        match (recent, token) {
            ([_, Token::Main], Token::Equal | Token::Colon) => return token == Token::Equal,
            ([Token::Def, _], _) => is_untyped = token == Token::Equal,
            _ => {}
        }
        recent = [recent[1], token];
    }
    is_untyped
}

fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    Token::lexer(text).map(|it| it.unwrap_or(Token::Invalid)).filter(|&it| it != Token::OddSpace)
}
