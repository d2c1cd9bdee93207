//! What an executable and the interpreter must do alike: read arguments, print values and word
//! run-time errors. Both compile this folder, so it has no `unsafe` and needs only `alloc`.

pub mod arguments;
#[cfg(feature = "native")]
mod cgroup;
pub mod limits;
pub mod notation;
#[cfg(feature = "native")]
pub mod process;
pub mod recursion;
pub mod report;
pub mod signature;
