//! The tokens of both editions. The keywords are those of 2022.

use crate::front::common::token::{Lexeme, Patterns, Token, fixed, number, word};
use logos::Logos;

/// The 2026 edition reserves these too, and leaves `isnil` free.
pub const LATER_KEYWORDS: [&str; 6] = ["rec", "is", "match", "end", "true", "false"];

#[derive(Logos)]
#[logos(skip r"[ \t\n\x0c]+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
enum LambdaPlus<'a> {
    #[regex("[0-9]+", number)]
    #[regex("[A-Za-z_][A-Za-z0-9_']*", word)]
    #[regex("lambda|fun|with|fix|let|in|if|then|else|Nil|isnil", fixed)]
    #[regex(r"->|−>|&&|\|\||::|\$[12]|[-+*=<>@!#.,:|'()\[\]→−]", fixed)]
    #[token("λ", |_| Token::Fixed("lambda"))]
    #[token("’", |_| Token::Fixed("'"))]
    Token(Token<'a>),
}

impl<'a> Patterns<'a> for LambdaPlus<'a> {
    fn token(self) -> Token<'a> {
        let Self::Token(token) = self;
        token
    }
}

pub fn scan(text: &str) -> Vec<Lexeme<'_>> {
    LambdaPlus::scan(text).collect()
}
