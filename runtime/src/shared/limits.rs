//! The stack limit and the words for running out.

use super::report::Report;

pub const DEFAULT_STACK_BYTES: usize = 2048 << 20;

pub const STACK_OVERFLOW: Report = Report::constant(
    "stack overflow\n\
     The recursion is too deep, or never ends. To allow more, set LAMP_STACK_MB (default 2048).",
);
pub const OUT_OF_MEMORY: Report = Report::constant("out of memory");
