//! The back end, from the kernel language to an executable or to WebAssembly.
//! `pipeline` runs its parts in order.

pub mod anf;
pub mod budget;
pub mod cfg;
pub mod closures;
#[cfg(feature = "native")]
pub mod codegen;
pub mod expand;
pub mod graph;
#[cfg(feature = "native")]
pub mod link;
pub mod low;
pub mod machine;
pub mod opt;
pub mod parallel;
pub mod settings;
pub mod wasm;
