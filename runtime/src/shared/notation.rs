//! Notations are tables that say how values are written. A front end makes them, and one printer
//! follows them, so nothing after the front end knows which language a program came from.
//!
//! ```text
//! notation 1, of List    'cons: "'cons (", field 0 in notation 2, ", ", field 1 in notation 1, ")"
//!                        'nil:  "'nil"
//! notation 2, of Nat     digits
//! ```

use alloc::{string::String, vec::Vec};
use core::fmt::{Result, Write};
use serde::{Deserialize, Serialize};

/// One way to write the values of a type: for each variant, the pieces of its text.
/// A type that is not a sum has one variant.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Notation {
    pub ty: u32,
    pub variants: Vec<Vec<Piece>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Piece {
    Text(String),
    /// The value itself, a number, in decimal. Always the only piece.
    Digits,
    /// A field of the variant. A payload that is a tuple counts as that tuple's fields.
    Field {
        index: u32,
        notation: u32,
    },
}

pub trait Printable: Clone {
    /// Appends the value's fields to `fields` and gives its variant.
    fn open(&self, ty: u32, fields: &mut Vec<Self>) -> usize;
    fn write_digits(&self, ty: u32, out: &mut dyn Write) -> Result;
}

/// Pending work is on the heap, so depth is no danger.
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
