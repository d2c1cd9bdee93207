//! What `main` accepts on the command line.

use alloc::{string::String, vec::Vec};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Signature {
    /// The type of `main` as its author wrote it.
    pub text: String,
    /// Each is an index into `types`.
    pub parameters: Vec<u32>,
    pub types: Vec<ArgumentType>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ArgumentType {
    /// The kernel's number for it.
    pub ty: u32,
    pub name: String,
    pub syntax: Syntax,
}

/// How the values of a type are written. The numbers are indices into `Signature::types`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Syntax {
    Natural,
    Function,
    Tuple(Vec<u32>),
    /// Each label with the type of its payload, sorted by label.
    Sum(Vec<(String, u32)>),
}
