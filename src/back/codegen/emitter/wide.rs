//! Divides a sum of products that may need two words. While all of it fits in one, it costs what
//! the same arithmetic does unfused.

use super::{Emitter, Operand};
use crate::back::codegen::helper::RuntimeFunction;
use crate::back::codegen::sites::OVERFLOW;
use crate::back::low::{Divisor, Signedness};
use crate::kernel::Operator;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I128;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

/// A number of two words.
struct Wide {
    high: Value,
    low: Value,
}

impl Emitter<'_> {
    /// `Op::Wide`.
    pub fn wide(&mut self, operator: Operator, divisor: Divisor, operands: &[Operand]) -> Value {
        let (terms, last) = operands.as_chunks::<2>();
        match (divisor, operator) {
            (Divisor::WordSize, Operator::Remainder) => self.wrapping_sum(terms),
            (Divisor::WordSize, _) => self.wide_sum(terms).high,
            // The high word is a multiple of this divisor.
            (_, Operator::Remainder) if last[0].known.is_some_and(u64::is_power_of_two) => {
                let low = self.wrapping_sum(terms);
                self.ins().urem(low, last[0].word)
            }
            (Divisor::LastOperand, _) => self.divide_sum(operator, terms, last[0]),
        }
    }

    fn divide_sum(&mut self, operator: Operator, terms: &[[Operand; 2]], by: Operand) -> Value {
        let (overflowed, done) = (self.cold_block(), self.block(1));
        let sum = Operand::unknown(self.narrow_sum(terms, overflowed));
        let result = self.word_arithmetic(operator, Signedness::Unsigned, sum, by);
        self.jump(done, &[result]);

        self.enter(overflowed);
        let Wide { high, low } = self.wide_sum(terms);
        if operator == Operator::Divide {
            let is_too_large = self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, high, by.word);
            self.ins().trapnz(is_too_large, OVERFLOW);
        }
        let results = self.request(RuntimeFunction::WideDivision, &[high, low, by.word], 2);
        let (quotient, remainder) = (results[0], results[1]);
        self.jump(done, &[if operator == Operator::Divide { quotient } else { remainder }]);
        self.enter(done)[0]
    }

    fn wrapping_sum(&mut self, terms: &[[Operand; 2]]) -> Value {
        let mut sum = self.word(0);
        for [left, right] in terms {
            let product = self.ins().imul(left.word, right.word);
            sum = self.ins().iadd(sum, product);
        }
        sum
    }

    fn narrow_sum(&mut self, terms: &[[Operand; 2]], overflowed: Block) -> Value {
        let mut sum = self.narrow_product(terms[0], overflowed);
        for &term in &terms[1..] {
            let product = self.narrow_product(term, overflowed);
            sum = self.ins().iadd(sum, product);
            let fits = self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, sum, product);
            self.require(fits, overflowed);
        }
        sum
    }

    fn narrow_product(&mut self, [left, right]: [Operand; 2], overflowed: Block) -> Value {
        let (product, fits) = match right.known {
            Some(1) => return left.word,
            Some(factor @ 2..) => (
                self.ins().imul(left.word, right.word),
                self.compare(IntCC::UnsignedLessThanOrEqual, left.word, u64::MAX / factor),
            ),
            _ => {
                let product = self.wide_product(left, right);
                let (low, high) = self.ins().isplit(product);
                (low, self.compare(IntCC::Equal, high, 0))
            }
        };
        self.require(fits, overflowed);
        product
    }

    /// Traps if even two words are too few.
    fn wide_sum(&mut self, terms: &[[Operand; 2]]) -> Wide {
        let [left, right] = terms[0];
        let mut sum = self.wide_product(left, right);
        for &[left, right] in &terms[1..] {
            let product = self.wide_product(left, right);
            sum = self.ins().iadd(sum, product);
            let has_wrapped = self.ins().icmp(IntCC::UnsignedLessThan, sum, product);
            self.ins().trapnz(has_wrapped, OVERFLOW);
        }
        let (low, high) = self.ins().isplit(sum);
        Wide { high, low }
    }

    fn wide_product(&mut self, left: Operand, right: Operand) -> Value {
        let left = self.ins().uextend(I128, left.word);
        let right = self.ins().uextend(I128, right.word);
        self.ins().imul(left, right)
    }
}
