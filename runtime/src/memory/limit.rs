//! Keeps stack and heap together within a limit on resident memory. The kernel kills a process
//! that passes it, so that must be seen coming. The stack may use whatever the heap has not.

use crate::Global;
use crate::io::reporting::{Status, fail};
use crate::shared::limits::OUT_OF_MEMORY;
use crate::system::mapping::HUGE_PAGE;

/// The memory that is allowed for code and static data.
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
    limit: Limit,
    /// The bytes taken by pages of cells, by the arena and by `malloc`.
    used: usize,
    /// How much of that the stack has made room for.
    granted: usize,
}

const NO_LIMIT: Limit = Limit { bytes: usize::MAX, shrink_stack: |_, _| true };

static ACCOUNT: Global<Account> = Global::new(Account { limit: NO_LIMIT, used: 0, granted: 0 });

pub fn set_limit(limit: Limit) {
    ACCOUNT.with(|account| account.limit = limit);
}

/// Whether so much would be only a small part of the limit.
pub fn can_spare(bytes: usize) -> bool {
    ACCOUNT.with(|account| bytes <= account.limit.bytes / SMALL_PART)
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
    if !(limit.shrink_stack)(limit.bytes.saturating_sub(FIXED_BYTES + granted), granted) {
        out_of_memory();
    }
}

pub fn release(bytes: usize) {
    ACCOUNT.with(|account| account.used -= bytes);
}

pub fn out_of_memory() -> ! {
    fail(Status::Error, &OUT_OF_MEMORY)
}
