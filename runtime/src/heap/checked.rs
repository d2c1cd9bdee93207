//! The heap of `--checked-heap`: it counts live cells, poisons freed ones and keeps them out of
//! use for a long while, so that a leak, a double free or a use after free is reported. It also
//! measures exactly how much a program holds, which the pages of the real heap would blur.

use crate::Global;
use crate::abi::heap::{CHECKED_PREFIX_BYTES, LIVE, POISON};
use crate::abi::words::WORD_BYTES;
use crate::io::reporting;
use crate::shared::report::Report;
use alloc::{collections::VecDeque, format};

/// How many words come before each cell.
pub const PREFIX: usize = CHECKED_PREFIX_BYTES / WORD_BYTES;
/// How many freed cells are kept out of use.
const QUARANTINE: usize = 1 << 20;

struct Ledger {
    on: bool,
    live_cells: usize,
    permanent_cells: usize,
    /// The bytes of all live cells, and of the digits of big numbers.
    live_bytes: usize,
    peak_bytes: usize,
    cells_allocated: usize,
    /// The lowest address that the stack has reached at any use of a cell.
    stack_low: usize,
    freed: VecDeque<*mut u64>,
}

static LEDGER: Global<Ledger> = Global::new(Ledger {
    on: false,
    live_cells: 0,
    permanent_cells: 0,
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
    LEDGER.with(|ledger| {
        (ledger.live_cells, ledger.permanent_cells, ledger.live_bytes) = (0, 0, 0);
        ledger.freed.clear();
    });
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

/// Makes a live cell of so many words in a block, and gives it.
///
/// # Safety
/// The block is free, and has `PREFIX` words more than that.
pub unsafe fn register(block: *mut u64, words: usize) -> *mut u64 {
    LEDGER.with(|ledger| {
        ledger.live_cells += 1;
        ledger.cells_allocated += 1;
    });
    hold_bytes(words * WORD_BYTES);
    // SAFETY: the caller's promise.
    let contents = unsafe { core::slice::from_raw_parts_mut(block, PREFIX + words) };
    contents.fill(POISON);
    contents[..PREFIX].copy_from_slice(&[words as u64, LIVE]);
    block.wrapping_add(PREFIX)
}

/// The cell that was just allocated will never be freed. That is no leak, up to `most` such cells.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_checked_permanent(most: usize) {
    LEDGER.with(|ledger| {
        if ledger.permanent_cells < most {
            ledger.permanent_cells += 1;
            ledger.live_cells -= 1;
        }
    });
}

/// Poisons a cell. Gives the block of an old one, if that may now be used again.
///
/// # Safety
/// `cell` is a static cell or came from `register`.
pub unsafe fn put_in_quarantine(cell: *mut u64) -> Option<*mut u64> {
    let block = cell.wrapping_sub(PREFIX);
    // SAFETY: the word before a cell is mapped, and `LIVE` there marks a block from `register`.
    let contents = unsafe {
        match *cell.sub(1) {
            LIVE => {}
            POISON => fault("double free"),
            _ => fault("a constant was freed"),
        }
        core::slice::from_raw_parts_mut(block, PREFIX + *block as usize)
    };
    release_bytes((contents.len() - PREFIX) * WORD_BYTES);
    contents.fill(POISON);
    LEDGER.with(|ledger| {
        ledger.live_cells -= 1;
        ledger.freed.push_back(block);
        if ledger.freed.len() > QUARANTINE { ledger.freed.pop_front() } else { None }
    })
}

/// # Safety
/// `cell` is a static cell or came from `register`.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
pub unsafe extern "C" fn lamp_checked_use(cell: *const u64) {
    // SAFETY: the caller's promise; a freed cell stays mapped in quarantine.
    if unsafe { cell.read_unaligned() } == POISON {
        fault("use after free");
    }
    note_stack();
}
