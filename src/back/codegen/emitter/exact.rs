//! Exact arithmetic. A small number `n` is the word `2n + 1`, and is worked on in line. The runtime
//! is called when an operand or the result is big.

use super::{Emitter, Operand, Style};
use crate::abi::interface::{CONSUMES_LEFT, CONSUMES_RIGHT, operator as code};
use crate::back::codegen::helper::{Helper, RuntimeFunction};
use crate::back::low::Signedness::{self, Signed, Unsigned};
use crate::kernel::Operator::{
    self, Add, Divide, Equal, Less, Monus, Multiply, Remainder, Subtract,
};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

/// No system maps its first page.
const LOWEST_ADDRESS: u64 = 4096;

fn runtime_code(operator: Operator) -> u64 {
    match operator {
        Add => code::ADD,
        Subtract => code::SUBTRACT,
        Monus => code::MONUS,
        Multiply => code::MULTIPLY,
        Divide => code::DIVIDE,
        Remainder => code::REMAINDER,
        Equal => code::EQUAL,
        Less => code::LESS,
    }
}

/// Whether each operand must be small for the code in line to do. One that is consumed always must,
/// as only the runtime frees a number here.
fn must_be_small(
    operator: Operator,
    signedness: Signedness,
    [left, right]: [Operand; 2],
    consumes: [bool; 2],
) -> [bool; 2] {
    let is_below_cells = |operand: Operand| operand.known.is_some_and(|word| word < LOWEST_ADDRESS);
    match (operator, signedness) {
        // A small number is equal to no other word.
        (Equal, _) if left.is_small || right.is_small || consumes.contains(&true) => consumes,
        (Equal, _) => [true, false],
        // As a word too, a big natural is the greater.
        (Less, Unsigned) if is_below_cells(left) || is_below_cells(right) => consumes,
        _ => [true, true],
    }
}

impl Emitter<'_> {
    pub fn exact_arithmetic(
        &mut self,
        operator: Operator,
        signedness: Signedness,
        operands: [Operand; 2],
        consumes: [bool; 2],
    ) -> Value {
        let [a, b] = operands.map(|operand| operand.word);
        if self.style == Style::Outlined {
            return self.call_helper(Helper::Arithmetic(operator, consumes), &[a, b])[0];
        }
        let needs = must_be_small(operator, signedness, operands, consumes);
        let mut slow = None;
        for (operand, must_be_small) in operands.into_iter().zip(needs) {
            if must_be_small && !operand.is_small {
                let is_small = self.mask(operand.word, 1);
                let slow = *slow.get_or_insert_with(|| self.cold_block());
                self.require(is_small, slow);
            }
        }
        let (result, overflowed) = self.small_arithmetic(operator, signedness, a, operands[1]);
        if slow.is_none() && overflowed.is_none() {
            return result;
        }
        let (slow, done) = (slow.unwrap_or_else(|| self.cold_block()), self.block(1));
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
        signedness: Signedness,
        a: Value,
        right: Operand,
    ) -> (Value, Option<Value>) {
        let b = right.word;
        let twice_b = self.add(b, -1);
        match (operator, signedness) {
            (Add, Unsigned) => {
                let sum = self.ins().iadd(a, twice_b);
                (sum, Some(self.compare(IntCC::SignedLessThan, sum, 0)))
            }
            (Subtract, Unsigned) => (self.ins().isub(a, twice_b), None),
            (Add | Subtract, Signed) => {
                let known = right.known.map(|word| word - 1);
                let twice_b = Operand { word: twice_b, known, ..right };
                let (sum, overflowed) = self.signed_sum(operator, a, twice_b);
                (sum, Some(overflowed))
            }
            (Multiply, Unsigned) if let Some(factor @ 1..) = right.known.map(|word| word >> 1) => {
                let most = i64::MAX.cast_unsigned() / factor;
                let factor_word = self.word(factor);
                let product = self.ins().imul(a, factor_word);
                let tagged = self.add(product, 1 - factor.cast_signed());
                (tagged, Some(self.compare(IntCC::UnsignedGreaterThan, a, most)))
            }
            (Multiply, _) => {
                let a = self.untag(a);
                let (twice_product, overflowed) = self.ins().smul_overflow(a, twice_b);
                (self.add(twice_product, 1), Some(overflowed))
            }
            (Monus, _) => {
                let twice_difference = self.monus(a, b);
                (self.add(twice_difference, 1), None)
            }
            (Divide, _) => {
                let quotient = self.ins().udiv(a, twice_b);
                (self.tag(quotient), None)
            }
            // The divisor is even, so the remainder keeps the tag.
            (Remainder, _) => (self.ins().urem(a, twice_b), None),
            (Equal, _) => (self.test(IntCC::Equal, a, b), None),
            (Less, _) => (self.test(IntCC::SignedLessThan, a, b), None),
        }
    }
}
