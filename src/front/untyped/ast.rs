//! The syntax tree of the untyped languages. Each uses only some of the forms.

use crate::front::common::operators::Binary;
use crate::front::common::syntax::{Name, Node};
use crate::front::lamp::ast::Pattern;
use crate::text::source::Span;
use std::collections::BTreeSet;

pub struct Tree<'a> {
    /// They may refer to each other.
    pub definitions: Vec<(Name<'a>, Expr<'a>)>,
    pub main: Expr<'a>,
    /// Whether some `fix` is of anything but a lambda.
    pub has_computed_fix: bool,
    pub data: Data<'a>,
}

/// The tuples and labels that a program builds or matches. Only unchecked LAMP has any.
#[derive(Default)]
pub struct Data<'a> {
    pub tuple_sizes: BTreeSet<usize>,
    pub labels: BTreeSet<&'a str>,
}

pub type Expr<'a> = Node<ExprKind<'a>>;

#[derive(Debug)]
pub enum ExprKind<'a> {
    Number(&'a str),
    Boolean(bool),
    Variable(Name<'a>),
    Global(Name<'a>),
    /// With the span of the operator.
    Binary(Binary, Span, Expr<'a>, Expr<'a>),
    If(Expr<'a>, Expr<'a>, Expr<'a>),
    Let(Name<'a>, Expr<'a>, Expr<'a>),
    /// With at least one parameter.
    Lambda(Vec<Name<'a>>, Expr<'a>),
    /// `fun f with x, y = body in rest`
    Fun(Name<'a>, Vec<Name<'a>>, Expr<'a>, Expr<'a>),
    Fix(Expr<'a>),
    Apply(Expr<'a>, Expr<'a>),
    Nil,
    Cons(Expr<'a>, Expr<'a>),
    Head(Expr<'a>),
    Tail(Expr<'a>),
    IsNil(Expr<'a>),
    Tuple(Vec<Expr<'a>>),
    Inject(&'a str, Expr<'a>),
    Match(Expr<'a>, Vec<(Pattern<'a>, Expr<'a>)>),
}

impl<'a> From<Expr<'a>> for Tree<'a> {
    fn from(main: Expr<'a>) -> Self {
        Self { definitions: Vec::new(), main, has_computed_fix: false, data: Data::default() }
    }
}

pub fn binary<'a>(left: Expr<'a>, (operator, at): (Binary, Span), right: Expr<'a>) -> Expr<'a> {
    let span = left.span.to(right.span);
    Node::new(ExprKind::Binary(operator, at, left, right), span)
}
