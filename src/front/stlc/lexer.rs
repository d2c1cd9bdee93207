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
    #[regex(r#""[^"\n]*"?"#, string)]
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

/// `L` is `lambda` where a parameter and a `:` follow, even within one word as in `Ln:Nat`.
/// Anywhere else it is a type's name, or the start of one.
pub fn with_short_lambdas<'a>(lexemes: &[Lexeme<'a>]) -> Vec<Lexeme<'a>> {
    let token_at = |index: usize| lexemes.get(index).map(|lexeme| lexeme.token);
    let mut expanded = Vec::new();
    for (index, &Lexeme { token, span }) in lexemes.iter().enumerate() {
        let after_letter = match token {
            Token::Name(word) | Token::Fixed(word @ "List") => word.strip_prefix('L'),
            _ => None,
        };
        let letter = Span { end: span.start + 1, ..span };
        let lambda = Lexeme { token: Token::Fixed("lambda"), span: letter };
        match (after_letter, token_at(index + 1), token_at(index + 2)) {
            (Some(""), Some(Token::Variable(_)), Some(Token::Fixed(":"))) => expanded.push(lambda),
            (Some(name), Some(Token::Fixed(":")), _)
                if name.starts_with(|first: char| first.is_lowercase() || first == '_') =>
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
