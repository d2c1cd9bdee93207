//! Passes recurse as deep as a source nests, so they run on a thread with a stack to suit.

use crate::shared::limits::OUT_OF_MEMORY;
use crate::shared::report::Report;

// The stack is only reserved, and not used unless the source does nest.
const LEAST_BYTES: usize = 64 << 20;
const MOST_BYTES: usize = 2 << 30;
/// One byte of source can open a level, and the largest frames take about this much.
const BYTES_PER_SOURCE_BYTE: usize = 1024;

pub fn with_stack_for<T: Send>(
    source_bytes: usize,
    work: impl FnOnce() -> T + Send,
) -> Result<T, Report> {
    // WebAssembly has no threads, and its stack is set when it is linked.
    if cfg!(target_family = "wasm") {
        return Ok(work());
    }
    let bytes = (LEAST_BYTES + source_bytes * BYTES_PER_SOURCE_BYTE).min(MOST_BYTES);
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(bytes).spawn_scoped(scope, work);
        match thread.map_err(|_| OUT_OF_MEMORY)?.join() {
            Ok(result) => Ok(result),
            Err(panic) => std::panic::resume_unwind(panic),
        }
    })
}
