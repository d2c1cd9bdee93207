//! The runtime that every lampc executable is linked with. It needs only libc.
//!
//! `start` holds `main`. Generated code calls the functions named `lamp_*`, and works on
//! `lamp_heap` in line. A program has one thread, which is what makes the globals here sound.

#![cfg_attr(not(test), no_std)]

extern crate alloc;

mod abi;
mod arena;
mod checked;
mod heap;
mod memory;
mod mixed;
mod number;
mod overflow;
mod pages;
#[cfg(all(target_arch = "x86_64", not(test)))]
mod product;
mod region;
mod reporting;
mod shared;
mod stack;
mod start;
mod system;
mod value;
mod wide;

/// Mutable global state of the program's one thread.
#[repr(transparent)]
struct Global<T>(core::cell::UnsafeCell<T>);

// SAFETY: an executable never starts a second thread.
unsafe impl<T> Sync for Global<T> {}

impl<T> Global<T> {
    const fn new(value: T) -> Self {
        Self(core::cell::UnsafeCell::new(value))
    }

    /// Lends the value. `work` must not reach the same global again.
    fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        // SAFETY: there is one thread, and no caller nests two loans of one global.
        work(unsafe { &mut *self.0.get() })
    }
}
