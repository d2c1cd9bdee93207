//! LAMP's syntax tree. `switch`, tuple `let` and `'label` alone are gone by this point.

pub use crate::front::common::operators::Binary;
pub use crate::front::common::syntax::{Name, Node};
use crate::text::source::Span;

#[derive(Debug)]
pub enum Item<'a> {
    Type(Name<'a>, Type<'a>),
    /// A `def`, or `main`.
    Definition(Name<'a>, Option<Type<'a>>, Expr<'a>),
    /// Items with a syntax error. Their names are kept so that uses raise no further errors.
    BrokenType(Name<'a>),
    BrokenDefinition(Name<'a>),
}

pub type Type<'a> = Node<TypeKind<'a>>;
pub type Expr<'a> = Node<ExprKind<'a>>;
pub type Pattern<'a> = Node<PatternKind<'a>>;

#[derive(Debug)]
pub struct Branch<'a> {
    pub pattern: Pattern<'a>,
    pub body: Expr<'a>,
}

#[derive(Debug)]
pub enum TypeKind<'a> {
    Name(&'a str),
    Function(Type<'a>, Type<'a>),
    Tuple(Vec<Type<'a>>),
    Sum(Vec<(Name<'a>, Type<'a>)>),
}

#[derive(Debug)]
pub enum ExprKind<'a> {
    Number(&'a str),
    Boolean(bool),
    Variable(&'a str),
    Global(&'a str),
    /// With the span of the operator.
    Binary(Binary, Span, Expr<'a>, Expr<'a>),
    If(Expr<'a>, Expr<'a>, Expr<'a>),
    Let(Name<'a>, Option<Type<'a>>, Expr<'a>, Expr<'a>),
    Lambda(Name<'a>, Expr<'a>),
    /// `\{ ... }`
    MatchLambda(Vec<Branch<'a>>),
    Apply(Expr<'a>, Expr<'a>),
    Tuple(Vec<Expr<'a>>),
    Inject(Name<'a>, Expr<'a>),
    Match(Expr<'a>, Vec<Branch<'a>>),
    Annotated(Expr<'a>, Type<'a>),
}

#[derive(Clone, Debug)]
pub enum PatternKind<'a> {
    Wildcard,
    Variable(&'a str),
    Tuple(Vec<Pattern<'a>>),
    Inject(Name<'a>, Pattern<'a>),
}

impl Expr<'_> {
    /// The expressions directly within it, from left to right.
    pub fn children(&self) -> Vec<&Self> {
        match &*self.kind {
            ExprKind::Number(_)
            | ExprKind::Boolean(_)
            | ExprKind::Variable(_)
            | ExprKind::Global(_) => Vec::new(),
            ExprKind::Lambda(_, only)
            | ExprKind::Inject(_, only)
            | ExprKind::Annotated(only, _) => vec![only],
            ExprKind::Binary(_, _, first, second)
            | ExprKind::Let(_, _, first, second)
            | ExprKind::Apply(first, second) => vec![first, second],
            ExprKind::If(test, then, otherwise) => vec![test, then, otherwise],
            ExprKind::Tuple(fields) => fields.iter().collect(),
            ExprKind::MatchLambda(rows) => rows.iter().map(|row| &row.body).collect(),
            ExprKind::Match(subject, rows) => {
                [subject].into_iter().chain(rows.iter().map(|row| &row.body)).collect()
            }
        }
    }
    pub fn is_unit(&self) -> bool {
        matches!(&*self.kind, ExprKind::Tuple(fields) if fields.is_empty())
    }
}
