//! Builds the tables by which values are printed. Each language says what goes in them.

use super::quote::Context;
use crate::kernel::Program;
use crate::kernel::types::Type;
use crate::shared::interface::{Notation, Piece};

pub const FUNCTION: &str = "<function>";

pub fn text(text: &str) -> Piece {
    Piece::Text(text.into())
}

pub fn field(index: u32, notation: u32) -> Piece {
    Piece::Field { index, notation }
}

pub fn enclosed_if(is_needed: bool, pieces: Vec<Piece>) -> Vec<Piece> {
    if is_needed { [vec![text("(")], pieces, vec![text(")")]].concat() } else { pieces }
}

pub fn add(program: &mut Program, ty: Type, variants: Vec<Vec<Piece>>) -> u32 {
    program.notations.push(Notation { ty: ty.as_u32(), variants });
    program.notations.len() as u32 - 1
}

/// A notation whose variants are yet to be filled in, so that they can refer to it.
pub fn reserve(program: &mut Program, ty: Type, context: Context) -> u32 {
    let id = add(program, ty, Vec::new());
    program.quotations.places.insert(id, context.place());
    id
}
