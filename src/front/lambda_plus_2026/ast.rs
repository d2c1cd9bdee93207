//! The syntax tree, which is the course's abstract syntax: `fun` and lists of parameters are gone.

use crate::front::common::operators::Binary;
use crate::front::common::syntax::{Name, Node};
pub use crate::front::untyped::ast::Side;
use crate::text::source::Span;

pub type Expr<'a> = Node<ExprKind<'a>>;

#[derive(Debug)]
pub enum ExprKind<'a> {
    Number(&'a str),
    Boolean(bool),
    Unit,
    Variable(Name<'a>),
    /// With the span of the operator.
    Binary(Binary, Span, Expr<'a>, Expr<'a>),
    If(Expr<'a>, Expr<'a>, Expr<'a>),
    Let(Name<'a>, Expr<'a>, Expr<'a>),
    Lambda(Binder<'a>, Expr<'a>),
    Fix(Binder<'a>, Expr<'a>),
    Apply(Expr<'a>, Expr<'a>),
    /// With the type of its elements.
    Nil(Option<Type<'a>>),
    Cons(Expr<'a>, Expr<'a>),
    /// The subject, the branch for `Nil`, the names of the head and the tail, and their branch.
    MatchList(Expr<'a>, Expr<'a>, [Name<'a>; 2], Expr<'a>),
    Pair([Expr<'a>; 2]),
    Project(Side, Expr<'a>),
    Choose(Side, Expr<'a>),
    MatchChoice(Expr<'a>, [(Name<'a>, Expr<'a>); 2]),
    /// A match without branches.
    Absurd(Expr<'a>),
    Annotated(Expr<'a>, Type<'a>),
}

#[derive(Debug)]
pub struct Binder<'a> {
    pub name: Name<'a>,
    pub ty: Option<Type<'a>>,
}

pub type Type<'a> = Node<TypeKind<'a>>;

#[derive(Clone, Debug)]
pub enum TypeKind<'a> {
    /// Without its quote.
    Variable(&'a str),
    Undefined(&'a str),
    Built(Constructor, Vec<Type<'a>>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Constructor {
    Int,
    Bool,
    Unit,
    Void,
    List,
    Product,
    Sum,
    Function,
}

pub fn binary<'a>(left: Expr<'a>, (operator, at): (Binary, Span), right: Expr<'a>) -> Expr<'a> {
    let span = left.span.to(right.span);
    Node::new(ExprKind::Binary(operator, at, left, right), span)
}

pub fn infix_type<'a>(constructor: Constructor, left: Type<'a>, right: Type<'a>) -> Type<'a> {
    let span = left.span.to(right.span);
    Node::new(TypeKind::Built(constructor, vec![left, right]), span)
}
