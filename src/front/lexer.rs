//! The lexer of lambda-plus, the toy calculus and stlc, which differ only in a table of words.
//! Symbols pasted from a manual are accepted too.

use super::syntax::Spanned;
use super::syntax_error::{Stumble, not_in_course};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Number(&'a str),
    Variable(&'a str),
    /// Starts with a capital letter.
    Name(&'a str),
    /// Without its quotes.
    String(&'a str),
    /// A keyword or a symbol, as the grammar spells it.
    Fixed(&'static str),
    /// No-break and other typographic spaces. The parser never sees one.
    OddSpace,
    /// Text that is no token. No grammar has a use for it, so it is always an error.
    Invalid,
}

pub struct Lexicon {
    pub language: &'static str,
    pub keywords: &'static [&'static str],
    /// Each comes before those that it starts with.
    pub symbols: &'static [&'static str],
    /// Symbols from typeset text, and what each stands for.
    pub pasted: &'static [(&'static str, &'static str)],
    /// What opens each kind of comment, and what closes it.
    pub comments: &'static [(&'static str, &'static str)],
    pub has_strings: bool,
    /// Advice on a common slip, given the token that was not expected.
    pub hint: fn(&Stumble<Token>, Token) -> Option<&'static str>,
}

impl Lexicon {
    pub fn tokens<'a>(
        &self,
        text: &'a str,
        strict: bool,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Vec<Spanned<Token<'a>>> {
        let mut tokens: Vec<_> = self.scan(text).collect();
        for &(start, token, end) in tokens.iter().filter(|_| strict) {
            let (what, plain) = match (token, &text[start..end]) {
                (Token::OddSpace, _) => ("this space".into(), "a plain space".into()),
                (Token::Fixed(plain), written) if plain != written => {
                    (format!("`{written}`"), format!("`{plain}`"))
                }
                _ => continue,
            };
            let error = not_in_course(Span::new(start, end), &what, "language");
            diagnostics.push(error.help(format!("write {plain}")));
        }
        tokens.retain(|it| it.1 != Token::OddSpace);
        tokens
    }

    pub fn scan<'a>(&self, text: &'a str) -> impl Iterator<Item = Spanned<Token<'a>>> {
        let mut end = 0;
        std::iter::from_fn(move || {
            let rest = self.skip_blanks(&text[end..]);
            let (token, length) = self.token(rest, rest.chars().next()?);
            let start = text.len() - rest.len();
            end = start + length;
            Some((start, token, end))
        })
    }

    /// Stops at a comment that is never closed.
    fn skip_blanks<'a>(&self, mut rest: &'a str) -> &'a str {
        loop {
            rest = rest.trim_ascii_start();
            let Some((open, close)) = self.comment(rest) else { return rest };
            rest = match rest[open.len()..].split_once(close) {
                Some((_, after)) => after,
                None if close == "\n" => "",
                None => return rest,
            };
        }
    }

    /// The opener and closer of the comment that `rest` starts with.
    pub fn comment(&self, rest: &str) -> Option<(&str, &str)> {
        self.comments.iter().copied().find(|(open, _)| rest.starts_with(open))
    }

    fn token<'a>(&self, rest: &'a str, first: char) -> (Token<'a>, usize) {
        let run = |belongs: fn(char) -> bool| rest.split(|it| !belongs(it)).next().unwrap_or(rest);
        match first {
            _ if self.comment(rest).is_some() => (Token::Invalid, rest.len()),
            _ if is_odd_space(first) => (Token::OddSpace, run(is_odd_space).len()),
            '0'..='9' => {
                let digits = run(|it| it.is_ascii_digit());
                (Token::Number(digits), digits.len())
            }
            'a'..='z' | 'A'..='Z' | '_' => {
                let word = run(|it| it.is_ascii_alphanumeric() || "_'".contains(it));
                (self.word(word), word.len())
            }
            '"' if self.has_strings => {
                let contents = rest[1..].split(['"', '\n']).next().unwrap_or_default();
                let is_closed = rest[1 + contents.len()..].starts_with('"');
                let is_valid = is_closed && !contents.contains('\u{fffd}');
                let token = if is_valid { Token::String(contents) } else { Token::Invalid };
                (token, 1 + contents.len() + usize::from(is_closed))
            }
            _ => (self.symbols.iter().map(|&it| (it, it)).chain(self.pasted.iter().copied()))
                .find(|(written, _)| rest.starts_with(written))
                .map_or((Token::Invalid, first.len_utf8()), |it| (Token::Fixed(it.1), it.0.len())),
        }
    }

    pub fn word<'a>(&self, word: &'a str) -> Token<'a> {
        match self.keywords.iter().find(|&&it| it == word) {
            Some(keyword) => Token::Fixed(keyword),
            None if word.starts_with(char::is_uppercase) => Token::Name(word),
            None => Token::Variable(word),
        }
    }
}

fn is_odd_space(character: char) -> bool {
    matches!(character, '\u{a0}' | '\u{2000}'..='\u{200b}' | '\u{202f}' | '\u{feff}')
}
