//! The forms that the course's parser writes in terms of others.
//!
//! ```text
//! fun rec f: R with x, y = a in b      let f = fix f is lambda x. lambda y. (a : R) in b
//! ```

use super::ast::{Binder, Constructor, Expr, ExprKind, Type, TypeKind};
use crate::front::common::syntax::Node;

pub fn lambdas<'a>(parameters: Vec<Binder<'a>>, mut body: Expr<'a>) -> Expr<'a> {
    for parameter in parameters.into_iter().rev() {
        let span = parameter.name.span.to(body.span);
        body = Node::new(ExprKind::Lambda(parameter, body), span);
    }
    body
}

pub fn let_in<'a>(
    Binder { name, ty }: Binder<'a>,
    value: Expr<'a>,
    body: Expr<'a>,
) -> ExprKind<'a> {
    ExprKind::Let(name, annotated(value, ty), body)
}

/// The type on a function's name is that of its result.
pub fn fun<'a>(
    is_recursive: bool,
    Binder { name, ty: result }: Binder<'a>,
    parameters: Vec<Binder<'a>>,
    body: Expr<'a>,
    rest: Expr<'a>,
) -> ExprKind<'a> {
    let ty = function_type(&parameters, result.clone());
    let mut function = lambdas(parameters, annotated(body, result));
    if is_recursive {
        let span = name.span.to(function.span);
        function = Node::new(ExprKind::Fix(Binder { name, ty }, function), span);
    }
    ExprKind::Let(name, function, rest)
}

/// `None` unless all of it is written.
fn function_type<'a>(parameters: &[Binder<'a>], result: Option<Type<'a>>) -> Option<Type<'a>> {
    let mut ty = result?;
    for parameter in parameters.iter().rev() {
        let parts = vec![parameter.ty.clone()?, ty];
        ty = Node::new(TypeKind::Built(Constructor::Function, parts), parameter.name.span);
    }
    Some(ty)
}

fn annotated<'a>(expr: Expr<'a>, ty: Option<Type<'a>>) -> Expr<'a> {
    let span = expr.span;
    match ty {
        Some(ty) => Node::new(ExprKind::Annotated(expr, ty), span),
        None => expr,
    }
}
