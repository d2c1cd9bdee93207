//! Keeps stack and heap together within a limit on resident memory. A container kills a process
//! that passes its limit, so that must be seen coming. The stack may use whatever the heap has not.

use crate::Global;
use crate::reporting::{Status, fail};
use crate::shared::limits::OUT_OF_MEMORY;
use crate::system::{self, HUGE_PAGE};
use core::alloc::{GlobalAlloc, Layout};

/// For code and static data.
const FIXED_BYTES: usize = 2 << 20;
const SMALL_PART: usize = 8;

#[derive(Clone, Copy)]
pub struct Limit {
    pub bytes: usize,
    /// Given the bytes that are left for the stack, and those of the heap. Tells whether it could.
    pub shrink_stack: fn(usize, usize) -> bool,
}

#[derive(Clone, Copy)]
struct Account {
    limit: Option<Limit>,
    /// By pages of cells and by `malloc`.
    used: usize,
    /// How much of that the stack has made room for.
    granted: usize,
}

static ACCOUNT: Global<Account> = Global::new(Account { limit: None, used: 0, granted: 0 });

pub fn set_limit(limit: Option<Limit>) {
    ACCOUNT.with(|account| account.limit = limit);
}

/// Whether so much would be only a small part of the limit.
pub fn can_spare(bytes: usize) -> bool {
    ACCOUNT.with(|account| account.limit.is_none_or(|limit| bytes <= limit.bytes / SMALL_PART))
}

/// Whether the heap could grow by so much, and still leave half the memory free.
pub fn has_room_for(bytes: usize) -> bool {
    let Account { limit, used, .. } = ACCOUNT.with(|account| *account);
    let machine = system::physical_memory().min(system::address_space_limit() as usize);
    used + bytes <= limit.map_or(machine, |limit| limit.bytes) / 2
}

/// Ends the program if the heap cannot have so much more.
pub fn claim(bytes: usize) {
    let needs_more = ACCOUNT.with(|account| {
        account.used += bytes;
        account.used > account.granted
    });
    if needs_more {
        fit_stack();
    }
}

/// Leaves the stack only what the heap does not use.
pub fn fit_stack() {
    let Account { limit, granted, .. } = ACCOUNT.with(|account| {
        account.granted = account.used.next_multiple_of(HUGE_PAGE);
        *account
    });
    if let Some(limit) = limit
        && !(limit.shrink_stack)(limit.bytes.saturating_sub(FIXED_BYTES + granted), granted)
    {
        out_of_memory();
    }
}

pub fn release(bytes: usize) {
    ACCOUNT.with(|account| account.used -= bytes);
}

pub fn out_of_memory() -> ! {
    fail(Status::Error, &OUT_OF_MEMORY)
}

/// What `malloc` aligns to.
const USUAL_ALIGNMENT: usize = 16;

#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_allocate(bytes: usize, alignment: usize) -> *mut u8 {
    claim(bytes);
    // SAFETY: both take any size, and an alignment is a power of two.
    let block = unsafe {
        if alignment <= USUAL_ALIGNMENT {
            libc::malloc(bytes)
        } else {
            libc::memalign(alignment, bytes)
        }
    };
    if block.is_null() { out_of_memory() } else { block.cast() }
}

/// # Safety
/// The block came from `lamp_allocate`, for so many bytes.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
unsafe extern "C" fn lamp_deallocate(block: *mut u8, bytes: usize) {
    release(bytes);
    // SAFETY: the caller's promise.
    unsafe { libc::free(block.cast()) }
}

struct Malloc;

// The tests have threads, which the account is not made for.
#[cfg_attr(not(test), global_allocator)]
#[cfg_attr(test, expect(dead_code))]
static ALLOCATOR: Malloc = Malloc;

// SAFETY: each block has the size and alignment that was asked for.
unsafe impl GlobalAlloc for Malloc {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        lamp_allocate(layout.size(), layout.align())
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller passes a block from this allocator.
        unsafe { lamp_deallocate(block, layout.size()) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        assert!(layout.align() <= USUAL_ALIGNMENT);
        release(layout.size());
        claim(size);
        // SAFETY: the caller passes a block from this allocator.
        let block = unsafe { libc::realloc(block.cast(), size) };
        if block.is_null() { out_of_memory() } else { block.cast() }
    }
}
