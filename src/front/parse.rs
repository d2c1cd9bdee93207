//! Runs the parser of a language that has a `Lexicon`, and words its syntax errors.

use super::lexer::{Lexicon, Token};
use super::syntax::{Spanned, check_brackets};
use super::syntax_error::{ParserError, Stumble, character_at, stray};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// Brackets and keywords, each with one that may end it.
const PAIRS: [(&str, &str); 8] = [
    ("(", ")"),
    ("{", "}"),
    ("[", "]"),
    ("let", "in"),
    ("letrec", "in"),
    ("with", "in"),
    ("if", "else"),
    ("case", "of"),
];
const CLOSERS: [&str; 8] = ["in", "then", "else", "of", ")", "}", "]", ";;"];
const SEPARATORS: [&str; 10] = [",", ":", "=", ".", "->", "=>", "with", "as", "<", ">"];

impl Lexicon {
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

fn describe(stumble: &Stumble<Token>) -> String {
    let has = |terminal| stumble.expects(terminal);
    let ends_phrase = |token| match token {
        Token::Fixed(word) => [")", "}", "]", "true", "false", "Nil"].contains(&word),
        _ => true,
    };
    // After a whole expression, much could continue it. What would end it says more.
    if has("number") && has("(") && stumble.previous().is_some_and(ends_phrase) {
        // Where there are no operators, `>` is a bracket.
        let angle = (!has("+")).then_some(">");
        let closers = stumble.alternatives([","].into_iter().chain(CLOSERS).chain(angle));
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
            Token::Fixed(word) if PAIRS.iter().any(|it| it.1 == word) => _ = open.pop(),
            _ => {}
        }
    }
    open.pop()
}
