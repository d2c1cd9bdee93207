//! From text to commands. Each is parsed alone, so an error in one hides nothing in the others.

use super::ast::{Command, File};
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

pub fn parse<'a>(
    text: &'a str,
    strictness: Strictness,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked<File<'a>> {
    let lexemes = lexer::with_short_lambdas(&GRAMMAR.lexemes(text, strictness, diagnostics));
    let mut commands = Vec::new();
    let mut strings = BTreeSet::from([""]);
    let mut has_computed_fix = false;
    for lexemes in split_commands(&lexemes).take_while(|lexemes| !is_quit(lexemes)) {
        for &Lexeme { token, span } in lexemes {
            if let Token::String(string) = token {
                strings.insert(string);
                let what = "different strings so far";
                within_limit(strings.len() - 1, MOST_STRINGS, what, span, diagnostics)?;
            }
        }
        let parser = |tokens| grammar::CommandParser::new().parse(&mut has_computed_fix, tokens);
        match GRAMMAR.parse(text, lexemes, None, parser) {
            Ok(command) => commands.push(command),
            Err(error) => {
                diagnostics.push(*error);
                commands.extend(broken(lexemes));
            }
        }
    }
    Ok(File { commands, strings: strings.into_iter().collect(), has_computed_fix })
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
    if written.starts_with('"') && !written.contains(char::REPLACEMENT_CHARACTER) {
        let (_, quote) = character_at(text, start);
        return Some(Diagnostic::error(quote, "this string has no closing `\"` on its line"));
    }
    None
}

fn broken<'a>(lexemes: &[Lexeme<'a>]) -> Option<Command<'a>> {
    match (lexemes.first()?.token, lexemes.get(1)?.token) {
        (Token::Variable(name), Token::Fixed("=" | ":")) => Some(Command::BrokenBind(name)),
        (Token::Name(name), Token::Fixed("=")) => Some(Command::BrokenAlias(name)),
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
        Token::Fixed("=" | ":") if has(";;") => "is the `;;` of the command before missing?",
        Token::Fixed(";;") if has("in") => "a global binding has no `let`: `x = 1;;`",
        Token::Name(_) if has("variable") => "variables and labels start with a lowercase letter",
        Token::Variable(_) if has("Name") => "types start with a capital letter",
        _ if has("as") => "a variant needs its type, as in `<a = 1> as <a : Nat, b : Bool>`",
        _ if error.follows("nil") => "`nil` needs the type of the elements, as in `nil Nat`",
        _ => return None,
    })
}
