//! The lexer of lambda-plus, the toy calculus and stlc, which differ only in a table of words, and
//! the wording of their syntax errors. Symbols pasted from a manual are accepted too.

use super::syntax::{Spanned, check_brackets};
use super::syntax_error::{ParserError, Stumble, character_at, not_in_course, stray};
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

/// Brackets and keywords, each with one that may end it.
const PAIRS: [(&str, &str); 7] = [
    ("(", ")"),
    ("{", "}"),
    ("[", "]"),
    ("let", "in"),
    ("letrec", "in"),
    ("if", "else"),
    ("case", "of"),
];
const CLOSERS: [&str; 8] = ["in", "then", "else", "of", ")", "}", "]", ";;"];
const SEPARATORS: [&str; 10] = [",", ":", "=", ".", "->", "=>", "with", "as", "<", ">"];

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

    fn comment(&self, rest: &str) -> Option<(&str, &str)> {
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

    /// Runs a generated parser on the tokens, and words its error.
    pub fn parse<'a, Tree>(
        &self,
        text: &str,
        tokens: &[Spanned<Token<'a>>],
        parser: impl FnOnce(Vec<Spanned<Token<'a>>>) -> Result<Tree, ParserError<Token<'a>>>,
    ) -> Result<Tree, Box<Diagnostic>> {
        check_brackets(text, tokens)?;
        parser(tokens.to_vec())
            .or_else(|error| Err(Box::new(self.explain(text, &Stumble::new(tokens, error)?))))
    }

    fn explain(&self, text: &str, stumble: &Stumble<Token>) -> Diagnostic {
        let error = match stumble.found {
            Some((start, Token::Invalid, end)) => self.invalid(text, start, end),
            _ => {
                let wanted = describe(stumble);
                let is_awaited = |opener: &Spanned<Token>| {
                    opener.1 == Token::Fixed("if") && wanted == "`then`"
                        || PAIRS.iter().any(|&(open, close)| {
                            opener.1 == Token::Fixed(open) && wanted.contains(&format!("`{close}`"))
                        })
                };
                stumble.diagnostic(
                    text,
                    &wanted,
                    None,
                    unfinished(stumble.before).filter(is_awaited),
                )
            }
        };
        let hint = stumble.found.and_then(|(_, found, _)| match found {
            Token::Fixed(word)
                if self.keywords.contains(&word)
                    && stumble.expects("variable")
                    && !stumble.expects("(") =>
            {
                Some("this word is a keyword; choose another name")
            }
            _ => (self.hint)(stumble, found),
        });
        Diagnostic { help: error.help.or(hint.map(String::from)), ..error }
    }

    fn invalid(&self, text: &str, start: usize, end: usize) -> Diagnostic {
        let (written, (first, span)) = (&text[start..end], character_at(text, start));
        match self.comment(written) {
            Some((open, close)) => {
                let span = Span::new(start, start + open.len());
                Diagnostic::error(span, format!("this comment has no closing `{close}`"))
            }
            None if let Some(at) = written.find('\u{fffd}') => {
                stray(text, start + at, self.language)
            }
            None if first == '"' && self.has_strings => {
                Diagnostic::error(span, "this string has no closing `\"` on its line")
            }
            None => stray(text, start, self.language),
        }
    }
}

fn is_odd_space(character: char) -> bool {
    matches!(character, '\u{a0}' | '\u{2000}'..='\u{200b}' | '\u{202f}' | '\u{feff}')
}

fn describe(stumble: &Stumble<Token>) -> String {
    let has = |terminal| stumble.expects(terminal);
    let ends_phrase = |token| match token {
        Token::Fixed(word) => [")", "}", "]", "true", "false", "Nil"].contains(&word),
        _ => true,
    };
    // After a whole expression, much could continue it. What would end it says more.
    if has("number") && has("(") && stumble.previous().is_some_and(ends_phrase) {
        let closers = stumble.alternatives(
            [","].into_iter().chain(CLOSERS).chain([">"].into_iter().filter(|_| !has("+"))),
        );
        if closers.is_some() || has("+") {
            return closers.unwrap_or("the end of the program".into());
        }
    }
    let phrase = match () {
        () if has("number") && has("(") => "an expression",
        () if has("Name") && has("(") => "a type",
        () if has("number") => "a field's name or number",
        () if has("variable") => "a name",
        () => {
            let symbols = stumble.alternatives(SEPARATORS.into_iter().chain(CLOSERS));
            return symbols.unwrap_or("the end of the program".into());
        }
    };
    phrase.into()
}

/// The innermost bracket or keyword that still waits for its other half.
fn unfinished<'a>(tokens: &[Spanned<Token<'a>>]) -> Option<Spanned<Token<'a>>> {
    let mut open = Vec::new();
    for &token in tokens {
        match token.1 {
            Token::Fixed(word) if PAIRS.iter().any(|it| it.0 == word) => open.push(token),
            // In lambda-plus, `fun ... with` waits for `in` as `let` does.
            Token::Fixed("with") => open.push(token),
            Token::Fixed(word) if PAIRS.iter().any(|it| it.1 == word) => _ = open.pop(),
            _ => {}
        }
    }
    open.pop()
}
