//! Source text, positions in it, and what is said about it. Every other part may import this one.

pub mod diagnostic;
pub mod encoding;
pub mod limits;
pub mod message;
pub mod source;
pub mod stack;
