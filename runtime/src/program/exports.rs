//! The runtime's ways into the program. The runtime is linked before there is one, so lampc fills
//! in their addresses when it adds the program.

use crate::Global;
use crate::abi::interface::{EXPORTS, Export, Interface, SiteCounts};

#[unsafe(export_name = "lamp_exports")] // SAFETY: only the runtime defines `lamp_` symbols.
static ADDRESSES: Global<[usize; EXPORTS.len()]> = Global::new([0; _]);

fn address(export: Export) -> usize {
    // SAFETY: it is never lent, and only lampc writes it.
    unsafe { (*ADDRESSES.as_ptr())[export as usize] }
}

pub fn interface() -> Interface {
    let length = address(Export::Interface) as *const usize;
    // SAFETY: the compiler wrote a length there, and then that many bytes.
    let bytes = unsafe { core::slice::from_raw_parts(length.add(1).cast::<u8>(), *length) };
    postcard::from_bytes(bytes).expect("an interface")
}

pub fn sites() -> *const SiteCounts {
    address(Export::Sites) as *const _
}

/// The functions of one version that the runtime calls.
#[repr(C)]
pub struct Entries {
    /// Runs the version. Its heap and the stack must be ready.
    pub start: unsafe extern "C" fn(),
    /// Gives up a reference that the caller owns, and frees all that dies with it.
    pub release: unsafe extern "C" fn(u64),
    /// Makes a place own a counted reference to what it holds, and copies all that this leads to out
    /// of the arena. A field that holds an offset in the table is a hole, and its address goes there.
    pub promote: unsafe extern "C" fn(*mut u32, *mut u64),
}

/// # Safety
/// The `Interface` has a version at this position.
pub unsafe fn entries(version: usize) -> &'static Entries {
    // SAFETY: the caller's promise, and the compiler wrote such a record for each version.
    unsafe { &*(address(Export::Entries) as *const Entries).add(version) }
}

/// The address that the offset of a site counts from.
pub fn origin_of_code() -> usize {
    // SAFETY: every program has a version.
    unsafe { entries(0) }.start as usize
}
