//! The heap of `--checked-heap`: it counts live cells, poisons freed ones and keeps them out of
//! use for a long while, so that a leak, a double free or a use after free is reported. It also
//! measures exactly how much a program holds, which the pages of the real heap would blur.

use crate::abi::words::WORD_BYTES;
use crate::shared::report::Report;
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
    live_cells: usize,
    /// Of cells, and of the digits of big numbers.
    live_bytes: usize,
    peak_bytes: usize,
    cells_allocated: usize,
    /// The lowest address that the stack has reached at any use of a cell.
    stack_low: usize,
    freed: VecDeque<Box<[u64]>>,
}

static LEDGER: Global<Ledger> = Global::new(Ledger {
    on: false,
    live_cells: 0,
    live_bytes: 0,
    peak_bytes: 0,
    cells_allocated: 0,
    stack_low: usize::MAX,
    freed: VecDeque::new(),
});

pub fn turn_on() {
    LEDGER.with(|ledger| ledger.on = true);
}

pub fn is_on() -> bool {
    LEDGER.with(|ledger| ledger.on)
}

pub fn reset() {
    LEDGER.with(|ledger| (ledger.live_cells, ledger.live_bytes) = (0, 0));
}

pub fn hold_bytes(bytes: usize) {
    LEDGER.with(|ledger| {
        ledger.live_bytes += bytes;
        ledger.peak_bytes = ledger.peak_bytes.max(ledger.live_bytes);
    });
    note_stack();
}

pub fn release_bytes(bytes: usize) {
    LEDGER.with(|ledger| ledger.live_bytes -= bytes);
    note_stack();
}

fn note_stack() {
    let on_stack = 0_u8;
    let address = core::hint::black_box(&raw const on_stack) as usize;
    LEDGER.with(|ledger| ledger.stack_low = ledger.stack_low.min(address));
}

/// `stack_top` is where the program's stack begins.
pub fn report_usage(stack_top: usize) {
    let text = LEDGER.with(|Ledger { peak_bytes, cells_allocated, stack_low, .. }| {
        let stack = stack_top.saturating_sub(*stack_low);
        format!(
            "{peak_bytes} bytes live at the peak, {cells_allocated} cells allocated, \
             {stack} bytes of stack"
        )
    });
    reporting::tell(&Report::note(text));
}

pub fn report_leaks() {
    match LEDGER.with(|ledger| ledger.live_cells) {
        0 => {}
        live => fault(&format!("{live} cells leaked")),
    }
}

fn fault(what: &str) -> ! {
    reporting::fault(format!("heap check failed: {what}"))
}

pub fn allocate(words: usize) -> *mut u64 {
    LEDGER.with(|ledger| {
        ledger.live_cells += 1;
        ledger.cells_allocated += 1;
    });
    hold_bytes(words * WORD_BYTES);
    let mut block = vec![POISON; PREFIX + words].into_boxed_slice();
    block[..PREFIX].copy_from_slice(&[words as u64, LIVE]);
    Box::into_raw(block).cast::<u64>().wrapping_add(PREFIX)
}

/// The cell that was just allocated will never be freed. Its bytes still count, but not as a leak.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_checked_permanent() {
    LEDGER.with(|ledger| ledger.live_cells -= 1);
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
    release_bytes((block.len() - PREFIX) * WORD_BYTES);
    block.fill(POISON);
    LEDGER.with(|ledger| {
        ledger.live_cells -= 1;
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
    note_stack();
}
