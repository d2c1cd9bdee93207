//! The memory that the heap's pages come from. It only grows.

use crate::reporting::{Status, fail};
use crate::shared::limits::OUT_OF_MEMORY;
use crate::system::{self, HUGE_PAGE};
use alloc::vec::Vec;
use core::ops::Range;

/// The heap doubles until it grows by this much at a time.
const LARGEST_GROWTH: usize = 32 << 20;

pub struct Region {
    /// Mapped and never used.
    untouched: Range<usize>,
    mapped: usize,
    mappings: Vec<Range<usize>>,
    limit: usize,
}

impl Region {
    pub const fn new(limit: usize) -> Self {
        Self { untouched: 0..0, mapped: 0, mappings: Vec::new(), limit }
    }

    pub fn used(&self) -> usize {
        self.mapped - self.untouched.len()
    }

    /// Gives the address of so many fresh bytes, which must be whole pages.
    pub fn take(&mut self, bytes: usize) -> usize {
        if self.untouched.len() < bytes {
            self.grow(bytes);
        }
        self.untouched.start += bytes;
        self.untouched.start - bytes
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

impl Drop for Region {
    fn drop(&mut self) {
        for mapping in &self.mappings {
            // SAFETY: the heap is dropped only at a restart, which abandons every cell.
            unsafe { libc::munmap(mapping.start as *mut _, mapping.len()) };
        }
    }
}
