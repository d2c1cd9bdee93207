//! Reports a stack overflow, with the functions that were recursing. Their return addresses are on
//! the stack anyway, so a program that does not overflow pays nothing for this.

use crate::abi::services::NO_ORIGIN;
use crate::io::reporting::{Status, fail};
use crate::program::sites::{FrameRecord, call_before, note_about};
use crate::shared::limits::STACK_OVERFLOW;
use crate::shared::recursion::{SAMPLED_CALLS, Tally};
use crate::shared::report::Report;
use core::ops::Range;

const RECORD_BYTES: usize = size_of::<FrameRecord>();
/// Calls that have returned leave their records behind, and those lead into the live ones.
const DOUBTFUL_RECORDS: usize = 16;

const LONGEST_REPORT: usize = 16 << 10;

/// Reports a loop that has made more rounds than the recursion that it stands for could have.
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
        let FrameRecord { caller, return_address } = unsafe { *(record as *const FrameRecord) };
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

fn report(mut tally: Tally) -> ! {
    // `malloc` may have been running when the stack overflowed.
    let mut buffer = [0; LONGEST_REPORT];
    // SAFETY: this function never returns, so its frame lasts.
    let text: &'static mut [u8] = unsafe { &mut *core::ptr::from_mut(&mut buffer) };
    let mut length = STACK_OVERFLOW.text.len();
    text[..length].copy_from_slice(STACK_OVERFLOW.text.as_bytes());
    for line in tally.recursing().filter(|&origin| origin != NO_ORIGIN).map(note_about) {
        if let Some([line_break, rest @ ..]) = text.get_mut(length..=length + line.len()) {
            *line_break = b'\n';
            rest.copy_from_slice(line.as_bytes());
            length += 1 + line.len();
        }
    }
    fail(Status::Error, &str::from_utf8(&text[..length]).map_or(STACK_OVERFLOW, Report::constant))
}
