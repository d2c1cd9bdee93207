//! Mutable global state of the program's one thread.

use core::cell::{Cell, UnsafeCell};

/// The value comes first, as generated code reads and writes the `Heap` by its address.
#[repr(C)]
pub struct Global<T> {
    value: UnsafeCell<T>,
    is_lent: Cell<bool>,
}

// SAFETY: an executable never starts a second thread.
unsafe impl<T> Sync for Global<T> {}

impl<T> Global<T> {
    pub const fn new(value: T) -> Self {
        Self { value: UnsafeCell::new(value), is_lent: Cell::new(false) }
    }

    /// Lends the value, and panics if it is lent already. So `work` must not restart the program.
    #[inline]
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        assert!(!self.is_lent.replace(true));
        // SAFETY: there is one thread, and this is the only loan.
        let result = work(unsafe { &mut *self.value.get() });
        self.is_lent.set(false);
        result
    }

    /// Gives the value's address. The caller must see that no loan overlaps a use of it.
    pub const fn as_ptr(&self) -> *mut T {
        self.value.get()
    }
}
