//! The application binary interface: what generated code and the runtime must agree on. Both sides
//! compile this folder. Only the back end imports it.

pub mod arena;
pub mod heap;
// The runtime's own build always has this feature.
#[cfg(feature = "native")]
pub mod interface;
pub mod layout;
pub mod overrun;
pub mod services;
pub mod words;
