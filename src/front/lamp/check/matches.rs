//! Checks patterns, and the branches that they guard.

use super::{Checker, Expected};
use crate::front::common::scope::bound_twice;
use crate::front::common::syntax::too_deep;
use crate::front::lamp::ast::{self, ExprKind, Name};
use crate::front::lamp::typed::{Branch, ExprId, Pattern, PatternKind};
use crate::front::lamp::written::Written;
use crate::kernel::Local;
use crate::text::limits;
use crate::text::source::Span;
use rustc_hash::FxHashMap;

/// The body of a branch, and the variables that its pattern binds.
pub struct BranchBody<'t, 'a> {
    pub body: &'t ast::Expr<'a>,
    pub locals: Vec<Local>,
}

impl<'a> Checker<'a, '_> {
    pub fn matching(
        &mut self,
        span: Span,
        subject: Written,
        branches: &[ast::Branch<'a>],
        expected: Option<Expected>,
    ) -> (Vec<Branch<'a>>, Written) {
        if branches.is_empty() {
            self.matched_with_nothing.push((subject, span));
        }
        let (mut patterns, mut bodies) = (Vec::new(), Vec::new());
        for ast::Branch { pattern, body } in branches {
            let mut locals = Vec::new();
            patterns.push(self.pattern(pattern, Expected::plain(subject), self.depth, &mut locals));
            self.warn_of_repeats(&locals);
            bodies.push(BranchBody { body, locals });
        }
        let (bodies, ty) = self.branches(&bodies, expected);
        (
            patterns
                .into_iter()
                .zip(bodies)
                .map(|(pattern, body)| Branch { pattern, body })
                .collect(),
            ty,
        )
    }

    /// Without an expected type, the first branch that has one of its own sets it for the rest.
    pub fn branches(
        &mut self,
        branches: &[BranchBody<'_, 'a>],
        expected: Option<Expected>,
    ) -> (Vec<ExprId>, Written) {
        let mut bodies: Vec<Option<ExprId>> = vec![None; branches.len()];
        let expected = expected.unwrap_or_else(|| {
            let others = &branches[..branches.len() - 1];
            let leader = others
                .iter()
                .position(|branch| has_type_of_its_own(branch.body))
                .unwrap_or(others.len());
            let BranchBody { body, locals } = &branches[leader];
            let typed = self.with_locals(locals, |this| this.synthesise(body));
            bodies[leader] = Some(typed);
            Expected::because(self.type_of(typed), body.span, "expected because of this branch")
        });
        for (slot, BranchBody { body, locals }) in bodies.iter_mut().zip(branches) {
            if slot.is_none() {
                *slot = Some(self.with_locals(locals, |this| this.check(body, expected)));
            }
        }
        (bodies.into_iter().flatten().collect(), expected.ty)
    }

    fn pattern(
        &mut self,
        pattern: &ast::Pattern<'a>,
        expected: Expected,
        depth: usize,
        locals: &mut Vec<Local>,
    ) -> Pattern<'a> {
        let (span, mut ty) = (pattern.span, expected.ty);
        let kind = match &*pattern.kind {
            _ if depth > limits::NESTING => {
                self.report(too_deep(span));
                ty = Written::BROKEN;
                PatternKind::Wildcard
            }
            ast::PatternKind::Wildcard => PatternKind::Wildcard,
            ast::PatternKind::Variable(text) => {
                let local = self.declare(Name { text, span }, ty);
                locals.push(local);
                PatternKind::Bind(local)
            }
            ast::PatternKind::Tuple(fields) => {
                let parts = self.tuple_parts(fields.len(), span, expected).unwrap_or_else(|| {
                    ty = Written::BROKEN;
                    vec![Expected::plain(ty); fields.len()]
                });
                let fields = fields
                    .iter()
                    .zip(parts)
                    .map(|(field, part)| self.pattern(field, part, depth + 1, locals));
                PatternKind::Tuple(fields.collect())
            }
            ast::PatternKind::Inject(label, payload) => {
                let part = Expected::plain(self.payload_type(*label, payload.span, expected));
                PatternKind::Inject(
                    *label,
                    Box::new(self.pattern(payload, part, depth + 1, locals)),
                )
            }
        };
        Pattern { span, kind, ty }
    }

    fn warn_of_repeats(&mut self, locals: &[Local]) {
        let mut seen = FxHashMap::default();
        for &local in locals {
            let name = self.tree.variables[local].name;
            if let Some(first) = seen.insert(name.text, name.span) {
                self.diagnostics.push(bound_twice(name, first));
            }
        }
    }
}

fn has_type_of_its_own(expr: &ast::Expr) -> bool {
    match &*expr.kind {
        ExprKind::Lambda(..) | ExprKind::MatchLambda(_) | ExprKind::Inject(..) => false,
        ExprKind::Tuple(fields) => fields.iter().all(has_type_of_its_own),
        ExprKind::Let(.., body) => has_type_of_its_own(body),
        ExprKind::If(_, then, otherwise) => {
            has_type_of_its_own(otherwise) || has_type_of_its_own(then)
        }
        ExprKind::Match(_, branches) => {
            branches.iter().rev().any(|branch| has_type_of_its_own(&branch.body))
        }
        _ => true,
    }
}
