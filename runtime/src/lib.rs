//! The runtime that every lampc executable holds. It needs only the kernel.
//!
//! `start` holds `main`, and `system` stands where a C library would.
//! Generated code calls the functions named `lamp_*`, and works on `lamp_heap` in line. A program
//! has one thread, which is what makes the globals here sound.

#![cfg_attr(not(test), no_std)]

extern crate alloc;

mod abi;
mod arena;
mod checked;
mod global;
mod heap;
mod malloc;
mod memory;
mod mixed;
mod number;
mod overflow;
mod pages;
#[cfg(all(target_arch = "x86_64", not(test)))]
mod product;
mod program;
mod region;
mod reporting;
mod shared;
mod sites;
mod stack;
mod start;
mod streams;
mod system;
mod value;
mod wide;

use global::Global;
