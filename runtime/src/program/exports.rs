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

/// The function that runs a version. Its heap and the stack must be ready.
///
/// # Safety
/// The `Interface` has a version at this position.
pub unsafe fn start(version: usize) -> unsafe extern "C" fn() {
    // SAFETY: the caller's promise, and the compiler wrote such an address for each version.
    unsafe { *(address(Export::Entries) as *const unsafe extern "C" fn()).add(version) }
}

/// The address that the offset of a site counts from.
pub fn origin_of_code() -> usize {
    // SAFETY: every program has a version.
    unsafe { start(0) as usize }
}
