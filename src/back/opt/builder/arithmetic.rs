//! What the simplifier knows about numbers: constants, identities, and ranges learnt from tests.
//!
//! ```text
//! if n == 0 then .. else n monus 1      the subtraction cannot go below zero, so is a plain one
//! if a monus b == 0 then x else y       if b < a then y else x
//! ```

use super::{Builder, Expression, Fact};
use crate::back::anf::Op;
use crate::back::cfg::Var;
use crate::kernel::Operator::{
    self, Add, Divide, Equal, Less, Monus, Multiply, Remainder, Subtract,
};
use crate::kernel::types::Type;
use dashu_int::IBig;
use dashu_int::ops::BitTest;

/// Folding stops here, so that repeated squaring cannot make compiling slow.
const LARGEST_FOLDED_BITS: usize = 256;

/// The values that a number can have. Both ends are included, and `None` is no bound.
#[derive(Clone, Copy, Default)]
pub struct Range {
    low: Option<i64>,
    high: Option<i64>,
}

impl Builder<'_> {
    pub(super) fn simplify_arithmetic(
        &mut self,
        operator: Operator,
        left: Var,
        right: Var,
    ) -> Option<Var> {
        let ty = self.body.vars[left];
        if let (Some(left), Some(right)) = (self.constant(left), self.constant(right)) {
            return self.fold(operator, left.clone(), right.clone(), ty);
        }
        let small = |var| self.constant(var).and_then(|value| i64::try_from(value).ok());
        match (operator, small(left), small(right)) {
            (Add | Multiply | Equal, Some(_), None) => Some(self.arithmetic(operator, right, left)),
            (Add | Subtract | Monus, _, Some(0)) | (Multiply | Divide, _, Some(1)) => Some(left),
            (Multiply, _, Some(0)) => Some(right),
            (Monus, ..)
                if self.is_less(left, right) == Some(false)
                    || self.is_less(right, left) == Some(true) =>
            {
                Some(self.arithmetic(Subtract, left, right))
            }
            (Add | Subtract | Monus, _, Some(second)) => {
                // `(inner + first) + right`, where both are constants, needs only one operation.
                let (inner, first) = self.reusable_operands(left, operator)?;
                // Their sum must not overflow where the source's numbers do not.
                i64::try_from(self.constant(first)?).ok()?.checked_add(second)?;
                let both = self.arithmetic(Add, first, right);
                Some(self.arithmetic(operator, inner, both))
            }
            (Less, ..) => self.is_less(left, right).map(|truth| self.boolean(truth)),
            (Equal, ..) => match (self.is_less(left, right), self.is_less(right, left)) {
                (Some(true), _) | (_, Some(true)) => Some(self.boolean(false)),
                (Some(false), Some(false)) => Some(self.boolean(true)),
                _ => None,
            },
            _ => None,
        }
    }

    /// For the test `a monus b == 0`, gives its opposite, `b < a`.
    pub fn opposite_comparison(&mut self, test: Var) -> Option<Var> {
        let (difference, zero) = self.reusable_operands(test, Equal)?;
        let (a, b) = self.reusable_operands(difference, Monus)?;
        if self.constant(zero)?.is_zero() { Some(self.arithmetic(Less, b, a)) } else { None }
    }

    pub(super) fn note_range(&mut self, result: Var, operator: Operator, left: Var, right: Var) {
        let (a, b) = (self.range(left), self.range(right));
        let both =
            |x: Option<i64>, y: Option<i64>, combine: fn(i64, i64) -> Option<i64>| combine(x?, y?);
        let (low, high) = match operator {
            Add => (both(a.low, b.low, i64::checked_add), both(a.high, b.high, i64::checked_add)),
            Subtract => {
                (both(a.low, b.high, i64::checked_sub), both(a.high, b.low, i64::checked_sub))
            }
            Monus | Divide => (None, a.high),
            Remainder => (None, both(b.high, Some(1), i64::checked_sub)),
            Multiply | Equal | Less => return,
        };
        self.narrow(result, Range { low, high });
    }

    pub(super) fn learn_from_comparison(&mut self, Fact { var: test, variant }: Fact) {
        let holds = variant == u32::from(true);
        if let Some((left, right)) = self.operands(test, Less) {
            let (lower, upper, gap) = if holds { (left, right, 1) } else { (right, left, 0) };
            let low = self.range(lower).low.and_then(|low| low.checked_add(gap));
            let high = self.range(upper).high.and_then(|high| high.checked_sub(gap));
            self.narrow(upper, Range { low, high: None });
            self.narrow(lower, Range { low: None, high });
        } else if let Some((left, right)) = self.operands(test, Equal) {
            let (range, other) = (self.range(left), self.range(right));
            if holds {
                self.narrow(left, other);
            } else if other.low == other.high && range.low == other.low {
                self.narrow(
                    left,
                    Range { low: range.low.and_then(|low| low.checked_add(1)), high: None },
                );
            }
        }
    }

    fn is_less(&mut self, left: Var, right: Var) -> Option<bool> {
        let (a, b) = (self.range(left), self.range(right));
        if a.high.zip(b.low).is_some_and(|(high, low)| high < low) {
            return Some(true);
        }
        if left == right || a.low.zip(b.high).is_some_and(|(low, high)| low >= high) {
            return Some(false);
        }
        if let Some(outcome) = self.outcome_of_less(left, right) {
            return Some(outcome);
        }
        if self.outcome_of_less(right, left)? { Some(false) } else { None }
    }

    /// Whether `left < right`, if a switch on the way here has tested that.
    fn outcome_of_less(&mut self, left: Var, right: Var) -> Option<bool> {
        let args = [left, right][..].into();
        let test = self.find(&Expression { op: Op::Arithmetic(Less), args, ty: Type::BOOL })?;
        Some(self.variant(test)? == u32::from(true))
    }

    fn range(&mut self, var: Var) -> Range {
        if let Some(value) = self.constant(var).and_then(|value| i64::try_from(value).ok()) {
            return Range { low: Some(value), high: Some(value) };
        }
        let low = if self.body.vars[var] == Type::NAT { Some(0) } else { None };
        let of_type = Range { low, high: None };
        self.ranges.get(&var, self.block, &self.dominators).unwrap_or(of_type)
    }

    fn narrow(&mut self, var: Var, to: Range) {
        let known = self.range(var);
        let high = known.high.into_iter().chain(to.high).min();
        self.ranges.insert(var, Range { low: known.low.max(to.low), high }, self.block);
    }

    fn fold(&mut self, operator: Operator, left: IBig, right: IBig, ty: Type) -> Option<Var> {
        let value = match operator {
            Equal => return Some(self.boolean(left == right)),
            Less => return Some(self.boolean(left < right)),
            _ if left.bit_len().max(right.bit_len()) > LARGEST_FOLDED_BITS => return None,
            // These two break a precondition, so they are in code that never runs.
            Divide | Remainder if right.is_zero() => IBig::ZERO,
            Subtract if ty == Type::NAT && left < right => IBig::ZERO,
            Add => left + right,
            Subtract => left - right,
            Monus => (left - right).max(IBig::ZERO),
            Multiply => left * right,
            Divide => left / right,
            Remainder => left % right,
        };
        Some(self.emit(Op::Number(value), &[], ty))
    }

    fn constant(&self, var: Var) -> Option<&IBig> {
        match &self.definitions[var].as_ref()?.op {
            Op::Number(value) => Some(value),
            _ => None,
        }
    }

    fn reusable_operands(&self, var: Var, operator: Operator) -> Option<(Var, Var)> {
        if self.may_revisit(var) { self.operands(var, operator) } else { None }
    }

    fn operands(&self, var: Var, operator: Operator) -> Option<(Var, Var)> {
        let Expression { op, args, .. } = self.definitions[var].as_ref()?;
        if *op == Op::Arithmetic(operator) { Some((args[0], args[1])) } else { None }
    }

    fn arithmetic(&mut self, operator: Operator, left: Var, right: Var) -> Var {
        let ty = operator.result_type(self.body.vars[left]);
        self.emit(Op::Arithmetic(operator), &[left, right], ty)
    }

    fn boolean(&mut self, truth: bool) -> Var {
        self.emit(Op::Construct(truth.into()), &[], Type::BOOL)
    }
}
