//! A record of the judgments that the checker makes, from which typing derivations are drawn.

use super::ast::{Binary, Expr, ExprKind};
use super::written::Written;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// A list of bindings, by its last link in `Trace::bindings`.
pub type Context = Option<usize>;

/// It records nothing unless it is on.
#[derive(Default)]
pub struct Trace<'a> {
    pub is_on: bool,
    pub bindings: Vec<(&'a str, Written, Context)>,
    context: Context,
    pub judgments: Vec<Judgment<'a>>,
    /// The judgments that have begun and not ended.
    open: Vec<usize>,
    diagnostics_seen: usize,
}

pub struct Judgment<'a> {
    pub context: Context,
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
            self.bindings.push((name, ty, self.context));
            self.context = Some(self.bindings.len() - 1);
        }
    }

    pub fn unbind(&mut self) {
        self.context = self.context.and_then(|last| self.bindings[last].2);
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
        let (rule, only_synthesises) = rule_for(&expr.kind);
        let is_unit = matches!(&*expr.kind, ExprKind::Tuple(fields) if fields.is_empty());
        self.open.push(self.judgments.len());
        self.judgments.push(Judgment {
            context: self.context,
            span: (!is_unit).then_some(expr.span),
            rule,
            variable: if let ExprKind::Variable(name) = *expr.kind { Some(name) } else { None },
            is_tuple: matches!(*expr.kind, ExprKind::Tuple(_)),
            only_synthesises,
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
        if let Some(parent) =
            self.open.last().map(|&it| &mut self.judgments[it]).filter(|it| !it.fails())
        {
            parent.premises.push(id);
            parent.has_failed_premise = fails;
        }
    }

    /// Any error since the last look is that of the innermost open judgment.
    fn assign_errors(&mut self, diagnostics: &[Diagnostic]) {
        let error = diagnostics[self.diagnostics_seen..].iter().find(|it| it.is_error);
        self.diagnostics_seen = diagnostics.len();
        if let Some(judgment) =
            self.open.last().map(|&it| &mut self.judgments[it]).filter(|it| !it.fails())
        {
            judgment.error = error.map(|it| it.message.replace('`', ""));
        }
    }
}

impl Judgment<'_> {
    pub fn fails(&self) -> bool {
        self.error.is_some() || self.has_failed_premise
    }
}

fn rule_for(kind: &ExprKind) -> (&'static str, bool) {
    match kind {
        ExprKind::Number(_) => ("T-Nat", true),
        ExprKind::Boolean(_) => ("T-Bool", true),
        ExprKind::Variable(_) => ("T-Id", true),
        ExprKind::Global(_) => ("T-Abbrev", true),
        ExprKind::Binary(Binary::Equal, ..) => ("T-Eq", true),
        ExprKind::Binary(Binary::And | Binary::Or, ..) => ("T-Logic", true),
        ExprKind::Binary(
            Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Divide | Binary::Remainder,
            ..,
        ) => ("T-Arith", true),
        ExprKind::Binary(..) => ("T-Cmp", true),
        ExprKind::Apply(..) => ("T-App", true),
        ExprKind::Annotated(..) => ("T-Ann", true),
        ExprKind::If(..) => ("T-If", false),
        ExprKind::Let(..) => ("T-Let", false),
        ExprKind::Lambda(..) => ("T-Lambda", false),
        ExprKind::MatchLambda(_) => ("T-Lambda, T-Match", false),
        ExprKind::Tuple(_) => ("T-Pack", false),
        ExprKind::Inject(..) => ("T-Inj", false),
        ExprKind::Match(..) => ("T-Match", false),
    }
}
