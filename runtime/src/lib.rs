//! The runtime that every lampc executable holds. It needs only the kernel.
//!
//! | Part | Job |
//! | --- | --- |
//! | `start` | `main`, and starting again after an overflow |
//! | `program` | Calling generated code, and reading its values and frames |
//! | `heap`, `arena` | Counted cells, and those that die young |
//! | `numbers` | Big numbers |
//! | `memory` | The stack, `malloc`, and the limit on memory |
//! | `io` | Input, output and reports |
//! | `system` | What a C library would provide |
//! | `abi`, `shared` | What the compiler, or the interpreter, must agree with |
//!
//! Generated code calls the functions named `lamp_*`, and works on `lamp_heap` in line. A program
//! has one thread, which is what makes each `Global` sound.

#![cfg_attr(not(test), no_std)]

extern crate alloc;

mod abi;
mod arena;
mod global;
mod heap;
mod io;
mod memory;
mod numbers;
mod program;
mod shared;
mod start;
mod system;

use global::Global;
