//! LAMP's tokens. The symbols that come with text pasted from the manual are accepted too.

use crate::front::common::token::{Lexeme, Patterns, Token, fixed, number, word};
use logos::Logos;

pub const QUOTES: [char; 3] = ['\'', '’', '‘'];
pub const COMPARISONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];
pub const COURSE_OPERATORS: [&str; 4] = ["+", "-", "*", "=="];
/// The operators that the course's tools lack.
pub const EXTRA_OPERATORS: [&str; 9] = ["/", "%", "&&", "||", "!=", "<", "<=", ">", ">="];

#[derive(Logos)]
#[logos(skip r"[ \t\n\x0c]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
enum Lamp<'a> {
    #[regex("[0-9]+", number)]
    #[regex("[A-Za-z][A-Za-z0-9_]*", word)]
    #[regex("['’‘][A-Za-z0-9_]+", |lexer| Token::Label(lexer.slice().trim_start_matches(QUOTES)))]
    #[regex("def|type|main|let|in|if|then|else|match|switch|True|False", fixed)]
    #[regex(r"->|−>|==|!=|<=|>=|&&|\|\||[-+*/%<>=:,.(){}\\_→−]", fixed)]
    #[token("λ", |_| Token::Fixed("\\"))]
    #[regex("_[A-Za-z0-9_]+", |_| Token::Invalid)]
    Token(Token<'a>),
}

impl<'a> Patterns<'a> for Lamp<'a> {
    fn token(self) -> Token<'a> {
        let Self::Token(token) = self;
        token
    }
}

pub fn scan(text: &str) -> Vec<Lexeme<'_>> {
    Lamp::scan(text).collect()
}

/// Reads no further than it is asked to.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    Lamp::scan(text).map(|lexeme| lexeme.token).filter(|&token| token != Token::OddSpace)
}

pub fn starts_item(token: Token) -> bool {
    token.is_any_of(&["def", "type", "main"])
}
