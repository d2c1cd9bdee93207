//! Exact arithmetic. A small number `n` is the word `2n + 1`, and is worked on in line. The runtime
//! is called when an operand or the result is big.

use super::{Emitter, Helper, Service, Style};
use crate::abi::services::{CONSUMES_LEFT, CONSUMES_RIGHT, operator as code};
use crate::back::cfg::Var;
use crate::back::low::Signedness::{self, Signed, Unsigned};
use crate::back::machine::Comparison::{Below, SignedLess};
use crate::back::machine::{self, Binary};
use crate::kernel::Operator::{
    self, Add, Divide, Equal, Less, Monus, Multiply, Remainder, Subtract,
};

/// On no target is there a cell below this address.
const LOWEST_ADDRESS: u64 = 4096;

#[derive(Clone, Copy)]
pub struct Operand {
    pub word: Var,
    /// Whether it is known to be no big number.
    pub is_small: bool,
}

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

impl Emitter<'_> {
    pub fn exact_arithmetic(
        &mut self,
        operator: Operator,
        signedness: Signedness,
        operands: [Operand; 2],
        consumes: [bool; 2],
    ) -> Var {
        let [a, b] = operands.map(|operand| operand.word);
        if self.style == Style::Outlined {
            return self.call_helper(Helper::Arithmetic(operator, consumes), &[a, b])[0];
        }
        let needs = self.must_be_small(operator, signedness, operands, consumes);
        let mut slow = None;
        for (operand, must_be_small) in operands.into_iter().zip(needs) {
            if must_be_small && !operand.is_small {
                let is_small = self.mask(operand.word, 1);
                let slow = *slow.get_or_insert_with(|| self.join(0));
                self.jump_unless(is_small, slow, &[]);
            }
        }
        let (result, overflowed) = self.small_arithmetic(operator, signedness, a, b);
        if slow.is_none() && overflowed.is_none() {
            return result;
        }
        let (slow, done) = (slow.unwrap_or_else(|| self.join(0)), self.join(1));
        if let Some(overflowed) = overflowed {
            self.jump_if(overflowed, slow, &[]);
        }
        self.jump(done, &[result]);

        self.enter(slow);
        self.mark_rare();
        let operator = self.constant(runtime_code(operator));
        let [left, right] = consumes.map(u64::from);
        let consumed = self.constant((left * CONSUMES_LEFT) | (right * CONSUMES_RIGHT));
        let result = self.request(Service::Arithmetic, &[operator, a, b, consumed], 1);
        self.jump(done, &result);
        self.enter(done)[0]
    }

    /// Whether each operand must be small for the code in line to be right. One that is consumed
    /// always must, as only the runtime frees a number here.
    fn must_be_small(
        &self,
        operator: Operator,
        signedness: Signedness,
        [left, right]: [Operand; 2],
        consumes: [bool; 2],
    ) -> [bool; 2] {
        let is_below_cells =
            |it: Operand| self.known(it.word).is_some_and(|it| it < LOWEST_ADDRESS);
        match (operator, signedness) {
            // A small number is equal to no other word.
            (Equal, _) if left.is_small || right.is_small || consumes.contains(&true) => consumes,
            (Equal, _) => [true, false],
            // As a word too, a big natural is the greater.
            (Less, Unsigned) if is_below_cells(left) || is_below_cells(right) => consumes,
            _ => [true, true],
        }
    }

    /// Returns the result and, if it can overflow, whether it has.
    fn small_arithmetic(
        &mut self,
        operator: Operator,
        signedness: Signedness,
        a: Var,
        b: Var,
    ) -> (Var, Option<Var>) {
        let twice_b = self.add(b, -1);
        match (operator, signedness) {
            (Add, Unsigned) => {
                let sum = self.add(a, twice_b);
                (sum, Some(self.compare(sum, SignedLess, 0)))
            }
            (Subtract, Unsigned) => (self.subtract(a, twice_b), None),
            (Add | Subtract, Signed) => {
                let [sum, overflowed] = self.signed_sum(operator, a, twice_b);
                (sum, Some(overflowed))
            }
            (Multiply, Unsigned) if let Some(factor @ 1..) = self.known(b).map(|it| it >> 1) => {
                let product = self.multiply(a, factor);
                let tagged = self.add(product, 1 - factor.cast_signed());
                (tagged, Some(self.compare(i64::MAX.cast_unsigned() / factor, Below, a)))
            }
            (Multiply, _) => {
                let a = self.untag(a);
                let [twice, overflowed] = self.overflowing(machine::Signed::Multiply, a, twice_b);
                (self.add(twice, 1), Some(overflowed))
            }
            (Monus, _) => {
                let twice_difference = self.monus(a, b);
                (self.add(twice_difference, 1), None)
            }
            (Divide, _) => {
                let quotient = self.binary(Binary::Divide, a, twice_b);
                (self.tag(quotient), None)
            }
            // The divisor is even, so the remainder keeps the tag.
            (Remainder, _) => (self.binary(Binary::Remainder, a, twice_b), None),
            (Equal, _) => (self.equals(a, b), None),
            (Less, _) => (self.compare(a, SignedLess, b), None),
        }
    }
}
