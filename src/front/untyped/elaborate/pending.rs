//! Tail calls on the right of `&&` and `||`. That operand must be a boolean, and a check after the
//! call would cost a frame. So in a program that has such a call, each function is also given the
//! check that is *pending* on its result, and makes it wherever it returns without a call.
//!
//! ```text
//! \n. n == 0 || Odd n       \(n, pending). if n == 0 then True else Odd (n, some check)
//! ```
//!
//! A newer check replaces the older, since a value that passes one passes both.

use super::Elaborator;
use super::checks::Use;
use crate::front::common::Checked;
use crate::front::common::operators::Binary;
use crate::front::untyped::ast::{self, ExprKind};
use crate::front::untyped::values::{NONE, SOME, Tag};
use crate::kernel::types::Type;
use crate::kernel::{Expr, Kind, Lambda, Local, Pattern};

#[derive(Clone, Copy)]
pub enum Position {
    /// No check is pending.
    Plain,
    /// Its value is a function's result, and this local holds the pending check.
    Tail(Local),
}

/// Whether a function with this body needs the scheme.
pub fn has_checked_tail_call(body: &ast::Expr) -> bool {
    let mut tails = vec![(body, false)];
    while let Some((expr, is_checked)) = tails.pop() {
        match &*expr.kind {
            ExprKind::Apply(..) if is_checked => return true,
            ExprKind::Binary(Binary::And | Binary::Or, _, _, right) => tails.push((right, true)),
            ExprKind::If(_, then, otherwise) => {
                tails.extend([(then, is_checked), (otherwise, is_checked)])
            }
            ExprKind::Let(_, _, body) => tails.push((body, is_checked)),
            ExprKind::Match(_, rows) => {
                tails.extend(rows.iter().map(|(_, body)| (body, is_checked)))
            }
            _ => {}
        }
    }
    false
}

impl<'a> Elaborator<'a> {
    /// `left && right` or `left || right`, in tail position.
    pub fn logic_in_tail(
        &mut self,
        operator: Binary,
        left: &ast::Expr<'a>,
        right: &ast::Expr<'a>,
    ) -> Checked<Expr> {
        let by = &format!("`{}`", (self.rules.operator)(operator).symbol);
        let first = self.expr(left)?;
        let first = self.condition(first, Use { span: left.span, by });

        let parameter = self.program.new_local("result", self.values.any);
        let checked = self.condition(self.program.local(parameter), Use { span: right.span, by });
        let check =
            self.program.lambda(Lambda { itself: None, parameter, body: self.wrap(checked) });
        let pending = self.program.new_local("pending", self.values.pending);
        let second = self.expr_at(right, Position::Tail(pending))?;
        let check = Expr::new(self.values.pending, Kind::Inject(SOME, check));
        let second = Expr::let_in(pending, check, self.wrap(second));

        Ok(match operator {
            Binary::And => Expr::if_else(first, second, self.wrap(Expr::boolean(false))),
            _ => Expr::if_else(first, self.wrap(Expr::boolean(true)), second),
        })
    }

    /// What a call at this position hands on.
    pub fn pending_check(&self, position: Position) -> Expr {
        match position {
            Position::Plain => Expr::new(self.values.pending, Kind::Inject(NONE, Expr::unit())),
            Position::Tail(pending) => self.program.local(pending),
        }
    }

    /// The check is called only to fail, so that a run takes as much fuel as without it.
    pub fn make_pending_check(&mut self, value: Expr, position: Position) -> Expr {
        let (Position::Tail(pending), false) = (position, value.ty == Type::BOOL) else {
            return value;
        };
        let result = self.program.new_local("result", self.values.any);
        let check =
            self.program.new_local("check", self.program.types.payload(self.values.pending, SOME));
        let (program, values) = (&self.program, &self.values);
        let passes = |tag| values.pattern(tag, Pattern::Wildcard).leading_to(program.local(result));
        let fails = Pattern::Wildcard
            .leading_to(program.apply(program.local(check), program.local(result)));
        let checked = Expr::matching(
            program.local(result),
            vec![passes(Tag::False), passes(Tag::True), fails],
        );
        let branches = vec![
            Pattern::inject(NONE, Pattern::Wildcard).leading_to(program.local(result)),
            Pattern::inject(SOME, Pattern::Bind(check)).leading_to(checked),
        ];
        Expr::let_in(result, self.wrap(value), Expr::matching(program.local(pending), branches))
    }
}
