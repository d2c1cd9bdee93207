//! Drops the types, to give the tree of the untyped languages, and finds which components of pairs
//! are values already.

use super::ast::{self, ExprKind as Written};
use crate::front::common::scope::{Scope, bound_twice};
use crate::front::common::syntax::{Name, Node, too_deep};
use crate::front::common::{Checked, reject};
use crate::front::untyped::ast::{Component, Data, Expr, ExprKind, Tree};
use crate::text::diagnostic::Diagnostic;
use crate::text::limits;

/// What a variable stands for.
#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    Value,
    /// The whole `fix` that binds it, which is no value.
    Fix,
}

struct Eraser<'a, 'd> {
    scope: Scope<'a, Meaning>,
    data: Data<'a>,
    depth: usize,
    diagnostics: &'d mut Vec<Diagnostic>,
}

pub fn erase<'a>(written: &ast::Expr<'a>, diagnostics: &mut Vec<Diagnostic>) -> Checked<Tree<'a>> {
    let mut eraser =
        Eraser { scope: Scope::default(), data: Data::default(), depth: 0, diagnostics };
    let main = eraser.expr(written)?;
    Ok(Tree { data: eraser.data, ..main.into() })
}

impl<'a> Eraser<'a, '_> {
    fn expr(&mut self, expr: &ast::Expr<'a>) -> Checked<Expr<'a>> {
        if self.depth >= limits::NESTING {
            return reject(self.diagnostics, too_deep(expr.span));
        }
        self.depth += 1;
        let kind = self.kind(expr)?;
        self.depth -= 1;
        Ok(Node::new(kind, expr.span))
    }

    fn kind(&mut self, expr: &ast::Expr<'a>) -> Checked<ExprKind<'a>> {
        Ok(match &*expr.kind {
            Written::Number(digits) => ExprKind::Number(digits),
            Written::Boolean(value) => ExprKind::Boolean(*value),
            Written::Unit => {
                self.data.tuple_sizes.insert(0);
                ExprKind::Tuple(Vec::new())
            }
            Written::Variable(name) => ExprKind::Variable(*name),
            Written::Binary(operator, at, left, right) => {
                ExprKind::Binary(*operator, *at, self.expr(left)?, self.expr(right)?)
            }
            Written::If(condition, then, otherwise) => {
                ExprKind::If(self.expr(condition)?, self.expr(then)?, self.expr(otherwise)?)
            }
            Written::Let(name, value, body) => {
                ExprKind::Let(*name, self.expr(value)?, self.under(&[*name], Meaning::Value, body)?)
            }
            Written::Lambda(ast::Binder { name, .. }, body) => {
                ExprKind::Lambda(vec![*name], self.under(&[*name], Meaning::Value, body)?)
            }
            Written::Fix(ast::Binder { name, .. }, body) => {
                let body = self.under(&[*name], Meaning::Fix, body)?;
                ExprKind::Fix(Node::new(ExprKind::Lambda(vec![*name], body), expr.span))
            }
            Written::Apply(function, argument) => {
                ExprKind::Apply(self.expr(function)?, self.expr(argument)?)
            }
            Written::Nil(_) => ExprKind::Nil,
            Written::Cons(head, tail) => ExprKind::Cons(self.expr(head)?, self.expr(tail)?),
            Written::MatchList(list, if_nil, names, if_cons) => {
                self.warn_of_repeat(*names);
                let (list, if_nil) = (self.expr(list)?, self.expr(if_nil)?);
                ExprKind::MatchList(
                    list,
                    if_nil,
                    *names,
                    self.under(names, Meaning::Value, if_cons)?,
                )
            }
            Written::Pair([first, second]) => {
                let parts = [self.expr(first)?, self.expr(second)?];
                let components = parts.each_ref().map(|part| {
                    if self.is_value(part) { Component::Ready } else { Component::Delayed }
                });
                self.data.pairs.insert(components);
                ExprKind::Pair(components, parts)
            }
            Written::Project(side, pair) => ExprKind::Project(*side, self.expr(pair)?),
            Written::Choose(side, payload) => {
                self.data.has_choices = true;
                ExprKind::Choose(*side, self.expr(payload)?)
            }
            Written::MatchChoice(choice, [(x, first), (y, second)]) => {
                self.data.has_choices = true;
                let choice = self.expr(choice)?;
                let first = self.under(&[*x], Meaning::Value, first)?;
                let second = self.under(&[*y], Meaning::Value, second)?;
                ExprKind::MatchChoice(choice, Box::new([(*x, first), (*y, second)]))
            }
            Written::Absurd(subject) => ExprKind::Absurd(self.expr(subject)?),
            Written::Annotated(inner, _) => *self.expr(inner)?.kind,
        })
    }

    /// `_` is a name like any other, but `_ :: _` is how students say that they need neither.
    fn warn_of_repeat(&mut self, [head, tail]: [Name; 2]) {
        if head.text == tail.text && head.text != "_" {
            self.diagnostics.push(bound_twice(head, tail.span));
        }
    }

    fn under(
        &mut self,
        names: &[Name<'a>],
        meaning: Meaning,
        body: &ast::Expr<'a>,
    ) -> Checked<Expr<'a>> {
        for name in names {
            self.scope.bind(name.text, meaning);
        }
        let body = self.expr(body);
        for name in names {
            self.scope.unbind(name.text);
        }
        body
    }

    /// Whether it is one once its variables have been replaced.
    fn is_value(&self, expr: &Expr) -> bool {
        match &*expr.kind {
            ExprKind::Number(_)
            | ExprKind::Boolean(_)
            | ExprKind::Tuple(_)
            | ExprKind::Nil
            | ExprKind::Lambda(..)
            | ExprKind::Pair(..) => true,
            ExprKind::Variable(name) => self.scope.get(name.text) == Some(Meaning::Value),
            ExprKind::Cons(head, tail) => self.is_value(head) && self.is_value(tail),
            ExprKind::Choose(_, payload) => self.is_value(payload),
            _ => false,
        }
    }
}
