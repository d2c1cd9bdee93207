//! Arithmetic in both forms: on machine words that trap when they overflow, and on tagged numbers
//! that call the runtime when an operand or the result is big.

use super::{Emitter, Style};
use crate::abi::interface::{CONSUMES_LEFT, CONSUMES_RIGHT, operator as code};
use crate::abi::layout::BOXED_NUMBER;
use crate::back::codegen::helper::{Helper, RuntimeFunction};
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
}

impl Operand {
    pub fn unknown(word: Value) -> Self {
        Self { word, known: None }
    }
}

fn runtime_code(operator: Operator) -> u64 {
    match operator {
        Operator::Add => code::ADD,
        Operator::Subtract => code::SUBTRACT,
        Operator::Monus => code::MONUS,
        Operator::Multiply => code::MULTIPLY,
        Operator::Divide => code::DIVIDE,
        Operator::Remainder => code::REMAINDER,
        Operator::Equal => code::EQUAL,
        Operator::Less => code::LESS,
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
            Operator::Add if signed => self.ins().sadd_overflow(a, b),
            Operator::Subtract if signed => self.ins().ssub_overflow(a, b),
            Operator::Multiply if signed => self.ins().smul_overflow(a, b),
            Operator::Add => return self.ins().uadd_overflow_trap(a, b, OVERFLOW),
            Operator::Subtract => return self.ins().isub(a, b),
            Operator::Multiply => match right.known {
                Some(factor @ 1..) => (
                    self.ins().imul(a, b),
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

    /// A small number `n` is the word `2n + 1`. A constant operand is always small.
    pub fn exact_arithmetic(
        &mut self,
        operator: Operator,
        left: Operand,
        right: Operand,
        consumes: [bool; 2],
    ) -> Value {
        let (a, b) = (left.word, right.word);
        if self.style == Style::Outlined {
            return self.call_helper(Helper::Arithmetic(operator, consumes), &[a, b])[0];
        }
        let (slow, done) = (self.cold_block(), self.block(1));
        let both = match (left.known, right.known) {
            (_, Some(_)) => a,
            (Some(_), _) => b,
            _ => self.ins().band(a, b),
        };
        let are_small = self.mask(both, 1);
        self.require(are_small, slow);
        let (result, overflowed) = self.small_arithmetic(operator, a, b);
        match overflowed {
            Some(overflowed) => self.branch_with(overflowed, (slow, &[]), (done, &[result])),
            None => self.jump(done, &[result]),
        }

        self.enter(slow);
        let operator = self.word(runtime_code(operator));
        let [left, right] = consumes.map(u64::from);
        let consumed = self.word((left * CONSUMES_LEFT) | (right * CONSUMES_RIGHT));
        let result = self.request(RuntimeFunction::Arithmetic, &[operator, a, b, consumed], 1);
        self.jump(done, &result);
        self.enter(done)[0]
    }

    /// Gives the result and, if it can overflow, whether it has.
    fn small_arithmetic(
        &mut self,
        operator: Operator,
        a: Value,
        b: Value,
    ) -> (Value, Option<Value>) {
        let twice_b = self.add(b, -1);
        let (result, overflowed) = match operator {
            Operator::Add => self.ins().sadd_overflow(a, twice_b),
            Operator::Subtract => self.ins().ssub_overflow(a, twice_b),
            Operator::Multiply => {
                let a = self.untag(a);
                let (twice_product, overflowed) = self.ins().smul_overflow(a, twice_b);
                (self.add(twice_product, 1), overflowed)
            }
            Operator::Monus => {
                let twice_difference = self.monus(a, b);
                return (self.add(twice_difference, 1), None);
            }
            Operator::Divide | Operator::Remainder => {
                let [a, b] = [a, b].map(|word| Operand::unknown(self.untag(word)));
                let result = self.word_arithmetic(operator, Signedness::Unsigned, a, b);
                return (self.tag(result), None);
            }
            Operator::Equal => return (self.test(IntCC::Equal, a, b), None),
            Operator::Less => return (self.test(IntCC::SignedLessThan, a, b), None),
        };
        (result, Some(overflowed))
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

    fn tag(&mut self, number: Value) -> Value {
        let twice = self.ins().iadd(number, number);
        self.add(twice, 1)
    }

    pub fn untag(&mut self, word: Value) -> Value {
        let one = self.word(1);
        self.ins().sshr(word, one)
    }

    fn monus(&mut self, a: Value, b: Value) -> Value {
        let larger = self.ins().umax(a, b);
        self.ins().isub(larger, b)
    }

    fn test(&mut self, condition: IntCC, a: Value, b: Value) -> Value {
        let holds = self.ins().icmp(condition, a, b);
        self.ins().uextend(I64, holds)
    }
}
