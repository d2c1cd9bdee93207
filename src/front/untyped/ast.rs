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

/// The data that a program builds or matches, beyond what its language always has.
#[derive(Default)]
pub struct Data<'a> {
    pub tuple_sizes: BTreeSet<usize>,
    pub labels: BTreeSet<&'a str>,
    pub pairs: BTreeSet<[Component; 2]>,
    pub has_choices: bool,
}

/// How a lazy pair holds one of its two components.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Component {
    /// It is written as a value, so there is nothing to put off.
    Ready,
    /// As a function, which each projection calls.
    Delayed,
}

/// Of a pair or a choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    First,
    Second,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::First, Self::Second];

    /// As the source has it.
    pub fn number(self) -> usize {
        self as usize + 1
    }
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
    Pair([Component; 2], [Expr<'a>; 2]),
    Project(Side, Expr<'a>),
    Choose(Side, Expr<'a>),
    /// The subject, the branch for `Nil`, the names of the head and the tail, and their branch.
    MatchList(Expr<'a>, Expr<'a>, [Name<'a>; 2], Expr<'a>),
    MatchChoice(Expr<'a>, Box<[(Name<'a>, Expr<'a>); 2]>),
    /// A match without branches.
    Absurd(Expr<'a>),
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
