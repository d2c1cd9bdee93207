//! Arithmetic on machine words, which traps when it overflows.

use super::{Emitter, Value};
use crate::abi::layout::BOXED_NUMBER;
use crate::back::cfg::Var;
use crate::back::low::Signedness;
use crate::back::machine::Comparison::{AtLeast, Below, NotEqual, SignedLess};
use crate::back::machine::{Binary, Op, Signed, Trap};
use crate::kernel::Operator;

/// A small number has this many bits, and a sign.
const SMALL_BITS: u64 = 62;

impl Emitter<'_> {
    pub fn word_arithmetic(
        &mut self,
        operator: Operator,
        signedness: Signedness,
        [a, b]: [Var; 2],
    ) -> Var {
        let signed = signedness == Signedness::Signed;
        let [result, overflowed] = match operator {
            Operator::Add | Operator::Subtract if signed => self.signed_sum(operator, a, b),
            Operator::Multiply if signed => self.overflowing(Signed::Multiply, a, b),
            Operator::Multiply => self.unsigned_product(a, b),
            Operator::Add => return self.compute(Op::AddOrTrap, &[a, b]),
            Operator::Subtract => return self.subtract(a, b),
            Operator::Monus => return self.monus(a, b),
            Operator::Divide => return self.binary(Binary::Divide, a, b),
            Operator::Remainder => return self.binary(Binary::Remainder, a, b),
            Operator::Equal => return self.equals(a, b),
            Operator::Less => return self.compare(a, if signed { SignedLess } else { Below }, b),
        };
        self.trap_if(overflowed, Trap::Overflow);
        result
    }

    /// `low::Op::Guarded`. One operand becomes zero if the guard is. A product is slow, so only its
    /// check waits for the guard.
    pub fn guarded(
        &mut self,
        operator: Operator,
        signedness: Signedness,
        [a, b, guard]: [Var; 3],
    ) -> Var {
        if operator == Operator::Multiply {
            let checked = self.select(guard, a, 0);
            self.word_arithmetic(operator, signedness, [checked, b]);
            return self.wrapping_product(a, b);
        }
        let checked = self.select(guard, b, 0);
        self.word_arithmetic(operator, signedness, [a, checked])
    }

    /// Returns the product's low word, and whether that has overflowed.
    pub(super) fn unsigned_product(&mut self, a: Var, b: Var) -> [Var; 2] {
        if let Some(factor @ 1..) = self.known(b) {
            return [self.wrapping_product(a, b), self.compare(u64::MAX / factor, Below, a)];
        }
        let [low, high] = self.wide_product(a, b);
        [low, self.compare(high, NotEqual, 0)]
    }

    pub(super) fn wide_product(&mut self, a: Var, b: Var) -> [Var; 2] {
        let words = self.emit(Op::WideProduct, &[a, b], 2);
        [words[0], words[1]]
    }

    fn wrapping_product(&mut self, a: Var, b: Var) -> Var {
        // A short shift and an addition are one quick instruction.
        if let Some(factor @ (3 | 5 | 9)) = self.known(b) {
            let shifted = self.multiply(a, factor - 1);
            return self.add(a, shifted);
        }
        self.multiply(a, b)
    }

    pub(super) fn overflowing(&mut self, operator: Signed, a: Var, b: Var) -> [Var; 2] {
        let results = self.emit(Op::Overflowing(operator), &[a, b], 2);
        [results[0], results[1]]
    }

    /// Returns a sum or a difference, and whether that has overflowed. Neither target can branch on
    /// the processor's flag for that, so a comparison is cheaper where it will do.
    pub(super) fn signed_sum(&mut self, operator: Operator, a: Var, b: Var) -> [Var; 2] {
        let is_sum = operator == Operator::Add;
        let Some(amount) = self.known(b).and_then(|it| i32::try_from(it.cast_signed()).ok()) else {
            return self.overflowing(if is_sum { Signed::Add } else { Signed::Subtract }, a, b);
        };
        let amount = if is_sum { i64::from(amount) } else { -i64::from(amount) };
        let overflowed = if amount >= 0 {
            self.compare(i64::MAX - amount, SignedLess, a)
        } else {
            self.compare(a, SignedLess, i64::MIN - amount)
        };
        [self.add(a, amount), overflowed]
    }

    /// `low::Op::Tag`. `new_box` gives a cell with its header written.
    pub fn tag_or_box(
        &mut self,
        number: Var,
        signedness: Signedness,
        new_box: impl FnOnce(&mut Self) -> Var,
    ) -> Var {
        let (above_least, bits) = match signedness {
            Signedness::Signed => (self.add(number, 1_u64 << SMALL_BITS), SMALL_BITS + 1),
            Signedness::Unsigned => (number, SMALL_BITS),
        };
        let (small, done) = (self.tag(number), self.join(1));
        let is_large = self.compare(above_least, AtLeast, 1_u64 << bits);
        self.jump_unless(is_large, done, &[small]);

        self.mark_rare();
        let cell = new_box(self);
        self.store(cell, BOXED_NUMBER, number);
        self.jump(done, &[cell]);
        self.enter(done)[0]
    }

    pub(super) fn tag(&mut self, number: Var) -> Var {
        let twice = self.add(number, number);
        self.add(twice, 1)
    }

    pub fn untag(&mut self, word: Var) -> Var {
        self.binary(Binary::SignedShiftRight, word, 1)
    }

    pub fn minimum(&mut self, a: Var, b: impl Value) -> Var {
        let excess = self.monus(a, b);
        self.subtract(a, excess)
    }

    pub fn monus(&mut self, a: Var, b: impl Value) -> Var {
        let larger = self.binary(Binary::Maximum, a, b);
        self.subtract(larger, b)
    }
}
