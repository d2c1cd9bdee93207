//! Memory from the kernel.

use core::ffi::c_void;
use core::ops::Range;
use rustix::mm::{self, Advice, MapFlags, MprotectFlags, MremapFlags, ProtFlags};

pub const HUGE_PAGE: usize = 2 << 20;
/// A multiple of the page size, on any system.
pub const PAGE_MULTIPLE: usize = 64 << 10;

/// Reserves zeroed memory, which the kernel commits as it is touched.
pub fn map(bytes: usize) -> Option<usize> {
    map_near(0, bytes)
}

/// Like `map`, at `hint` if that is free.
pub fn map_near(hint: usize, bytes: usize) -> Option<usize> {
    new_mapping(hint, bytes, ProtFlags::READ | ProtFlags::WRITE)
}

/// Like `map`, at one address. Tells whether that could be had.
pub fn map_at(address: usize, bytes: usize) -> bool {
    let Some(start) = map_near(address, bytes) else { return false };
    if start != address {
        // SAFETY: the mapping is new, and nothing refers to it.
        unsafe { unmap(start..start + bytes) };
    }
    start == address
}

/// Takes addresses and no memory. They cannot be touched until they are allowed.
pub fn reserve(bytes: usize) -> Option<usize> {
    new_mapping(0, bytes, ProtFlags::empty())
}

fn new_mapping(hint: usize, bytes: usize, access: ProtFlags) -> Option<usize> {
    let flags = MapFlags::PRIVATE | MapFlags::NORESERVE;
    // SAFETY: without MAP_FIXED, a new anonymous mapping disturbs no other.
    let start = unsafe { mm::mmap_anonymous(hint as *mut _, bytes, access, flags) }.ok()? as usize;
    // Some systems give huge pages unasked, and one touch would then take 2 MiB.
    advise(start..start + bytes, Advice::LinuxNoHugepage);
    Some(start)
}

/// Gives its new start. The kernel moves pages, and copies nothing.
///
/// # Safety
/// The range is a mapping of ours, and its old addresses are not used again.
pub unsafe fn resize(range: Range<usize>, bytes: usize) -> Option<usize> {
    let start = range.start as *mut c_void;
    // SAFETY: the caller's promise.
    Some(unsafe { mm::mremap(start, range.len(), bytes, MremapFlags::MAYMOVE) }.ok()? as usize)
}

/// Huge pages save most page faults and TLB misses.
pub fn prefer_huge_pages(range: Range<usize>) {
    advise(range, Advice::LinuxHugepage);
}

fn advise(range: Range<usize>, size_of_pages: Advice) {
    // SAFETY: this advice never changes what memory holds, and a refusal is harmless.
    let _ = unsafe { mm::madvise(range.start as *mut _, range.len(), size_of_pages) };
}

/// Makes reserved addresses usable. Tells whether there was memory for them.
pub fn allow(range: Range<usize>) -> bool {
    let access = MprotectFlags::READ | MprotectFlags::WRITE;
    // SAFETY: more access invalidates nothing.
    unsafe { mm::mprotect(range.start as *mut _, range.len(), access) }.is_ok()
}

/// Gives the memory back, and keeps the addresses reserved.
///
/// # Safety
/// The range is ours, and nothing in it is in use.
pub unsafe fn forbid(range: Range<usize>) {
    let start = range.start as *mut c_void;
    // SAFETY: the caller's promise. A refusal only leaves the memory as it was.
    unsafe {
        let _ = mm::madvise(start, range.len(), Advice::LinuxDontNeed);
        let _ = mm::mprotect(start, range.len(), MprotectFlags::empty());
    }
}

/// # Safety
/// The range is ours, and nothing in it is in use.
pub unsafe fn unmap(range: Range<usize>) {
    // SAFETY: the caller's promise. A refusal only leaves the memory as it was.
    let _ = unsafe { mm::munmap(range.start as *mut _, range.len()) };
}
