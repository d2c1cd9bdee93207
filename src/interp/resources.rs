//! What a run may use, and how it is kept from using more.

use crate::shared::limits::OUT_OF_MEMORY;
use crate::shared::report::Report;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub const INTERRUPTED: Report = Report::constant("interrupted");
/// More than the interpreter allocates between two calls of `ensure_room`.
const SPARE_BYTES: usize = 160 << 20;

#[derive(Clone)]
pub struct Resources {
    pub stack_bytes: usize,
    /// How many calls may be made.
    pub fuel: Option<u64>,
    /// Another thread, or a signal handler, sets this to stop the run.
    pub interrupted: Arc<AtomicBool>,
}

impl Resources {
    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }
}

/// Rust aborts when an allocation fails. So the interpreter makes sure, often enough, that there
/// is room for what it is about to allocate and more.
pub fn ensure_room(bytes: usize) -> Result<(), Report> {
    let mut probe = Vec::<u8>::new();
    let found = probe.try_reserve_exact(bytes + SPARE_BYTES);
    std::hint::black_box(&probe);
    found.map_err(|_| OUT_OF_MEMORY)
}
