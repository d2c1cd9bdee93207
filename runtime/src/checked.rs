//! The heap of `--checked-heap`: it counts live cells, poisons freed ones and keeps them out of
//! use for a long while, so that a leak, a double free or a use after free is reported.

use crate::{Global, reporting};
use alloc::{boxed::Box, collections::VecDeque, format, vec};

/// Ends in `00`, so that code which takes it for a pointer crashes.
const POISON: u64 = 0xdead_dead_dead_dea0;
const LIVE: u64 = 0x11fe_11fe_11fe_11fe;
/// Before each cell: its size, then `LIVE` or `POISON`.
const PREFIX: usize = 2;
/// How many freed cells are kept out of use.
const QUARANTINE: usize = 1 << 20;

struct Ledger {
    on: bool,
    live: usize,
    freed: VecDeque<Box<[u64]>>,
}

static LEDGER: Global<Ledger> = Global::new(Ledger { on: false, live: 0, freed: VecDeque::new() });

pub fn turn_on() {
    LEDGER.with(|ledger| ledger.on = true);
}

pub fn is_on() -> bool {
    LEDGER.with(|ledger| ledger.on)
}

pub fn reset() {
    LEDGER.with(|ledger| ledger.live = 0);
}

pub fn report_leaks() {
    match LEDGER.with(|ledger| ledger.live) {
        0 => {}
        live => fault(&format!("{live} cells leaked")),
    }
}

fn fault(what: &str) -> ! {
    reporting::fault(format!("heap check failed: {what}"))
}

pub fn allocate(words: usize) -> *mut u64 {
    LEDGER.with(|ledger| ledger.live += 1);
    let mut block = vec![POISON; PREFIX + words].into_boxed_slice();
    block[..PREFIX].copy_from_slice(&[words as u64, LIVE]);
    Box::into_raw(block).cast::<u64>().wrapping_add(PREFIX)
}

/// # Safety
/// `cell` is a static cell or came from `allocate`.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
pub unsafe extern "C" fn lamp_checked_free(cell: *mut u64) {
    // SAFETY: the word before a cell is mapped, and `LIVE` there marks a block from `allocate`.
    let mut block = unsafe {
        match *cell.sub(1) {
            LIVE => {}
            POISON => fault("double free"),
            _ => fault("a constant was freed"),
        }
        let start = cell.sub(PREFIX);
        Box::from_raw(core::ptr::slice_from_raw_parts_mut(start, PREFIX + *start as usize))
    };
    block.fill(POISON);
    LEDGER.with(|ledger| {
        ledger.live -= 1;
        ledger.freed.push_back(block);
        if ledger.freed.len() > QUARANTINE {
            ledger.freed.pop_front();
        }
    });
}

/// # Safety
/// `cell` is a static cell or came from `allocate`.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
pub unsafe extern "C" fn lamp_checked_use(cell: *const u64) {
    // SAFETY: the caller's promise; a freed cell stays mapped in quarantine.
    if unsafe { *cell } == POISON {
        fault("use after free");
    }
}
