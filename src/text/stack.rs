//! Passes recurse as deep as a source nests, so they run on a stack to suit.

use crate::shared::report::Report;

/// What any source gets, or failing that the second. The stack is only reserved, and not used
/// unless the source does nest.
const BASE_BYTES: [usize; 2] = [64 << 20, 8 << 20];
const MOST_BYTES: usize = 2 << 30;
/// One byte of source can open a level, and the largest frames take about this much.
const BYTES_PER_SOURCE_BYTE: usize = 1024;
/// The first of `BASE_BYTES` is not taken if that would leave less than this for all else.
const SPARE_BYTES: usize = 512 << 20;

pub fn stack_bytes_for(source_bytes: usize) -> usize {
    // There are no other stacks there, and memory that is once reserved is never given back.
    if cfg!(target_family = "wasm") {
        return 0;
    }
    let [usual, least] = BASE_BYTES.map(|base| {
        source_bytes.saturating_mul(BYTES_PER_SOURCE_BYTE).min(MOST_BYTES - base) + base
    });
    if can_reserve(usual + SPARE_BYTES) { usual } else { least }
}

/// Whether the limits on this process leave room for so much more memory.
pub fn can_reserve(bytes: usize) -> bool {
    let mut probe: Vec<u8> = Vec::new();
    let fits = probe.try_reserve_exact(bytes).is_ok();
    // An allocation that is never used would be optimised away.
    std::hint::black_box(&probe);
    fits
}

#[cfg(not(target_family = "wasm"))]
pub fn with_stack_for<T>(source_bytes: usize, work: impl FnOnce() -> T) -> Result<T, Report> {
    use crate::shared::limits::OUT_OF_MEMORY;
    let bytes = stack_bytes_for(source_bytes);
    if can_reserve(bytes) { Ok(stacker::grow(bytes, work)) } else { Err(OUT_OF_MEMORY) }
}

/// WebAssembly's stack is set when it is linked.
#[cfg(target_family = "wasm")]
pub fn with_stack_for<T>(_: usize, work: impl FnOnce() -> T) -> Result<T, Report> {
    Ok(work())
}
