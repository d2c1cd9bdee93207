//! The runtime's side of the arena: its memory, its regions, and what generated code asks of them.
//!
//! A collection walks the region's `frames`, has generated code promote the live cells into the
//! counted heap, and asks `policy` whether the arena still pays.

mod frames;
mod policy;
mod region;

use crate::Global;
use crate::abi::arena::{BYTES, LIMIT, State};
use crate::abi::heap::{COMPACT_START, POISON};
use crate::abi::overrun::Overrun;
use crate::abi::words::WORD_BYTES;
use crate::io::reporting;
use crate::memory::limit;
use crate::program::sites::FrameRecord;
use crate::shared::process::Trace;
use crate::system::mapping;
use alloc::{format, vec::Vec};
use core::mem::take;
use policy::{Policy, Work};
use region::Region;

const START: usize = LIMIT - BYTES;

#[derive(Default)]
struct Arena {
    is_checked: bool,
    /// How far the program can build past the limit.
    overrun_bytes: usize,
    is_mapped: bool,
    /// The regions under way. Only the last can have cells in the arena, as the others have called
    /// counted code.
    regions: Vec<Region>,
    total: Work,
    closings: usize,
}

static ARENA: Global<Option<Arena>> = Global::new(None);

fn with_arena<R>(work: impl FnOnce(&mut Arena) -> R) -> R {
    ARENA.with(|arena| work(arena.get_or_insert_default()))
}

impl Arena {
    fn region(&mut self) -> &mut Region {
        self.regions.last_mut().expect("a region has begun")
    }

    /// The arena's size, with all that can be overrun. The whole of it is charged to the limit on
    /// memory at once, as nothing tells when a part is first used.
    fn bytes(&self) -> usize {
        BYTES + self.overrun_bytes.next_multiple_of(BYTES)
    }
}

pub fn prepare(overrun: Overrun, is_checked: bool) {
    let overrun_bytes = policy::most_overrun(overrun, is_checked);
    ARENA.with(|arena| *arena = Some(Arena { is_checked, overrun_bytes, ..Arena::default() }));
}

/// # Safety
/// No cell of the arena will be used again, and no collection under way is returned to.
pub unsafe fn abandon() {
    // SAFETY: the caller's promise. A collection restarts the program only from generated code,
    // which it calls between its own steps.
    unsafe { ARENA.end_loan() };
    if let Some(arena) = ARENA.with(Option::take).filter(|arena| arena.is_mapped) {
        limit::release(arena.bytes());
        // SAFETY: the caller's promise.
        unsafe { mapping::unmap(START..START + arena.bytes()) };
    }
}

pub fn trace_summary() {
    let (Work { built, promoted, frames, collections, .. }, closings) =
        with_arena(|arena| (arena.total, arena.closings));
    reporting::trace(Trace::Summary, || {
        format!(
            "the arena took {built} bytes; {collections} collections promoted {promoted} bytes, \
             scanned {frames} frames and closed it {closings} times"
        )
    });
}

/// Lends the `State`, which exists only while a compact version runs.
fn with_state<R>(work: impl FnOnce(&mut State) -> R) -> R {
    // SAFETY: it comes with the static cells, and no caller nests two loans.
    work(unsafe { &mut *(COMPACT_START as *mut State) })
}

fn give_top(top: usize) {
    with_state(|state| state.top = top);
}

/// Begins a region whose outermost frame is this one, and sets the top.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_enter(frame: usize) {
    give_top(with_arena(|arena| {
        let bytes = arena.bytes();
        if !arena.is_mapped && limit::can_spare(bytes) && mapping::map_at(START, bytes) {
            limit::claim(bytes);
            arena.is_mapped = true;
        }
        let policy = match (arena.is_mapped, arena.is_checked) {
            (false, _) => Policy::never_open(),
            (true, false) => Policy::thrifty(),
            (true, true) => Policy::random(arena.total.collections as u64),
        };
        arena.regions.push(Region::new(frame, policy));
        arena.region().bottom()
    }));
}

/// Ends a region, once it has been collected and its results taken.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_leave() {
    assert!(with_arena(|arena| arena.regions.pop()).is_some_and(|region| region.holds_nothing()));
}

#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_give(word: u64) {
    with_arena(|arena| arena.region().give(word));
}

#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_take(word: u64) {
    with_arena(|arena| arena.region().take(word));
}

/// Empties the arena, and sets the new top.
///
/// # Safety
/// `helper` is the frame of the helper that a safepoint has called, and `top` the arena's.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
unsafe extern "C" fn lamp_collect(top: usize, helper: *const FrameRecord) {
    give_top(with_arena(|arena| {
        assert!(top <= LIMIT + arena.overrun_bytes);
        let region = arena.regions.last_mut().expect("a region has begun");
        let (bottom, was_open) = (region.bottom(), region.is_open());
        let (rewound, debited) =
            with_state(|state| (take(&mut state.rewound), take(&mut state.debited)));
        let used = Work { built: top - bottom + rewound, rewound, debited, ..Work::default() };
        // SAFETY: the caller's promise.
        let work = unsafe { region.collect(used, helper) };
        arena.total += work;
        arena.closings += usize::from(was_open && !region.is_open());
        if arena.is_checked && arena.is_mapped {
            // SAFETY: what was live there has been promoted.
            unsafe { lamp_poison(bottom, top) };
        }
        region.bottom()
    }));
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
