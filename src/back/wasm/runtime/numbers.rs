//! A module's numbers of more than a word. The host keeps the digits of a big number, and gives a
//! *handle* for them, which is even. The module keeps that in a counted cell.

use super::call_host;
use super::heap::HEAP;
use crate::abi::heap::Heap;
use crate::abi::layout::{BOXED_NUMBER, Shape};
use crate::abi::services::{CONSUMES_LEFT, CONSUMES_RIGHT, operator};
use crate::abi::words::BIG_NUMBER;
use crate::back::cfg::Var;
use crate::back::expand::Emitter;
use crate::back::machine::Binary;
use crate::back::machine::Comparison::AtLeast;
use crate::back::wasm::host;
use std::mem::offset_of;

pub fn arithmetic(out: &mut Emitter, code: Var, [left, right]: [Var; 2], consumed: Var) {
    let args = [code, for_host(out, left), for_host(out, right)];
    let result = call_host(out, &host::CALCULATE, &args)[0];
    for (operand, bit) in [(left, CONSUMES_LEFT), (right, CONSUMES_RIGHT)] {
        let is_consumed = out.mask(consumed, bit);
        out.when(is_consumed, |out| out.drop(operand));
    }
    const { assert!(operator::EQUAL + 1 == operator::LESS && operator::REMAINDER < operator::EQUAL) };
    let is_comparison = out.compare(code, AtLeast, operator::EQUAL);
    let ([comparison, number], done) = (out.branch(is_comparison), out.join(1));
    out.enter(comparison);
    out.jump(done, &[result]);
    out.enter(number);
    let result = from_host(out, result);
    out.jump(done, &[result]);
    let result = out.enter(done);
    out.transfer(&result);
}

pub fn literal(out: &mut Emitter, bytes: &[Var]) {
    let number = call_host(out, &host::READ_NUMBER, bytes)[0];
    let number = from_host(out, number);
    out.transfer(&[number]);
}

/// Returns a small number as it is, and a big one's handle.
pub fn for_host(out: &mut Emitter, number: Var) -> Var {
    let (is_small, done) = (out.mask(number, 1), out.join(1));
    out.jump_if(is_small, done, &[number]);
    out.touch(number);
    let handle = out.load(number, BOXED_NUMBER);
    out.jump(done, &[handle]);
    out.enter(done)[0]
}

fn from_host(out: &mut Emitter, word: Var) -> Var {
    let (is_small, done) = (out.mask(word, 1), out.join(1));
    out.jump_if(is_small, done, &[word]);
    free_dead(out);
    let shape = Shape { counted_fields: BIG_NUMBER, ..Shape::number_box(false) };
    let cell = out.allocate(shape.bytes);
    out.write_header(cell, &shape);
    out.store(cell, BOXED_NUMBER, word);
    out.jump(done, &[cell]);
    out.enter(done)[0]
}

/// Finishes freeing the numbers that the program has let go of.
pub fn free_dead(out: &mut Emitter) {
    let first = out.load(HEAP, offset_of!(Heap, dead_numbers));
    out.store(HEAP, offset_of!(Heap, dead_numbers), 0);
    out.walk_list(first, 0, |out, cell| {
        let handle = out.load(cell, BOXED_NUMBER);
        call_host(out, &host::FORGET_NUMBER, &[handle]);
        out.free(cell);
    });
}

/// Long division, a bit at a time. The quotient grows in the room that the dividend leaves.
pub fn divide_wide(out: &mut Emitter, high: Var, low: Var, divisor: Var) {
    let (high, bits) =
        (out.binary(Binary::Remainder, high, divisor), out.constant(u64::BITS.into()));
    let (next_bit, [high, low, bits_left]) = out.begin_loop([high, low, bits]);
    let [fallen, carried] = [high, low].map(|word| out.binary(Binary::ShiftRight, word, 63));
    let [high, low] = [high, low].map(|word| out.add(word, word));
    let high = out.add(high, carried);
    // The divisor fits if a bit has fallen off the top, or if the rest is as large.
    let is_as_large = out.compare(high, AtLeast, divisor);
    let fits = out.binary(Binary::Or, fallen, is_as_large);
    let taken = out.multiply(divisor, fits);
    let (high, low, bits_left) =
        (out.subtract(high, taken), out.add(low, fits), out.add(bits_left, -1));
    out.jump_if(bits_left, next_bit, &[high, low, bits_left]);
    out.transfer(&[low, high]);
}
