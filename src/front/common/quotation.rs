//! The source text of functions, for an interpreter that is asked to show it. It is only data: a
//! front end writes the program out once, and each lambda points at its part of that listing.

use crate::kernel::{Global, Local};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

#[derive(Default)]
pub struct Quotations {
    pub listing: Vec<Part>,
    pub has_free_names: bool,
    /// By the lambda's parameter.
    pub lambdas: FxHashMap<Local, Quotation>,
    /// A variable that `fix` binds stands for the whole `fix`. This is the text up to its body.
    pub generators: FxHashMap<Local, String>,
    /// Where the values of a notation stand.
    pub places: FxHashMap<u32, Place>,
    /// The notations that stand where `0 - 1` would need parentheses.
    pub tighter_than_sums: FxHashSet<u32>,
}

pub enum Quotation {
    /// It needs parentheses in a place tighter than this one.
    Source(Place, Vec<Part>),
    /// The source has no such lambda. It is written as the closure that it holds in this local.
    Wrapper(Local),
}

pub enum Part {
    Text(String),
    /// A variable that nothing binds.
    Free(String),
    /// A stretch of the listing.
    Passage(Range<usize>),
    /// Written as its value if the closure has captured one, and by name otherwise.
    Variable {
        name: String,
        holder: Holder,
        notation: u32,
    },
}

#[derive(Clone, Copy)]
pub enum Holder {
    Local(Local),
    Global(Global),
}

#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Place {
    /// Takes even a lambda without parentheses.
    #[default]
    Open,
    /// Takes an application.
    Operand,
    Argument,
}
