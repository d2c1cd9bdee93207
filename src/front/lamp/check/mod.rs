//! The bidirectional type checker. It builds the kernel expression as it goes.
//!
//! `items` is the way in: it declares a program's types and definitions, and checks each body.
//!
//! `check` always gives an expression, so that one error does not hide the next. `synthesise` has
//! no type to give after an error, and abandons the work up to the nearest `check`.

mod errors;
pub mod items;
mod matches;

use super::ast::{self, Binary, ExprKind, Item, Name};
use super::trace::Trace;
use super::written::{Written, WrittenKind, WrittenTypes};
use crate::front::common::dialect::Strictness;
use crate::front::common::links::Links;
use crate::front::common::quotation::Holder;
use crate::front::common::scope::Scope;
use crate::front::common::syntax::{too_deep, within_limit};
use crate::front::common::{Checked, operators, reject};
use crate::kernel::types::Type;
use crate::kernel::{Expr, Global, Kind, Lambda, Local, Program};
use crate::shared::report::Report;
use crate::text::diagnostic::{Diagnostic, count};
use crate::text::limits;
use crate::text::source::{Source, Span};
use matches::BranchBody;
use rustc_hash::FxHashMap;

struct Checker<'a, 'd> {
    source: &'a Source,
    strictness: Strictness,
    /// What has been built so far.
    program: Program,
    /// Types as the source spells them, for messages. Each has a kernel type.
    written: WrittenTypes<'a>,
    globals: FxHashMap<&'a str, Checked<(Global, Written)>>,
    locals: Scope<'a, (Local, Written)>,
    links: Links<Type>,
    /// The judgements made, for `derive` to draw.
    trace: Trace<'a>,
    /// Of the expression being checked, which has a limit.
    depth: usize,
    diagnostics: &'d mut Vec<Diagnostic>,
}

/// The type that an expression must have, and what made it so.
#[derive(Clone, Copy)]
struct Expected {
    ty: Written,
    reason: Option<(Span, &'static str)>,
}

impl Expected {
    fn plain(ty: Written) -> Self {
        Self { ty, reason: None }
    }

    fn because(ty: Written, span: Span, reason: &'static str) -> Self {
        Self { ty, reason: Some((span, reason)) }
    }

    fn declared(ty: Written, span: Span) -> Self {
        Self::because(ty, span, "expected because of this type")
    }

    fn part(self, ty: Written) -> Self {
        Self { ty, ..self }
    }
}

type Typed = (Expr, Written);

/// A variable that a lambda, a `let` or a pattern brings into scope.
#[derive(Clone, Copy)]
struct Binding<'a> {
    name: Name<'a>,
    local: Local,
    ty: Written,
}

impl<'a, 'd> Checker<'a, 'd> {
    fn new(
        source: &'a Source,
        items: &[Item<'a>],
        strictness: Strictness,
        diagnostics: &'d mut Vec<Diagnostic>,
    ) -> Self {
        let mut program = Program::new();
        let written = WrittenTypes::new(items, &mut program.types, diagnostics);
        Self {
            source,
            strictness,
            program,
            written,
            globals: FxHashMap::default(),
            locals: Scope::default(),
            links: Links::default(),
            trace: Trace::default(),
            depth: 0,
            diagnostics,
        }
    }

    fn check(&mut self, expr: &ast::Expr<'a>, expected: Expected) -> Expr {
        match self.infer(expr, Some(expected)) {
            Ok((expr, _)) => expr,
            Err(_) => Expr::fail(self.written.kernel(expected.ty), Report::error("ill typed")),
        }
    }

    fn synthesise(&mut self, expr: &ast::Expr<'a>) -> Checked<Typed> {
        self.infer(expr, None)
    }

    /// Checks if a type is expected, and synthesises otherwise.
    fn infer(&mut self, expr: &ast::Expr<'a>, expected: Option<Expected>) -> Checked<Typed> {
        if self.depth >= limits::NESTING {
            return reject(self.diagnostics, too_deep(expr.span));
        }
        self.depth += 1;
        self.trace.begin(expr, expected.map(|expected| expected.ty), self.diagnostics);
        let mut typed = self.apply_rule(expr, expected);
        let found = typed.as_ref().ok().map(|&(_, found)| found);
        if let Some((expected, found)) = expected.zip(found)
            && self.written.kernel(expected.ty) != self.written.kernel(found)
        {
            typed = self.wrong_type(expr.span, expected, found);
        }
        self.trace.end(found, self.diagnostics);
        self.depth -= 1;
        typed.map(|(built, ty)| (built.at(expr.span), ty))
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
            (_, None) if self.strictness == Strictness::Strict => self.needs_annotation(expr),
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

    fn typed(&self, kind: Kind, ty: Written) -> Typed {
        (Expr::new(self.written.kernel(ty), kind), ty)
    }

    fn resolve(&mut self, ty: &ast::Type<'a>) -> Checked<Written> {
        self.written.resolve(ty, &mut self.program.types, self.diagnostics)
    }

    fn binding(&mut self, name: Name<'a>, ty: Written) -> Binding<'a> {
        Binding { name, local: self.program.new_local(name.text, self.written.kernel(ty)), ty }
    }

    fn with_locals<R>(&mut self, bindings: &[Binding<'a>], work: impl FnOnce(&mut Self) -> R) -> R {
        for &Binding { name, local, ty } in bindings {
            self.locals.bind(name.text, (local, ty));
            self.trace.bind(name.text, ty);
        }
        let result = work(self);
        for Binding { name, .. } in bindings {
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
        let &WrittenKind::Function(from, to) = self.written.unfold(ty) else {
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
        let &WrittenKind::Function(from, to) = self.written.unfold(expected.ty) else {
            return reject(self.diagnostics, self.mismatch(expr.span, expected, "a function"));
        };
        let result = expected.part(to);
        let (parameter, body) = match &*expr.kind {
            ExprKind::Lambda(name, body) => {
                let parameter = self.binding(*name, from);
                (parameter.local, self.with_locals(&[parameter], |this| this.check(body, result)))
            }
            ExprKind::MatchLambda(branches) => {
                // The name shows in dumps and in the symbols of executables.
                let parameter = self.program.new_local("it", self.written.kernel(from));
                let subject = self.typed(Kind::Local(parameter), from);
                let head = Span { end: expr.span.start, ..expr.span };
                let (body, _) = self.matching(subject, head, branches, Some(result))?;
                (parameter, body)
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
    fn find_label(&mut self, label: Name, payload: Span, sum: Expected) -> Checked<(u32, Written)> {
        let WrittenKind::Sum(cases) = self.written.unfold(sum.ty) else {
            let found = format!("the label `'{}`", label.text);
            return reject(self.diagnostics, self.mismatch(label.span, sum, &found));
        };
        let Ok(variant) = cases.binary_search_by_key(&label.text, |case| case.label.text) else {
            return reject(self.diagnostics, self.no_such_label(label, sum.ty, cases));
        };
        let ty = cases[variant].payload;
        if payload == label.span && self.written.kernel(ty) != Type::UNIT {
            return reject(self.diagnostics, self.missing_payload(label, ty));
        }
        Ok((variant as u32, ty))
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
                fields.iter().map(|field| self.synthesise(field)).collect::<Checked<_>>()?;
            let ty = self.written.tuple(types, &mut self.program.types);
            return Ok(self.typed(Kind::Tuple(fields), ty));
        };
        let types = self.tuple_fields(fields.len(), span, expected)?;
        let fields = fields
            .iter()
            .zip(types)
            .map(|(field, ty)| self.check(field, expected.part(ty)))
            .collect();
        Ok(self.typed(Kind::Tuple(fields), expected.ty))
    }

    fn tuple_fields(
        &mut self,
        size: usize,
        span: Span,
        expected: Expected,
    ) -> Checked<Vec<Written>> {
        let found = if size == 0 { "`()`".into() } else { format!("a tuple of {size}") };
        let error = match self.written.unfold(expected.ty) {
            WrittenKind::Tuple(types) if types.len() == size => return Ok(types.clone()),
            WrittenKind::Tuple(types) => {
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
        let binding = self.binding(name, ty);
        let (body, result) = self.with_locals(&[binding], |this| this.infer(body, expected))?;
        Ok((Expr::let_in(binding.local, value, body), result))
    }

    fn if_else(
        &mut self,
        condition: &ast::Expr<'a>,
        then: &ast::Expr<'a>,
        otherwise: &ast::Expr<'a>,
        expected: Option<Expected>,
    ) -> Checked<Typed> {
        let condition = self.check(condition, Expected::plain(Written::BOOL));
        let branches = [then, otherwise].map(|body| BranchBody { body, bindings: Vec::new() });
        let (mut bodies, ty) = self.branches(&branches, expected)?;
        let (otherwise, then) = (bodies.remove(1), bodies.remove(0));
        Ok((Expr::if_else(condition, then, otherwise), ty))
    }
}
