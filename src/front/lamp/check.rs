//! The bidirectional type checker. It builds the kernel expression as it goes.
//!
//! `check` always gives an expression, so that one error does not hide the next. `synthesise` has
//! no type to give after an error, and abandons the work up to the nearest `check`.

use super::ast::{self, Binary, ExprKind, Name};
use super::trace::Trace;
use super::written::{Form, Written, WrittenTypes};
use crate::diagnostic::{Diagnostic, count};
use crate::front::quote::Links;
use crate::front::scope::Scope;
use crate::front::syntax::{too_deep, within_limit};
use crate::front::{Checked, operators, reject};
use crate::kernel::quotation::Holder;
use crate::kernel::types::Type;
use crate::kernel::{Expr, Global, Kind, Lambda, Local, Program};
use crate::limits;
use crate::source::{Source, Span};
use rustc_hash::FxHashMap;

pub struct Checker<'a> {
    pub source: &'a Source,
    strict: bool,
    pub program: Program,
    pub written: WrittenTypes<'a>,
    pub globals: FxHashMap<&'a str, Checked<(Global, Written)>>,
    pub locals: Scope<'a, (Local, Written)>,
    pub links: Links<Type>,
    pub trace: Trace<'a>,
    pub depth: usize,
    pub diagnostics: &'a mut Vec<Diagnostic>,
}

/// The type that an expression must have, and what made it so.
#[derive(Clone, Copy)]
pub struct Expected {
    pub ty: Written,
    pub reason: Option<(Span, &'static str)>,
}

impl Expected {
    pub fn plain(ty: Written) -> Self {
        Self { ty, reason: None }
    }

    pub fn because(ty: Written, span: Span, reason: &'static str) -> Self {
        Self { ty, reason: Some((span, reason)) }
    }

    pub fn declared(ty: Written, span: Span) -> Self {
        Self::because(ty, span, "expected because of this type")
    }

    fn part(self, ty: Written) -> Self {
        Self { ty, ..self }
    }
}

pub type Typed = (Expr, Written);

impl<'a> Checker<'a> {
    pub fn new(
        source: &'a Source,
        strict: bool,
        program: Program,
        written: WrittenTypes<'a>,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        let (globals, locals, links, trace) = Default::default();
        Self {
            source,
            strict,
            program,
            written,
            globals,
            locals,
            links,
            trace,
            depth: 0,
            diagnostics,
        }
    }

    pub fn check(&mut self, expr: &ast::Expr<'a>, expected: Expected) -> Expr {
        let placeholder = Expr::fail(self.written.kernel(expected.ty), String::new());
        self.infer(expr, Some(expected)).map_or(placeholder, |(expr, _)| expr)
    }

    pub fn synthesise(&mut self, expr: &ast::Expr<'a>) -> Checked<Typed> {
        self.infer(expr, None)
    }

    /// Checks if a type is expected, and synthesises otherwise.
    pub fn infer(&mut self, expr: &ast::Expr<'a>, expected: Option<Expected>) -> Checked<Typed> {
        if self.depth >= limits::NESTING {
            return reject(self.diagnostics, too_deep(expr.span));
        }
        self.depth += 1;
        self.trace.begin(expr, expected.map(|it| it.ty), self.diagnostics);
        let mut typed = self.apply_rule(expr, expected);
        let found = typed.as_ref().ok().map(|it| it.1);
        if let Some((expected, found)) = expected.zip(found)
            && self.written.kernel(expected.ty) != self.written.kernel(found)
        {
            typed = self.wrong_type(expr.span, expected, found);
        }
        self.trace.end(found, self.diagnostics);
        self.depth -= 1;
        typed
    }

    fn apply_rule(&mut self, expr: &ast::Expr<'a>, expected: Option<Expected>) -> Checked<Typed> {
        let span = expr.span;
        match (&*expr.kind, expected) {
            (ExprKind::Number(digits), _) => {
                Ok(self.typed(Kind::Number(digits.parse().expect("digits")), Written::NAT))
            }
            (ExprKind::Boolean(value), _) => Ok((Expr::boolean(*value), Written::BOOL)),
            (ExprKind::Variable(name), _) => self.variable(name, span),
            (ExprKind::Global(name), _) => self.global(name, span),
            (ExprKind::Binary(operator, at, left, right), _) => {
                Ok(self.binary(*operator, *at, left, right))
            }
            (ExprKind::Apply(function, argument), _) => self.apply(function, argument),
            (ExprKind::Annotated(inner, ty), _) => self.annotated(inner, ty),
            (ExprKind::Lambda(..) | ExprKind::MatchLambda(_), Some(expected)) => {
                self.lambda(expr, expected)
            }
            (ExprKind::Inject(label, payload), Some(expected)) => {
                self.inject(*label, payload, expected)
            }
            (ExprKind::Lambda(..) | ExprKind::MatchLambda(_) | ExprKind::Inject(..), None) => {
                self.needs_annotation(expr)
            }
            (_, None) if self.strict => self.needs_annotation(expr),
            (ExprKind::Tuple(fields), _) => self.tuple(fields, span, expected),
            (ExprKind::Let(name, ty, value, body), _) => {
                self.let_in(*name, ty.as_ref(), value, body, expected)
            }
            (ExprKind::If(condition, then, otherwise), _) => {
                self.if_else(condition, then, otherwise, expected)
            }
            (ExprKind::Match(subject, branches), _) => {
                let typed = self.synthesise(subject)?;
                self.matching(typed, Span { end: subject.span.end, ..span }, branches, expected)
            }
        }
    }

    pub fn typed(&self, kind: Kind, ty: Written) -> Typed {
        (Expr::new(self.written.kernel(ty), kind), ty)
    }

    pub fn resolve(&mut self, ty: &ast::Type<'a>) -> Checked<Written> {
        self.written.resolve(ty, &mut self.program.types, self.diagnostics)
    }

    pub fn new_local(&mut self, name: &str, ty: Written) -> Local {
        self.program.new_local(name, self.written.kernel(ty))
    }

    pub fn with_locals<R>(
        &mut self,
        bindings: &[(Name<'a>, Local, Written)],
        work: impl FnOnce(&mut Self) -> R,
    ) -> R {
        for &(name, local, ty) in bindings {
            self.locals.bind(name.text, (local, ty));
            self.trace.bind(name.text, ty);
        }
        let result = work(self);
        for (name, ..) in bindings {
            self.locals.unbind(name.text);
            self.trace.unbind();
        }
        result
    }

    fn variable(&mut self, name: &str, span: Span) -> Checked<Typed> {
        match self.locals.get(name) {
            Some((local, ty)) => {
                self.links.variables.insert(span, (Holder::Local(local), self.written.kernel(ty)));
                Ok(self.typed(Kind::Local(local), ty))
            }
            None => self.unbound(format!("there is no variable named `{name}` here"), name, span),
        }
    }

    fn global(&mut self, name: &str, span: Span) -> Checked<Typed> {
        match self.globals.get(name) {
            Some(declared) => declared.map(|(global, ty)| self.typed(Kind::Global(global), ty)),
            None => self.unbound(format!("there is no definition named `{name}`"), name, span),
        }
    }

    fn binary(
        &mut self,
        operator: Binary,
        at: Span,
        left: &ast::Expr<'a>,
        right: &ast::Expr<'a>,
    ) -> Typed {
        let expected = match operator {
            Binary::And | Binary::Or => Expected::because(Written::BOOL, at, "this takes booleans"),
            _ => Expected::because(Written::NAT, at, "this takes numbers"),
        };
        let (left, right) = (self.check(left, expected), self.check(right, expected));
        let expr = operators::elaborate(&mut self.program, self.source, operator, at, left, right);
        let ty = if expr.ty == Type::BOOL { Written::BOOL } else { Written::NAT };
        (expr, ty)
    }

    fn apply(&mut self, function: &ast::Expr<'a>, argument: &ast::Expr<'a>) -> Checked<Typed> {
        let (callee, ty) = self.synthesise(function)?;
        let &Form::Function(from, to) = self.written.unfold(ty) else {
            return self.not_a_function(function, ty, argument.span);
        };
        let argument = self.check(argument, Expected::because(from, function.span, "in this call"));
        Ok(self.typed(Kind::Apply(callee, argument), to))
    }

    fn annotated(&mut self, expr: &ast::Expr<'a>, ty: &ast::Type<'a>) -> Checked<Typed> {
        let written = self.resolve(ty)?;
        Ok((self.check(expr, Expected::declared(written, ty.span)), written))
    }

    fn lambda(&mut self, expr: &ast::Expr<'a>, expected: Expected) -> Checked<Typed> {
        let &Form::Function(from, to) = self.written.unfold(expected.ty) else {
            return reject(self.diagnostics, self.mismatch(expr.span, expected, "a function"));
        };
        let result = expected.part(to);
        let (parameter, body) = match &*expr.kind {
            ExprKind::Lambda(name, body) => {
                let local = self.new_local(name.text, from);
                (local, self.with_locals(&[(*name, local, from)], |this| this.check(body, result)))
            }
            ExprKind::MatchLambda(branches) => {
                let local = self.new_local("it", from);
                let head = Span { end: expr.span.start, ..expr.span };
                (
                    local,
                    self.matching(
                        self.typed(Kind::Local(local), from),
                        head,
                        branches,
                        Some(result),
                    )?
                    .0,
                )
            }
            _ => unreachable!("only lambdas come here"),
        };
        self.links.functions.insert(expr.span, parameter);
        Ok(self.typed(Kind::Lambda(Lambda { itself: None, parameter, body }), expected.ty))
    }

    fn inject(
        &mut self,
        label: Name,
        payload: &ast::Expr<'a>,
        expected: Expected,
    ) -> Checked<Typed> {
        let (variant, payload_type) = self.find_label(label, payload.span, expected)?;
        let reason = Expected::because(payload_type, label.span, "as the payload of this label");
        let payload = self.check(payload, reason);
        Ok(self.typed(Kind::Inject(variant, payload), expected.ty))
    }

    /// The variant that `label` names, and its payload's type. A payload that was left out has the
    /// label's own span.
    pub fn find_label(
        &mut self,
        label: Name,
        payload: Span,
        sum: Expected,
    ) -> Checked<(u32, Written)> {
        let Form::Sum(cases) = self.written.unfold(sum.ty) else {
            let found = format!("the label `'{}`", label.text);
            return reject(self.diagnostics, self.mismatch(label.span, sum, &found));
        };
        let error = match cases.binary_search_by_key(&label.text, |case| case.label.text) {
            Ok(variant) => {
                let ty = cases[variant].payload;
                if payload != label.span
                    || matches!(self.written.unfold(ty), Form::Tuple(it) if it.is_empty())
                {
                    return Ok((variant as u32, ty));
                }
                let message = format!(
                    "`'{}` needs a payload of type `{}`",
                    label.text,
                    self.written.show(ty)
                );
                Diagnostic::error(label.span, message).help(format!(
                    "write `'{} ...`, and as an argument put that in parentheses",
                    label.text
                ))
            }
            Err(_) => {
                let labels: Vec<_> =
                    cases.iter().map(|case| format!("'{}", case.label.text)).collect();
                let message =
                    format!("`{}` has no label `'{}`", self.written.show(sum.ty), label.text);
                let listed = match labels.len() {
                    0 => "it has no labels".into(),
                    1..=8 => format!("its labels are {}", labels.join(", ")),
                    _ => format!("its labels include {}", labels[..8].join(", ")),
                };
                let error = Diagnostic::error(label.span, message).help(listed);
                error.suggest(&format!("'{}", label.text), labels.iter().map(String::as_str))
            }
        };
        reject(self.diagnostics, error)
    }

    fn tuple(
        &mut self,
        fields: &[ast::Expr<'a>],
        span: Span,
        expected: Option<Expected>,
    ) -> Checked<Typed> {
        let Some(expected) = expected else {
            within_limit(fields.len(), limits::FIELDS, "fields", span, self.diagnostics)?;
            let (fields, types) =
                fields.iter().map(|it| self.synthesise(it)).collect::<Checked<_>>()?;
            let ty = self.written.tuple(types, &mut self.program.types);
            return Ok(self.typed(Kind::Tuple(fields), ty));
        };
        let types = self.tuple_fields(fields.len(), span, expected)?;
        let fields =
            fields.iter().zip(types).map(|(it, ty)| self.check(it, expected.part(ty))).collect();
        Ok(self.typed(Kind::Tuple(fields), expected.ty))
    }

    pub fn tuple_fields(
        &mut self,
        size: usize,
        span: Span,
        expected: Expected,
    ) -> Checked<Vec<Written>> {
        let found = if size == 0 { "`()`".into() } else { format!("a tuple of {size}") };
        let error = match self.written.unfold(expected.ty) {
            Form::Tuple(types) if types.len() == size => return Ok(types.clone()),
            Form::Tuple(types) => {
                let (ty, fields) = (self.written.show(expected.ty), count(types.len(), "field"));
                self.mismatch(span, expected, &found).help(format!("`{ty}` has {fields}"))
            }
            _ => self.mismatch(span, expected, &found),
        };
        reject(self.diagnostics, error)
    }

    fn let_in(
        &mut self,
        name: Name<'a>,
        annotation: Option<&ast::Type<'a>>,
        value: &ast::Expr<'a>,
        body: &ast::Expr<'a>,
        expected: Option<Expected>,
    ) -> Checked<Typed> {
        let (value, ty) = match annotation {
            Some(ty) => self.annotated(value, ty)?,
            None => self.synthesise(value)?,
        };
        let local = self.new_local(name.text, ty);
        let (body, result) =
            self.with_locals(&[(name, local, ty)], |this| this.infer(body, expected))?;
        Ok((Expr::let_in(local, value, body), result))
    }

    fn if_else(
        &mut self,
        condition: &ast::Expr<'a>,
        then: &ast::Expr<'a>,
        otherwise: &ast::Expr<'a>,
        expected: Option<Expected>,
    ) -> Checked<Typed> {
        let condition = self.check(condition, Expected::plain(Written::BOOL));
        let (mut bodies, ty) =
            self.branches(&[(then, Vec::new()), (otherwise, Vec::new())], expected)?;
        let (otherwise, then) = (bodies.remove(1), bodies.remove(0));
        Ok((Expr::if_else(condition, then, otherwise), ty))
    }
}
