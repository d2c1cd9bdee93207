//! The forms that can get stuck: operators, calls and taking lists apart. Each evaluates all its
//! operands before it looks at any.

use super::ast;
use super::elaborate::Elaborator;
use super::values::{Tag, Use};
use crate::front::Checked;
use crate::front::operators::{self, Binary};
use crate::kernel::{Expr, Kind, Pattern};
use crate::source::Span;

impl<'a> Elaborator<'a> {
    pub fn binary(
        &mut self,
        operator: Binary,
        at: Span,
        left: &ast::Expr<'a>,
        right: &ast::Expr<'a>,
    ) -> Checked<Expr> {
        let (first, second) = (self.expr(left)?, self.expr(right)?);
        let by = &format!("`{}`", (self.rules.operator)(operator).0);
        let is_logical = matches!(operator, Binary::And | Binary::Or);
        let check = if is_logical { Self::condition } else { Self::number };
        let combine = |this: &mut Self, first, second| {
            let first = check(this, first, Use { span: left.span, by });
            let second = check(this, second, Use { span: right.span, by });
            let operate = |this: &mut Self, first, second| {
                operators::elaborate(&mut this.program, this.source, operator, at, first, second)
            };
            match is_logical && this.rules.booleans.is_none() {
                true => this.after_both(first, second, operate),
                false => operate(this, first, second),
            }
        };
        let short_circuits = is_logical && self.rules.booleans.is_some();
        Ok(match short_circuits || first.ty == self.rules.numbers && !is_logical {
            true => combine(self, first, second),
            false => self.after_both(first, second, combine),
        })
    }

    pub fn apply(&mut self, function: &ast::Expr<'a>, argument: &ast::Expr<'a>) -> Checked<Expr> {
        let (callee, argument) = (self.expr(function)?, self.expr(argument)?);
        let call = |this: &mut Self, callee, argument| {
            let callee = this.function(callee, Use { span: function.span, by: "this call" });
            let argument = this.wrap(argument);
            let argument = this.values.parameters.pass(&mut this.program, argument);
            this.program.apply(callee, argument)
        };
        Ok(match callee.ty == self.values.function {
            true => call(self, callee, argument),
            false => self.after_both(callee, argument, call),
        })
    }

    pub fn cons(&mut self, head: &ast::Expr<'a>, tail: &ast::Expr<'a>) -> Checked<Expr> {
        let fields = [self.expr(head)?, self.expr(tail)?].map(|it| self.wrap(it));
        let pair = self.program.tuple(fields.into());
        Ok(self.values.inject(Tag::Cons, pair))
    }

    /// The head is field 0, and the tail is field 1.
    pub fn list_field(&mut self, list: &ast::Expr<'a>, index: usize, by: &str) -> Checked<Expr> {
        let (subject, part) = (self.expr(list)?, self.program.new_local("part", self.values.any));
        let pattern = self.values.pattern(Tag::Cons, Pattern::field(index, 2, part));
        let (branch, at) = ((pattern, self.program.local(part)), Use { span: list.span, by });
        Ok(self.match_or_fail(subject, vec![branch], at, "a non-empty list"))
    }

    pub fn is_nil(&mut self, list: &ast::Expr<'a>) -> Checked<Expr> {
        let (subject, at) = (self.expr(list)?, Use { span: list.span, by: "`isnil`" });
        let branches = vec![self.answer(Tag::Nil, true), self.answer(Tag::Cons, false)];
        Ok(self.match_or_fail(subject, branches, at, "a list"))
    }

    /// Evaluates two operands, and then what `combine` makes of their values.
    fn after_both(
        &mut self,
        first: Expr,
        second: Expr,
        combine: impl FnOnce(&mut Self, Expr, Expr) -> Expr,
    ) -> Expr {
        let mut bindings = Vec::new();
        let [first, second] = [first, second].map(|operand| {
            if matches!(*operand.kind, Kind::Local(_) | Kind::Number(_)) {
                return operand;
            }
            let local = self.program.new_local("operand", operand.ty);
            bindings.push((local, operand));
            self.program.local(local)
        });
        Expr::let_all(bindings, combine(self, first, second))
    }
}
