//! Terms for evaluation by substitution. Parts are shared, and annotations are gone.

use crate::derive::tree::abridged;
use crate::front::lamp::ast::{self, Binary, ExprKind, Name, Node, Pattern, PatternKind};
use crate::front::lamp::print;
use crate::text::limits;
use crate::text::source::Span;
use bumpalo::Bump;
use dashu_int::UBig;
use std::rc::Rc;

/// A term's text is cut short before it has used more nodes than this for each character.
const NODES_PER_CHARACTER: usize = 3;

#[derive(Clone)]
pub struct Term<'a> {
    parts: Rc<Parts<'a>>,
}

struct Parts<'a> {
    kind: TermKind<'a>,
    children: Vec<Term<'a>>,
    is_value: bool,
    /// Set on what has been substituted in, so that later substitutions pass it by.
    is_closed: bool,
}

/// The comments list the children.
#[derive(Clone)]
pub enum TermKind<'a> {
    Number(UBig),
    Boolean(bool),
    Variable(&'a str),
    Global(&'a str),
    Binary(Binary),
    If,
    /// The value, the body.
    Let(&'a str),
    Lambda(&'a str),
    /// A body for each pattern.
    MatchLambda(Rc<[&'a Pattern<'a>]>),
    Apply,
    Tuple,
    Inject(&'a str),
    /// The subject, then a body for each pattern.
    Match(Rc<[&'a Pattern<'a>]>),
}

/// `None` past the nesting limit.
pub fn convert<'a>(expr: &'a ast::Expr<'a>, depth: usize) -> Option<Term<'a>> {
    let patterns =
        |branches: &'a [ast::Branch<'a>]| branches.iter().map(|branch| &branch.pattern).collect();
    let (kind, children): (_, Vec<_>) = match &*expr.kind {
        _ if depth > limits::NESTING => return None,
        ExprKind::Annotated(inner, _) => return convert(inner, depth + 1),
        ExprKind::Number(digits) => (TermKind::Number(digits.parse().ok()?), vec![]),
        ExprKind::Boolean(value) => (TermKind::Boolean(*value), vec![]),
        ExprKind::Variable(name) => (TermKind::Variable(name), vec![]),
        ExprKind::Global(name) => (TermKind::Global(name), vec![]),
        ExprKind::Binary(operator, _, left, right) => {
            (TermKind::Binary(*operator), vec![left, right])
        }
        ExprKind::If(test, then, otherwise) => (TermKind::If, vec![test, then, otherwise]),
        ExprKind::Let(name, _, value, body) => (TermKind::Let(name.text), vec![value, body]),
        ExprKind::Lambda(name, body) => (TermKind::Lambda(name.text), vec![body]),
        ExprKind::MatchLambda(rows) => (
            TermKind::MatchLambda(patterns(rows)),
            rows.iter().map(|branch| &branch.body).collect(),
        ),
        ExprKind::Apply(function, argument) => (TermKind::Apply, vec![function, argument]),
        ExprKind::Tuple(fields) => (TermKind::Tuple, fields.iter().collect()),
        ExprKind::Inject(label, payload) => (TermKind::Inject(label.text), vec![payload]),
        ExprKind::Match(subject, rows) => (
            TermKind::Match(patterns(rows)),
            [subject].into_iter().chain(rows.iter().map(|branch| &branch.body)).collect(),
        ),
    };
    Some(Term::new(
        kind,
        children.into_iter().map(|child| convert(child, depth + 1)).collect::<Option<_>>()?,
    ))
}

impl<'a> Term<'a> {
    pub fn new(kind: TermKind<'a>, children: Vec<Self>) -> Self {
        let is_value = match kind {
            TermKind::Number(_)
            | TermKind::Boolean(_)
            | TermKind::Lambda(_)
            | TermKind::MatchLambda(_) => true,
            TermKind::Tuple | TermKind::Inject(_) => children.iter().all(Term::is_value),
            _ => false,
        };
        Self { parts: Rc::new(Parts { kind, children, is_value, is_closed: false }) }
    }

    pub fn kind(&self) -> &TermKind<'a> {
        &self.parts.kind
    }

    pub fn children(&self) -> &[Self] {
        &self.parts.children
    }

    pub fn is_value(&self) -> bool {
        self.parts.is_value
    }

    /// `[value/name]self`. Adds to `work` the number of nodes that it visits.
    pub fn substitute(&self, name: &str, value: &Self, work: &mut u64) -> Self {
        *work += 1;
        match self.kind() {
            _ if self.parts.is_closed => return self.clone(),
            TermKind::Variable(variable) if *variable == name => {
                let Parts { kind, children, is_value, .. } = &*value.parts;
                return Self {
                    parts: Rc::new(Parts {
                        kind: kind.clone(),
                        children: children.clone(),
                        is_value: *is_value,
                        is_closed: true,
                    }),
                };
            }
            _ if self.children().is_empty() => return self.clone(),
            _ => {}
        }
        let is_shadowed = |index: usize| match self.kind() {
            TermKind::Let(bound) => index == 1 && *bound == name,
            TermKind::Lambda(bound) => *bound == name,
            TermKind::MatchLambda(patterns) => binds(patterns[index], name),
            TermKind::Match(patterns) => index > 0 && binds(patterns[index - 1], name),
            _ => false,
        };
        let child = |(index, child): (usize, &Self)| {
            if is_shadowed(index) { child.clone() } else { child.substitute(name, value, work) }
        };
        Self::new(self.kind().clone(), self.children().iter().enumerate().map(child).collect())
    }

    pub fn text(&self, width: u16) -> String {
        abridged(
            &print::text(
                &self.to_syntax(&Bump::new(), &mut (NODES_PER_CHARACTER * usize::from(width))),
            ),
            width,
        )
    }

    /// Only as many nodes as could be shown.
    fn to_syntax<'b>(&self, arena: &'b Bump, nodes_left: &mut usize) -> ast::Expr<'b>
    where
        'a: 'b,
    {
        let span = Span::default();
        let Some(left) = nodes_left.checked_sub(1) else {
            return Node::new(ExprKind::Global("…"), span);
        };
        *nodes_left = left;
        let name = |text| Name { text, span };
        let children: Vec<_> =
            self.children().iter().map(|child| child.to_syntax(arena, nodes_left)).collect();
        let mut children = children.into_iter();
        let mut next = || children.next().expect("a child for each part of the term");
        let kind = match self.kind() {
            TermKind::Number(value) => ExprKind::Number(arena.alloc_str(&value.to_string())),
            TermKind::Boolean(value) => ExprKind::Boolean(*value),
            TermKind::Variable(text) => ExprKind::Variable(text),
            TermKind::Global(text) => ExprKind::Global(text),
            TermKind::Binary(operator) => ExprKind::Binary(*operator, span, next(), next()),
            TermKind::If => ExprKind::If(next(), next(), next()),
            TermKind::Let(bound) => ExprKind::Let(name(bound), None, next(), next()),
            TermKind::Lambda(bound) => ExprKind::Lambda(name(bound), next()),
            TermKind::MatchLambda(patterns) => ExprKind::MatchLambda(
                patterns
                    .iter()
                    .map(|&pattern| ast::Branch { pattern: pattern.clone(), body: next() })
                    .collect(),
            ),
            TermKind::Apply => ExprKind::Apply(next(), next()),
            TermKind::Tuple => ExprKind::Tuple(children.collect()),
            TermKind::Inject(label) => ExprKind::Inject(name(label), next()),
            TermKind::Match(patterns) => ExprKind::Match(
                next(),
                patterns
                    .iter()
                    .map(|&pattern| ast::Branch { pattern: pattern.clone(), body: next() })
                    .collect(),
            ),
        };
        Node::new(kind, span)
    }
}

fn binds(pattern: &Pattern, name: &str) -> bool {
    match &*pattern.kind {
        PatternKind::Wildcard => false,
        PatternKind::Variable(bound) => *bound == name,
        PatternKind::Tuple(fields) => fields.iter().any(|field| binds(field, name)),
        PatternKind::Inject(_, payload) => binds(payload, name),
    }
}
