//! What is shown of a whole file: its items, and the types that were inferred.

use super::Analysis;
use super::names::Symbol;
use crate::text::source::Span;
use rustc_hash::FxHashMap;

/// A hint stands in the line, and pushes the code aside. Hovering shows the whole type.
const LONGEST_HINT: usize = 40;

#[derive(Clone, Copy)]
pub enum ItemKind {
    Type,
    Definition,
}

pub struct Heading<'a> {
    pub name: &'a str,
    pub kind: ItemKind,
    pub ty: Option<String>,
    pub name_span: Span,
    pub span: Span,
}

pub struct Hint {
    /// Just after a variable.
    pub offset: u32,
    pub ty: String,
}

impl<'a> Analysis<'a> {
    pub fn outline(&self) -> Vec<Heading<'a>> {
        let definitions = self.tree.definitions.values();
        let types: FxHashMap<_, _> =
            definitions.map(|definition| (definition.name.span, definition.ty)).collect();
        let mut headings = Vec::new();
        for binding in self.occurrences.iter().filter(|occurrence| occurrence.is_binding) {
            let (name, kind) = match binding.symbol {
                Symbol::Type(name) => (name, ItemKind::Type),
                Symbol::Definition(name) => (name, ItemKind::Definition),
                Symbol::Variable(_) | Symbol::UnboundVariable(_) => continue,
            };
            let ty = types.get(&binding.span).and_then(|&ty| self.type_text(ty));
            headings.push(Heading {
                name,
                kind,
                ty,
                name_span: binding.span,
                span: self.item_around(binding.span.start),
            });
        }
        headings
    }

    /// For each `let` without a type, and each other variable whose type no declaration gives.
    pub fn hints(&self, within: Span) -> Vec<Hint> {
        let mut hints = Vec::new();
        for occurrence in &self.occurrences {
            let (Symbol::Variable(local), offset) = (occurrence.symbol, occurrence.span.end) else {
                continue;
            };
            let variable = self.tree.variables[local];
            let is_inferred =
                variable.inferred_from.is_some() || self.tree.types.is_inferred(variable.ty);
            if occurrence.is_binding && is_inferred && within.touches(offset) {
                hints.extend(self.type_text(variable.ty).map(|ty| Hint { offset, ty: brief(ty) }));
            }
        }
        hints
    }
}

fn brief(ty: String) -> String {
    if ty.len() > LONGEST_HINT { format!("{ty:.LONGEST_HINT$}...") } else { ty }
}
