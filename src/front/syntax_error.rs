//! What the syntax errors of all the languages share: where a parser stopped, and how to say so.

use super::syntax::Spanned;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use lalrpop_util::ParseError;

pub type ParserError<Token> = ParseError<usize, Token, Box<Diagnostic>>;

/// The point at which a parser could not go on.
pub struct Stumble<'t, Token> {
    pub before: &'t [Spanned<Token>],
    /// `None` if the tokens ran out.
    pub found: Option<Spanned<Token>>,
    pub span: Span,
    expected: Vec<String>,
}

impl<'t, Token: Copy> Stumble<'t, Token> {
    /// An error that the grammar's own actions raised is worded already.
    pub fn new(
        tokens: &'t [Spanned<Token>],
        error: ParserError<Token>,
    ) -> Result<Self, Box<Diagnostic>> {
        let (found, expected) = match error {
            ParseError::User { error } => return Err(error),
            ParseError::UnrecognizedToken { token, expected } => (Some(token), expected),
            ParseError::ExtraToken { token } => (Some(token), Vec::new()),
            ParseError::UnrecognizedEof { expected, .. } => (None, expected),
            ParseError::InvalidToken { .. } => (None, Vec::new()),
        };
        let before = &tokens[..tokens.partition_point(|it| found.is_none_or(|at| it.0 < at.0))];
        let end = tokens.last().map_or(0, |last| last.2);
        let span = found.map_or(Span::new(end, end), |it| Span::new(it.0, it.2));
        Ok(Self { before, found, span, expected })
    }

    pub fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|it| it.trim_matches('"') == terminal)
    }

    pub fn previous(&self) -> Option<Token> {
        self.before.last().map(|it| it.1)
    }

    /// Those of `terminals` that could come next, as a phrase.
    pub fn alternatives<'a>(&self, terminals: impl IntoIterator<Item = &'a str>) -> Option<String> {
        let expected = terminals.into_iter().filter(|it| self.expects(it));
        expected.map(|it| format!("`{it}`")).reduce(|list, next| format!("{list} or {next}"))
    }

    /// `next` follows the tokens that were parsed, and `opener` is what `wanted` would close.
    pub fn diagnostic(
        &self,
        text: &str,
        wanted: &str,
        next: Option<Spanned<Token>>,
        opener: Option<Spanned<Token>>,
    ) -> Diagnostic {
        let seen = match self.found.or(next) {
            Some((start, _, end)) => format!("`{:.40}`", &text[start..end]),
            None => "the end of the file".into(),
        };
        let error = Diagnostic::error(self.span, format!("expected {wanted}, found {seen}"))
            .label(format!("expected {wanted}"));
        let Some((start, _, end)) = opener else { return error };
        error.related(Span::new(start, end), format!("to go with this `{}`", &text[start..end]))
    }
}

/// The character at `start`, and its span.
pub fn character_at(text: &str, start: usize) -> (char, Span) {
    let character = text[start..].chars().next().unwrap_or_default();
    (character, Span::new(start, start + character.len_utf8()))
}

/// For a character that starts no token.
pub fn stray(text: &str, start: usize, language: &str) -> Diagnostic {
    let (character, span) = character_at(text, start);
    let error = |message: &str| Diagnostic::error(span, message);
    match character {
        '\u{fffd}' => error("this character is not valid UTF-8").help("save the file as UTF-8"),
        '"' => error(&format!("{language} has no strings")),
        _ => error(&format!("`{}` has no meaning in {language}", character.escape_debug())),
    }
}

/// For something that lampc accepts only without `--strict`.
pub fn not_in_course(span: Span, what: &str, language: &str) -> Diagnostic {
    Diagnostic::error(span, format!("{what} is not part of the course's {language}"))
        .label("refused by --strict")
}
