//! Checks patterns, the branches that they guard, and that they cover every value.

use super::{Binding, Checker, Expected, Typed};
use crate::front::common::syntax::too_deep;
use crate::front::common::{Checked, Reported, reject};
use crate::front::lamp::ast::{self, Branch, ExprKind, Name, PatternKind};
use crate::front::lamp::written::Written;
use crate::kernel::decision::Decisions;
use crate::kernel::types::Type;
use crate::kernel::{Expr, Kind, Pattern};
use crate::text::diagnostic::Diagnostic;
use crate::text::limits;
use crate::text::source::Span;
use rustc_hash::FxHashMap;

/// A longer pattern is cut short in a message.
const LONGEST_MISSED: usize = 300;

/// The body of a branch, and the variables that its pattern binds.
pub struct BranchBody<'t, 'a> {
    pub body: &'t ast::Expr<'a>,
    pub bindings: Vec<Binding<'a>>,
}

impl<'a> Checker<'a, '_> {
    /// Errors about the match as a whole point at `head`.
    pub fn matching(
        &mut self,
        (subject, subject_type): Typed,
        head: Span,
        branches: &[Branch<'a>],
        expected: Option<Expected>,
    ) -> Checked<Typed> {
        let (mut patterns, mut bodies) = (Vec::new(), Vec::new());
        for Branch { pattern, body } in branches {
            let mut bindings = Vec::new();
            if let Ok(pattern) = self.pattern(pattern, subject_type, self.depth, &mut bindings) {
                self.warn_of_repeats(&bindings);
                patterns.push(pattern);
                bodies.push(BranchBody { body, bindings });
            }
        }
        if patterns.len() == branches.len() {
            self.check_coverage(subject.ty, &patterns, head, branches);
        } else if expected.is_none() {
            return Err(Reported);
        }
        if branches.is_empty() && expected.is_none() {
            let error =
                Diagnostic::error(head, "a `match` without branches needs a type annotation");
            return reject(self.diagnostics, error);
        }
        let (bodies, ty) = self.branches(&bodies, expected)?;
        let branches =
            patterns.into_iter().zip(bodies).map(|(pattern, body)| pattern.leading_to(body));
        Ok(self.typed(Kind::Match(subject, branches.collect()), ty))
    }

    /// Without an expected type, the first branch that has one of its own sets it for the rest.
    pub fn branches(
        &mut self,
        branches: &[BranchBody<'_, 'a>],
        expected: Option<Expected>,
    ) -> Checked<(Vec<Expr>, Written)> {
        let mut bodies: Vec<Option<Expr>> = branches.iter().map(|_| None).collect();
        let expected = match expected {
            Some(expected) => expected,
            None => {
                let others = &branches[..branches.len() - 1];
                let leader = others
                    .iter()
                    .position(|branch| synthesises(branch.body))
                    .unwrap_or(others.len());
                let BranchBody { body, bindings } = &branches[leader];
                let (expr, ty) = self.with_locals(bindings, |this| this.synthesise(body))?;
                bodies[leader] = Some(expr);
                Expected::because(ty, body.span, "expected because of this branch")
            }
        };
        for (slot, BranchBody { body, bindings }) in bodies.iter_mut().zip(branches) {
            if slot.is_none() {
                *slot = Some(self.with_locals(bindings, |this| this.check(body, expected)));
            }
        }
        Ok((bodies.into_iter().flatten().collect(), expected.ty))
    }

    fn pattern(
        &mut self,
        pattern: &ast::Pattern<'a>,
        ty: Written,
        depth: usize,
        bindings: &mut Vec<Binding<'a>>,
    ) -> Checked<Pattern> {
        if depth > limits::NESTING {
            return reject(self.diagnostics, too_deep(pattern.span));
        }
        Ok(match &*pattern.kind {
            PatternKind::Wildcard => Pattern::Wildcard,
            PatternKind::Variable(text) => {
                let binding = self.binding(Name { text, span: pattern.span }, ty);
                bindings.push(binding);
                Pattern::Bind(binding.local)
            }
            PatternKind::Tuple(fields) => {
                let types = self.tuple_fields(fields.len(), pattern.span, Expected::plain(ty))?;
                let mut patterns = Vec::new();
                for (field, ty) in fields.iter().zip(types) {
                    patterns.push(self.pattern(field, ty, depth + 1, bindings)?);
                }
                Pattern::Tuple(patterns)
            }
            PatternKind::Inject(label, payload) => {
                let (variant, ty) = self.find_label(*label, payload.span, Expected::plain(ty))?;
                Pattern::Inject(variant, Box::new(self.pattern(payload, ty, depth + 1, bindings)?))
            }
        })
    }

    fn warn_of_repeats(&mut self, bindings: &[Binding]) {
        let mut seen = FxHashMap::default();
        for Binding { name, .. } in bindings {
            if let Some(first) = seen.insert(name.text, name.span) {
                let message = format!("`{}` is bound twice in this pattern", name.text);
                let warning = Diagnostic::warning(name.span, message).label("this binding wins");
                self.diagnostics.push(warning.related(first, "this one is hidden"));
            }
        }
    }

    fn check_coverage(
        &mut self,
        subject: Type,
        patterns: &[Pattern],
        head: Span,
        branches: &[Branch],
    ) {
        let mut decisions = Decisions::new(&self.program.types, subject, patterns.iter());
        let graph = decisions.graph();
        for row in graph.iter().flat_map(|&root| decisions.unreachable_rows(root)) {
            let warning =
                Diagnostic::warning(branches[row].pattern.span, "this branch is never taken");
            self.diagnostics.push(warning.label("earlier branches match all that it does"));
        }
        let Some(root) = graph.or_else(|| decisions.coverage_graph()) else {
            let message = "this match is past the limit of what can be checked for missing cases";
            self.diagnostics
                .push(Diagnostic::error(head, message).help("end it with a `_` branch"));
            return;
        };
        if let Some(missed) = decisions.missed(root) {
            let missed = self.program.pattern(&missed, subject).to_string();
            let missed = if missed.len() > LONGEST_MISSED {
                format!("{missed:.LONGEST_MISSED$}...")
            } else {
                missed
            };
            let error = Diagnostic::error(head, format!("this match has no branch for `{missed}`"));
            self.diagnostics
                .push(error.label("some values are not covered").help("add a branch for them"));
        }
    }
}

fn synthesises(expr: &ast::Expr) -> bool {
    match &*expr.kind {
        ExprKind::Lambda(..) | ExprKind::MatchLambda(_) | ExprKind::Inject(..) => false,
        ExprKind::Tuple(fields) => fields.iter().all(synthesises),
        ExprKind::Let(.., body) => synthesises(body),
        ExprKind::If(_, then, otherwise) => synthesises(otherwise) || synthesises(then),
        ExprKind::Match(_, branches) => {
            branches.iter().rev().any(|branch| synthesises(&branch.body))
        }
        _ => true,
    }
}
