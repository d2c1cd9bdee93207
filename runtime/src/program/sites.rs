//! Reads `lamp_sites`, the compiler's table of calls and traps, and the frames on the stack.

use crate::abi::interface::{Root, Site};
use crate::abi::services::NO_ORIGIN;
use crate::program::exports;
use core::ffi::{CStr, c_char};
use core::slice::from_raw_parts;

/// What a frame pointer points to.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct FrameRecord {
    pub caller: usize,
    pub return_address: usize,
}

fn table() -> (&'static [Site], &'static [Root]) {
    let counts = exports::sites();
    // SAFETY: the compiler wrote the counts there, and then so many of each.
    unsafe {
        let sites = from_raw_parts(counts.add(1).cast::<Site>(), (*counts).sites as usize);
        (sites, from_raw_parts(sites.as_ptr_range().end.cast(), (*counts).roots as usize))
    }
}

pub fn at(address: usize) -> Option<&'static Site> {
    let offset = address.wrapping_sub(exports::origin_of_code()).cast_signed();
    let (offset, (sites, _)) = (i32::try_from(offset).ok()?, table());
    Some(&sites[sites.binary_search_by_key(&offset, |site| site.offset).ok()?])
}

pub fn call_before(return_address: usize) -> Option<&'static Site> {
    at(return_address.wrapping_sub(1))
}

pub fn roots(site: &Site) -> &'static [Root] {
    let ([start, end], (_, roots)) = (site.roots, table());
    &roots[start as usize..end as usize]
}

/// The line that says that a function of the source was recursing.
pub fn note_about(origin: u32) -> &'static str {
    text(2 * origin)
}

pub fn name_of(origin: u32) -> &'static str {
    if origin == NO_ORIGIN { "the main expression" } else { text(2 * origin + 1) }
}

fn text(index: u32) -> &'static str {
    let (_, roots) = table();
    let mut text = roots.as_ptr_range().end.cast::<c_char>();
    // SAFETY: two C strings for each origin follow the roots.
    unsafe {
        for _ in 0..index {
            text = text.add(CStr::from_ptr(text).count_bytes() + 1);
        }
        CStr::from_ptr(text).to_str().unwrap_or_default()
    }
}
