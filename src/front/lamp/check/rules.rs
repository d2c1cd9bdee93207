//! The typing rule of each form. One that is given an expected type gives that type back.

use super::matches::BranchBody;
use super::{Checker, Expected};
use crate::front::common::syntax::within_limit;
use crate::front::lamp::ast::{self, Binary, ExprKind, Name};
use crate::front::lamp::typed::{ExprId, Kind};
use crate::front::lamp::written::{Use, Written, WrittenKind};
use crate::kernel::Local;
use crate::text::limits;
use crate::text::source::Span;

pub type Typed<'a> = (Kind<'a>, Written);

impl<'a> Checker<'a, '_> {
    pub fn apply_rule(&mut self, expr: &ast::Expr<'a>, expected: Option<Expected>) -> Typed<'a> {
        let span = expr.span;
        match (&*expr.kind, expected) {
            (ExprKind::Number(digits), _) => (Kind::Number(digits), Written::NAT),
            (ExprKind::Boolean(value), _) => (Kind::Boolean(*value), Written::BOOL),
            (ExprKind::Variable(name), _) => self.variable(name, span),
            (ExprKind::Global(name), _) => self.global(name, span),
            (ExprKind::Binary(operator, at, left, right), _) => {
                self.binary(*operator, *at, left, right)
            }
            (ExprKind::Apply(function, argument), _) => self.apply(function, argument),
            (ExprKind::Annotated(inner, ty), _) => {
                let (inner, ty) = self.annotated(inner, ty);
                (Kind::Annotated(inner), ty)
            }
            (ExprKind::Lambda(name, body), Some(expected)) => {
                let (from, result) = self.function_parts(span, expected);
                let parameter = self.declare(*name, from);
                let body = self.with_locals(&[parameter], |this| this.check(body, result));
                (Kind::Lambda(parameter, body), expected.ty)
            }
            (ExprKind::MatchLambda(branches), Some(expected)) => {
                let (from, result) = self.function_parts(span, expected);
                let (branches, _) = self.matching(span, from, branches, Some(result));
                (Kind::MatchLambda(from, branches), expected.ty)
            }
            (ExprKind::Inject(label, payload), Some(expected)) => {
                let ty = self.payload_type(*label, payload.span, expected);
                let reason = Expected::because(ty, label.span, "as the payload of this label");
                let payload = self.check(payload, Expected { callee: expected.callee, ..reason });
                (Kind::Inject(*label, payload), expected.ty)
            }
            (ExprKind::Lambda(..) | ExprKind::MatchLambda(_) | ExprKind::Inject(..), None) => {
                unreachable!("these are given an unknown type")
            }
            (ExprKind::Tuple(fields), _) => self.tuple(fields, span, expected),
            (ExprKind::Let(name, ty, value, body), _) => {
                self.let_in(*name, ty.as_ref(), value, body, expected)
            }
            (ExprKind::If(condition, then, otherwise), _) => {
                let condition = self.check(condition, Expected::plain(Written::BOOL));
                let branches =
                    [then, otherwise].map(|body| BranchBody { body, locals: Vec::new() });
                let (bodies, ty) = self.branches(&branches, expected);
                (Kind::If(condition, bodies[0], bodies[1]), ty)
            }
            (ExprKind::Match(subject, branches), _) => {
                let subject = self.synthesise(subject);
                let (branches, ty) = self.matching(span, self.type_of(subject), branches, expected);
                (Kind::Match(subject, branches), ty)
            }
        }
    }

    fn variable(&mut self, name: &str, span: Span) -> Typed<'a> {
        let local = self.locals.get(name);
        if local.is_none() {
            self.report(self.unbound(
                format!("there is no variable named `{name}` here"),
                name,
                span,
            ));
        }
        (
            Kind::Variable(local),
            local.map_or(Written::BROKEN, |local| self.tree.variables[local].ty),
        )
    }

    fn global(&mut self, name: &str, span: Span) -> Typed<'a> {
        let global = self.globals.get(name).copied();
        if global.is_none() {
            self.report(self.unbound(format!("there is no definition named `{name}`"), name, span));
        }
        (
            Kind::Global(global),
            global.map_or(Written::BROKEN, |global| self.tree.definitions[global].ty),
        )
    }

    fn binary(
        &mut self,
        operator: Binary,
        at: Span,
        left: &ast::Expr<'a>,
        right: &ast::Expr<'a>,
    ) -> Typed<'a> {
        let expected = match operator {
            Binary::And | Binary::Or => Expected::because(Written::BOOL, at, "this takes booleans"),
            _ => Expected::because(Written::NAT, at, "this takes numbers"),
        };
        let kind =
            Kind::Binary(operator, at, self.check(left, expected), self.check(right, expected));
        (kind, if operator.is_arithmetic() { Written::NAT } else { Written::BOOL })
    }

    fn apply(&mut self, function: &ast::Expr<'a>, argument: &ast::Expr<'a>) -> Typed<'a> {
        let callee = self.synthesise(function);
        let call = Expected {
            callee: self.called_variable(&self.tree.exprs[callee].kind),
            ..Expected::because(self.type_of(callee), function.span, "in this call")
        };
        let call = self.used_as(Use::Function, function.span.to(argument.span), call);
        let (from, to) = match *self.tree.types.unfold(call.ty) {
            WrittenKind::Function(from, to) => (from, to),
            WrittenKind::Broken => (Written::BROKEN, Written::BROKEN),
            _ => {
                self.report(self.not_a_function(function, call, argument.span));
                (Written::BROKEN, Written::BROKEN)
            }
        };
        (Kind::Apply(callee, self.check(argument, call.part(from))), to)
    }

    /// The variable that an expression is, or is a call of.
    pub fn called_variable(&self, kind: &Kind) -> Option<Local> {
        // Looking further would take quadratic time on a call with thousands of arguments.
        const MOST_ARGUMENTS: usize = 16;
        let mut kind = kind;
        for _ in 0..MOST_ARGUMENTS {
            match *kind {
                Kind::Variable(local) => return local,
                Kind::Apply(function, _) => kind = &self.tree.exprs[function].kind,
                _ => break,
            }
        }
        None
    }

    fn annotated(&mut self, expr: &ast::Expr<'a>, ty: &ast::Type<'a>) -> (ExprId, Written) {
        let written = self.resolve(ty);
        (self.check(expr, Expected::declared(written, ty.span)), written)
    }

    /// Gives the same type as far as it is known. If it was unknown, this use decides its form.
    fn used_as(&mut self, form: Use<'a>, at: Span, expected: Expected) -> Expected {
        let known = self.tree.types.use_as(form, expected.ty, at);
        Expected {
            ty: known.ty,
            inferred_at: known.inferred_at.or(expected.inferred_at),
            ..expected
        }
    }

    /// The type of a lambda's parameter, and what is expected of its body.
    fn function_parts(&mut self, span: Span, expected: Expected) -> (Written, Expected) {
        let expected = self.used_as(Use::Function, span, expected);
        match *self.tree.types.unfold(expected.ty) {
            WrittenKind::Function(from, to) => return (from, expected.part(to)),
            WrittenKind::Broken => {}
            _ => self.report(self.mismatch(span, expected, "a function")),
        }
        (Written::BROKEN, Expected::plain(Written::BROKEN))
    }

    /// A payload that was left out has the label's own span.
    pub fn payload_type(&mut self, label: Name<'a>, payload: Span, sum: Expected) -> Written {
        let sum = self.used_as(Use::Label(label), label.span, sum);
        let types = &self.tree.types;
        let error = match (types.payload(sum.ty, label.text), types.unfold(sum.ty)) {
            (Some(ty), _) if payload == label.span && !types.may_be_unit(ty) => {
                self.missing_payload(label, ty)
            }
            (Some(ty), _) => return ty,
            (None, WrittenKind::Broken) => return Written::BROKEN,
            (None, WrittenKind::Sum(cases)) => self.no_such_label(label, sum, cases),
            (None, _) => self.mismatch(label.span, sum, &format!("the label `'{}`", label.text)),
        };
        self.report(error);
        Written::BROKEN
    }

    fn tuple(
        &mut self,
        fields: &[ast::Expr<'a>],
        span: Span,
        expected: Option<Expected>,
    ) -> Typed<'a> {
        let Some(expected) = expected else {
            let is_within_limit = self.has_few_enough_fields(fields.len(), span);
            let fields: Vec<ExprId> = fields.iter().map(|field| self.synthesise(field)).collect();
            let types = fields.iter().map(|&field| self.type_of(field)).collect();
            let ty = if is_within_limit { self.tree.types.tuple(types) } else { Written::BROKEN };
            return (Kind::Tuple(fields), ty);
        };
        let parts = self.tuple_parts(fields.len(), span, expected);
        let parts = parts.unwrap_or_else(|| vec![Expected::plain(Written::BROKEN); fields.len()]);
        let fields = fields.iter().zip(parts).map(|(field, part)| self.check(field, part));
        (Kind::Tuple(fields.collect()), expected.ty)
    }

    /// What is expected of each field. `None` after an error.
    pub fn tuple_parts(
        &mut self,
        size: usize,
        span: Span,
        expected: Expected,
    ) -> Option<Vec<Expected>> {
        if !self.has_few_enough_fields(size, span) {
            return None;
        }
        let expected = self.used_as(Use::Tuple(size), span, expected);
        match self.tree.types.unfold(expected.ty) {
            WrittenKind::Tuple(types) if types.len() == size => {
                return Some(types.iter().map(|&ty| expected.part(ty)).collect());
            }
            WrittenKind::Broken => {}
            _ => self.report(self.not_such_a_tuple(span, expected, size)),
        }
        None
    }

    fn has_few_enough_fields(&mut self, size: usize, span: Span) -> bool {
        let mut errors = Vec::new();
        let fits = within_limit(size, limits::FIELDS, "fields", span, &mut errors).is_ok();
        for error in errors {
            self.report(error);
        }
        fits
    }

    fn let_in(
        &mut self,
        name: Name<'a>,
        annotation: Option<&ast::Type<'a>>,
        value: &ast::Expr<'a>,
        body: &ast::Expr<'a>,
        expected: Option<Expected>,
    ) -> Typed<'a> {
        self.being_defined.bind(name.text, ());
        let (typed_value, ty) = match annotation {
            Some(ty) => self.annotated(value, ty),
            None => {
                let value = self.synthesise(value);
                (value, self.type_of(value))
            }
        };
        self.being_defined.unbind(name.text);
        let local = self.declare(name, ty);
        if annotation.is_none() {
            self.tree.variables[local].inferred_from = Some(value.span);
        }
        if let Some(last) = self.unannotated.last_mut()
            && last.expr == typed_value
        {
            last.bound_to = Some(name);
        }
        let body = self.with_locals(&[local], |this| this.infer(body, expected));
        (
            Kind::Let(local, typed_value, body),
            expected.map_or(self.type_of(body), |expected| expected.ty),
        )
    }
}
