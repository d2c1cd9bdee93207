//! Splits a text into its top-level parts without parsing them, and puts such parts together as a
//! program again. This is all that the REPL knows of each language's syntax.

use crate::front::common::dialect::{Language, Strictness};
use crate::front::common::token::{Lexeme, Token};
use crate::front::{lambda_plus, lambda_plus_2026, lamp, stlc, toy};
use crate::text::source::Span;

const IN: Token = Token::Fixed("in");

#[derive(Clone)]
pub struct Part {
    pub role: Role,
    /// From its first token to its last, without the `in` after a definition.
    pub span: Span,
}

#[derive(Clone, PartialEq)]
pub enum Role {
    Definition(String),
    Type(String),
    Expression,
    /// LAMP's `main`, which is an expression with its own beginning.
    Main,
    Quit,
}

/// How the parts of a program stand together.
#[derive(Clone, Copy, PartialEq)]
pub enum Arrangement {
    /// Definitions all see each other, so a new one replaces its namesake everywhere.
    Items,
    /// The program is one expression, in which each definition is followed by `in`.
    Chain,
    /// Each sees only those before it.
    Commands,
}

pub fn arrangement(language: Language) -> Arrangement {
    match language {
        Language::Lamp | Language::LampUntyped => Arrangement::Items,
        Language::LambdaPlus | Language::LambdaPlus2026 | Language::Toy => Arrangement::Chain,
        Language::Stlc => Arrangement::Commands,
    }
}

pub fn of_file(language: Language, text: &str) -> Vec<Part> {
    let lexemes = lexemes(language, text);
    match arrangement(language) {
        Arrangement::Items => {
            lamp::parse::split_items(text, &lexemes).into_iter().filter_map(item).collect()
        }
        Arrangement::Chain => chain(language, &lexemes),
        Arrangement::Commands => {
            let lexemes = stlc::lexer::with_short_lambdas(&lexemes);
            stlc::parse::split_commands(&lexemes).filter_map(command).collect()
        }
    }
}

/// Like `of_file`, for what is typed at a prompt. There, a definition with an `in` is local to the
/// expression after it; and an `in` at the start belongs to a definition already entered.
pub fn of_input(language: Language, text: &str) -> Vec<Part> {
    if arrangement(language) != Arrangement::Chain {
        return of_file(language, text);
    }
    let mut lexemes = &lexemes(language, text)[..];
    if let [Lexeme { token: IN, .. }, rest @ ..] = lexemes {
        lexemes = rest;
    }
    if language == Language::LambdaPlus2026 && is_hash_let(lexemes) {
        lexemes = &lexemes[1..];
    }
    let parts = chain(language, lexemes);
    let ends_in_definition = parts.last().is_some_and(|last| last.role != Role::Expression)
        && lexemes.last().is_some_and(|last| last.token != IN);
    if ends_in_definition { parts } else { part(Role::Expression, lexemes).into_iter().collect() }
}

/// The inputs of a file of commands, as the REPL of the 2026 lambda-plus saves them. Each `#let` is
/// a definition, without its `#`. `None` if the file has no command.
pub fn of_script(text: &str) -> Option<Vec<Part>> {
    let lexemes = lexemes(Language::LambdaPlus2026, text);
    let is_command = |two: &[Lexeme]| {
        let word = &text[two[0].span.to(two[1].span).range()];
        ["#let", "#print", "#clear", "#load", "#save"].contains(&word)
    };
    if !lexemes.windows(2).any(is_command) {
        return None;
    }
    let mut parts = Vec::new();
    for input in lexemes.chunk_by(|before, &next| !is_between_inputs(text, before.token, next)) {
        if is_hash_let(input) {
            let name = defined_name(&input[1..], &["let"]).unwrap_or_default();
            parts.extend(part(Role::Definition(name.into()), &input[1..]));
        } else {
            parts.extend(part(Role::Expression, input));
        }
    }
    Some(parts)
}

pub fn ends_in_open_comment_or_string(language: Language, text: &str) -> bool {
    let is_open = |last: &Lexeme| stlc::lexer::is_unclosed(&text[last.span.range()]);
    language == Language::Stlc && lexemes(language, text).last().is_some_and(is_open)
}

/// Whether a line could be the first of an input, and not only the rest of one.
pub fn can_begin_input(language: Language, line: &str) -> bool {
    lexemes(language, line).first().is_some_and(|first| can_begin(first.token))
}

fn can_begin(token: Token) -> bool {
    const OPENERS: [&str; 7] = ["(", "[", "\\", "!", "#", "$1", "$2"];
    const WITHIN_A_FORM: [&str; 8] = ["in", "then", "else", "with", "of", "as", "is", "end"];
    match token {
        _ if token.is_keyword() => !token.is_any_of(&WITHIN_A_FORM),
        Token::Fixed(symbol) => OPENERS.contains(&symbol),
        _ => true,
    }
}

/// What goes before and after a part to make it a piece of a program.
pub fn glue(language: Language, role: &Role) -> [&'static str; 2] {
    match (role, arrangement(language)) {
        (Role::Expression, Arrangement::Items) => ["main = ", "\n"],
        (Role::Definition(_), Arrangement::Chain) => ["", "\nin "],
        _ => ["", "\n"],
    }
}

fn lexemes(language: Language, text: &str) -> Vec<Lexeme<'_>> {
    let grammar = match language {
        Language::Lamp | Language::LampUntyped => lamp::syntax_error::GRAMMAR,
        Language::LambdaPlus => lambda_plus::GRAMMAR,
        Language::LambdaPlus2026 => lambda_plus_2026::GRAMMAR,
        Language::Toy => toy::GRAMMAR,
        Language::Stlc => stlc::parse::GRAMMAR,
    };
    grammar.lexemes(text, Strictness::Lenient, &mut Vec::new())
}

fn part(role: Role, lexemes: &[Lexeme]) -> Option<Part> {
    Some(Part { role, span: lexemes.first()?.span.to(lexemes.last()?.span) })
}

fn first_two<'a>(lexemes: &[Lexeme<'a>]) -> [Token<'a>; 2] {
    [0, 1].map(|index| lexemes.get(index).map_or(Token::Invalid, |lexeme| lexeme.token))
}

fn item(lexemes: &[Lexeme]) -> Option<Part> {
    let role = match first_two(lexemes) {
        [Token::Fixed("main"), _] => Role::Main,
        [Token::Fixed("type"), Token::Name(name)] => Role::Type(name.into()),
        [Token::Fixed("def"), Token::Name(name)] => Role::Definition(name.into()),
        [Token::Fixed("def" | "type"), _] => Role::Definition(String::new()),
        _ => Role::Expression,
    };
    part(role, lexemes)
}

fn command(lexemes: &[Lexeme]) -> Option<Part> {
    let role = match first_two(lexemes) {
        _ if stlc::parse::is_quit(lexemes) => Role::Quit,
        // Whether it is of a value or of a type, only the commands before it can say.
        [Token::Variable(name) | Token::Name(name), Token::Fixed("=" | ":")] => {
            Role::Definition(name.into())
        }
        _ => Role::Expression,
    };
    part(role, lexemes)
}

/// Definitions, each up to its own `in` or the end of the text, and then an expression.
fn chain(language: Language, mut rest: &[Lexeme]) -> Vec<Part> {
    let openers: &[&str] = if language == Language::Toy { &["let"] } else { &["let", "fun"] };
    let mut parts = Vec::new();
    while let Some(name) = defined_name(rest, openers) {
        let length = length_of_definition(rest, openers);
        parts.extend(part(Role::Definition(name.into()), &rest[..length]));
        rest = rest.get(length + 1..).unwrap_or_default();
    }
    parts.extend(part(Role::Expression, rest));
    parts
}

fn defined_name<'a>(lexemes: &[Lexeme<'a>], openers: &[&str]) -> Option<&'a str> {
    let (first, rest) = lexemes.split_first()?;
    let ([Token::Variable(name) | Token::Name(name), _]
    | [Token::Fixed("rec"), Token::Variable(name) | Token::Name(name)]) = first_two(rest)
    else {
        return None;
    };
    if first.token.is_any_of(openers) { Some(name) } else { None }
}

fn is_hash_let(lexemes: &[Lexeme]) -> bool {
    first_two(lexemes) == [Token::Fixed("#"), Token::Fixed("let")]
}

/// Whether a line could end here, and the next be another input.
fn is_between_inputs(text: &str, before: Token, next: Lexeme) -> bool {
    let ends_expression = match before {
        Token::Fixed(word) => [")", "]", "end", "true", "false", "Nil"].contains(&word),
        _ => true,
    };
    let is_unindented = text[..next.span.start as usize].ends_with('\n');
    next.token == Token::Fixed("#") || (ends_expression && is_unindented && can_begin(next.token))
}

fn length_of_definition(lexemes: &[Lexeme], openers: &[&str]) -> usize {
    let mut depth = 0;
    for (position, lexeme) in lexemes.iter().enumerate() {
        if lexeme.token.is_any_of(openers) {
            depth += 1;
        } else if lexeme.token == IN {
            depth -= 1;
        }
        if depth == 0 {
            return position;
        }
    }
    lexemes.len()
}
