//! The memory that the heap's pages come from. It only grows.

use crate::memory::limit::{self, out_of_memory};
use crate::memory::malloc;
use crate::system::mapping::{self, HUGE_PAGE};
use alloc::vec::Vec;
use core::ops::Range;

/// The heap doubles until it grows by this much at a time.
const LARGEST_GROWTH: usize = 32 << 20;

pub struct Space {
    /// Mapped and never used.
    untouched: Range<usize>,
    mapped: usize,
    claimed: usize,
    mappings: Vec<Range<usize>>,
    limit: usize,
    window: Option<Window>,
}

/// The addresses that a compact version's heap must keep to.
#[derive(Clone, Copy)]
pub struct Window {
    pub start: usize,
    pub bytes: usize,
}

impl Space {
    pub const fn new(limit: usize, window: Option<Window>) -> Self {
        Self { untouched: 0..0, mapped: 0, claimed: 0, mappings: Vec::new(), limit, window }
    }

    pub fn used(&self) -> usize {
        self.mapped - self.untouched.len()
    }

    /// Gives the address of so many fresh bytes, which must be whole pages. `None` if the window is full.
    pub fn take(&mut self, bytes: usize) -> Option<usize> {
        if self.untouched.len() < bytes {
            self.grow(bytes)?;
        }
        limit::claim(bytes);
        self.claimed += bytes;
        self.untouched.start += bytes;
        Some(self.untouched.start - bytes)
    }

    fn grow(&mut self, at_least: usize) -> Option<()> {
        let bytes =
            self.mapped.clamp(HUGE_PAGE, LARGEST_GROWTH).max(at_least).next_multiple_of(HUGE_PAGE);
        if self.mapped + bytes > self.limit {
            out_of_memory();
        }
        malloc::trim();
        let mapping = self.map(bytes)?;
        let start = mapping.start.next_multiple_of(HUGE_PAGE);
        self.mappings.push(mapping);
        // A small program should not pay for a huge page.
        if self.mapped > 0 {
            mapping::prefer_huge_pages(start..start + bytes);
        }
        self.mapped += bytes;
        self.untouched = start..start + bytes;
        Some(())
    }

    /// The mapping holds so many bytes from its first boundary of a huge page.
    fn map(&self, bytes: usize) -> Option<Range<usize>> {
        let Some(window) = self.window else {
            let start = mapping::map(bytes + HUGE_PAGE).unwrap_or_else(|| out_of_memory());
            return Some(start..start + bytes + HUGE_PAGE);
        };
        // The first must start the window. Later ones step over whatever is in the way. The kernel
        // puts nothing there, but a tool such as valgrind may.
        let (first, last) = match self.mappings.last() {
            None => (window.start, window.start),
            Some(latest) => (latest.end, window.start + window.bytes - bytes),
        };
        for start in (first..=last).step_by(HUGE_PAGE) {
            if mapping::map_at(start, bytes) {
                return Some(start..start + bytes);
            }
        }
        None
    }
}

impl Drop for Space {
    fn drop(&mut self) {
        limit::release(self.claimed);
        for mapping in &self.mappings {
            // SAFETY: the heap is dropped only at a restart, which abandons every cell.
            unsafe { mapping::unmap(mapping.clone()) };
        }
    }
}
