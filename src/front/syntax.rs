//! The pieces that every syntax tree is made of, and the limits on their size.

use super::{Checked, reject};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::Span;

/// A token between its two offsets, as lalrpop takes it.
pub type Spanned<Token> = (usize, Token, usize);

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
pub fn check_brackets<T>(text: &str, tokens: &[Spanned<T>]) -> Result<(), Box<Diagnostic>> {
    let mut depth = 0_usize;
    for &(start, _, end) in tokens {
        match &text[start..end] {
            "(" | "{" | "[" => depth += 1,
            ")" | "}" | "]" => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > limits::NESTING {
            return Err(Box::new(too_deep(Span::new(start, end))));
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

/// A tree as text, for tests that compare two trees wherever they were written.
#[cfg(test)]
pub fn without_spans(tree: &impl std::fmt::Debug) -> String {
    let text = format!("{tree:?}");
    text.split("Span {").map(|piece| piece.split_once('}').map_or(piece, |it| it.1)).collect()
}
