//! Code generation: every version of the program goes through Cranelift into one object file.
//!
//! `symbols` declares the functions and data, `select` translates each function of the machine IR to
//! Cranelift's, and `clif` has Cranelift compile those. `sites` tells the runtime about the code.

mod clif;
mod copies;
mod select;
mod sites;
mod symbols;
#[cfg(test)]
mod tests;

pub use clif::Clif;
