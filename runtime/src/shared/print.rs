//! Writes a value by following notations. Pending work is on the heap, so depth is no danger.

use super::interface::{Notation, Piece};
use alloc::vec::Vec;
use core::fmt::{Result, Write};

pub trait Printable: Clone {
    /// Appends the value's fields to `fields` and gives its variant.
    fn open(&self, ty: u32, fields: &mut Vec<Self>) -> usize;
    fn write_digits(&self, ty: u32, out: &mut dyn Write) -> Result;
}

pub fn print<V: Printable>(
    notations: &[Notation],
    notation: u32,
    value: V,
    out: &mut dyn Write,
) -> Result {
    let whole = Piece::Field { index: 0, notation };
    let mut pieces = Vec::from([&whole]);
    // One for each pending piece that is not text, in the same order.
    let mut values = Vec::from([value]);
    let mut fields = Vec::new();
    while let Some(piece) = pieces.pop() {
        let Notation { ty, variants } = match piece {
            Piece::Field { notation, .. } => &notations[*notation as usize],
            Piece::Text(text) => {
                out.write_str(text)?;
                continue;
            }
            Piece::Digits => unreachable!("digits are written at once"),
        };
        let value = values.pop().expect("a value for each field");
        fields.clear();
        match &variants[value.open(*ty, &mut fields)][..] {
            [Piece::Digits] => value.write_digits(*ty, out)?,
            template => {
                for piece in template.iter().rev() {
                    if let Piece::Field { index, .. } = piece {
                        values.push(fields[*index as usize].clone());
                    }
                    pieces.push(piece);
                }
            }
        }
    }
    Ok(())
}
