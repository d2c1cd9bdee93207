//! Divides a sum of products that may need two words. While all of it fits in one, it costs what
//! the same arithmetic does unfused.

use super::{Emitter, Service};
use crate::back::cfg::{BlockId, Var};
use crate::back::low::{Divisor, Signedness};
use crate::back::machine::Comparison::{AtLeast, Below};
use crate::back::machine::{Binary, Op, Trap};
use crate::kernel::Operator;

/// The two factors of each product in a sum.
type Terms<'a> = &'a [[Var; 2]];

impl Emitter<'_> {
    /// `low::Op::Wide`.
    pub fn wide(&mut self, operator: Operator, divisor: Divisor, operands: &[Var]) -> Var {
        let (terms, last) = operands.as_chunks::<2>();
        match (divisor, operator) {
            (Divisor::WordSize, Operator::Remainder) => self.wrapping_sum(terms),
            (Divisor::WordSize, _) => self.wide_sum(terms)[1],
            // The high word is a multiple of this divisor.
            (_, Operator::Remainder) if self.known(last[0]).is_some_and(u64::is_power_of_two) => {
                let low = self.wrapping_sum(terms);
                self.binary(Binary::Remainder, low, last[0])
            }
            (Divisor::LastOperand, _) => self.divide_sum(operator, terms, last[0]),
        }
    }

    fn divide_sum(&mut self, operator: Operator, terms: Terms, divisor: Var) -> Var {
        let (overflowed, done) = (self.join(0), self.join(1));
        let sum = self.narrow_sum(terms, overflowed);
        let result = self.word_arithmetic(operator, Signedness::Unsigned, [sum, divisor]);
        self.jump(done, &[result]);

        self.enter(overflowed);
        self.mark_rare();
        let [low, high] = self.wide_sum(terms);
        if operator == Operator::Divide {
            let is_too_large = self.compare(high, AtLeast, divisor);
            self.trap_if(is_too_large, Trap::Overflow);
        }
        let results = self.request(Service::WideDivision, &[high, low, divisor], 2);
        let (quotient, remainder) = (results[0], results[1]);
        self.jump(done, &[if operator == Operator::Divide { quotient } else { remainder }]);
        self.enter(done)[0]
    }

    fn wrapping_sum(&mut self, terms: Terms) -> Var {
        let mut sum = self.constant(0);
        for &[left, right] in terms {
            let product = self.multiply(left, right);
            sum = self.add(sum, product);
        }
        sum
    }

    /// Jumps to `overflowed` if one word is too few.
    fn narrow_sum(&mut self, terms: Terms, overflowed: BlockId) -> Var {
        let mut sum = self.narrow_product(terms[0], overflowed);
        for &term in &terms[1..] {
            let product = self.narrow_product(term, overflowed);
            sum = self.add(sum, product);
            let has_wrapped = self.compare(sum, Below, product);
            self.jump_if(has_wrapped, overflowed, &[]);
        }
        sum
    }

    fn narrow_product(&mut self, [left, right]: [Var; 2], overflowed: BlockId) -> Var {
        if self.known(right) == Some(1) {
            return left;
        }
        let [product, has_overflowed] = self.unsigned_product(left, right);
        self.jump_if(has_overflowed, overflowed, &[]);
        product
    }

    /// Returns the words `[low, high]`, and traps if even two are too few.
    fn wide_sum(&mut self, terms: Terms) -> [Var; 2] {
        let [mut low, mut high] = self.wide_product(terms[0][0], terms[0][1]);
        for &[left, right] in &terms[1..] {
            let [term_low, term_high] = self.wide_product(left, right);
            low = self.add(low, term_low);
            let carry = self.compare(low, Below, term_low);
            // The high word of a product is never the largest word, so it has room for the carry.
            let term_high = self.add(term_high, carry);
            high = self.compute(Op::AddOrTrap, &[high, term_high]);
        }
        [low, high]
    }
}
