//! From text to items. `def`, `type` and `main` can only start an item, so each item is parsed on
//! its own, and an error in one hides nothing in the others.

use super::ast::{Item, Name};
use super::lexer::{self, COURSE_OPERATORS, EXTRA_OPERATORS};
use super::sugar::Sugar;
use super::syntax_error::GRAMMAR;
use crate::front::common::dialect::{Language, Strictness};
use crate::front::common::token::{Lexeme, Token};
use crate::text::diagnostic::Diagnostic;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, reason = "generated")]
    grammar,
    "/front/lamp/grammar.rs"
);

pub fn parse<'a>(
    text: &'a str,
    language: Language,
    strictness: Strictness,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Item<'a>> {
    parse_with(text, language, strictness, diagnostics, |lexemes, parsed| {
        parsed.or_else(|| broken(lexemes))
    })
}

/// `settle` is given the tokens of each item, and its tree unless it has a syntax error.
pub fn parse_with<'a>(
    text: &'a str,
    language: Language,
    strictness: Strictness,
    diagnostics: &mut Vec<Diagnostic>,
    settle: impl Fn(&[Lexeme<'a>], Option<Item<'a>>) -> Option<Item<'a>>,
) -> Vec<Item<'a>> {
    let lexemes = GRAMMAR.lexemes(text, strictness, diagnostics);
    let mut sugar = Sugar { text, strictness, diagnostics };
    for &Lexeme { token, span } in &lexemes {
        let written = &text[span.range()];
        if token.is_any_of(&EXTRA_OPERATORS) {
            sugar.extension(
                span,
                &format!("`{written}`"),
                "the course has only `+`, `-`, `*` and `==`",
            );
        } else if token == Token::Fixed("type") && written == "rec" {
            sugar.extension(span, "an equation with `rec`", "write `type`");
        }
    }
    let mut items = Vec::new();
    let mut unparsed = split_items(text, &lexemes).into_iter().peekable();
    while let Some(lexemes) = unparsed.next() {
        let next = unparsed.peek().map(|next| next[0].span);
        let lexemes = &in_language(lexemes, language);
        let parser = |tokens| grammar::ItemParser::new().parse(&mut sugar, tokens);
        let parsed = match GRAMMAR.parse(text, lexemes, next, parser) {
            Ok(item) => Some(item),
            Err(error) => {
                sugar.diagnostics.push(*error);
                None
            }
        };
        items.extend(settle(lexemes, parsed));
    }
    items
}

/// Untyped LAMP has no matches, so their keywords are variables. An item with braces is left as it
/// is, to be told that.
pub fn in_language<'a>(item: &[Lexeme<'a>], language: Language) -> Vec<Lexeme<'a>> {
    let mut item = item.to_vec();
    if language == Language::LampUntyped
        && item.iter().all(|lexeme| lexeme.token != Token::Fixed("{"))
    {
        for lexeme in &mut item {
            if let Token::Fixed(word @ ("match" | "switch")) = lexeme.token {
                lexeme.token = Token::Variable(word);
            }
        }
    }
    item
}

pub fn split_items<'l, 'a>(text: &str, lexemes: &'l [Lexeme<'a>]) -> Vec<&'l [Lexeme<'a>]> {
    let mut items = Vec::new();
    let mut start = 0;
    for end in 1..=lexemes.len() {
        if end == lexemes.len() || is_start_of_item(text, lexemes, end) {
            items.push(&lexemes[start..end]);
            start = end;
        }
    }
    items
}

/// A keyword that is used as a variable is a mistake within the item, not the start of the next.
/// In the first column it is never taken for one.
pub fn is_start_of_item(text: &str, lexemes: &[Lexeme], position: usize) -> bool {
    let (before, token) = (lexemes[position - 1].token, lexemes[position].token);
    if !lexer::starts_item(token) {
        return false;
    }
    if text[..lexemes[position].span.start as usize].ends_with('\n') {
        return true;
    }
    let after = lexemes.get(position + 1).map_or(Token::Invalid, |lexeme| lexeme.token);
    let is_operand = after.is_any_of(&[",", ")", "}", "then", "else", "in"])
        || after.is_any_of(&COURSE_OPERATORS)
        || after.is_any_of(&EXTRA_OPERATORS);
    let is_pattern = token == Token::Fixed("type") && after == Token::Fixed(":");
    !is_operand && !is_pattern && !before.is_any_of(&["\\", "let", "def"])
}

fn broken<'a>(lexemes: &[Lexeme<'a>]) -> Option<Item<'a>> {
    let (first, second) = (lexemes[0], lexemes.get(1));
    if first.token == Token::Fixed("main") {
        return Some(Item::BrokenDefinition(Name { text: "main", span: first.span }));
    }
    let &Lexeme { token: Token::Name(text), span } = second? else { return None };
    match first.token {
        Token::Fixed("type") => Some(Item::BrokenType(Name { text, span })),
        Token::Fixed("def") => Some(Item::BrokenDefinition(Name { text, span })),
        _ => None,
    }
}
