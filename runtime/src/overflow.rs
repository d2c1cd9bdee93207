//! Reports a stack overflow, with the functions that were recursing. Their return addresses are on
//! the stack anyway, so a program that does not overflow pays nothing for this.

use crate::Global;
use crate::abi::interface::{CallSite, NO_ORIGIN};
use crate::abi::words::WORD_BYTES;
use crate::reporting::{Status, fail};
use crate::shared::limits::STACK_OVERFLOW;
use crate::shared::recursion::{SAMPLED_CALLS, Tally};
use crate::shared::report::Report;
use core::ffi::{CStr, c_char};
use core::ops::Range;

unsafe extern "C" {
    static lamp_calls: usize;
    fn lamp_run(version: usize);
}

/// A frame starts with its caller's frame pointer and its return address.
const RECORD_BYTES: usize = 2 * WORD_BYTES;
/// Calls that have returned leave their records behind, and those lead into the live ones.
const DOUBTFUL_RECORDS: usize = 16;

/// `malloc` may have been running when the stack overflowed.
static TEXT: Global<[u8; 16 << 10]> = Global::new([0; _]);

/// For a loop that has made more rounds than the recursion that it stands for could have.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_stack_overflow(inner: u32, outer: u32) -> ! {
    let mut tally = Tally::new();
    for origin in [inner, inner, outer, outer] {
        tally.add(origin);
    }
    report(tally)
}

/// # Safety
/// The range is that of the stack, and can be read.
pub unsafe fn report_full_stack(stack: Range<usize>) -> ! {
    let middle = (stack.start + stack.len() / 2).next_multiple_of(RECORD_BYTES);
    // SAFETY: the caller's promise.
    let mut tallies = (middle..stack.end)
        .step_by(RECORD_BYTES)
        .filter_map(|record| unsafe { follow_records(record, stack.end) });
    report(tallies.next().unwrap_or(Tally::new()))
}

/// `None` if no chain of frames starts there.
///
/// # Safety
/// Both are aligned for a record, and all between them can be read.
unsafe fn follow_records(mut record: usize, top: usize) -> Option<Tally> {
    let mut tally = Tally::new();
    for depth in 0..SAMPLED_CALLS {
        // SAFETY: the caller's promise, and the test below.
        let [caller, return_address] = unsafe { *(record as *const [usize; 2]) };
        if caller <= record || caller >= top || !caller.is_multiple_of(RECORD_BYTES) {
            return if depth > DOUBTFUL_RECORDS { Some(tally) } else { None };
        }
        match call_before(return_address).map(|call| call.origins) {
            None if depth == 0 => return None,
            Some([inner, outer]) if depth >= DOUBTFUL_RECORDS => {
                tally.add(inner);
                if outer != inner {
                    tally.add(outer);
                }
            }
            _ => {}
        }
        record = caller;
    }
    Some(tally)
}

fn calls() -> &'static [CallSite] {
    let table = &raw const lamp_calls;
    // SAFETY: the compiler wrote a count there, and then that many calls.
    unsafe { core::slice::from_raw_parts(table.add(1).cast(), *table) }
}

fn call_before(return_address: usize) -> Option<&'static CallSite> {
    let offset = return_address.wrapping_sub(lamp_run as *const () as usize).cast_signed();
    let offset = i32::try_from(offset).ok()?;
    let next = calls().partition_point(|call| call.end < offset);
    calls().get(next).filter(|call| call.start < offset)
}

fn line_about(origin: u32) -> &'static [u8] {
    let mut line = calls().as_ptr_range().end.cast::<c_char>();
    // SAFETY: a C string for each origin follows the calls.
    unsafe {
        for _ in 0..origin {
            line = line.add(CStr::from_ptr(line).count_bytes() + 1);
        }
        CStr::from_ptr(line).to_bytes()
    }
}

fn report(mut tally: Tally) -> ! {
    // SAFETY: this function runs once, and never returns.
    let text: &'static mut [u8] = unsafe { &mut *TEXT.with(core::ptr::from_mut) };
    let mut length = STACK_OVERFLOW.text.len();
    text[..length].copy_from_slice(STACK_OVERFLOW.text.as_bytes());
    for line in tally.recursing().filter(|&origin| origin != NO_ORIGIN).map(line_about) {
        if let Some([line_break, rest @ ..]) = text.get_mut(length..=length + line.len()) {
            *line_break = b'\n';
            rest.copy_from_slice(line);
            length += 1 + line.len();
        }
    }
    fail(Status::Error, &str::from_utf8(&text[..length]).map_or(STACK_OVERFLOW, Report::constant))
}
