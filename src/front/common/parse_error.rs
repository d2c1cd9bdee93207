//! The point at which a parser could not go on, and what would have let it.

use super::token::{Lexeme, Token};
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Span;

/// A `User` error is one that the grammar's own actions raised, and is worded already.
pub type LalrpopError<'a> = lalrpop_util::ParseError<usize, Token<'a>, Box<Diagnostic>>;

/// Brackets and keywords, each with one that goes with it.
const PAIRS: [(&str, &str); 13] = [
    ("(", ")"),
    ("{", "}"),
    ("[", "]"),
    ("let", "in"),
    ("letrec", "in"),
    ("with", "in"),
    ("if", "then"),
    ("if", "else"),
    ("case", "of"),
    ("match", "{"),
    ("match", "with"),
    ("with", "end"),
    ("switch", "{"),
];

pub struct ParseError<'t> {
    pub before: &'t [Lexeme<'t>],
    /// `None` if the tokens ran out.
    pub found: Option<Token<'t>>,
    pub span: Span,
    /// The text from there on.
    pub rest: &'t str,
    /// Whether a line ends between the last token of `before` and the one that was found.
    pub starts_line: bool,
    /// Terminals of the grammar, in its quotes.
    expected: Vec<String>,
}

impl<'t> ParseError<'t> {
    pub fn new(
        text: &'t str,
        lexemes: &'t [Lexeme<'t>],
        error: LalrpopError,
    ) -> Result<Self, Box<Diagnostic>> {
        use lalrpop_util::ParseError as Lalrpop;
        let (offset, expected) = match error {
            Lalrpop::User { error } => return Err(error),
            Lalrpop::UnrecognizedToken { token: (start, ..), expected } => (start, expected),
            Lalrpop::ExtraToken { token: (start, ..) } => (start, Vec::new()),
            Lalrpop::UnrecognizedEof { expected, .. } => (usize::MAX, expected),
            Lalrpop::InvalidToken { .. } => (usize::MAX, Vec::new()),
        };
        let parsed = lexemes.partition_point(|lexeme| (lexeme.span.start as usize) < offset);
        let (before, found) = (&lexemes[..parsed], lexemes.get(parsed));
        let end = lexemes.last().map_or(0, |last| last.span.end);
        let span = found.map_or(Span { start: end, end }, |found| found.span);
        let rest = found.map_or("", |found| &text[found.span.start as usize..]);
        let gap = before.last().map_or(0, |last| last.span.end) as usize..span.start as usize;
        let starts_line = text.get(gap).is_some_and(|gap| gap.contains('\n'));
        let found = found.map(|found| found.token);
        Ok(Self { before, found, span, rest, starts_line, expected })
    }

    pub fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|quoted| quoted.trim_matches('"') == terminal)
    }

    pub fn follows(&self, word: &str) -> bool {
        self.previous() == Some(Token::Fixed(word))
    }

    pub fn previous(&self) -> Option<Token<'t>> {
        self.before.last().map(|lexeme| lexeme.token)
    }

    /// Whether this is a function in the style of another language, such as `\x. x` or `fn x => x`.
    pub fn is_at_foreign_lambda(&self) -> bool {
        match self.rest.chars().next() {
            Some('\\' | 'λ') => self.found == Some(Token::Invalid),
            Some('-' | '=' | '.' | '→') => self.follows_word_for_lambda() && !self.follows(":"),
            _ => false,
        }
    }

    /// As in `fun x`, or `fun (x: Nat)`.
    fn follows_word_for_lambda(&self) -> bool {
        for lexeme in self.before.iter().rev() {
            match lexeme.token {
                Token::Variable("fun" | "fn" | "function" | "lambda")
                | Token::Fixed("fun" | "lambda") => return true,
                Token::Variable(_) | Token::Name(_) | Token::Fixed("(" | ")" | ":" | "," | "_") => {
                }
                _ => return false,
            }
        }
        false
    }

    /// Whether a whole expression has been read, which much could continue.
    pub fn is_after_expression(&self) -> bool {
        let ends_operand = match self.previous() {
            Some(Token::Fixed(word)) => [")", "}", "]", "true", "false", "Nil"].contains(&word),
            other => other.is_some(),
        };
        self.expects("||")
            || self.follows("end")
            || (self.expects("number") && self.expects("(") && ends_operand)
    }

    /// The position in `before` of the innermost bracket or keyword that waits for its other half.
    pub fn innermost_opener(&self) -> Option<usize> {
        let mut open: Vec<usize> = Vec::new();
        for (position, lexeme) in self.before.iter().enumerate() {
            let Token::Fixed(word) = lexeme.token else { continue };
            let innermost = open.last().map(|&opener| self.before[opener].token);
            let closes = match word {
                // An `if` goes on waiting for its `else`.
                "then" => false,
                "{" | "with" => innermost.is_some_and(|opener| go_together(opener, word)),
                _ => PAIRS.iter().any(|&(_, closer)| closer == word),
            };
            if closes {
                open.pop();
            }
            if PAIRS.iter().any(|&(opener, _)| opener == word) {
                open.push(position);
            }
        }
        open.pop()
    }
}

pub fn go_together(opener: Token, closer: &str) -> bool {
    matches!(opener, Token::Fixed(opener) if PAIRS.contains(&(opener, closer)))
}
