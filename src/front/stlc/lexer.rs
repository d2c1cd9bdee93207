//! The tokens of stlc.

use crate::front::common::token::{Lexeme, Patterns, Token, fixed, number, word};
use crate::text::source::Span;
use logos::{Filter, Lexer, Logos};

pub const OPEN_COMMENT: &str = "(*";
pub const CLOSE_COMMENT: &str = "*)";

#[derive(Logos)]
#[logos(skip r"[ \t\n\x0c]+")]
enum Stlc<'a> {
    #[regex("[0-9]+", number)]
    #[regex("[A-Za-z_][A-Za-z0-9_']*", word)]
    #[regex("lambda|let|letrec|in|if|then|else|case|of|as|fix|true|false", fixed)]
    #[regex("succ|pred|iszero|concat|nil|cons|isnil|head|tail|List", fixed)]
    #[regex(r";;|->|−>|=>|[=|.,:(){}\[\]<>→⇒]", fixed)]
    #[token("λ", |_| Token::Fixed("lambda"))]
    #[regex(r#""[^"]*"?"#, string)]
    #[token("(*", comment)]
    Token(Token<'a>),
}

impl<'a> Patterns<'a> for Stlc<'a> {
    fn token(self) -> Token<'a> {
        let Self::Token(token) = self;
        token
    }
}

pub fn scan(text: &str) -> Vec<Lexeme<'_>> {
    Stlc::scan(text).collect()
}

fn string<'a>(lexer: &mut Lexer<'a, Stlc<'a>>) -> Token<'a> {
    match lexer.slice()[1..].strip_suffix('"') {
        Some(contents) if !contents.contains(char::REPLACEMENT_CHARACTER) => {
            Token::String(contents)
        }
        _ => Token::Invalid,
    }
}

/// One that is never closed takes the rest of the text, and is invalid.
fn comment<'a>(lexer: &mut Lexer<'a, Stlc<'a>>) -> Filter<Token<'a>> {
    if let Some(length) = lexer.remainder().find(CLOSE_COMMENT) {
        lexer.bump(length + CLOSE_COMMENT.len());
        return Filter::Skip;
    }
    lexer.bump(lexer.remainder().len());
    Filter::Emit(Token::Invalid)
}

/// Whether the text of a token is a comment or a string that has no end.
pub fn is_unclosed(token: &str) -> bool {
    token.starts_with(OPEN_COMMENT)
        || token.strip_prefix('"').is_some_and(|rest| !rest.ends_with('"'))
}

/// `L` is `lambda` where a parameter, a `:`, a type and a `.` follow, even within one word as in
/// `Ln:Nat.`. Anywhere else it is a name, or the start of one.
pub fn with_short_lambdas<'a>(lexemes: &[Lexeme<'a>]) -> Vec<Lexeme<'a>> {
    let token_at = |index: usize| lexemes.get(index).map(|lexeme| lexeme.token);
    let reaches_dot = types_that_reach_a_dot(lexemes);
    let is_annotation =
        |index: usize| token_at(index) == Some(Token::Fixed(":")) && reaches_dot[index + 1];
    let mut expanded: Vec<Lexeme> = Vec::new();
    for (index, &Lexeme { token, span }) in lexemes.iter().enumerate() {
        let after_letter = match token {
            _ if expanded.last().is_some_and(|last| last.token == Token::Fixed("lambda")) => None,
            Token::Name(word) | Token::Fixed(word @ "List") => word.strip_prefix('L'),
            _ => None,
        };
        let letter = Span { end: span.start + 1, ..span };
        let lambda = Lexeme { token: Token::Fixed("lambda"), span: letter };
        match (after_letter, token_at(index + 1)) {
            (Some(""), Some(Token::Variable(_) | Token::Name(_))) if is_annotation(index + 2) => {
                expanded.push(lambda)
            }
            (Some(name), _)
                if name.starts_with(|first: char| first.is_alphabetic() || first == '_')
                    && is_annotation(index + 1) =>
            {
                let token = scan(name)[0].token;
                expanded
                    .extend([lambda, Lexeme { token, span: Span { start: letter.end, ..span } }]);
            }
            _ => expanded.push(Lexeme { token, span }),
        }
    }
    expanded
}

/// For each position and the end: whether only the tokens of a type stand between it and a `.`.
fn types_that_reach_a_dot(lexemes: &[Lexeme]) -> Vec<bool> {
    let mut reaches = vec![false; lexemes.len() + 1];
    let mut after_brackets = Vec::new();
    for (position, lexeme) in lexemes.iter().enumerate().rev() {
        let next = reaches[position + 1];
        reaches[position] = match lexeme.token {
            Token::Fixed(".") => true,
            Token::Variable(_) | Token::Name(_) | Token::Fixed("->" | "List") => next,
            Token::Fixed("(" | "{" | "[" | "<") => after_brackets.pop().unwrap_or(false),
            Token::Fixed(")" | "}" | "]" | ">") => {
                after_brackets.push(next);
                false
            }
            _ => false,
        };
    }
    reaches
}
