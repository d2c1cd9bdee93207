//! Terms for evaluation by substitution. Parts are shared, and annotations are gone.

use crate::front::lamp::ast::{self, Binary, ExprKind, Name, Node, Pattern, PatternKind};
use crate::front::lamp::print;
use crate::limits;
use crate::proof::abridged;
use crate::source::Span;
use bumpalo::Bump;
use dashu_int::UBig;
use std::rc::Rc;

#[derive(Clone)]
pub struct Term<'a>(Rc<Parts<'a>>);

struct Parts<'a> {
    form: Form<'a>,
    children: Vec<Term<'a>>,
    is_value: bool,
    /// Set on what has been substituted in, so that later substitutions pass it by.
    is_closed: bool,
}

/// The comments list the children.
#[derive(Clone)]
pub enum Form<'a> {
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
    let patterns = |branches: &'a [ast::Branch<'a>]| branches.iter().map(|it| &it.0).collect();
    let (form, children): (_, Vec<_>) = match &*expr.kind {
        _ if depth > limits::NESTING => return None,
        ExprKind::Annotated(inner, _) => return convert(inner, depth + 1),
        ExprKind::Number(digits) => (Form::Number(digits.parse().ok()?), vec![]),
        ExprKind::Boolean(value) => (Form::Boolean(*value), vec![]),
        ExprKind::Variable(name) => (Form::Variable(name), vec![]),
        ExprKind::Global(name) => (Form::Global(name), vec![]),
        ExprKind::Binary(operator, _, left, right) => (Form::Binary(*operator), vec![left, right]),
        ExprKind::If(test, then, otherwise) => (Form::If, vec![test, then, otherwise]),
        ExprKind::Let(name, _, value, body) => (Form::Let(name.text), vec![value, body]),
        ExprKind::Lambda(name, body) => (Form::Lambda(name.text), vec![body]),
        ExprKind::MatchLambda(rows) => {
            (Form::MatchLambda(patterns(rows)), rows.iter().map(|it| &it.1).collect())
        }
        ExprKind::Apply(function, argument) => (Form::Apply, vec![function, argument]),
        ExprKind::Tuple(fields) => (Form::Tuple, fields.iter().collect()),
        ExprKind::Inject(label, payload) => (Form::Inject(label.text), vec![payload]),
        ExprKind::Match(subject, rows) => (
            Form::Match(patterns(rows)),
            [subject].into_iter().chain(rows.iter().map(|it| &it.1)).collect(),
        ),
    };
    Some(Term::new(
        form,
        children.into_iter().map(|child| convert(child, depth + 1)).collect::<Option<_>>()?,
    ))
}

impl<'a> Term<'a> {
    pub fn new(form: Form<'a>, children: Vec<Self>) -> Self {
        let is_value = match form {
            Form::Number(_) | Form::Boolean(_) | Form::Lambda(_) | Form::MatchLambda(_) => true,
            Form::Tuple | Form::Inject(_) => children.iter().all(Term::is_value),
            _ => false,
        };
        Self(Rc::new(Parts { form, children, is_value, is_closed: false }))
    }

    pub fn form(&self) -> &Form<'a> {
        &self.0.form
    }

    pub fn children(&self) -> &[Self] {
        &self.0.children
    }

    pub fn is_value(&self) -> bool {
        self.0.is_value
    }

    /// `[value/name]self`. Adds to `work` the number of nodes that it visits.
    pub fn substitute(&self, name: &str, value: &Self, work: &mut u64) -> Self {
        *work += 1;
        match self.form() {
            _ if self.0.is_closed => return self.clone(),
            Form::Variable(variable) if *variable == name => {
                let Parts { form, children, is_value, .. } = &*value.0;
                return Self(Rc::new(Parts {
                    form: form.clone(),
                    children: children.clone(),
                    is_value: *is_value,
                    is_closed: true,
                }));
            }
            _ if self.children().is_empty() => return self.clone(),
            _ => {}
        }
        let is_shadowed = |index: usize| match self.form() {
            Form::Let(bound) => index == 1 && *bound == name,
            Form::Lambda(bound) => *bound == name,
            Form::MatchLambda(patterns) => binds(patterns[index], name),
            Form::Match(patterns) => index > 0 && binds(patterns[index - 1], name),
            _ => false,
        };
        let child = |(index, child): (usize, &Self)| {
            if is_shadowed(index) { child.clone() } else { child.substitute(name, value, work) }
        };
        Self::new(self.form().clone(), self.children().iter().enumerate().map(child).collect())
    }

    pub fn text(&self, width: u16) -> String {
        abridged(&print::text(&self.to_syntax(&Bump::new(), &mut (3 * usize::from(width)))), width)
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
        let mut next = || children.next().expect("a child for each part of the form");
        let kind = match self.form() {
            Form::Number(value) => ExprKind::Number(arena.alloc_str(&value.to_string())),
            Form::Boolean(value) => ExprKind::Boolean(*value),
            Form::Variable(text) => ExprKind::Variable(text),
            Form::Global(text) => ExprKind::Global(text),
            Form::Binary(operator) => ExprKind::Binary(*operator, span, next(), next()),
            Form::If => ExprKind::If(next(), next(), next()),
            Form::Let(bound) => ExprKind::Let(name(bound), None, next(), next()),
            Form::Lambda(bound) => ExprKind::Lambda(name(bound), next()),
            Form::MatchLambda(patterns) => {
                ExprKind::MatchLambda(patterns.iter().map(|&it| (it.clone(), next())).collect())
            }
            Form::Apply => ExprKind::Apply(next(), next()),
            Form::Tuple => ExprKind::Tuple(children.collect()),
            Form::Inject(label) => ExprKind::Inject(name(label), next()),
            Form::Match(patterns) => {
                ExprKind::Match(next(), patterns.iter().map(|&it| (it.clone(), next())).collect())
            }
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
