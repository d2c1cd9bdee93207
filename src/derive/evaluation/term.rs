//! Terms for evaluation by substitution. Parts are shared, and annotations are gone.

use crate::front::lamp::ast::{self, Binary, ExprKind, Pattern, PatternKind};
use crate::text::limits;
use dashu_int::UBig;
use std::rc::Rc;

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
    let kind = match &*expr.kind {
        _ if depth > limits::NESTING => return None,
        ExprKind::Annotated(inner, _) => return convert(inner, depth + 1),
        ExprKind::Number(digits) => TermKind::Number(digits.parse().ok()?),
        ExprKind::Boolean(value) => TermKind::Boolean(*value),
        ExprKind::Variable(name) => TermKind::Variable(name),
        ExprKind::Global(name) => TermKind::Global(name),
        ExprKind::Binary(operator, ..) => TermKind::Binary(*operator),
        ExprKind::If(..) => TermKind::If,
        ExprKind::Let(name, ..) => TermKind::Let(name.text),
        ExprKind::Lambda(name, _) => TermKind::Lambda(name.text),
        ExprKind::MatchLambda(rows) => TermKind::MatchLambda(patterns(rows)),
        ExprKind::Apply(..) => TermKind::Apply,
        ExprKind::Tuple(_) => TermKind::Tuple,
        ExprKind::Inject(label, _) => TermKind::Inject(label.text),
        ExprKind::Match(_, rows) => TermKind::Match(patterns(rows)),
    };
    let children = expr.children().into_iter().map(|child| convert(child, depth + 1));
    Some(Term::new(kind, children.collect::<Option<_>>()?))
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

        let child = |(index, child): (usize, &Self)| {
            if self.bound_in(index).contains(&name) {
                child.clone()
            } else {
                child.substitute(name, value, work)
            }
        };
        Self::new(self.kind().clone(), self.children().iter().enumerate().map(child).collect())
    }

    /// The variables that it binds in one of its children.
    pub fn bound_in(&self, child: usize) -> Vec<&'a str> {
        match self.kind() {
            TermKind::Let(bound) if child == 1 => vec![bound],
            TermKind::Lambda(bound) => vec![bound],
            TermKind::MatchLambda(patterns) => variables_of(patterns[child]),
            TermKind::Match(patterns) if child > 0 => variables_of(patterns[child - 1]),
            _ => Vec::new(),
        }
    }

    pub fn is_closed(&self) -> bool {
        self.parts.is_closed
    }
}

fn variables_of<'a>(pattern: &Pattern<'a>) -> Vec<&'a str> {
    let (mut variables, mut pending) = (Vec::new(), vec![pattern]);
    while let Some(pattern) = pending.pop() {
        match &*pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Variable(name) => variables.push(*name),
            PatternKind::Tuple(fields) => pending.extend(fields),
            PatternKind::Inject(_, payload) => pending.push(payload),
        }
    }
    variables
}
