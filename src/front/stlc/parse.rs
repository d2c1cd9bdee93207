//! From text to commands. Each is parsed alone, so an error in one hides nothing in the others.

use super::ast::{BUILT_IN_TYPES, Command, File};
use super::lexer::{self, CLOSE_COMMENT, OPEN_COMMENT};
use crate::front::common::Checked;
use crate::front::common::dialect::Strictness;
use crate::front::common::grammar::{Grammar, IS_A_KEYWORD, character_at, is_keyword_for_variable};
use crate::front::common::parse_error::ParseError;
use crate::front::common::syntax::within_limit;
use crate::front::common::token::{Lexeme, Token};
use crate::text::diagnostic::Diagnostic;
use crate::text::limits;
use crate::text::source::Span;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, reason = "generated")]
    grammar,
    "/front/stlc/grammar.rs"
);

/// Each takes a label of one sum, as do the empty string and concatenation.
const MOST_STRINGS: usize = limits::LABELS - 2;

pub const GRAMMAR: Grammar = Grammar {
    language: "stlc",
    course_language: "language",
    scan: lexer::scan,
    a_variable: "a name",
    the_end: "the end of the program",
    closers: &["in", "then", "else", "of", ")", "}", "]", ";;", ">"],
    separators: &[",", ":", "=", ".", "->", "=>", "as", "<", ">"],
    explain_invalid,
    hint,
};

type Parsed<'a> = Result<Command<'a>, Box<Diagnostic>>;

/// Values and types have separate names, of which these have been defined so far.
struct Parser<'a> {
    text: &'a str,
    values: FxHashSet<&'a str>,
    types: FxHashSet<&'a str>,
    has_computed_fix: bool,
}

pub fn parse<'a>(
    text: &'a str,
    strictness: Strictness,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked<File<'a>> {
    let lexemes = lexer::with_short_lambdas(&GRAMMAR.lexemes(text, strictness, diagnostics));
    let mut commands = Vec::new();
    let mut strings = BTreeSet::from([""]);
    let mut parser = Parser {
        text,
        values: FxHashSet::default(),
        types: BUILT_IN_TYPES.into_iter().collect(),
        has_computed_fix: false,
    };
    for lexemes in split_commands(&lexemes).take_while(|lexemes| !is_quit(lexemes)) {
        for &Lexeme { token, span } in lexemes {
            if let Token::String(string) = token {
                strings.insert(string);
                let what = "different strings so far";
                within_limit(strings.len() - 1, MOST_STRINGS, what, span, diagnostics)?;
            }
        }
        match parser.command(lexemes) {
            Ok(command) => {
                parser.note_name(&command);
                commands.push(command);
            }
            Err(error) => {
                diagnostics.push(*error);
                commands.extend(broken(lexemes));
            }
        }
    }
    Ok(File {
        commands,
        strings: strings.into_iter().collect(),
        has_computed_fix: parser.has_computed_fix,
    })
}

impl<'a> Parser<'a> {
    /// `a = b;;` may define a value or a type. If it reads as both, a capital makes it a type,
    /// unless the names in it are all of the other kind.
    fn command(&mut self, lexemes: &[Lexeme<'a>]) -> Parsed<'a> {
        let as_value = GRAMMAR.parse(self.text, lexemes, None, |tokens| {
            grammar::CommandParser::new().parse(&mut self.has_computed_fix, tokens)
        });
        let [name, Lexeme { token: Token::Fixed("="), .. }, right @ ..] = lexemes else {
            return as_value;
        };
        let as_type = GRAMMAR.parse(self.text, lexemes, None, |tokens| {
            grammar::AliasParser::new().parse(&mut false, tokens)
        });
        let mut readings = [(as_value, &self.values), (as_type, &self.types)];
        if let Token::Name(_) = name.token {
            readings.reverse();
        }
        let [(usual, usual_names), (other, other_names)] = readings;
        let takes_other = match (&usual, &other) {
            (Ok(_), Ok(_)) => !has_only(right, usual_names) && has_only(right, other_names),
            (Err(usual), Err(other)) => other.span.start > usual.span.start,
            (_, other) => other.is_ok(),
        };
        if takes_other { other } else { usual }
    }

    fn note_name(&mut self, command: &Command<'a>) {
        if let Command::Bind(name, ..) = command {
            self.values.insert(name.text);
        } else if let Command::Alias(name, _) = command {
            self.types.insert(name.text);
        }
    }
}

fn has_only(lexemes: &[Lexeme], names: &FxHashSet<&str>) -> bool {
    lexemes.iter().all(|lexeme| match lexeme.token {
        Token::Variable(word) | Token::Name(word) => names.contains(word),
        _ => true,
    })
}

pub fn split_commands<'l, 'a>(lexemes: &'l [Lexeme<'a>]) -> impl Iterator<Item = &'l [Lexeme<'a>]> {
    lexemes.split_inclusive(|lexeme| lexeme.token == Token::Fixed(";;"))
}

pub fn is_quit(lexemes: &[Lexeme]) -> bool {
    let [word, end] = lexemes else { return false };
    matches!(word.token, Token::Name("Quit") | Token::Variable("quit"))
        && end.token == Token::Fixed(";;")
}

fn explain_invalid(text: &str, span: Span) -> Option<Diagnostic> {
    let (written, start) = (&text[span.range()], span.start as usize);
    if written.starts_with(OPEN_COMMENT) {
        let message = format!("this comment has no closing `{CLOSE_COMMENT}`");
        return Some(Diagnostic::error(Span::new(start, start + OPEN_COMMENT.len()), message));
    }
    if lexer::is_unclosed(written) {
        let (_, quote) = character_at(text, start);
        let error = Diagnostic::error(quote, "this string has no closing `\"`");
        let spans_lines = |lexeme: &Lexeme| matches!(lexeme.token, Token::String(string) if string.contains('\n'));
        return Some(match lexer::scan(&text[..start]).into_iter().find(spans_lines) {
            Some(first) => error.related(
                character_at(text, first.span.start as usize).1,
                "this one spans lines; is its `\"` the one that is missing?",
            ),
            None => error,
        });
    }
    None
}

fn broken<'a>(lexemes: &[Lexeme<'a>]) -> Option<Command<'a>> {
    match (lexemes.first()?.token, lexemes.get(1)?.token) {
        (Token::Variable(name) | Token::Name(name), Token::Fixed("=" | ":")) => {
            Some(Command::Broken(name))
        }
        _ => None,
    }
}

fn hint(error: &ParseError) -> Option<&'static str> {
    let found = error.found?;
    let has = |terminal| error.expects(terminal);
    Some(match found {
        _ if is_keyword_for_variable(error) => IS_A_KEYWORD,
        Token::Fixed(word) if found.is_keyword() && has("number") && has("(") => match word {
            "in" | "then" | "else" | "of" | "as" | "List" => return None,
            _ => "as an argument, this form needs parentheses around it",
        },
        Token::Fixed("." | "=") if has(":") && !has("(") => "a type is needed, as in `x : Nat`",
        _ if error.is_at_foreign_lambda() => "a function is written `lambda x : Nat. succ x`",
        Token::Fixed("=" | ":") if has(";;") => "is the `;;` of the command before missing?",
        Token::Fixed(";;") if has("in") => "a global binding has no `let`: `x = 1;;`",

        _ if has("as") => "a variant needs its type, as in `<a = 1> as <a : Nat, b : Bool>`",
        _ if error.follows("nil") => "`nil` needs the type of the elements, as in `nil Nat`",
        _ => return None,
    })
}
