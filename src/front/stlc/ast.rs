//! The syntax tree of stlc.

use crate::front::common::syntax::{Name, Node};

pub const BUILT_IN_TYPES: [&str; 3] = ["Nat", "Bool", "String"];

pub struct File<'a> {
    /// Up to the first `Quit;;`.
    pub commands: Vec<Command<'a>>,
    /// Every string literal once, sorted. The empty one is always there.
    pub strings: Vec<&'a str>,
    /// Whether some `fix` is of anything but a lambda.
    pub has_computed_fix: bool,
}

pub enum Command<'a> {
    Evaluate(Term<'a>),
    Bind(Name<'a>, Option<Type<'a>>, Term<'a>),
    Alias(Name<'a>, Type<'a>),
    /// One with a syntax error. Its name is kept so that uses raise no further errors.
    Broken(&'a str),
}

pub type Type<'a> = Node<TypeKind<'a>>;
pub type Term<'a> = Node<TermKind<'a>>;

pub enum TypeKind<'a> {
    Name(&'a str),
    Function(Type<'a>, Type<'a>),
    List(Type<'a>),
    Tuple(Vec<Type<'a>>),
    Record(Vec<(Name<'a>, Type<'a>)>),
    Variant(Vec<(Name<'a>, Type<'a>)>),
}

pub enum TermKind<'a> {
    Number(&'a str),
    Boolean(bool),
    String(&'a str),
    Variable(Name<'a>),
    Lambda(Name<'a>, Type<'a>, Term<'a>),
    Apply(Term<'a>, Term<'a>),
    Let(Name<'a>, Term<'a>, Term<'a>),
    LetRec(Name<'a>, Type<'a>, Term<'a>, Term<'a>),
    Fix(Term<'a>),
    If(Term<'a>, Term<'a>, Term<'a>),
    OnNumber(NumberOperation, Term<'a>),
    Concat(Term<'a>, Term<'a>),
    Tuple(Vec<Term<'a>>),
    Record(Vec<(Name<'a>, Term<'a>)>),
    /// By a label, or by a number.
    Project(Term<'a>, Name<'a>),
    Variant(Name<'a>, Term<'a>, Type<'a>),
    Case(Term<'a>, Vec<Branch<'a>>),
    /// The forms of lists hold the type of an element, if it was written.
    Nil(Type<'a>),
    Cons(Option<Type<'a>>, Term<'a>, Term<'a>),
    OnList(ListOperation, Option<Type<'a>>, Term<'a>),
}

pub struct Branch<'a> {
    pub label: Name<'a>,
    pub variable: Name<'a>,
    pub body: Term<'a>,
}

#[derive(Clone, Copy)]
pub enum NumberOperation {
    Succ,
    Pred,
    IsZero,
}

#[derive(Clone, Copy)]
pub enum ListOperation {
    IsNil,
    Head,
    Tail,
}

impl NumberOperation {
    pub fn keyword(self) -> &'static str {
        ["succ", "pred", "iszero"][self as usize]
    }
}

impl ListOperation {
    pub fn keyword(self) -> &'static str {
        ["isnil", "head", "tail"][self as usize]
    }
}
