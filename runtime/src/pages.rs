//! Decides which page the next cells of a size class come from.
//!
//! Each page has its own list of freed cells, so however a program scatters its frees, consecutive
//! allocations land close together. A page that is wholly free is relinked in address order, and
//! may go to another class.

use crate::abi::heap::{CLASSES, EXACT_CLASSES, PAGE_BYTES, Page};
use crate::abi::words::WORD_BYTES;
use crate::reporting::{Status, fail};
use crate::shared::limits::OUT_OF_MEMORY;
use crate::system::{self, HUGE_PAGE};
use alloc::vec::Vec;
use core::ops::Range;

/// The heap doubles until it grows by this much at a time.
const LARGEST_GROWTH: usize = 32 << 20;
/// A search for empty pages looks at no more than this many for each page that is taken fresh.
const SEARCHED_PER_FRESH_PAGE: usize = 32;

pub struct Pages {
    /// For each class, the pages with enough freed cells to be worth a visit.
    ready: [Vec<*mut Page>; CLASSES],
    empty: Vec<*mut Page>,
    /// Mapped and never used.
    untouched: Range<usize>,
    mapped: usize,
    mappings: Vec<Range<usize>>,
    limit: usize,
    /// Fresh pages to take before looking for empty ones again, which bounds the cost of looking.
    until_next_search: usize,
}

/// The inverse of `size_class`.
fn cell_bytes(class: usize) -> usize {
    let words =
        if class <= EXACT_CLASSES { class } else { EXACT_CLASSES << (class - EXACT_CLASSES) };
    words * WORD_BYTES
}

/// A cell too large for a page gets a run of pages to itself.
fn span(class: usize) -> usize {
    (size_of::<Page>() + cell_bytes(class)).next_multiple_of(PAGE_BYTES)
}

fn capacity(class: usize) -> usize {
    ((PAGE_BYTES - size_of::<Page>()) / cell_bytes(class)).max(1)
}

/// How many cells must be freed before a page is used again. Fewer would waste less memory, but
/// what is built in the gaps of a well-filled page is slow to walk.
fn threshold(class: usize) -> isize {
    (capacity(class) * 2).div_ceil(3) as isize
}

fn is_empty(page: &Page) -> bool {
    threshold(page.class) - page.countdown == capacity(page.class) as isize
}

impl Pages {
    pub const fn new(limit: usize) -> Self {
        let ready = [const { Vec::new() }; CLASSES];
        let empty = Vec::new();
        let mappings = Vec::new();
        Self { ready, empty, untouched: 0..0, mapped: 0, mappings, limit, until_next_search: 0 }
    }

    /// Gives a list of free cells. `newly_ready` lists the pages whose countdown has run out.
    pub fn take_cells(&mut self, class: usize, mut newly_ready: usize) -> usize {
        // SAFETY: every page on these lists is ours, and has the header that `format` wrote.
        unsafe {
            while let Some(page) = (newly_ready as *mut Page).as_mut() {
                newly_ready = page.next_ready;
                self.ready[page.class].push(page);
            }
            match self.ready[class].pop() {
                Some(page) if is_empty(&*page) => format(page, class),
                Some(page) => {
                    (*page).countdown = threshold(class);
                    core::mem::take(&mut (*page).freed)
                }
                None => format(self.unused_page(span(class)), class),
            }
        }
    }

    fn unused_page(&mut self, bytes: usize) -> *mut Page {
        if bytes == PAGE_BYTES {
            if self.empty.is_empty() && self.until_next_search == 0 {
                self.find_empty_pages();
            }
            if let Some(page) = self.empty.pop() {
                return page;
            }
            self.until_next_search = self.until_next_search.saturating_sub(1);
        }
        if self.untouched.len() < bytes {
            self.grow(bytes);
        }
        self.untouched.start += bytes;
        (self.untouched.start - bytes) as *mut Page
    }

    fn find_empty_pages(&mut self) {
        for class in (1..CLASSES).filter(|&class| span(class) == PAGE_BYTES) {
            // SAFETY: ready pages have valid headers.
            let empty = self.ready[class].extract_if(.., |page| is_empty(unsafe { &**page }));
            self.empty.extend(empty);
            self.until_next_search += self.ready[class].len() / SEARCHED_PER_FRESH_PAGE;
        }
    }

    fn grow(&mut self, at_least: usize) {
        let bytes =
            self.mapped.clamp(HUGE_PAGE, LARGEST_GROWTH).max(at_least).next_multiple_of(HUGE_PAGE);
        if self.mapped + bytes > self.limit {
            fail(Status::Error, &OUT_OF_MEMORY);
        }
        let mapping = system::map(bytes + HUGE_PAGE);
        self.mappings.push(mapping..mapping + bytes + HUGE_PAGE);
        let start = mapping.next_multiple_of(HUGE_PAGE);
        // A small program should not pay for a huge page.
        if self.mapped > 0 {
            system::prefer_huge_pages(start, bytes);
        }
        self.mapped += bytes;
        self.untouched = start..start + bytes;
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        for mapping in &self.mappings {
            // SAFETY: the heap is dropped only at a restart, which abandons every cell.
            unsafe { libc::munmap(mapping.start as *mut _, mapping.len()) };
        }
    }
}

/// Writes a page's header, links all its cells in address order and gives the first.
///
/// # Safety
/// `page` starts `span(class)` bytes that hold no live cell.
unsafe fn format(page: *mut Page, class: usize) -> usize {
    let first = page as usize + size_of::<Page>();
    let last = first + (capacity(class) - 1) * cell_bytes(class);
    // SAFETY: the header and `capacity(class)` cells fit in the span.
    unsafe {
        page.write(Page { freed: 0, countdown: threshold(class), next_ready: 0, class });
        for cell in (first..last).step_by(cell_bytes(class)) {
            *(cell as *mut usize) = cell + cell_bytes(class);
        }
        *(last as *mut usize) = 0;
    }
    first
}
