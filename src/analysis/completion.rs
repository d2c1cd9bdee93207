//! What could be written at a position. A made-up word is put there and the program is checked
//! again, which tells what is in scope and which type is expected.

use super::Analysis;
use super::names::Symbol;
use crate::front::common::token::Token;
use crate::front::lamp::lexer::QUOTES;
use crate::front::lamp::typed::Context;
use crate::front::lamp::written::Written;
use crate::text::source::Span;
use rustc_hash::FxHashSet;

const PLACEHOLDER: &str = "word_being_typed";
/// An editor takes the best offer when a line ends. Without these, `in` would become `Insert`.
const KEYWORDS: [&str; 5] = ["let", "in", "if", "then", "else"];
const TYPED_KEYWORDS: [&str; 2] = ["match", "switch"];
const ITEM_KEYWORDS: [&str; 3] = ["def", "type", "main"];

#[derive(Clone, Copy)]
pub enum CompletionKind {
    Label,
    Variable,
    Definition,
    Type,
    Keyword,
}

pub struct Completion {
    pub text: String,
    pub kind: CompletionKind,
    /// Its type, or a label's payload.
    pub ty: Option<String>,
}

pub struct Completions {
    /// The word that the cursor is in.
    pub replaced: Span,
    /// The likeliest first.
    pub items: Vec<Completion>,
}

impl Analysis<'_> {
    pub fn completions(&self, offset: u32) -> Completions {
        let is_in_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
        let (before, after) = self.text.split_at(offset as usize);
        let (before, after) =
            (before.trim_end_matches(is_in_word), after.trim_start_matches(is_in_word));
        let start = before.strip_suffix(QUOTES).unwrap_or(before).len();
        let word = Span::new(start, before.len() + PLACEHOLDER.len());
        let text = [before, PLACEHOLDER, after].concat();
        let items = Analysis::new(&text, self.language).and_then(|probe| probe.in_place_of(word));
        let mut items = items.unwrap_or_default();
        if before.is_empty() || before.ends_with('\n') {
            items.extend(ITEM_KEYWORDS.map(keyword));
        }
        let replaced = Span::new(start, self.text.len() - after.len());
        // A word that is whole already is the likeliest.
        items.sort_by_key(|item| item.text != self.text[replaced.range()]);
        Completions { replaced, items }
    }

    fn in_place_of(&self, word: Span) -> Option<Vec<Completion>> {
        // In a comment there is no such token.
        let lexeme =
            self.lexemes.get(self.lexeme_from(word.start)).filter(|lexeme| lexeme.span == word)?;
        if let Token::Label(_) = lexeme.token {
            return Some(self.labels(self.type_at(word)?));
        }
        let occurrence = self.occurrence_at(word.start)?;
        match occurrence.symbol {
            Symbol::Type(_) if !occurrence.is_binding => Some(self.types()),
            // In a pattern. A parameter or the variable of a `let` has no type at its token.
            Symbol::Variable(_) => Some(self.labels(self.type_at(word)?)),
            Symbol::UnboundVariable(_) => {
                let mut exprs = self.tree.exprs.values();
                let expr = exprs.find(|expr| {
                    expr.span.touches(word.end) && self.without_parentheses(expr.span) == word
                })?;
                let mut items = expr.expected.map(|ty| self.labels(ty)).unwrap_or_default();
                items.extend(self.values(expr.context));
                items.extend(KEYWORDS.map(keyword));
                if self.is_typed() {
                    items.extend(TYPED_KEYWORDS.map(keyword));
                }
                Some(items)
            }
            Symbol::Type(_) | Symbol::Definition(_) => None,
        }
    }

    fn labels(&self, sum: Written) -> Vec<Completion> {
        let mut cases = self.tree.types.cases(sum);
        cases.retain(|case| case.label.text != PLACEHOLDER);
        let mut items = Vec::new();
        for case in cases {
            let text = format!("'{}", case.label.text);
            items.push(Completion {
                text,
                kind: CompletionKind::Label,
                ty: self.type_text(case.payload),
            });
        }
        items
    }

    fn values(&self, mut context: Context) -> Vec<Completion> {
        let mut candidates = Vec::new();
        while let Some(local) = context {
            let variable = self.tree.variables[local];
            candidates.push((variable.name.text, CompletionKind::Variable, variable.ty));
            context = variable.outer;
        }
        for definition in self.tree.definitions.values().rev() {
            candidates.push((definition.name.text, CompletionKind::Definition, definition.ty));
        }
        candidates
            .extend(["True", "False"].map(|word| (word, CompletionKind::Keyword, Written::BOOL)));
        let mut hidden: FxHashSet<&str> = ["", "_", "main"].into_iter().collect();
        candidates.retain(|&(name, ..)| hidden.insert(name));
        candidates
            .into_iter()
            .map(|(name, kind, ty)| Completion { text: name.into(), kind, ty: self.type_text(ty) })
            .collect()
    }

    fn types(&self) -> Vec<Completion> {
        let mut names = vec!["Nat", "Bool"];
        for occurrence in self.occurrences.iter().filter(|occurrence| occurrence.is_binding) {
            if let Symbol::Type(name) = occurrence.symbol {
                names.push(name);
            }
        }
        let mut seen = FxHashSet::default();
        names.retain(|&name| seen.insert(name));
        names
            .into_iter()
            .map(|name| Completion { text: name.into(), kind: CompletionKind::Type, ty: None })
            .collect()
    }
}

fn keyword(word: &str) -> Completion {
    Completion { text: word.into(), kind: CompletionKind::Keyword, ty: None }
}
