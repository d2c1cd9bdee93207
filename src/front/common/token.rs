//! The tokens of all the languages. Each language's lexer is a table of patterns for logos, which
//! says what text makes which token.

use crate::text::source::Span;
use logos::{Lexer, Logos};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Number(&'a str),
    Variable(&'a str),
    /// Starts with a capital letter.
    Name(&'a str),
    /// Without its quote.
    Label(&'a str),
    /// Without its quotes.
    String(&'a str),
    /// A keyword or a symbol, as the grammar spells it.
    Fixed(&'a str),
    /// No-break and other typographic spaces. The parser never sees one.
    OddSpace,
    /// Text that is no token. No grammar has a use for it, so it is always an error.
    Invalid,
}

impl Token<'_> {
    pub fn is_any_of(self, words: &[&str]) -> bool {
        matches!(self, Token::Fixed(word) if words.contains(&word))
    }

    pub fn is_keyword(self) -> bool {
        matches!(self, Token::Fixed(word) if word.starts_with(char::is_alphabetic))
    }
}

/// A token and where it was written.
#[derive(Clone, Copy)]
pub struct Lexeme<'a> {
    pub token: Token<'a>,
    pub span: Span,
}

/// A language's table of patterns.
pub trait Patterns<'a>: Logos<'a, Source = str, Extras = ()> {
    fn token(self) -> Token<'a>;

    fn scan(text: &'a str) -> impl Iterator<Item = Lexeme<'a>> {
        Self::lexer(text).spanned().map(|(found, range)| {
            let token = match found {
                Ok(found) => found.token(),
                Err(_) if text[range.clone()].chars().all(is_odd_space) => Token::OddSpace,
                Err(_) => Token::Invalid,
            };
            Lexeme { token, span: Span::new(range.start, range.end) }
        })
    }
}

fn is_odd_space(character: char) -> bool {
    matches!(character, '\u{a0}' | '\u{2000}'..='\u{200b}' | '\u{202f}' | '\u{feff}')
}

// What a pattern makes of the text that it has matched.

pub fn number<'a>(lexer: &mut Lexer<'a, impl Patterns<'a>>) -> Token<'a> {
    Token::Number(lexer.slice())
}

pub fn word<'a>(lexer: &mut Lexer<'a, impl Patterns<'a>>) -> Token<'a> {
    let word = lexer.slice();
    if word.starts_with(char::is_uppercase) { Token::Name(word) } else { Token::Variable(word) }
}

/// Symbols pasted from a typeset manual stand for their plain forms.
pub fn fixed<'a>(lexer: &mut Lexer<'a, impl Patterns<'a>>) -> Token<'a> {
    Token::Fixed(match lexer.slice() {
        "→" | "−>" => "->",
        "⇒" => "=>",
        "−" => "-",
        plain => plain,
    })
}
