//! The forms that can get stuck: operators, calls and taking lists apart. Each evaluates all its
//! operands before it looks at any.

use super::checks::Use;
use super::{Elaborator, pending::Position};
use crate::front::common::Checked;
use crate::front::common::operators::{self, Binary};
use crate::front::untyped::{
    ast,
    values::{Parameters, Tag},
};
use crate::kernel::{Expr, Kind, Local, Pattern};
use crate::text::source::Span;

/// Operands that have been given names, in the order that they are evaluated.
type Bindings = Vec<(Local, Expr)>;

impl<'a> Elaborator<'a> {
    pub fn binary(
        &mut self,
        operator: Binary,
        at: Span,
        left: &ast::Expr<'a>,
        right: &ast::Expr<'a>,
    ) -> Checked<Expr> {
        let mut operands = [self.expr(left)?, self.expr(right)?];
        let by = &format!("`{}`", (self.rules.operator)(operator).symbol);
        let [left, right] = [left, right].map(|operand| Use { span: operand.span, by });
        let mut bindings = Bindings::new();
        if matches!(operator, Binary::And | Binary::Or) {
            // Only a language with booleans has operators that may skip their right operand.
            let is_strict = self.rules.booleans.is_none();
            if is_strict {
                operands = self.name_both(operands, &mut bindings);
            }
            let [first, second] = operands;
            operands = [self.condition(first, left), self.condition(second, right)];
            if is_strict {
                operands = self.name_both(operands, &mut bindings);
            }
        } else {
            if operands[0].ty != self.rules.numbers {
                operands = self.name_both(operands, &mut bindings);
            }
            let [first, second] = operands;
            operands = [self.number(first, left), self.number(second, right)];
        }
        let [first, second] = operands;
        let result =
            operators::elaborate(&mut self.program, self.source, operator, at, first, second);
        Ok(Expr::let_all(bindings, result))
    }

    pub fn apply(
        &mut self,
        function: &ast::Expr<'a>,
        argument: &ast::Expr<'a>,
        position: Position,
    ) -> Checked<Expr> {
        let (mut callee, mut argument) = (self.expr(function)?, self.expr(argument)?);
        let mut bindings = Bindings::new();
        if callee.ty != self.values.function {
            [callee, argument] = self.name_both([callee, argument], &mut bindings);
        }
        let callee = self.function(callee, Use { span: function.span, by: "this call" });
        let argument = self.wrap(argument);
        let argument = match self.values.parameters {
            Parameters::WithPendingCheck => {
                self.program.tuple(vec![argument, self.pending_check(position)])
            }
            parameters => parameters.access().pass(&mut self.program, argument),
        };
        Ok(Expr::let_all(bindings, self.program.apply(callee, argument)))
    }

    pub fn cons(&mut self, head: &ast::Expr<'a>, tail: &ast::Expr<'a>) -> Checked<Expr> {
        let fields = [self.expr(head)?, self.expr(tail)?].map(|field| self.wrap(field));
        let pair = self.program.tuple(fields.into());
        Ok(self.values.inject(Tag::Cons, pair))
    }

    /// The head is field 0, and the tail is field 1.
    pub fn list_field(&mut self, list: &ast::Expr<'a>, index: usize, by: &str) -> Checked<Expr> {
        let (subject, part) = (self.expr(list)?, self.program.new_local("part", self.values.any));
        let pattern = self.values.pattern(Tag::Cons, Pattern::field(index, 2, part));
        let branch = pattern.leading_to(self.program.local(part));
        let at = Use { span: list.span, by };
        Ok(self.match_or_fail(subject, vec![branch], at, "a non-empty list"))
    }

    pub fn is_nil(&mut self, list: &ast::Expr<'a>) -> Checked<Expr> {
        let (subject, at) = (self.expr(list)?, Use { span: list.span, by: "`isnil`" });
        let branches = self.tell_apart(Tag::Nil, Tag::Cons);
        Ok(self.match_or_fail(subject, branches, at, "a list"))
    }

    /// Has both operands evaluated first, so that a check of one does not come before the other.
    fn name_both(&mut self, [first, second]: [Expr; 2], bindings: &mut Bindings) -> [Expr; 2] {
        [self.name(first, bindings), self.name(second, bindings)]
    }

    fn name(&mut self, operand: Expr, bindings: &mut Bindings) -> Expr {
        if matches!(*operand.kind, Kind::Local(_) | Kind::Number(_)) {
            return operand;
        }
        let local = self.program.new_local("operand", operand.ty);
        bindings.push((local, operand));
        self.program.local(local)
    }
}
