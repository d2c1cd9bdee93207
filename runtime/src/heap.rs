//! The runtime's side of allocation. Generated code pops `available` and pushes on a page's
//! `freed` list in line, and calls `lamp_refill` when a list runs dry.

use crate::abi::heap::{CLASSES, Heap, PAGE_BYTES, Page, size_class};
use crate::abi::words::MAX_FLAT_WORDS;
use crate::{Global, checked};
use crate::{pages::Pages, region::Region};

#[unsafe(export_name = "lamp_heap")] // SAFETY: only the runtime defines `lamp_` symbols.
pub static HEAP: Global<Heap> = Global::new(EMPTY);
static PAGES: Global<Pages> = Global::new(Pages::new(Region::new(0, None)));

const EMPTY: Heap = Heap {
    available: [0; CLASSES],
    ready: 0,
    dead_numbers: 0,
    depth_limit: 0,
    arena_floor: 0,
    transfer: [0; MAX_FLAT_WORDS],
};

/// Forgets every cell, and takes pages from `region` from here on.
pub fn reset(region: Region, depth_limit: usize) {
    HEAP.with(|heap| *heap = Heap { depth_limit, ..EMPTY });
    PAGES.with(|pages| *pages = Pages::new(region));
    checked::reset();
}

/// Copies static cells to the start of a fresh heap.
pub fn place_static_cells(image: &[u8]) {
    let start = PAGES.with(|pages| pages.set_aside(image.len()));
    // SAFETY: that many bytes were just set aside.
    unsafe { core::ptr::copy_nonoverlapping(image.as_ptr(), start as *mut u8, image.len()) };
}

#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_refill(class: usize) {
    HEAP.with(|heap| refill(heap, class));
}

#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_checked_allocate(words: usize) {
    let cell = allocate(words);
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

fn refill(heap: &mut Heap, class: usize) {
    if PAGES.with(Pages::has_grown_much) {
        return_available_cells(heap);
    }
    let ready = core::mem::take(&mut heap.ready);
    heap.available[class] = PAGES.with(|pages| pages.take_cells(class, ready));
}

/// Generated code can recycle any number of cells onto these lists, where no other class can get at
/// their pages.
fn return_available_cells(heap: &mut Heap) {
    for class in 0..CLASSES {
        let mut cell = core::mem::take(&mut heap.available[class]) as *mut u64;
        while !cell.is_null() {
            // SAFETY: these cells are free, and each one's first word links to the next.
            unsafe {
                let next = *cell as *mut u64;
                return_to_page(heap, cell);
                cell = next;
            }
        }
    }
}

pub fn allocate(words: usize) -> *mut u64 {
    if checked::is_on() {
        // SAFETY: the block is fresh, and has the size that `register` needs.
        return unsafe { checked::register(take_block(checked::PREFIX + words), words) };
    }
    take_block(words)
}

fn take_block(words: usize) -> *mut u64 {
    let class = size_class(words);
    HEAP.with(|heap| {
        if heap.available[class] == 0 {
            refill(heap, class);
        }
        let cell = heap.available[class] as *mut u64;
        // SAFETY: a free cell's first word links to the next.
        heap.available[class] = unsafe { *cell } as usize;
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
        *cell = (*page).freed as u64;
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

    /// One test, because the heap is global.
    #[test]
    fn allocation() {
        pages_move_between_classes();
        gaps_are_cut_and_cells_never_overlap();
    }

    fn gaps_are_cut_and_cells_never_overlap() {
        reset(Region::new(1 << 30, None), 0);
        let (mut survivors, mut pages) = (Vec::new(), HashSet::new());
        for words in (2..14).chain(2..14) {
            let cells: Vec<_> = (0..1_000_000 / words).map(|_| allocate(words)).collect();
            for &cell in &cells {
                pages.insert(cell as usize / PAGE_BYTES);
                // SAFETY: the cell has so many words.
                unsafe { core::slice::from_raw_parts_mut(cell, words) }.fill(cell as u64);
            }
            for (index, cell) in cells.into_iter().enumerate() {
                if index % 200 == 0 {
                    survivors.push((cell, words));
                } else {
                    // SAFETY: the cell was just allocated, and is not used again.
                    unsafe { free(cell) };
                }
            }
        }
        for (cell, words) in survivors {
            // SAFETY: the cell is live, and has so many words.
            let contents = unsafe { core::slice::from_raw_parts(cell, words) };
            assert!(contents.iter().all(|&word| word == cell as u64));
        }
        // Each round fills 8 MB, and leaves a survivor in every page.
        assert!(pages.len() * PAGE_BYTES < 20_000_000, "{} pages", pages.len());
    }

    fn pages_move_between_classes() {
        reset(Region::new(1 << 30, None), 0);
        let page_of = |cell: &*mut u64| *cell as usize / PAGE_BYTES;
        let mut pages_so_far = HashSet::new();
        for words in [3, 5, 40, 9000] {
            let mut cells: Vec<_> = (0..600_000 / words).map(|_| allocate(words)).collect();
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
