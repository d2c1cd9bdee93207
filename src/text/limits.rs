//! The largest programs that lampc takes. docs/limits.md lists these.

pub const SOURCE_BYTES: usize = 16 << 20;
/// Of brackets, and of expressions, patterns and types. Passes recurse this deep.
pub const NESTING: usize = 100_000;
/// In one sum. The tags of a cell above these are for closures.
pub const LABELS: usize = 10_000;
/// In one tuple, so that its cell's header can count them.
pub const FIELDS: usize = 10_000;
