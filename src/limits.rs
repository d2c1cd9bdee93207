//! The largest programs that lampc takes. docs/limits.md lists these.

pub const SOURCE_BYTES: usize = 16 << 20;
/// Of brackets, and of expressions, patterns and types. Passes recurse this deep.
pub const NESTING: usize = 100_000;
/// In one sum. Tags above these are for closures.
pub const LABELS: usize = crate::shared::abi::FIRST_CLOSURE_TAG as usize;
/// In one tuple, so that its cell's header can count them.
pub const FIELDS: usize = 10_000;

/// The stack that compiling a source of this length may need. It is only reserved, not used.
pub fn compiler_stack(source_bytes: usize) -> usize {
    ((64 << 20) + source_bytes * 1024).min(2 << 30)
}
