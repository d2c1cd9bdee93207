//! Builds the tables by which values are printed. Each language says what goes in them.

use super::operators::Binary;
use super::printer::Precedence;
use super::quotation::Place;
use crate::kernel::Program;
use crate::kernel::types::Type;
use crate::shared::notation::{Notation, Piece};
use rustc_hash::{FxHashMap, FxHashSet};
use std::hash::Hash;

/// For each variant, the pieces of its text.
pub type Variants = Vec<Vec<Piece>>;

/// How a language writes its values.
pub trait ValueSyntax {
    /// What the language needs to know of a value in order to write it. Often its type is enough.
    type Sort: Copy + Eq + Hash;

    fn kernel_type(&self, program: &mut Program, sort: Self::Sort) -> Type;

    /// It asks `notations` for those of the fields.
    fn variants(
        &self,
        notations: &mut Notations<Self::Sort>,
        program: &mut Program,
        sort: Self::Sort,
        precedence: Precedence,
    ) -> Variants;
}

/// The notations that have been added to a program.
pub struct Notations<Sort> {
    known: FxHashMap<(Sort, Precedence), u32>,
    /// Where the values of each stand.
    pub places: FxHashMap<u32, Place>,
    /// Those that stand where `0 - 1` would need parentheses.
    pub tighter_than_sums: FxHashSet<u32>,
}

impl<Sort: Copy + Eq + Hash> Notations<Sort> {
    pub fn new() -> Self {
        Self {
            known: FxHashMap::default(),
            places: FxHashMap::default(),
            tighter_than_sums: FxHashSet::default(),
        }
    }

    pub fn of(
        &mut self,
        syntax: &impl ValueSyntax<Sort = Sort>,
        program: &mut Program,
        sort: Sort,
        precedence: Precedence,
    ) -> u32 {
        if let Some(&known) = self.known.get(&(sort, precedence)) {
            return known;
        }
        // It gets its number first, so that its variants can refer to it.
        let ty = syntax.kernel_type(program, sort);
        let id = add(program, ty, Vec::new());
        self.known.insert((sort, precedence), id);
        self.places.insert(id, precedence.place());
        if precedence.encloses(Binary::Subtract.in_lamp().level) {
            self.tighter_than_sums.insert(id);
        }
        program.notations[id as usize].variants = syntax.variants(self, program, sort, precedence);
        id
    }
}

pub fn add(program: &mut Program, ty: Type, variants: Variants) -> u32 {
    program.notations.push(Notation { ty: ty.as_u32(), variants });
    program.notations.len() as u32 - 1
}

pub fn digits() -> Variants {
    vec![vec![Piece::Digits]]
}

/// What stands for a function whose source is not shown.
pub const FUNCTION: &str = "<function>";
/// Likewise, for a component of a lazy pair that is not a value yet.
pub const DELAYED: &str = "<delayed>";

pub fn function() -> Variants {
    vec![vec![text(FUNCTION)]]
}

pub fn text(text: &str) -> Piece {
    Piece::Text(text.into())
}

pub fn field(index: u32, notation: u32) -> Piece {
    Piece::Field { index, notation }
}

pub fn between(open: &str, pieces: Vec<Piece>, close: &str) -> Vec<Piece> {
    [vec![text(open)], pieces, vec![text(close)]].concat()
}

/// The pieces of a form of this level, with the parentheses that it needs.
pub fn placed(pieces: Vec<Piece>, level: u8, precedence: Precedence) -> Vec<Piece> {
    if precedence.encloses(level) { between("(", pieces, ")") } else { pieces }
}

/// `(a, b)`, with a notation for each field.
pub fn tuple(fields: Vec<u32>) -> Vec<Piece> {
    let mut pieces = Vec::new();
    for (index, notation) in (0..).zip(fields) {
        if index > 0 {
            pieces.push(text(", "));
        }
        pieces.push(field(index, notation));
    }
    between("(", pieces, ")")
}
