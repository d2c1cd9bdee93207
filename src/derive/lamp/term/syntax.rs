//! Writes a term with LAMP's printer.

use super::{Term, TermKind};
use crate::derive::evaluation::syntax::{self, Nodes, Writer, name, node};
use crate::derive::tree::abridged;
use crate::front::lamp::ast::{Branch, Expr, ExprKind, Pattern, PatternKind};
use crate::front::lamp::print;
use crate::text::source::Span;
use bumpalo::Bump;

pub fn text(term: &Term, width: u16) -> String {
    let (arena, nodes) = (Bump::new(), Nodes { of_form, ellipsis: || ExprKind::Global("…") });
    abridged(&print::text(&syntax::of_term(term, width, &arena, &nodes)), width)
}

fn of_form<'a>(
    kind: &'a TermKind,
    children: Vec<Expr<'a>>,
    writer: &mut Writer<'a>,
) -> ExprKind<'a> {
    let mut children = children.into_iter();
    let mut next = || children.next().expect("a child for each part of the term");
    match kind {
        TermKind::Number(value) => ExprKind::Number(writer.arena.alloc_str(&value.to_string())),
        TermKind::Boolean(value) => ExprKind::Boolean(*value),
        TermKind::Variable(text) => ExprKind::Variable(writer.variable(text)),
        TermKind::Global(text) => ExprKind::Global(text),
        TermKind::Binary(operator) => ExprKind::Binary(*operator, Span::default(), next(), next()),
        TermKind::If => ExprKind::If(next(), next(), next()),
        TermKind::Let(bound) => ExprKind::Let(name(writer.renamed(bound)), None, next(), next()),
        TermKind::Lambda(bound) => ExprKind::Lambda(name(writer.renamed(bound)), next()),
        TermKind::MatchLambda(patterns) => {
            ExprKind::MatchLambda(branches(writer, patterns, children))
        }
        TermKind::Apply => ExprKind::Apply(next(), next()),
        TermKind::Tuple => ExprKind::Tuple(children.collect()),
        TermKind::Inject(label) => ExprKind::Inject(name(label), next()),
        TermKind::Match(patterns) => ExprKind::Match(next(), branches(writer, patterns, children)),
    }
}

fn branches<'a>(
    writer: &Writer<'a>,
    patterns: &[&Pattern<'a>],
    bodies: impl Iterator<Item = Expr<'a>>,
) -> Vec<Branch<'a>> {
    patterns
        .iter()
        .zip(bodies)
        .map(|(pattern, body)| Branch { pattern: renamed(writer, pattern), body })
        .collect()
}

fn renamed<'a>(writer: &Writer<'a>, pattern: &Pattern<'a>) -> Pattern<'a> {
    node(match &*pattern.kind {
        PatternKind::Wildcard => PatternKind::Wildcard,
        PatternKind::Variable(text) => PatternKind::Variable(writer.renamed(text)),
        PatternKind::Tuple(fields) => {
            PatternKind::Tuple(fields.iter().map(|field| renamed(writer, field)).collect())
        }
        PatternKind::Inject(label, payload) => {
            PatternKind::Inject(*label, renamed(writer, payload))
        }
    })
}
