//! What an editor asks of a program: how it should be laid out, and what is at a position. The
//! language server and the web page only translate the answers.
//!
//! Nothing is kept between questions. Each parses and checks the text again, which is quick enough.

pub mod completion;
mod fixes;
pub mod format;
mod hover;
mod names;
pub mod outline;
mod rename;

use crate::front::common::token::{Lexeme, Token};
use crate::front::lamp::parse::{is_start_of_item, parse_with};
use crate::front::lamp::{ast::Item, check::check, lexer, recover, typed::Tree};
use crate::front::{Dialect, Language, Purpose, Strictness};
use crate::text::source::Span;
use names::Occurrence;

/// A program of LAMP, typed or not, with or without errors.
pub struct Analysis<'a> {
    text: &'a str,
    language: Language,
    lexemes: Vec<Lexeme<'a>>,
    /// In untyped LAMP, only its scopes mean anything.
    tree: Tree<'a>,
    /// In the order of the text.
    occurrences: Vec<Occurrence<'a>>,
    warnings: usize,
}

pub struct Edit {
    pub span: Span,
    pub text: String,
}

impl<'a> Analysis<'a> {
    /// `None` for the other languages.
    pub fn new(text: &'a str, language: Language) -> Option<Self> {
        if !matches!(language, Language::Lamp | Language::LampUntyped) {
            return None;
        }
        let unheard = &mut Vec::new();
        let settle = |lexemes: &[Lexeme<'a>], parsed: Option<Item<'a>>| match parsed {
            Some(item) if !recover::has_lone_label(text, lexemes) => Some(item),
            _ => recover::item(text, lexemes),
        };
        let mut items = parse_with(text, language, Strictness::Lenient, unheard, settle);
        let written = items.len();
        items.extend(names::stand_in_types(&items));
        let tree =
            check(&items, Dialect { purpose: Purpose::Check, ..Dialect::default() }, unheard);
        let warnings = unheard.iter().filter(|diagnostic| !diagnostic.is_error()).count();
        let mut lexemes = lexer::scan(text);
        lexemes.retain(|lexeme| lexeme.token != Token::OddSpace);
        let mut analysis =
            Self { text, language, lexemes, tree, occurrences: Vec::new(), warnings };
        analysis.occurrences = analysis.find_occurrences(&items[..written]);
        Some(analysis)
    }

    fn is_typed(&self) -> bool {
        self.language == Language::Lamp
    }

    /// The position of the first token that starts at `offset` or later.
    fn lexeme_from(&self, offset: u32) -> usize {
        self.lexemes.partition_point(|lexeme| lexeme.span.start < offset)
    }

    /// The span of a name in the tree takes in the parentheses around it.
    fn without_parentheses(&self, span: Span) -> Span {
        let mut lexemes = self.lexemes[self.lexeme_from(span.start)..].iter();
        let name = lexemes.find(|lexeme| lexeme.token != Token::Fixed("("));
        name.map(|name| name.span).filter(|name| name.end <= span.end).unwrap_or(span)
    }

    /// The whole item that has a token at `offset`.
    fn item_around(&self, offset: u32) -> Span {
        let (lexemes, within) = (&self.lexemes, self.lexeme_from(offset));
        let first = (1..=within)
            .rfind(|&position| is_start_of_item(self.text, lexemes, position))
            .unwrap_or(0);
        let next = (within + 1..lexemes.len())
            .find(|&position| is_start_of_item(self.text, lexemes, position));
        lexemes[first].span.to(lexemes[next.unwrap_or(lexemes.len()) - 1].span)
    }
}
