//! From text to items. `def`, `type` and `main` can only start an item, so each item is parsed on
//! its own, and an error in one hides nothing in the others.

use super::ast::{Item, Name};
use super::lexer::{self, EXTRA_OPERATORS};
use super::sugar::Sugar;
use super::syntax_error::GRAMMAR;
use crate::front::common::dialect::Strictness;
use crate::front::common::token::{Lexeme, Token};
use crate::text::diagnostic::Diagnostic;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, reason = "generated")]
    grammar,
    "/front/lamp/grammar.rs"
);

pub fn parse<'a>(
    text: &'a str,
    strictness: Strictness,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Item<'a>> {
    let lexemes = GRAMMAR.lexemes(text, strictness, diagnostics);
    let mut sugar = Sugar { text, strictness, diagnostics };
    for Lexeme { token, span } in &lexemes {
        if token.is_any_of(&EXTRA_OPERATORS) {
            let help = "the course has only `+`, `-`, `*` and `==`";
            sugar.extension(*span, &format!("`{}`", &text[span.range()]), help);
        }
    }
    let mut items = Vec::new();
    let mut unparsed = split_items(&lexemes).peekable();
    while let Some(lexemes) = unparsed.next() {
        let next = unparsed.peek().map(|next| next[0].span);
        let parser = |tokens| grammar::ItemParser::new().parse(&mut sugar, tokens);
        match GRAMMAR.parse(text, lexemes, next, parser) {
            Ok(item) => items.push(item),
            Err(error) => {
                sugar.diagnostics.push(*error);
                items.extend(broken(lexemes));
            }
        }
    }
    items
}

pub fn split_items<'l, 'a>(lexemes: &'l [Lexeme<'a>]) -> impl Iterator<Item = &'l [Lexeme<'a>]> {
    // A keyword where a variable belongs is a mistake within the item, not the start of the next.
    lexemes.chunk_by(|before, next| {
        !lexer::starts_item(next.token) || before.token.is_any_of(&["\\", "let", "def"])
    })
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
