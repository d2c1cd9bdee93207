//! What the compiler and the runtime must agree on. Both compile this folder, so it has no
//! `unsafe` and needs only `alloc`.

pub mod abi;
pub mod arguments;
pub mod interface;
pub mod limits;
pub mod print;
