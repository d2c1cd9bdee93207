//! The pieces that every syntax tree is made of, and the limits on their size.

use super::token::{Lexeme, Token};
use super::{Checked, reject};
use crate::text::diagnostic::Diagnostic;
use crate::text::limits;
use crate::text::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Node<Kind> {
    pub kind: Box<Kind>,
    pub span: Span,
}

impl<Kind> Node<Kind> {
    pub fn new(kind: Kind, span: Span) -> Self {
        Self { kind: Box::new(kind), span }
    }
}

pub fn too_deep(span: Span) -> Diagnostic {
    let limit = limits::NESTING;
    Diagnostic::error(Span { end: span.start, ..span }, "this is nested too deeply")
        .label(format!("the nesting limit is {limit} levels"))
}

/// Brackets alone make no node, so their depth is checked on the tokens.
pub fn check_brackets(lexemes: &[Lexeme]) -> Result<(), Box<Diagnostic>> {
    let mut depth = 0_usize;
    for lexeme in lexemes {
        match lexeme.token {
            Token::Fixed("(" | "{" | "[") => depth += 1,
            Token::Fixed(")" | "}" | "]") => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > limits::NESTING {
            return Err(Box::new(too_deep(lexeme.span)));
        }
    }
    Ok(())
}

pub fn within_limit(
    size: usize,
    limit: usize,
    what: &str,
    span: Span,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked<()> {
    if size <= limit {
        return Ok(());
    }
    let message = format!("this has {size} {what}, and the limit is {limit}");
    reject(diagnostics, Diagnostic::error(Span { end: span.start + 1, ..span }, message))
}
