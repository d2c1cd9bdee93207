//! All memory but the cells: the stack, `malloc`, and the limit that these share with the heap.

pub mod limit;
pub mod malloc;
pub mod stack;
mod stack_overflow;
