//! The runtime's side of the arena: its memory, and the search for roots in `frames`. The collector
//! itself is generated code.

mod frames;

use crate::Global;
use crate::abi::arena::{BYTES, LIMIT, State, Totals};
use crate::abi::heap::{COMPACT_START, POISON};
use crate::abi::layout::Version;
use crate::abi::words::WORD_BYTES;
use crate::heap::HEAP;
use crate::io::reporting;
use crate::memory::limit;
use crate::shared::process::Trace;
use crate::system::mapping;
use alloc::format;

const START: usize = LIMIT - BYTES;

static MAPPED_BYTES: Global<usize> = Global::new(0);

/// Maps the arena if there is memory to spare, and transfers whether it is there. All that can be
/// overrun is charged to the limit on memory at once, as nothing tells when a part is first used.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_map_arena(overrun_bytes: usize) {
    let bytes = BYTES + overrun_bytes.next_multiple_of(BYTES);
    let is_mapped = || MAPPED_BYTES.with(|mapped| *mapped > 0);
    if !is_mapped() && limit::can_spare(bytes) && mapping::map_at(START, bytes) {
        MAPPED_BYTES.with(|mapped| *mapped = bytes);
        limit::claim(bytes);
    }
    HEAP.with(|heap| heap.transfer[0] = is_mapped().into());
}

/// # Safety
/// No cell of the arena will be used again, and no collection under way is returned to.
pub unsafe fn abandon() {
    drop(frames::FOUND.with(core::mem::take));
    let bytes = MAPPED_BYTES.with(core::mem::take);
    if bytes > 0 {
        limit::release(bytes);
        // SAFETY: the caller's promise.
        unsafe { mapping::unmap(START..START + bytes) };
    }
}

/// `version` is the one that has run to its end.
pub fn trace_summary(version: &Version) {
    let mut totals = Totals::default();
    if version.is_compact {
        // SAFETY: a compact version's data begins with the `State`.
        totals = unsafe { (*(COMPACT_START as *const State)).totals };
    }
    let Totals { built, promoted, frames, collections, closings } = totals;
    reporting::trace(Trace::Summary, || {
        format!(
            "the arena took {built} bytes; {collections} collections promoted {promoted} bytes, \
             scanned {frames} frames and closed it {closings} times"
        )
    });
}

/// Overwrites cells that have been freed, so that a use of one goes wrong.
///
/// # Safety
/// Both addresses are in the arena, if that is mapped.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
unsafe extern "C" fn lamp_poison(start: usize, end: usize) {
    assert!(start <= end);
    if MAPPED_BYTES.with(|mapped| *mapped > 0) {
        // SAFETY: the caller's promise.
        unsafe { core::slice::from_raw_parts_mut(start as *mut u64, (end - start) / WORD_BYTES) }
            .fill(POISON);
    }
}
