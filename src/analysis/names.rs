//! Every name in the text, and what it stands for.

use super::Analysis;
use crate::front::lamp::ast::{self, ExprKind, Item, Name, Node, TypeKind};
use crate::front::lamp::typed::Kind;
use crate::kernel::Local;
use crate::text::source::Span;
use rustc_hash::FxHashSet;

/// Definitions and types go by name, so those that are defined twice, or never, are one symbol.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Symbol<'a> {
    Variable(Local),
    UnboundVariable(&'a str),
    Definition(&'a str),
    Type(&'a str),
}

#[derive(Clone, Copy)]
pub struct Occurrence<'a> {
    pub span: Span,
    pub symbol: Symbol<'a>,
    pub is_binding: bool,
}

impl<'a> Analysis<'a> {
    /// Of two names that a cursor lies between, it is at the second.
    pub(super) fn occurrence_at(&self, offset: u32) -> Option<Occurrence<'a>> {
        let begun = self.occurrences.partition_point(|occurrence| occurrence.span.start <= offset);
        self.occurrences[..begun].last().copied().filter(|last| last.span.touches(offset))
    }

    pub(super) fn binding_of(&self, symbol: Symbol) -> Option<Span> {
        let mut occurrences = self.occurrences.iter();
        Some(
            occurrences
                .rfind(|occurrence| occurrence.is_binding && occurrence.symbol == symbol)?
                .span,
        )
    }

    pub fn definition(&self, offset: u32) -> Option<Span> {
        self.binding_of(self.occurrence_at(offset)?.symbol)
    }

    /// With the bindings.
    pub fn references(&self, offset: u32) -> Vec<Occurrence<'a>> {
        let symbol = self.occurrence_at(offset).map(|occurrence| occurrence.symbol);
        self.occurrences
            .iter()
            .filter(|occurrence| Some(occurrence.symbol) == symbol)
            .copied()
            .collect()
    }

    pub(super) fn find_occurrences(&self, items: &[Item<'a>]) -> Vec<Occurrence<'a>> {
        let mut found = Vec::new();
        let binding = |name: Name, symbol| Occurrence {
            span: self.without_parentheses(name.span),
            symbol,
            is_binding: true,
        };
        for (local, variable) in &self.tree.variables {
            found.push(binding(variable.name, Symbol::Variable(local)));
        }
        for item in items {
            found.push(match item {
                Item::Type(name, _) | Item::BrokenType(name) => {
                    binding(*name, Symbol::Type(name.text))
                }
                Item::Definition(name, ..) | Item::BrokenDefinition(name) => {
                    binding(*name, Symbol::Definition(name.text))
                }
            });
        }
        for expr in self.tree.exprs.values() {
            if let Kind::Variable(_) | Kind::Global(_) = expr.kind {
                let span = self.without_parentheses(expr.span);
                let symbol = match expr.kind {
                    Kind::Variable(Some(local)) => Symbol::Variable(local),
                    Kind::Variable(None) => Symbol::UnboundVariable(&self.text[span.range()]),
                    _ => Symbol::Definition(&self.text[span.range()]),
                };
                found.push(Occurrence { span, symbol, is_binding: false });
            }
        }
        for Name { text, span } in type_names(items) {
            found.push(Occurrence {
                span: self.without_parentheses(span),
                symbol: Symbol::Type(text),
                is_binding: false,
            });
        }
        // A part that is missing has a name with no letters.
        found.retain(|occurrence| {
            self.text[occurrence.span.range()]
                .starts_with(|first: char| first.is_alphabetic() || first == '_')
        });
        found.sort_by_key(|occurrence| occurrence.span.start);
        found
    }
}

/// An equation for each type that is used and not defined. One half-typed name would otherwise
/// break every type that mentions it.
pub fn stand_in_types<'a>(items: &[Item<'a>]) -> Vec<Item<'a>> {
    let mut defined: FxHashSet<&str> = ["Nat", "Bool"].into_iter().collect();
    for item in items {
        if let Item::Type(name, _) = item {
            defined.insert(name.text);
        }
    }
    let undefined = type_names(items).into_iter().filter(|name| defined.insert(name.text));
    undefined
        .map(|name| Item::Type(name, Node::new(TypeKind::Sum(Vec::new()), name.span)))
        .collect()
}

/// Those that are used. The typed tree has only what they mean.
fn type_names<'a>(items: &[Item<'a>]) -> Vec<Name<'a>> {
    let (mut exprs, mut types): (Vec<&ast::Expr>, Vec<&ast::Type>) = Default::default();
    for item in items {
        if let Item::Type(_, ty) | Item::Definition(_, Some(ty), _) = item {
            types.push(ty);
        }
        if let Item::Definition(_, _, body) = item {
            exprs.push(body);
        }
    }
    while let Some(expr) = exprs.pop() {
        if let ExprKind::Let(_, Some(ty), ..) | ExprKind::Annotated(_, ty) = &*expr.kind {
            types.push(ty);
        }
        exprs.extend(expr.children());
    }
    let mut names = Vec::new();
    while let Some(ty) = types.pop() {
        match &*ty.kind {
            TypeKind::Name(text) => names.push(Name { text, span: ty.span }),
            TypeKind::Function(from, to) => types.extend([from, to]),
            TypeKind::Tuple(fields) => types.extend(fields),
            TypeKind::Sum(cases) => types.extend(cases.iter().map(|(_, payload)| payload)),
        }
    }
    names
}
