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
    /// A variable that `fix` binds stands for the whole `fix`.
    pub generators: FxHashMap<Local, Generator>,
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

/// The text around the body of a `fix`.
pub struct Generator {
    pub before: String,
    pub after: &'static str,
    /// It needs parentheses in a place tighter than this one.
    pub fits: Place,
}

impl Generator {
    /// `fix (lambda binder. body)`
    pub fn of_lambda(binder: &str) -> Self {
        Self { before: format!("fix (lambda {binder}. "), after: ")", fits: Place::Operand }
    }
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
