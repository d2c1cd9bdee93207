//! Numbers of the exact version. One that fits 63 bits is always a tagged word; any other is a
//! counted cell that holds an `IBig`.

use crate::abi::services::{CONSUMES_LEFT, CONSUMES_RIGHT, operator};
use crate::abi::words::{BIG_NUMBER, Header, WORD_BYTES, fits_small, small_number};
use crate::heap::checked;
use crate::heap::{self, HEAP};
use alloc::borrow::Cow;
use dashu_int::{IBig, ops::BitTest};

#[repr(C)]
struct BigCell {
    header: Header,
    value: IBig,
}

const _: () = assert!(align_of::<BigCell>() == WORD_BYTES);

#[inline]
pub fn encode(value: IBig) -> u64 {
    if let Ok(small) = i64::try_from(&value)
        && fits_small(small)
    {
        return small_number(small);
    }
    free_dead();
    if checked::is_on() {
        checked::hold_bytes(digit_bytes(&value));
    }
    let cell = heap::allocate(size_of::<BigCell>()).cast::<BigCell>();
    let header = Header { count: 1, tag: BIG_NUMBER, counted_fields: BIG_NUMBER };
    // SAFETY: the cell is fresh and has the size and alignment of a `BigCell`.
    unsafe { cell.write(BigCell { header, value }) };
    cell as u64
}

/// # Safety
/// `word` is a number that stays alive while the result is in use.
#[inline(always)]
pub unsafe fn decode<'a>(word: u64) -> Cow<'a, IBig> {
    if word & 1 == 1 {
        return Cow::Owned(IBig::from(word as i64 >> 1));
    }
    // SAFETY: a number that is not small points to a `BigCell`.
    unsafe {
        if checked::is_on() {
            checked::lamp_checked_use(word as *const u64);
        }
        Cow::Borrowed(&(*(word as *const BigCell)).value)
    }
}

/// Like `decode`, but gives up one reference. The last one hands over its digits to be reused.
///
/// # Safety
/// The caller owns a reference to the number `word`.
#[inline(always)]
unsafe fn consume<'a>(word: u64) -> Cow<'a, IBig> {
    // SAFETY: the caller's promise; the value is moved out only when no other reference is left.
    unsafe {
        let value = decode(word);
        if word & 1 == 1 {
            return value;
        }
        let cell = word as *mut BigCell;
        if (*cell).header.count > 1 {
            (*cell).header.count -= 1;
            return value;
        }
        Cow::Owned(take_value(cell))
    }
}

/// Frees a cell, and gives what it held.
///
/// # Safety
/// Nothing refers to the cell any more.
#[inline(always)]
unsafe fn take_value(cell: *mut BigCell) -> IBig {
    // SAFETY: the caller's promise.
    let value = unsafe { (&raw const (*cell).value).read() };
    if checked::is_on() {
        checked::release_bytes(digit_bytes(&value));
    }
    // SAFETY: the caller's promise, and the value has been moved out.
    unsafe { heap::free(cell.cast()) };
    value
}

fn digit_bytes(value: &IBig) -> usize {
    let (_, digits) = value.as_sign_words();
    size_of_val(digits)
}

/// Finishes freeing the numbers that generated code has let go of.
pub fn free_dead() {
    let mut next = HEAP.with(|heap| core::mem::take(&mut heap.dead_numbers));
    while next != 0 {
        let cell = next as *mut BigCell;
        // SAFETY: the list holds unreachable big cells, linked through their headers.
        unsafe {
            next = *cell.cast::<usize>();
            drop(take_value(cell));
        }
    }
}

#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
unsafe extern "C" fn lamp_literal(bytes: *const u8, length: usize) {
    // SAFETY: generated code passes static data and its length.
    let word = encode(IBig::from_le_bytes(unsafe { core::slice::from_raw_parts(bytes, length) }));
    HEAP.with(|heap| heap.transfer[0] = word);
}

/// The quotient of two long naturals of about one length nearly always follows from their leading
/// bits, in constant time. The library would work out the whole remainder too.
fn short_quotient(dividend: &IBig, divisor: &IBig) -> Option<IBig> {
    const LEADING_BITS: usize = 128;
    const LEAST_DROPPED_BITS: usize = 2048;
    let dropped = divisor.bit_len().saturating_sub(LEADING_BITS);
    if dropped < LEAST_DROPPED_BITS || dividend.bit_len() > divisor.bit_len() + LEADING_BITS / 2 {
        return None;
    }
    let (dividend, divisor) = (dividend >> dropped, divisor >> dropped);
    let least = &dividend / (&divisor + 1);
    if least == (dividend + 1) / divisor { Some(least) } else { None }
}

/// Decodes or consumes an operand. It is inlined, as a number that comes back through memory stalls
/// the processor.
///
/// # Safety
/// The number is live, and the caller owns a reference to it unless `consumed` is zero.
#[inline(always)]
unsafe fn operand<'a>(word: u64, consumed: u64) -> Cow<'a, IBig> {
    // SAFETY: the caller's promise.
    unsafe { if consumed == 0 { decode(word) } else { consume(word) } }
}

/// The slow path of every operator. `consumed` says which operands to release; one variable used
/// twice is released on the right only.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
unsafe extern "C" fn lamp_arithmetic(code: u64, left: u64, right: u64, consumed: u64) {
    // SAFETY: generated code passes live numbers, and owns those that it says to release. Where
    // both are one cell, the left is copied, as the right may take the digits away.
    let (left, right) = unsafe {
        if left == right && consumed != 0 {
            let left = operand(left, consumed & CONSUMES_LEFT).into_owned();
            (Cow::Owned(left), operand(right, consumed & CONSUMES_RIGHT))
        } else {
            (operand(left, consumed & CONSUMES_LEFT), operand(right, consumed & CONSUMES_RIGHT))
        }
    };
    macro_rules! apply {
        ($operator:tt) => {
            encode(match (left, right) {
                (Cow::Owned(left), Cow::Owned(right)) => left $operator right,
                (Cow::Owned(left), Cow::Borrowed(right)) => left $operator right,
                (Cow::Borrowed(left), Cow::Owned(right)) => left $operator right,
                (Cow::Borrowed(left), Cow::Borrowed(right)) => left $operator right,
            })
        };
    }
    let result = match code {
        operator::ADD => apply!(+),
        operator::MONUS if left <= right => small_number(0),
        operator::SUBTRACT | operator::MONUS => apply!(-),
        #[cfg(all(target_arch = "x86_64", not(test)))]
        operator::MULTIPLY if let Some(product) = crate::numbers::product::fast(&left, &right) => {
            encode(product)
        }
        operator::MULTIPLY => apply!(*),
        operator::DIVIDE if let Some(quotient) = short_quotient(&left, &right) => encode(quotient),
        operator::DIVIDE => apply!(/),
        operator::REMAINDER => apply!(%),
        operator::EQUAL => u64::from(left == right),
        operator::LESS => u64::from(left < right),
        _ => unreachable!("generated code passes one of these"),
    };
    HEAP.with(|heap| heap.transfer[0] = result);
}
