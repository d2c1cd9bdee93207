//! Runs a language's lexer and parser, and words their errors in the same way for all languages.

use super::dialect::Strictness;
use super::parse_error::{LalrpopError, ParseError, go_together};
use super::syntax::check_brackets;
use super::token::{Lexeme, Token};
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Span;

pub const IS_A_KEYWORD: &str = "this word is a keyword; choose another name";
/// A longer token is cut short in a message.
const LONGEST_QUOTED: usize = 40;

/// All that sets one language's syntax errors apart from another's.
pub struct Grammar {
    pub language: &'static str,
    /// What follows "the course's" in a message.
    pub course_language: &'static str,
    pub scan: fn(&str) -> Vec<Lexeme>,
    /// How to speak of a variable, and of the end of what the parser is given.
    pub a_variable: &'static str,
    pub the_end: &'static str,
    /// The terminals that are worth listing: those that can end an expression, and the others.
    pub closers: &'static [&'static str],
    pub separators: &'static [&'static str],
    /// Explains text that is no token, where there is more to say than that.
    pub explain_invalid: fn(&str, Span) -> Option<Diagnostic>,
    /// Advice on a common slip.
    pub hint: fn(&ParseError) -> Option<&'static str>,
}

/// A token between its two offsets, as lalrpop takes it.
type LalrpopToken<'a> = (usize, Token<'a>, usize);

impl Grammar {
    pub fn lexemes<'a>(
        &self,
        text: &'a str,
        strictness: Strictness,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Vec<Lexeme<'a>> {
        let mut lexemes = (self.scan)(text);
        // A run of odd spaces is one mistake.
        lexemes.dedup_by(|next, run| {
            let continues =
                [run.token, next.token] == [Token::OddSpace; 2] && run.span.end == next.span.start;
            if continues {
                run.span.end = next.span.end;
            }
            continues
        });
        if strictness == Strictness::Strict {
            diagnostics
                .extend(lexemes.iter().filter_map(|&lexeme| self.refuse_pasted(text, lexeme)));
        }
        lexemes.retain(|lexeme| lexeme.token != Token::OddSpace);
        lexemes
    }

    /// The course's tools know no symbols or spaces from typeset text.
    fn refuse_pasted(&self, text: &str, Lexeme { token, span }: Lexeme) -> Option<Diagnostic> {
        let written = &text[span.range()];
        let (what, plain) = match token {
            _ if written.is_ascii() => return None,
            Token::OddSpace => ("this space".into(), "a plain space".into()),
            Token::Fixed(plain) => (format!("`{written}`"), format!("`{plain}`")),
            Token::Label(name) => (format!("`{written}`"), format!("`'{name}`")),
            _ => return None,
        };
        Some(self.not_in_course(span, &what).help(format!("write {plain}")))
    }

    /// For something that lampc accepts only without `--strict`.
    pub fn not_in_course(&self, span: Span, what: &str) -> Diagnostic {
        let message = format!("{what} is not part of the course's {}", self.course_language);
        Diagnostic::error(span, message).label("refused by --strict")
    }

    /// `next` is the token after those to be parsed, if the text goes on.
    pub fn parse<'a, Tree>(
        &self,
        text: &str,
        lexemes: &[Lexeme<'a>],
        next: Option<Span>,
        parser: impl FnOnce(Vec<LalrpopToken<'a>>) -> Result<Tree, LalrpopError<'a>>,
    ) -> Result<Tree, Box<Diagnostic>> {
        check_brackets(lexemes)?;
        let for_lalrpop =
            |Lexeme { token, span }: &Lexeme<'a>| (span.start as usize, *token, span.end as usize);
        let error = match parser(lexemes.iter().map(for_lalrpop).collect()) {
            Ok(tree) => return Ok(tree),
            Err(error) => ParseError::new(text, lexemes, error)?,
        };
        let mut diagnostic = match error.found {
            Some(Token::Invalid) => (self.explain_invalid)(text, error.span)
                .unwrap_or_else(|| self.stray(text, error.span)),
            Some(_) => self.unexpected(text, &error, Some(error.span)),
            None => self.unexpected(text, &error, next),
        };
        if diagnostic.help.is_none() {
            diagnostic.help = (self.hint)(&error).map(String::from);
        }
        Err(Box::new(diagnostic))
    }

    fn unexpected(&self, text: &str, error: &ParseError, found: Option<Span>) -> Diagnostic {
        let mut terminals = Vec::new();
        let wanted = if let Some(phrase) = self.wanted_phrase(error) {
            phrase.into()
        } else {
            terminals = self.wanted_terminals(error);
            let quoted: Vec<_> = terminals.iter().map(|terminal| format!("`{terminal}`")).collect();
            if quoted.is_empty() { self.the_end.into() } else { quoted.join(" or ") }
        };
        let found = match found {
            Some(span) => format!("`{:.LONGEST_QUOTED$}`", &text[span.range()]),
            None => "the end of the file".into(),
        };
        let diagnostic = Diagnostic::error(error.span, format!("expected {wanted}, found {found}"))
            .label(format!("expected {wanted}"));
        match error.innermost_opener().map(|position| error.before[position]) {
            Some(Lexeme { token, span }) if terminals.iter().any(|end| go_together(token, end)) => {
                diagnostic.related(span, format!("to go with this `{}`", &text[span.range()]))
            }
            _ => diagnostic,
        }
    }

    /// What the expected terminals are the beginnings of, if that has a name.
    fn wanted_phrase(&self, error: &ParseError) -> Option<&'static str> {
        let has = |terminal| error.expects(terminal);
        // In stlc, `cons[Nat]` looks like the end of an expression, but nothing can close it.
        let may_end = has("+") || !self.wanted_terminals(error).is_empty();
        if error.is_after_expression() && may_end {
            None
        } else if has("def") {
            Some("`def`, `type` or `main`")
        } else if has("number") && has("(") {
            Some("an expression")
        } else if has("number") {
            Some(if has("variable") { "a field's name or number" } else { "`1` or `2`" })
        } else if has("Name") && has("'label") {
            Some("a label such as `'nil`")
        } else if has("Name") && has("(") {
            Some("a type")
        } else if has("'label") {
            // After a label that may stand alone, what ends the pattern says more.
            if has(":") || has(",") { None } else { Some("a pattern") }
        } else if has("variable") {
            Some(self.a_variable)
        } else if has("Name") {
            Some("a name that starts with a capital letter")
        } else {
            None
        }
    }

    /// After a whole expression, what would end it says more than what could continue it.
    fn wanted_terminals(&self, error: &ParseError) -> Vec<&'static str> {
        let separators = if error.is_after_expression() { &[","] } else { self.separators };
        let closers = self.closers.iter().filter(|closer| !separators.contains(closer));
        separators
            .iter()
            .chain(closers)
            .copied()
            .filter(|terminal| error.expects(terminal))
            .collect()
    }

    /// For text that starts no token, or holds a character that could not be decoded.
    fn stray(&self, text: &str, span: Span) -> Diagnostic {
        let offset = text[span.range()].find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
        let (character, span) = character_at(text, span.start as usize + offset);
        let (error, language) = (|message| Diagnostic::error(span, message), self.language);
        match character {
            char::REPLACEMENT_CHARACTER => {
                error("this character is not valid UTF-8".into()).help("save the file as UTF-8")
            }
            '"' => error(format!("{language} has no strings")),
            '\\' | '\'' => error(format!("`{character}` has no meaning in {language}")),
            _ => error(format!("`{}` has no meaning in {language}", character.escape_debug())),
        }
    }
}

/// For what the course's parser reads otherwise than lampc, whose `reading` is the manual's.
pub fn read_otherwise(
    strictness: Strictness,
    span: Span,
    message: String,
    reading: &str,
) -> Diagnostic {
    match strictness {
        Strictness::Strict => Diagnostic::error(span, message).label("refused by --strict"),
        Strictness::Lenient => Diagnostic::warning(span, message).label(reading),
    }
}

pub fn is_keyword_for_variable(error: &ParseError) -> bool {
    error.found.is_some_and(Token::is_keyword) && error.expects("variable") && !error.expects("(")
}

/// The character at `start`, and its span.
pub fn character_at(text: &str, start: usize) -> (char, Span) {
    let character = text[start..].chars().next().unwrap_or_default();
    (character, Span::new(start, start + character.len_utf8()))
}
