//! The codes that generated code passes to the runtime.

/// Stands for a function of the source that is not known.
pub const NO_ORIGIN: u32 = u32::MAX;

/// What `lamp_arithmetic` is asked to do.
pub mod operator {
    pub const ADD: u64 = 0;
    pub const SUBTRACT: u64 = 1;
    pub const MONUS: u64 = 2;
    pub const MULTIPLY: u64 = 3;
    pub const DIVIDE: u64 = 4;
    pub const REMAINDER: u64 = 5;
    pub const EQUAL: u64 = 6;
    pub const LESS: u64 = 7;
}

/// The bits that tell `lamp_arithmetic` which of its operands to release.
pub const CONSUMES_LEFT: u64 = 1;
pub const CONSUMES_RIGHT: u64 = 2;
