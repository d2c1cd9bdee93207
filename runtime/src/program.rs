//! The runtime's ways into the program. The runtime is linked before there is one, so lampc fills
//! in their addresses when it adds the program.

use crate::Global;
use crate::abi::interface::{EXPORTS, Export, Interface, SiteCounts};
use core::mem::transmute;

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

/// What the offset of a site counts from.
pub fn origin_of_code() -> usize {
    address(Export::Run)
}

/// Runs the version at this position in the `Interface`.
///
/// # Safety
/// Its heap and the stack are ready.
pub unsafe fn run(version: usize) {
    // SAFETY: the caller's promise, and the compiler gave the function this type.
    unsafe { transmute::<usize, extern "C" fn(usize)>(address(Export::Run))(version) }
}

/// Gives up a reference, as that version does.
///
/// # Safety
/// The word is a value of that version, which the caller owns.
pub unsafe fn drop(version: usize, word: u64) {
    // SAFETY: the caller's promise, and the compiler gave the function this type.
    unsafe { transmute::<usize, extern "C" fn(usize, u64)>(address(Export::Drop))(version, word) }
}
