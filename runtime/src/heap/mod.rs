//! The runtime's side of allocation. Generated code pops `available` and pushes on a page's
//! `freed` list in line, and calls `lamp_refill` when a list runs dry.

pub mod checked;
mod mixed;
mod pages;
pub mod space;

use crate::Global;
use crate::abi::heap::{CLASSES, Heap, PAGE_BYTES, Page, size_class};
use crate::abi::words::{MAX_FLAT_WORDS, WORD_BYTES};
use crate::memory::limit::out_of_memory;
use pages::Pages;
use space::Space;

#[unsafe(export_name = "lamp_heap")] // SAFETY: only the runtime defines `lamp_` symbols.
pub static HEAP: Global<Heap> = Global::new(EMPTY);
static PAGES: Global<Pages> = Global::new(Pages::new(Space::new(0, None)));

/// What to do when the heap has filled the addresses that it must keep to. No global is lent then.
static ON_FULL: Global<fn() -> !> = Global::new(out_of_memory);

const EMPTY: Heap = Heap {
    available: [0; CLASSES],
    ready: 0,
    dead_numbers: 0,
    depth_limit: 0,
    refilled: 0,
    transfer: [0; MAX_FLAT_WORDS],
};

/// Forgets every cell, and takes pages from `space` from here on.
pub fn reset(space: Space, depth_limit: usize) {
    HEAP.with(|heap| *heap = Heap { depth_limit, ..EMPTY });
    checked::reset();
    PAGES.with(|pages| *pages = Pages::new(space));
}

pub fn set_on_full(on_full: fn() -> !) {
    ON_FULL.with(|place| *place = on_full);
}

fn full() -> ! {
    ON_FULL.with(|on_full| *on_full)()
}

/// Copies a compact version's data to the start of a fresh heap.
pub fn place_data(image: &[u8]) {
    let start = PAGES.with(|pages| pages.set_aside(image.len())).unwrap_or_else(|| full());
    // SAFETY: that many bytes were just set aside.
    unsafe { core::ptr::copy_nonoverlapping(image.as_ptr(), start as *mut u8, image.len()) };
}

#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_refill(class: usize) {
    refill(class);
}

#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_checked_allocate(bytes: usize) {
    let cell = allocate(bytes);
    HEAP.with(|heap| heap.transfer[0] = cell as u64);
}

/// # Safety
/// `cell` is a static cell or came from `allocate`.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
unsafe extern "C" fn lamp_checked_free(cell: *mut u64) {
    // SAFETY: the caller's promise; and what leaves quarantine is a block that nothing refers to.
    unsafe {
        if let Some(block) = checked::put_in_quarantine(cell) {
            HEAP.with(|heap| return_to_page(heap, block));
        }
    }
}

#[cold]
fn refill(class: usize) {
    if PAGES.with(Pages::has_grown_much) {
        HEAP.with(return_available_cells);
    }
    HEAP.with(|heap| heap.refilled += PAGE_BYTES);
    let ready = HEAP.with(|heap| core::mem::take(&mut heap.ready));
    // SAFETY: generated code and `return_to_page` put only this heap's pages on that list.
    let cells = PAGES.with(|pages| unsafe { pages.take_cells(class, ready) });
    let cells = cells.unwrap_or_else(|| full());
    HEAP.with(|heap| heap.available[class] = cells);
}

/// Generated code can recycle any number of cells onto these lists, where no other class can get at
/// their pages.
fn return_available_cells(heap: &mut Heap) {
    for class in 0..CLASSES {
        let mut cell = core::mem::take(&mut heap.available[class]) as *mut u64;
        while !cell.is_null() {
            // SAFETY: these cells are free, and each one's first word links to the next.
            unsafe {
                let next = cell.read_unaligned() as *mut u64;
                return_to_page(heap, cell);
                cell = next;
            }
        }
    }
}

#[inline]
pub fn allocate(bytes: usize) -> *mut u64 {
    if checked::is_on() {
        let words = bytes.div_ceil(WORD_BYTES);
        let block = take_block((checked::PREFIX + words) * WORD_BYTES);
        // SAFETY: the block is fresh, and has the size that `register` needs. All blocks are whole
        // words, so it starts on one.
        return unsafe { checked::register(block, words) };
    }
    take_block(bytes)
}

#[inline]
fn take_block(bytes: usize) -> *mut u64 {
    let class = size_class(bytes);
    if HEAP.with(|heap| heap.available[class]) == 0 {
        refill(class);
    }
    HEAP.with(|heap| {
        let cell = heap.available[class] as *mut u64;
        // SAFETY: a free cell's first word links to the next.
        heap.available[class] = unsafe { cell.read_unaligned() } as usize;
        cell
    })
}

/// # Safety
/// `cell` came from this heap, and nothing refers to it any more.
pub unsafe fn free(cell: *mut u64) {
    // SAFETY: the caller's promise.
    unsafe {
        if checked::is_on() {
            lamp_checked_free(cell);
        } else {
            HEAP.with(|heap| return_to_page(heap, cell));
        }
    }
}

/// # Safety
/// As for `free`.
unsafe fn return_to_page(heap: &mut Heap, cell: *mut u64) {
    let page = (cell as usize & !(PAGE_BYTES - 1)) as *mut Page;
    // SAFETY: the caller's promise; and a cell's page header is at the page boundary below it.
    unsafe {
        cell.write_unaligned((*page).freed as u64);
        (*page).freed = cell as usize;
        (*page).countdown -= 1;
        if (*page).countdown == 0 {
            (*page).next_ready = core::mem::replace(&mut heap.ready, page as usize);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;

    /// The cases share one test, because the heap is global.
    #[test]
    fn allocation() {
        pages_move_between_classes();
        gaps_are_cut_and_cells_never_overlap();
    }

    fn gaps_are_cut_and_cells_never_overlap() {
        reset(Space::new(1 << 30, None), 0);
        let (mut survivors, mut pages) = (Vec::new(), HashSet::new());
        let sizes = [3, 4, 5, 6, 7, 9, 10, 12, 15, 18, 21, 26];
        for grains in sizes.repeat(2) {
            let cells: Vec<_> = (0..2_000_000 / grains).map(|_| allocate(4 * grains)).collect();
            for &cell in &cells {
                pages.insert(cell as usize / PAGE_BYTES);
                // SAFETY: the cell has so many grains.
                unsafe { core::slice::from_raw_parts_mut(cell.cast(), grains) }.fill(cell as u32);
            }
            for (index, cell) in cells.into_iter().enumerate() {
                if index % 200 == 0 {
                    survivors.push((cell, grains));
                } else {
                    // SAFETY: the cell was just allocated, and is not used again.
                    unsafe { free(cell) };
                }
            }
        }
        for (cell, grains) in survivors {
            // SAFETY: the cell is live, and has so many grains.
            let contents = unsafe { core::slice::from_raw_parts(cell.cast::<u32>(), grains) };
            assert!(contents.iter().all(|&grain| grain == cell as u32));
        }
        // Each round fills 8 MB, and leaves a survivor in every page.
        assert!(pages.len() * PAGE_BYTES < 20_000_000, "{} pages", pages.len());
    }

    fn pages_move_between_classes() {
        reset(Space::new(1 << 30, None), 0);
        let page_of = |cell: &*mut u64| *cell as usize / PAGE_BYTES;
        let mut pages_so_far = HashSet::new();
        for words in [3, 5, 40, 9000] {
            let mut cells: Vec<_> = (0..600_000 / words).map(|_| allocate(8 * words)).collect();
            let pages: HashSet<_> = cells.iter().map(page_of).collect();
            if words == 5 {
                assert!(pages.intersection(&pages_so_far).count() > pages.len() * 3 / 4);
            }
            pages_so_far.extend(pages);
            cells.sort();
            assert!(cells.windows(2).all(|pair| pair[1] as usize - pair[0] as usize >= words * 8));
            for cell in cells {
                // SAFETY: the cell was just allocated, and is not used again.
                unsafe { free(cell) };
            }
        }
    }
}
