//! Turns a term back into syntax, for LAMP's printer.
//!
//! A value that is substituted under a binder may have a free variable of the same name.
//! Evaluation never confuses the two, and so that the text does not either, the binder is renamed.

use super::term::{Term, TermKind};
use crate::derive::tree::abridged;
use crate::front::common::scope::fresh_name;
use crate::front::lamp::ast::{Branch, Expr, ExprKind, Name, Node, Pattern, PatternKind};
use crate::front::lamp::print;
use crate::text::source::Span;
use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

/// A term's text is cut short before it has used more nodes than this for each character.
const NODES_PER_CHARACTER: usize = 3;

struct Writer<'a> {
    arena: &'a Bump,
    nodes_left: usize,
    /// The names of the binders that enclose the term. Only those from `first_visible` on can bind
    /// its variables, as the others are outside a value that was substituted.
    binders: Vec<&'a str>,
    first_visible: usize,
    taken: FxHashSet<&'a str>,
    captured: Vec<&'a str>,
    new_names: FxHashMap<&'a str, &'a str>,
}

impl Term<'_> {
    pub fn text(&self, width: u16) -> String {
        let (arena, nodes) = (Bump::new(), NODES_PER_CHARACTER * usize::from(width));
        let mut writer = Writer {
            arena: &arena,
            nodes_left: nodes,
            binders: Vec::new(),
            first_visible: 0,
            taken: FxHashSet::default(),
            captured: Vec::new(),
            new_names: FxHashMap::default(),
        };
        let mut syntax = writer.term(self);
        if !writer.captured.is_empty() {
            writer.rename_captured();
            writer.nodes_left = nodes;
            syntax = writer.term(self);
        }
        abridged(&print::text(&syntax), width)
    }
}

impl<'a> Writer<'a> {
    fn rename_captured(&mut self) {
        for name in std::mem::take(&mut self.captured) {
            let fresh =
                self.arena.alloc_str(&fresh_name(name, |candidate| self.taken.contains(candidate)));
            self.taken.insert(fresh);
            self.new_names.insert(name, fresh);
        }
    }

    /// Only as many nodes as could be shown.
    fn term(&mut self, term: &Term<'a>) -> Expr<'a> {
        let Some(left) = self.nodes_left.checked_sub(1) else {
            return node(ExprKind::Global("…"));
        };
        self.nodes_left = left;
        let outer_first_visible = self.first_visible;
        if term.is_closed() {
            self.first_visible = self.binders.len();
        }
        let mut children = Vec::new();
        for (index, child) in term.children().iter().enumerate() {
            let outer = self.binders.len();
            self.binders.extend(term.bound_in(index));
            self.taken.extend(&self.binders[outer..]);
            children.push(self.term(child));
            self.binders.truncate(outer);
        }
        let kind = self.kind(term.kind(), children);
        self.first_visible = outer_first_visible;
        node(kind)
    }

    fn kind(&mut self, kind: &TermKind<'a>, children: Vec<Expr<'a>>) -> ExprKind<'a> {
        let mut children = children.into_iter();
        let mut next = || children.next().expect("a child for each part of the term");
        match kind {
            TermKind::Number(value) => ExprKind::Number(self.arena.alloc_str(&value.to_string())),
            TermKind::Boolean(value) => ExprKind::Boolean(*value),
            TermKind::Variable(text) => ExprKind::Variable(self.variable(text)),
            TermKind::Global(text) => ExprKind::Global(text),
            TermKind::Binary(operator) => {
                ExprKind::Binary(*operator, Span::default(), next(), next())
            }
            TermKind::If => ExprKind::If(next(), next(), next()),
            TermKind::Let(bound) => ExprKind::Let(name(self.renamed(bound)), None, next(), next()),
            TermKind::Lambda(bound) => ExprKind::Lambda(name(self.renamed(bound)), next()),
            TermKind::MatchLambda(patterns) => {
                ExprKind::MatchLambda(self.branches(patterns, children))
            }
            TermKind::Apply => ExprKind::Apply(next(), next()),
            TermKind::Tuple => ExprKind::Tuple(children.collect()),
            TermKind::Inject(label) => ExprKind::Inject(name(label), next()),
            TermKind::Match(patterns) => ExprKind::Match(next(), self.branches(patterns, children)),
        }
    }

    fn variable(&mut self, text: &'a str) -> &'a str {
        let (outside, visible) = self.binders.split_at(self.first_visible);
        if visible.contains(&text) {
            return self.renamed(text);
        }
        if outside.contains(&text) && !self.captured.contains(&text) {
            self.captured.push(text);
        }
        self.taken.insert(text);
        text
    }

    fn renamed(&self, text: &'a str) -> &'a str {
        self.new_names.get(text).unwrap_or(&text)
    }

    fn branches(
        &self,
        patterns: &[&Pattern<'a>],
        bodies: impl Iterator<Item = Expr<'a>>,
    ) -> Vec<Branch<'a>> {
        patterns
            .iter()
            .zip(bodies)
            .map(|(pattern, body)| Branch { pattern: self.pattern(pattern), body })
            .collect()
    }

    fn pattern(&self, pattern: &Pattern<'a>) -> Pattern<'a> {
        node(match &*pattern.kind {
            PatternKind::Wildcard => PatternKind::Wildcard,
            PatternKind::Variable(text) => PatternKind::Variable(self.renamed(text)),
            PatternKind::Tuple(fields) => {
                PatternKind::Tuple(fields.iter().map(|field| self.pattern(field)).collect())
            }
            PatternKind::Inject(label, payload) => {
                PatternKind::Inject(*label, self.pattern(payload))
            }
        })
    }
}

fn node<Kind>(kind: Kind) -> Node<Kind> {
    Node::new(kind, Span::default())
}

fn name(text: &str) -> Name<'_> {
    Name { text, span: Span::default() }
}
