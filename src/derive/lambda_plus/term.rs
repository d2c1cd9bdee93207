//! The forms of lambda-plus's terms, and the ways between them and its syntax tree.

use crate::derive::cut::Derivation;
use crate::derive::evaluation::syntax::{self, Nodes, Writer, name};
use crate::derive::evaluation::{self, Form, Role};
use crate::derive::tree::{Line, abridged};
use crate::front::common::operators::Binary;
use crate::front::lambda_plus_2026::ast::{Binder, Expr, ExprKind, Side};
use crate::front::lambda_plus_2026::print;
use crate::text::source::Span;
use bumpalo::Bump;
use dashu_int::IBig;

pub type Term<'a> = evaluation::Term<TermKind<'a>>;

/// The children are in the order of the source.
#[derive(Clone)]
pub enum TermKind<'a> {
    Number(IBig),
    Boolean(bool),
    Unit,
    Variable(&'a str),
    Binary(Binary),
    If,
    Let(&'a str),
    Lambda(&'a str),
    Fix(&'a str),
    Apply,
    Nil,
    Cons,
    MatchList([&'a str; 2]),
    Pair,
    Project(Side),
    Choose(Side),
    MatchChoice([&'a str; 2]),
    Absurd,
}

/// What an operation on two numbers gives.
#[derive(Clone)]
pub struct Gives<'a> {
    pub operation: Term<'a>,
    pub result: Term<'a>,
}

pub fn convert<'a>(expr: &Expr<'a>) -> Term<'a> {
    let (kind, children) = match &*expr.kind {
        ExprKind::Annotated(inner, _) => return convert(inner),
        ExprKind::Number(digits) => (TermKind::Number(digits.parse().expect("digits")), vec![]),
        ExprKind::Boolean(value) => (TermKind::Boolean(*value), vec![]),
        ExprKind::Unit => (TermKind::Unit, vec![]),
        ExprKind::Variable(name) => (TermKind::Variable(name.text), vec![]),
        ExprKind::Binary(operator, _, left, right) => {
            (TermKind::Binary(*operator), vec![left, right])
        }
        ExprKind::If(condition, then, otherwise) => {
            (TermKind::If, vec![condition, then, otherwise])
        }
        ExprKind::Let(name, value, body) => (TermKind::Let(name.text), vec![value, body]),
        ExprKind::Lambda(binder, body) => (TermKind::Lambda(binder.name.text), vec![body]),
        ExprKind::Fix(binder, body) => (TermKind::Fix(binder.name.text), vec![body]),
        ExprKind::Apply(function, argument) => (TermKind::Apply, vec![function, argument]),
        ExprKind::Nil(_) => (TermKind::Nil, vec![]),
        ExprKind::Cons(head, tail) => (TermKind::Cons, vec![head, tail]),
        ExprKind::MatchList(list, if_nil, [head, tail], if_cons) => {
            (TermKind::MatchList([head.text, tail.text]), vec![list, if_nil, if_cons])
        }
        ExprKind::Pair([first, second]) => (TermKind::Pair, vec![first, second]),
        ExprKind::Project(side, pair) => (TermKind::Project(*side), vec![pair]),
        ExprKind::Choose(side, payload) => (TermKind::Choose(*side), vec![payload]),
        ExprKind::MatchChoice(choice, [(x, first), (y, second)]) => {
            (TermKind::MatchChoice([x.text, y.text]), vec![choice, first, second])
        }
        ExprKind::Absurd(subject) => (TermKind::Absurd, vec![subject]),
    };
    Term::new(kind, children.into_iter().map(convert).collect())
}

fn of_form<'a>(
    kind: &'a TermKind,
    children: Vec<Expr<'a>>,
    writer: &mut Writer<'a>,
) -> ExprKind<'a> {
    let mut children = children.into_iter();
    let mut next = || children.next().expect("a child for each part of the term");
    let bound = |text| name(writer.renamed(text));
    match *kind {
        TermKind::Number(ref value) => ExprKind::Number(writer.arena.alloc_str(&value.to_string())),
        TermKind::Boolean(value) => ExprKind::Boolean(value),
        TermKind::Unit => ExprKind::Unit,
        TermKind::Variable(text) => ExprKind::Variable(name(writer.variable(text))),
        TermKind::Binary(operator) => ExprKind::Binary(operator, Span::default(), next(), next()),
        TermKind::If => ExprKind::If(next(), next(), next()),
        TermKind::Let(x) => ExprKind::Let(bound(x), next(), next()),
        TermKind::Lambda(x) => ExprKind::Lambda(Binder { name: bound(x), ty: None }, next()),
        TermKind::Fix(f) => ExprKind::Fix(Binder { name: bound(f), ty: None }, next()),
        TermKind::Apply => ExprKind::Apply(next(), next()),
        TermKind::Nil => ExprKind::Nil(None),
        TermKind::Cons => ExprKind::Cons(next(), next()),
        TermKind::MatchList(names) => ExprKind::MatchList(next(), next(), names.map(bound), next()),
        TermKind::Pair => ExprKind::Pair([next(), next()]),
        TermKind::Project(side) => ExprKind::Project(side, next()),
        TermKind::Choose(side) => ExprKind::Choose(side, next()),
        TermKind::MatchChoice([x, y]) => {
            ExprKind::MatchChoice(next(), [(bound(x), next()), (bound(y), next())])
        }
        TermKind::Absurd => ExprKind::Absurd(next()),
    }
}

impl<'a> Form for TermKind<'a> {
    type Condition = Gives<'a>;
    const EVALUATES_TO: &'static str = "⇓";

    fn rule(&self) -> &'static str {
        match self {
            TermKind::Number(_) => "Int",
            TermKind::Boolean(true) => "True",
            TermKind::Boolean(false) => "False",
            TermKind::Unit => "Unit",
            TermKind::Binary(operator) if operator.is_arithmetic() => "Arith",
            TermKind::Binary(_) => "Pred",
            TermKind::If => "If",
            TermKind::Let(_) => "Let",
            TermKind::Lambda(_) => "Lambda",
            TermKind::Fix(_) => "Fix",
            TermKind::Apply => "App",
            TermKind::Nil => "Nil",
            TermKind::Cons => "Cons",
            TermKind::MatchList(_) | TermKind::MatchChoice(_) => "Match",
            TermKind::Pair => "Pair",
            TermKind::Project(Side::First) => "Proj1",
            TermKind::Project(Side::Second) => "Proj2",
            TermKind::Choose(Side::First) => "Choice1",
            TermKind::Choose(Side::Second) => "Choice2",
            TermKind::Variable(_) | TermKind::Absurd => "",
        }
    }

    fn role(&self) -> Role {
        match self {
            TermKind::Number(_)
            | TermKind::Boolean(_)
            | TermKind::Unit
            | TermKind::Lambda(_)
            | TermKind::Nil
            | TermKind::Pair => Role::Value,
            TermKind::Cons | TermKind::Choose(_) => Role::Constructor,
            _ => Role::Computation,
        }
    }

    fn variable(&self) -> Option<&str> {
        if let TermKind::Variable(name) = self { Some(name) } else { None }
    }

    fn bound_in(&self, child: usize) -> Vec<&str> {
        match (self, child) {
            (TermKind::Let(x), 1)
            | (TermKind::Lambda(x) | TermKind::Fix(x), _)
            | (TermKind::MatchChoice([x, _]), 1)
            | (TermKind::MatchChoice([_, x]), 2) => vec![x],
            (TermKind::MatchList(names), 2) => names.to_vec(),
            _ => Vec::new(),
        }
    }

    fn text(term: &Term, width: u16) -> String {
        let (arena, nodes) = (Bump::new(), Nodes { of_form, ellipsis: || ExprKind::Number("…") });
        let syntax = syntax::of_term(term, width, &arena, &nodes);
        abridged(&print::beginning(&syntax, width.into()), width)
    }
}

impl Derivation for Gives<'_> {
    fn conclusion(&self, width: u16) -> Line {
        let operation = self.operation.text(width);
        Line::Remark(match self.result.form() {
            TermKind::Boolean(true) => format!("({operation})"),
            TermKind::Boolean(false) => format!("¬({operation})"),
            _ => format!("({operation} = {})", self.result.text(width)),
        })
    }

    fn premises(&self) -> Vec<Self> {
        Vec::new()
    }

    fn fails(&self) -> bool {
        false
    }
}
