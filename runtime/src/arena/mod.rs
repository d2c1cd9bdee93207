//! The runtime's side of the arena: its memory, and when a loop evacuates.

mod evacuation;

use crate::abi::arena::{BYTES, GUARD_BYTES, Loop, START};
use crate::abi::heap::COMPACT_START;
use crate::abi::words::WORD_BYTES;
use crate::heap::HEAP;
use crate::{Global, memory, system};
use core::ffi::c_void;

const GUARD_START: usize = START + BYTES;
const SPARE_START: usize = GUARD_START + GUARD_BYTES;
/// With the room to evacuate through.
const MOST_RESIDENT: usize = 2 * BYTES;

/// A program that keeps below this never copies a cell.
const CROWDED: usize = START + BYTES / 2;
/// A loop that has built less than this leaves the work to the loop around it.
const LEAST_EVACUATED: usize = BYTES / 16;
/// A loop that keeps more than this stops evacuating. If its data is growing, the arena then fills
/// soon, while little work is lost by starting again.
const MOST_SURVIVING: usize = BYTES / 32;
/// In a checked arena, so many rounds evacuate however little they have built.
const EAGER_ROUNDS: usize = 1000;

/// As an address it is unmapped. As a number it is small, for an overflow would hide the fault by
/// starting the exact version.
const POISON: u64 = 0xea0;
/// The base of a loop that has stopped evacuating: no cell lies above it.
const STOPPED: usize = GUARD_START;

static EAGER_ROUNDS_LEFT: Global<usize> = Global::new(0);

/// Tells whether it could be had.
pub fn open(is_checked: bool) -> bool {
    if !memory::can_spare(MOST_RESIDENT) || !system::map_at(START, COMPACT_START - START) {
        return false;
    }
    memory::claim(MOST_RESIDENT);
    EAGER_ROUNDS_LEFT.with(|left| *left = if is_checked { EAGER_ROUNDS } else { 0 });
    // SAFETY: the guard is part of the new mapping.
    unsafe { libc::mprotect(GUARD_START as *mut c_void, GUARD_BYTES, libc::PROT_NONE) == 0 }
}

/// # Safety
/// The arena is open, and none of its cells will be used again.
pub unsafe fn close() {
    memory::release(MOST_RESIDENT);
    // SAFETY: the caller's promise.
    unsafe { libc::munmap(START as *mut c_void, COMPACT_START - START) };
}

pub fn is_guard(address: usize) -> bool {
    (GUARD_START..SPARE_START).contains(&address)
}

/// # Safety
/// Every cell between the loop's base and `top` is complete. Only the first `roots` words of
/// `Heap::transfer`, and such cells, refer to any.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
unsafe extern "C" fn lamp_evacuate(state: &mut Loop, roots: usize, top: usize) {
    let is_eager = EAGER_ROUNDS_LEFT.with(|left| {
        *left = left.saturating_sub(1);
        *left > 0
    });
    // A cached value must stay where it is. So must all that came after it, as a list that was begun
    // before it may go on there.
    if state.base < HEAP.with(|heap| heap.arena_floor) {
        state.base = top;
    }
    let base = state.base;
    state.top = top;
    if top.saturating_sub(base) > if is_eager { 0 } else { LEAST_EVACUATED } {
        // SAFETY: the caller's promise, and the spare room is as large as the arena.
        state.top = HEAP.with(|heap| unsafe {
            evacuation::evacuate(&mut heap.transfer[..roots], base..top, SPARE_START)
        });
        if state.top - base > MOST_SURVIVING {
            state.base = STOPPED;
        }
        if is_eager {
            // SAFETY: what was live there has been moved.
            unsafe { lamp_poison(state.top, top) };
        }
    }
    // The limit serves later runs of the loop too, so it must stay within the arena.
    let step = (2 * LEAST_EVACUATED).min(GUARD_START.saturating_sub(state.top) / 2);
    state.limit = if is_eager { 0 } else { CROWDED.max(state.top + step) };
}

/// Overwrites cells that have been freed, so that a use of one goes wrong.
///
/// # Safety
/// Both addresses are in the arena.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
unsafe extern "C" fn lamp_poison(start: usize, end: usize) {
    assert!(start <= end);
    // SAFETY: the caller's promise.
    unsafe { core::slice::from_raw_parts_mut(start as *mut u64, (end - start) / WORD_BYTES) }
        .fill(POISON);
}
