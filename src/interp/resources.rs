//! What a run may use, and how it is kept from using more.

use crate::shared::limits::{DEFAULT_STACK_BYTES, OUT_OF_MEMORY};
use crate::shared::report::Report;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

pub const INTERRUPTED: Report = Report::constant("interrupted");
pub const PAST_DEADLINE: Report = Report::constant("out of time");
/// More than the interpreter allocates between two calls of `ensure_room`.
const SPARE_BYTES: usize = 40 << 20;

#[derive(Clone)]
pub struct Resources {
    pub stack_bytes: usize,
    pub memory: Option<MemoryLimit>,
    /// How many calls may be made.
    pub fuel: Option<u64>,
    pub deadline: Option<Instant>,
    /// Another thread, or a signal handler, sets this to stop the run.
    pub interrupted: Arc<AtomicBool>,
    /// The run sets this when it meets a number that no machine word holds.
    pub has_passed_64_bits: Arc<AtomicBool>,
}

/// On the resident memory of the whole process.
#[derive(Clone, Copy)]
pub struct MemoryLimit {
    pub bytes: usize,
    pub in_use: fn() -> usize,
}

impl Resources {
    pub fn with_fuel(fuel: Option<u64>) -> Self {
        Self {
            stack_bytes: DEFAULT_STACK_BYTES,
            memory: None,
            fuel,
            deadline: None,
            interrupted: Arc::default(),
            has_passed_64_bits: Arc::default(),
        }
    }

    pub fn note_number_past_64_bits(&self) {
        self.has_passed_64_bits.store(true, Ordering::Relaxed);
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    /// Rust aborts when an allocation fails, and a container kills. So the interpreter makes sure,
    /// often enough, that there is room for what it is about to reserve, and to fill.
    pub fn ensure_room(&self, reserved: usize, filled: usize) -> Result<(), Report> {
        let mut probe = Vec::<u8>::new();
        let can_reserve = probe.try_reserve_exact(reserved + SPARE_BYTES).is_ok();
        std::hint::black_box(&probe);
        let can_fill = self.memory.is_none_or(|limit| (limit.in_use)() + filled <= limit.bytes);
        if can_reserve && can_fill { Ok(()) } else { Err(OUT_OF_MEMORY) }
    }
}
