//! The ways into and out of the type of all values.
//!
//! An expression that is plainly a number, a truth value or a function keeps that kernel type until
//! it must go where any value may. A call can give anything, so it is never wrapped, and a call in
//! tail position stays there.

use super::Elaborator;
use crate::front::untyped::values::Tag;
use crate::kernel::types::Type;
use crate::kernel::{Branch, Expr, Operator, Pattern, Shown};
use crate::text::source::Span;

/// Where a value is used, and by what, for the error if it is of the wrong kind.
#[derive(Clone, Copy)]
pub struct Use<'a> {
    pub span: Span,
    pub by: &'a str,
}

impl<'a> Elaborator<'a> {
    pub fn wrap(&self, expr: Expr) -> Expr {
        let values = &self.values;
        match expr.ty {
            ty if ty == values.any => expr,
            ty if ty == values.function => values.inject(Tag::Function, expr),
            Type::BOOL if self.rules.booleans.is_none() => self.wrap(self.one_or_zero(expr)),
            Type::BOOL => {
                let [yes, no] = [Tag::True, Tag::False].map(|tag| values.inject(tag, Expr::unit()));
                Expr::if_else(expr, yes, no)
            }
            _ => values.inject(Tag::Number, expr),
        }
    }

    pub fn number(&mut self, expr: Expr, at: Use) -> Expr {
        match expr.ty {
            Type::BOOL if self.rules.booleans.is_none() => self.one_or_zero(expr),
            _ => self.unwrap(expr, Tag::Number, self.rules.numbers, at, "a number"),
        }
    }

    pub fn function(&mut self, expr: Expr, at: Use) -> Expr {
        self.unwrap(expr, Tag::Function, self.values.function, at, "a function")
    }

    pub fn condition(&mut self, expr: Expr, at: Use) -> Expr {
        let wanted = match (self.rules.booleans, self.rules.numbers_are_conditions) {
            _ if expr.ty == Type::BOOL => return expr,
            (_, true) if expr.ty == self.rules.numbers => return is_not_zero(expr),
            (None, _) => "a number",
            (Some(_), true) => "a boolean or a number",
            (Some(_), false) => "a boolean",
        };
        let mut branches = Vec::new();
        if self.rules.booleans.is_some() {
            branches.extend(self.tell_apart(Tag::True, Tag::False));
        }
        if self.rules.numbers_are_conditions {
            let Branch { pattern, body: number } = self.payload(Tag::Number, self.rules.numbers);
            branches.push(pattern.leading_to(is_not_zero(number)));
        }
        self.match_or_fail(expr, branches, at, wanted)
    }

    /// Branches that give true for the first tag, and false for the second.
    pub fn tell_apart(&self, yes: Tag<'a>, no: Tag<'a>) -> Vec<Branch> {
        let [yes, no] = [yes, no].map(|tag| self.values.pattern(tag, Pattern::Wildcard));
        vec![yes.leading_to(Expr::boolean(true)), no.leading_to(Expr::boolean(false))]
    }

    pub fn match_or_fail(
        &mut self,
        subject: Expr,
        mut branches: Vec<Branch>,
        at: Use,
        wanted: &str,
    ) -> Expr {
        let cause = format!("{} expected {wanted}, found ", at.by);
        let other = self.program.new_local("other", self.values.any);
        let found = Shown { value: self.program.local(other), notation: self.summary };
        let report = self.source.run_time_error(at.span, &cause);
        let ty = branches.first().map_or(self.values.any, |first| first.body.ty);
        let failure = Expr::fail_showing(ty, report, found);
        branches.push(Pattern::Bind(other).leading_to(failure));
        Expr::matching(self.wrap(subject), branches)
    }

    fn unwrap(&mut self, expr: Expr, tag: Tag<'a>, ty: Type, at: Use, wanted: &str) -> Expr {
        if expr.ty == ty {
            return expr;
        }
        let branch = self.payload(tag, ty);
        self.match_or_fail(expr, vec![branch], at, wanted)
    }

    fn payload(&mut self, tag: Tag<'a>, ty: Type) -> Branch {
        let payload = self.program.new_local("payload", ty);
        self.values.pattern(tag, Pattern::Bind(payload)).leading_to(self.program.local(payload))
    }

    fn one_or_zero(&self, truth: Expr) -> Expr {
        let number = |value: u8| Expr::number(self.rules.numbers, value);
        Expr::if_else(truth, number(1), number(0))
    }
}

fn is_not_zero(number: Expr) -> Expr {
    let zero = Expr::number(number.ty, 0);
    Expr::arithmetic(Operator::Equal, number, zero).negated()
}
