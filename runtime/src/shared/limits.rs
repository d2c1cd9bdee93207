//! The stack limit and the words for running out, the same in executables and the interpreter.

pub const STACK_VARIABLE: &core::ffi::CStr = c"LAMP_STACK_MB";
const DEFAULT_STACK_MB: usize = 2048;
const MAX_STACK_MB: usize = 16_384;

pub const STACK_OVERFLOW: &str = "error: stack overflow\n\
    The recursion is too deep, or never ends. To allow more, set LAMP_STACK_MB (default 2048).";
pub const OUT_OF_MEMORY: &str = "error: out of memory";
pub const BAD_STACK_SETTING: &str =
    "error: LAMP_STACK_MB must be a number of megabytes from 1 to 16384";

/// The stack's size in bytes, or `None` for a bad setting. Under a cap on address space, the
/// default leaves most of it to the heap.
pub fn stack_bytes(setting: Option<&str>, address_space: u64) -> Option<usize> {
    match setting {
        None => Some((DEFAULT_STACK_MB << 20).min((address_space / 4) as usize & !0xffff)),
        Some(text) => {
            text.parse().ok().filter(|mb| (1..=MAX_STACK_MB).contains(mb)).map(|mb| mb << 20)
        }
    }
}
