//! Arithmetic on machine words, which traps when it overflows.

use super::Emitter;
use crate::abi::layout::BOXED_NUMBER;
use crate::back::codegen::sites::OVERFLOW;
use crate::back::low::Signedness;
use crate::kernel::Operator;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

/// A small number has this many bits, and a sign.
const SMALL_BITS: u64 = 62;

#[derive(Clone, Copy)]
pub struct Operand {
    pub word: Value,
    /// Its value, if that is a constant.
    pub known: Option<u64>,
    /// Whether it is known to be no big number.
    pub is_small: bool,
}

impl Operand {
    pub fn unknown(word: Value) -> Self {
        Self { word, known: None, is_small: false }
    }
}

impl Emitter<'_> {
    pub fn word_arithmetic(
        &mut self,
        operator: Operator,
        signedness: Signedness,
        left: Operand,
        right: Operand,
    ) -> Value {
        let (a, b, signed) = (left.word, right.word, signedness == Signedness::Signed);
        let (result, overflowed) = match operator {
            Operator::Add | Operator::Subtract if signed => self.signed_sum(operator, a, right),
            Operator::Multiply if signed => self.ins().smul_overflow(a, b),
            Operator::Add => return self.ins().uadd_overflow_trap(a, b, OVERFLOW),
            Operator::Subtract => return self.ins().isub(a, b),
            Operator::Multiply => match right.known {
                Some(factor @ 1..) => (
                    self.wrapping_product(a, right),
                    self.compare(IntCC::UnsignedGreaterThan, a, u64::MAX / factor),
                ),
                _ => self.ins().umul_overflow(a, b),
            },
            Operator::Monus => return self.monus(a, b),
            Operator::Divide => return self.ins().udiv(a, b),
            Operator::Remainder => return self.ins().urem(a, b),
            Operator::Equal => return self.test(IntCC::Equal, a, b),
            Operator::Less if signed => return self.test(IntCC::SignedLessThan, a, b),
            Operator::Less => return self.test(IntCC::UnsignedLessThan, a, b),
        };
        self.ins().trapnz(overflowed, OVERFLOW);
        result
    }

    /// `Op::Guarded`. One operand becomes zero if the guard is. A product is slow, so only its check
    /// waits for that.
    pub fn guarded(
        &mut self,
        operator: Operator,
        signedness: Signedness,
        [left, right]: [Operand; 2],
        guard: Value,
    ) -> Value {
        let zero = self.word(0);
        if operator == Operator::Multiply {
            let checked = Operand::unknown(self.ins().select(guard, left.word, zero));
            self.word_arithmetic(operator, signedness, checked, right);
            return self.wrapping_product(left.word, right);
        }
        let checked = Operand::unknown(self.ins().select(guard, right.word, zero));
        self.word_arithmetic(operator, signedness, left, checked)
    }

    fn wrapping_product(&mut self, a: Value, right: Operand) -> Value {
        // Cranelift makes one quick instruction of a short shift and an addition.
        if let Some(factor @ (3 | 5 | 9)) = right.known {
            let power_of_two = self.word(factor - 1);
            let shifted = self.ins().imul(a, power_of_two);
            return self.ins().iadd(a, shifted);
        }
        self.ins().imul(a, right.word)
    }

    /// Adds or subtracts, and tells whether that has overflowed. Cranelift cannot branch on the
    /// processor's flag for that, so a comparison is cheaper where it will do.
    pub(super) fn signed_sum(
        &mut self,
        operator: Operator,
        a: Value,
        right: Operand,
    ) -> (Value, Value) {
        let Some(amount) = right.known.and_then(|word| i32::try_from(word.cast_signed()).ok())
        else {
            return match operator {
                Operator::Add => self.ins().sadd_overflow(a, right.word),
                _ => self.ins().ssub_overflow(a, right.word),
            };
        };
        let amount = if operator == Operator::Add { i64::from(amount) } else { -i64::from(amount) };
        let overflowed = if amount >= 0 {
            self.compare(IntCC::SignedGreaterThan, a, (i64::MAX - amount).cast_unsigned())
        } else {
            self.compare(IntCC::SignedLessThan, a, (i64::MIN - amount).cast_unsigned())
        };
        (self.add(a, amount), overflowed)
    }

    /// `Op::Tag`. `new_box` gives a cell with its header written.
    pub fn tag_or_box(
        &mut self,
        number: Value,
        signedness: Signedness,
        new_box: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let (above_least, bits) = match signedness {
            Signedness::Signed => (self.add(number, 1 << SMALL_BITS), SMALL_BITS + 1),
            Signedness::Unsigned => (number, SMALL_BITS),
        };
        let is_large = self.compare(IntCC::UnsignedGreaterThanOrEqual, above_least, 1 << bits);
        let small = self.tag(number);
        let (large, done) = (self.cold_block(), self.block(1));
        self.branch_with(is_large, (large, &[]), (done, &[small]));

        self.enter(large);
        let cell = self.out_of_line(new_box);
        self.store_slot(cell, BOXED_NUMBER, number);
        self.jump(done, &[cell]);
        self.enter(done)[0]
    }

    pub(super) fn tag(&mut self, number: Value) -> Value {
        let twice = self.ins().iadd(number, number);
        self.add(twice, 1)
    }

    pub fn untag(&mut self, word: Value) -> Value {
        let one = self.word(1);
        self.ins().sshr(word, one)
    }

    pub(super) fn monus(&mut self, a: Value, b: Value) -> Value {
        let larger = self.ins().umax(a, b);
        self.ins().isub(larger, b)
    }

    pub(super) fn test(&mut self, condition: IntCC, a: Value, b: Value) -> Value {
        let holds = self.ins().icmp(condition, a, b);
        self.ins().uextend(I64, holds)
    }
}
