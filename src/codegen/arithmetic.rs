//! Arithmetic in both forms: on machine words that trap when they overflow, and on tagged numbers
//! that call the runtime when an operand or the result is big.

use super::emitter::{Emitter, TRAP};
use super::helpers::{Helper, Service};
use crate::shared::abi::Operator;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

/// A word, and its value if that is a constant.
pub type Operand = (Value, Option<u64>);

impl Emitter<'_> {
    pub fn word_arithmetic(
        &mut self,
        operator: Operator,
        signed: bool,
        (a, _): Operand,
        (b, known): Operand,
    ) -> Value {
        let (result, overflowed) = match operator {
            Operator::Add if signed => self.ins().sadd_overflow(a, b),
            Operator::Subtract if signed => self.ins().ssub_overflow(a, b),
            Operator::Multiply if signed => self.ins().smul_overflow(a, b),
            Operator::Add => return self.ins().uadd_overflow_trap(a, b, TRAP),
            Operator::Subtract => return self.ins().isub(a, b),
            Operator::Multiply => match known {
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
        self.ins().trapnz(overflowed, TRAP);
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
        let (a, b) = (left.0, right.0);
        if self.is_compact {
            return self.call_helper(Helper::Arithmetic(operator, consumes), &[a, b])[0];
        }
        let (slow, done) = (self.cold_block(), self.block(1));
        let both = match (left.1, right.1) {
            (_, Some(_)) => a,
            (Some(_), _) => b,
            _ => self.ins().band(a, b),
        };
        let are_small = self.mask(both, 1);
        self.require(are_small, slow);
        let (result, overflowed) = self.small_arithmetic(operator, a, b);
        match overflowed {
            Some(overflowed) => _ = self.ins().brif(overflowed, slow, &[], done, &[result.into()]),
            None => self.jump(done, &[result]),
        }

        self.enter(slow);
        let operator = self.word(operator as u64);
        let consumed = self.word(u64::from(consumes[0]) | u64::from(consumes[1]) << 1);
        let result = self.request(Service::Arithmetic, &[operator, a, b, consumed], 1);
        self.jump(done, &result);
        self.enter(done)[0]
    }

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
                let (a, b) = (self.untag(a), self.untag(b));
                let result = self.word_arithmetic(operator, false, (a, None), (b, None));
                return (self.tag(result), None);
            }
            Operator::Equal => return (self.test(IntCC::Equal, a, b), None),
            Operator::Less => return (self.test(IntCC::SignedLessThan, a, b), None),
        };
        (result, Some(overflowed))
    }

    /// Traps if the number is not small.
    pub fn checked_tag(&mut self, number: Value, signed: bool) -> Value {
        if let Some(&word) = self.untagged.get(&number) {
            return word;
        }
        let above_least = if signed { self.add(number, 1 << 62) } else { number };
        let excess = self.word(if signed { 63 } else { 62 });
        let excess = self.ins().ushr(above_least, excess);
        self.ins().trapnz(excess, TRAP);
        self.tag(number)
    }

    fn tag(&mut self, number: Value) -> Value {
        let twice = self.ins().iadd(number, number);
        self.add(twice, 1)
    }

    pub fn untag(&mut self, word: Value) -> Value {
        let one = self.word(1);
        let number = self.ins().sshr(word, one);
        self.untagged.insert(number, word);
        number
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
