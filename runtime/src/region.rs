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
    window: Option<Window>,
}

/// The addresses that a compact version's heap must keep to.
#[derive(Clone, Copy)]
pub struct Window {
    pub start: usize,
    pub bytes: usize,
    /// Called if the heap needs more, or if they are not to be had. It need not return.
    pub on_full: fn(),
}

impl Region {
    pub const fn new(limit: usize, window: Option<Window>) -> Self {
        Self { untouched: 0..0, mapped: 0, mappings: Vec::new(), limit, window }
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
        let mapping = self.map(bytes);
        let start = mapping.start.next_multiple_of(HUGE_PAGE);
        self.mappings.push(mapping);
        // A small program should not pay for a huge page.
        if self.mapped > 0 {
            system::prefer_huge_pages(start, bytes);
        }
        self.mapped += bytes;
        self.untouched = start..start + bytes;
    }

    /// The mapping holds so many bytes from its first boundary of a huge page.
    fn map(&self, bytes: usize) -> Range<usize> {
        let Some(window) = self.window else {
            let start = system::map(bytes + HUGE_PAGE);
            return start..start + bytes + HUGE_PAGE;
        };
        let start = window.start + self.mapped;
        if self.mapped + bytes > window.bytes || !system::map_at(start, bytes) {
            (window.on_full)();
            fail(Status::Error, &OUT_OF_MEMORY);
        }
        start..start + bytes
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
