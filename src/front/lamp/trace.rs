//! A record of the judgments that the checker makes, from which typing derivations are drawn.

use super::ast::{Binary, Expr, ExprKind};
use super::written::Written;
use crate::text::diagnostic::Diagnostic;
use crate::text::source::Span;

/// A typing context is a list of assumptions. This is its last, in `Trace::assumptions`.
pub type TypingContext = Option<usize>;

#[derive(Clone, Copy)]
pub struct Assumption<'a> {
    pub name: &'a str,
    pub ty: Written,
    pub earlier: TypingContext,
}

/// It records nothing unless it is on.
#[derive(Default)]
pub struct Trace<'a> {
    pub is_on: bool,
    pub assumptions: Vec<Assumption<'a>>,
    context: TypingContext,
    pub judgments: Vec<Judgment<'a>>,
    /// The judgments that have begun and not ended.
    open: Vec<usize>,
    diagnostics_seen: usize,
}

pub struct Judgment<'a> {
    pub context: TypingContext,
    /// `None` for a `()` that the source leaves out.
    pub span: Option<Span>,
    pub rule: &'static str,
    pub variable: Option<&'a str>,
    pub is_tuple: bool,
    /// Whether the rule only synthesises, so that checking goes through `↓↑`.
    pub only_synthesises: bool,
    pub expected: Option<Written>,
    pub found: Option<Written>,
    pub premises: Vec<usize>,
    pub error: Option<String>,
    has_failed_premise: bool,
}

impl<'a> Trace<'a> {
    pub fn bind(&mut self, name: &'a str, ty: Written) {
        if self.is_on {
            self.assumptions.push(Assumption { name, ty, earlier: self.context });
            self.context = Some(self.assumptions.len() - 1);
        }
    }

    pub fn unbind(&mut self) {
        self.context = self.context.and_then(|last| self.assumptions[last].earlier);
    }

    pub fn begin(
        &mut self,
        expr: &Expr<'a>,
        expected: Option<Written>,
        diagnostics: &[Diagnostic],
    ) {
        if !self.is_on {
            return;
        }
        self.assign_errors(diagnostics);
        self.open.push(self.judgments.len());
        self.judgments.push(Judgment {
            context: self.context,
            span: if expr.is_unit() { None } else { Some(expr.span) },
            rule: rule_for(&expr.kind),
            variable: if let ExprKind::Variable(name) = *expr.kind { Some(name) } else { None },
            is_tuple: matches!(*expr.kind, ExprKind::Tuple(_)),
            only_synthesises: only_synthesises(&expr.kind),
            expected,
            found: None,
            premises: Vec::new(),
            error: None,
            has_failed_premise: false,
        });
    }

    /// `found` is what the rule gave, before it was compared with what was expected.
    pub fn end(&mut self, found: Option<Written>, diagnostics: &[Diagnostic]) {
        if !self.is_on {
            return;
        }
        self.assign_errors(diagnostics);
        let Some(id) = self.open.pop() else { return };
        let judgment = &mut self.judgments[id];
        judgment.found = found;
        if found.is_none() && !judgment.fails() {
            judgment.error = Some("this uses something that has an error of its own".into());
        }
        let fails = judgment.fails();
        // The derivation goes only as far as the first premise that fails.
        if let Some(parent) = self.innermost_sound() {
            parent.premises.push(id);
            parent.has_failed_premise = fails;
        }
    }

    /// The innermost open judgment, unless it has failed already.
    fn innermost_sound(&mut self) -> Option<&mut Judgment<'a>> {
        let judgment = &mut self.judgments[*self.open.last()?];
        if judgment.fails() { None } else { Some(judgment) }
    }

    /// Any error since the last look is that of the innermost open judgment.
    fn assign_errors(&mut self, diagnostics: &[Diagnostic]) {
        let error =
            diagnostics[self.diagnostics_seen..].iter().find(|diagnostic| diagnostic.is_error());
        self.diagnostics_seen = diagnostics.len();
        if let Some(judgment) = self.innermost_sound() {
            judgment.error = error.map(|error| error.message.replace('`', ""));
        }
    }
}

impl Judgment<'_> {
    pub fn fails(&self) -> bool {
        self.error.is_some() || self.has_failed_premise
    }
}

fn rule_for(kind: &ExprKind) -> &'static str {
    match kind {
        ExprKind::Number(_) => "T-Nat",
        ExprKind::Boolean(_) => "T-Bool",
        ExprKind::Variable(_) => "T-Id",
        ExprKind::Global(_) => "T-Abbrev",
        ExprKind::Binary(Binary::Equal, ..) => "T-Eq",
        ExprKind::Binary(Binary::And | Binary::Or, ..) => "T-Logic",
        ExprKind::Binary(operator, ..) if operator.is_arithmetic() => "T-Arith",
        ExprKind::Binary(..) => "T-Cmp",
        ExprKind::Apply(..) => "T-App",
        ExprKind::Annotated(..) => "T-Ann",
        ExprKind::If(..) => "T-If",
        ExprKind::Let(..) => "T-Let",
        ExprKind::Lambda(..) => "T-Lambda",
        ExprKind::MatchLambda(_) => "T-Lambda, T-Match",
        ExprKind::Tuple(_) => "T-Pack",
        ExprKind::Inject(..) => "T-Inj",
        ExprKind::Match(..) => "T-Match",
    }
}

fn only_synthesises(kind: &ExprKind) -> bool {
    use ExprKind::{Annotated, Apply, Binary, Boolean, Global, Number, Variable};
    matches!(
        kind,
        Number(_) | Boolean(_) | Variable(_) | Global(_) | Binary(..) | Apply(..) | Annotated(..)
    )
}
