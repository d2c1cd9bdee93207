//! LAMP's tokens. The symbols that come with text pasted from the manual are accepted too.

use crate::front::common::operators::Binary;
use crate::front::common::token::{Lexeme, Patterns, Token, fixed, number, word};
use logos::Logos;

pub const QUOTES: [char; 3] = ['\'', '’', '‘'];
pub const COMPARISONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];
pub const COURSE_OPERATORS: [&str; 4] = ["+", "-", "*", "=="];
/// The operators that the course's tools lack.
pub const EXTRA_OPERATORS: [&str; 9] = ["/", "%", "&&", "||", "!=", "<", "<=", ">", ">="];

const REC: Token = Token::Variable("rec");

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
    let mut lexemes: Vec<Lexeme> = Lamp::scan(text).collect();
    let mut previous = Token::Invalid;
    for position in 0..lexemes.len() {
        let token = lexemes[position].token;
        let rest = lexemes[position..].iter().map(|lexeme| lexeme.token);
        if token == REC && !previous.is_any_of(&["let", "def"]) && is_rec_equation(rest) {
            lexemes[position].token = Token::Fixed("type");
        }
        if token != Token::OddSpace {
            previous = token;
        }
    }
    lexemes
}

/// `rec Name =` is another spelling of `type Name =`. Anywhere else `rec` is a variable.
fn is_rec_equation<'a>(tokens: impl Iterator<Item = Token<'a>>) -> bool {
    let mut tokens = tokens.filter(|&token| token != Token::OddSpace);
    matches!(
        [(); 3].map(|()| tokens.next()),
        [Some(REC), Some(Token::Name(_)), Some(Token::Fixed("="))]
    )
}

pub fn starts_with_item(text: &str) -> bool {
    tokens(text).next().is_some_and(starts_item) || is_rec_equation(tokens(text))
}

/// Reads no further than it is asked to.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    Lamp::scan(text).map(|lexeme| lexeme.token).filter(|&token| token != Token::OddSpace)
}

pub fn starts_item(token: Token) -> bool {
    token.is_any_of(&["def", "type", "main"])
}

pub fn operator(token: Token) -> Option<Binary> {
    Binary::ALL.into_iter().find(|operator| token == Token::Fixed(operator.in_lamp().symbol))
}
