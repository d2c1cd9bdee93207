//! Decides which page the next cells of a size class come from.
//!
//! Each page has its own list of freed cells, so however a program scatters its frees, consecutive
//! allocations land close together. A page becomes *ready* when enough of its cells are free. One
//! that is wholly free is relinked in address order, and may go to another class. Before the heap
//! grows, the gaps in other classes' ready pages are used too.

use crate::abi::heap::{CLASSES, EXACT_CLASSES, PAGE_BYTES, Page, REVISITED_PART};
use crate::abi::words::GRAIN_BYTES;
use crate::heap::mixed::CellMap;
use crate::heap::space::Space;
use alloc::{boxed::Box, vec::Vec};

/// A search for empty pages looks at no more than this many for each page that is taken fresh.
const SEARCHED_PER_FRESH_PAGE: usize = 32;
/// A class keeps this many ready pages to itself, and one for each so many pages of the heap.
const LEAST_KEPT: usize = 16;
const PAGES_PER_KEPT: usize = 64;
/// Gaps are not worth cutting if they hold less than this.
const LEAST_CUT_BYTES: usize = PAGE_BYTES / 8;
const MUCH_GROWTH: usize = 2 << 20;
/// No cell has this class. Pages with a map are listed under it.
const MIXED: usize = 0;

pub struct Pages {
    space: Space,
    /// For each class, the pages with enough freed cells to be worth a visit.
    ready: [Vec<*mut Page>; CLASSES],
    empty: Vec<*mut Page>,
    /// Fresh pages to take before looking for empty ones again, which bounds the cost of looking.
    until_next_search: usize,
    /// The size of the heap when `has_grown_much` last said yes.
    noted_bytes: usize,
}

/// The inverse of `size_class`.
fn cell_bytes(class: usize) -> usize {
    let grains =
        if class <= EXACT_CLASSES { class } else { EXACT_CLASSES << (class - EXACT_CLASSES) };
    grains * GRAIN_BYTES
}

/// A cell too large for a page gets a run of pages to itself.
fn span(class: usize) -> usize {
    (size_of::<Page>() + cell_bytes(class)).next_multiple_of(PAGE_BYTES)
}

fn capacity(class: usize) -> usize {
    ((PAGE_BYTES - size_of::<Page>()) / cell_bytes(class)).max(1)
}

/// Starts the countdown to a page's next use, when it has given out so many cells.
fn wait_for_frees(page: &mut Page, cells: usize) {
    page.threshold = cells.div_ceil(REVISITED_PART) as i64;
    page.countdown = page.threshold;
}

/// Whether all of a page's cells are free. They must have one size.
fn is_empty(page: &Page) -> bool {
    page.threshold - page.countdown == capacity(page.class) as i64
}

impl Pages {
    pub const fn new(space: Space) -> Self {
        let ready = [const { Vec::new() }; CLASSES];
        Self { space, ready, empty: Vec::new(), until_next_search: 0, noted_bytes: 0 }
    }

    /// Gives the address of so many bytes that are no page's.
    pub fn set_aside(&mut self, bytes: usize) -> Option<usize> {
        self.space.take(bytes.next_multiple_of(PAGE_BYTES))
    }

    /// Since this last said so.
    pub fn has_grown_much(&mut self) -> bool {
        let has_grown = self.space.used() >= self.noted_bytes + MUCH_GROWTH;
        if has_grown {
            self.noted_bytes = self.space.used();
        }
        has_grown
    }

    /// Gives a list of free cells, unless the heap is full.
    ///
    /// # Safety
    /// `newly_ready` is a list of this heap's pages whose countdown has run out, or zero.
    pub unsafe fn take_cells(&mut self, class: usize, mut newly_ready: usize) -> Option<usize> {
        // SAFETY: the caller's promise; every page on these lists has the header that `format` wrote.
        unsafe {
            while let Some(page) = (newly_ready as *mut Page).as_mut() {
                newly_ready = page.next_ready;
                self.ready[page.class].push(page);
            }
            match self.ready[class].pop() {
                Some(page) if is_empty(&*page) => Some(format(page, class)),
                Some(page) => {
                    wait_for_frees(&mut *page, capacity(class));
                    Some(core::mem::take(&mut (*page).freed))
                }
                None => self.take_from_elsewhere(class),
            }
        }
    }

    fn take_from_elsewhere(&mut self, class: usize) -> Option<usize> {
        if span(class) == PAGE_BYTES {
            if self.empty.is_empty() && self.until_next_search == 0 {
                self.find_empty_pages();
            }
            if let Some(page) = self.empty.pop() {
                // SAFETY: an empty page holds no live cell.
                return Some(unsafe { format(page, class) });
            }
            self.until_next_search = self.until_next_search.saturating_sub(1);
            while let Some(page) = self.spare_page() {
                // SAFETY: it was ready, so it is ours and on no other list.
                if let Some(cells) = unsafe { cut_gaps(&mut *page, class) } {
                    return Some(cells);
                }
            }
        }
        let page = self.space.take(span(class))? as *mut Page;
        // SAFETY: fresh memory holds no cell.
        Some(unsafe { format(page, class) })
    }

    fn find_empty_pages(&mut self) {
        for class in (MIXED + 1..CLASSES).filter(|&class| span(class) == PAGE_BYTES) {
            // SAFETY: ready pages have valid headers.
            let empty = self.ready[class].extract_if(.., |page| is_empty(unsafe { &**page }));
            self.empty.extend(empty);
            self.until_next_search += self.ready[class].len() / SEARCHED_PER_FRESH_PAGE;
        }
    }

    /// A ready page that its own class is in no hurry to use.
    fn spare_page(&mut self) -> Option<*mut Page> {
        if let Some(page) = self.ready[MIXED].pop() {
            return Some(page);
        }
        let kept = LEAST_KEPT + self.space.used() / PAGE_BYTES / PAGES_PER_KEPT;
        let has_spare =
            |&class: &usize| self.ready[class].len() > kept && span(class) == PAGE_BYTES;
        let class = (MIXED + 1..CLASSES).find(has_spare)?;
        self.ready[class].pop()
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
        page.write(Page { freed: 0, countdown: 0, next_ready: 0, class, threshold: 0, map: 0 });
        wait_for_frees(&mut *page, capacity(class));
        for cell in (first..last).step_by(cell_bytes(class)) {
            (cell as *mut usize).write_unaligned(cell + cell_bytes(class));
        }
        (last as *mut usize).write_unaligned(0);
    }
    first
}

/// Cuts cells of a class from the free parts of a page, and gives their list. If too few fit, the
/// page waits for more frees.
///
/// # Safety
/// The page was ready, and has been taken off its list.
unsafe fn cut_gaps(page: &mut Page, class: usize) -> Option<usize> {
    let start = core::ptr::from_mut(page) as usize;
    let mut map = match page.map {
        0 => Box::new(CellMap::uniform(cell_bytes(page.class))),
        // SAFETY: the end of this function put a box there.
        address => unsafe { Box::from_raw(address as *mut CellMap) },
    };
    while page.freed != 0 {
        map.remove(page.freed - start);
        // SAFETY: a freed cell's first word links to the next.
        page.freed = unsafe { (page.freed as *const usize).read_unaligned() };
    }
    if map.cells == 0 {
        // SAFETY: the page holds no cell.
        return Some(unsafe { format(page, class) });
    }
    let mut list = 0;
    if map.room(cell_bytes(class)) * cell_bytes(class) >= LEAST_CUT_BYTES {
        let mut link = &raw mut list;
        map.fill_gaps(cell_bytes(class), |offset| {
            // SAFETY: `link` is `list` or the first word of the cell before, and these are free.
            unsafe {
                link.write_unaligned(start + offset);
                link = (start + offset) as *mut usize;
                link.write_unaligned(0);
            }
        });
    }
    wait_for_frees(page, map.cells);
    page.class = MIXED;
    page.map = Box::into_raw(map) as usize;
    if list == 0 { None } else { Some(list) }
}
