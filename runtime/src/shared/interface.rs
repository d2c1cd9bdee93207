//! Descriptors that drive printing and argument reading. The compiler serialises them into the
//! object file. Types and notations refer to each other by index.

use super::abi::Numbers;
use alloc::{string::String, vec::Vec};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Interface {
    pub notations: Vec<Notation>,
    pub signature: Signature,
    /// In the order they are tried.
    pub versions: Vec<Version>,
    pub checked_heap: bool,
}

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

/// What `main` accepts on the command line.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Signature {
    /// The type of `main` as its author wrote it.
    pub text: String,
    pub parameters: Vec<u32>,
    pub forms: Vec<Form>,
}

/// How the values of one type are written as arguments.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Form {
    pub ty: u32,
    pub name: String,
    pub syntax: Syntax,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Syntax {
    Natural,
    Function,
    Tuple(Vec<u32>),
    /// Each label with its payload's form, sorted by label.
    Sum(Vec<(String, u32)>),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Version {
    pub numbers: Numbers,
    /// By type. Types that are never printed or read have none.
    pub layouts: Vec<Option<Layout>>,
}

/// How the values of one type are held in words.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Layout {
    pub words: u32,
    pub signed: bool,
    pub variants: Vec<Variant>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Variant {
    pub fields: Vec<u32>,
    pub encoding: Encoding,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Encoding {
    /// No cell. Word 0 holds `tag`, if there is one, and the fields' words are at `slots`.
    Flat {
        tag: Option<u32>,
        slots: Vec<u32>,
    },
    /// A label whose payload takes no words.
    Immediate {
        tag: u32,
    },
    Cell(Shape),
    /// The only field is a number, and the word is that number, tagged.
    Number,
    /// The only field is a closure, and the word is that closure.
    Closure,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shape {
    pub tag: Option<u16>,
    pub counted_fields: u16,
    /// The header included.
    pub words: u32,
    /// Where each word of the fields is kept.
    pub slots: Vec<Slot>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Slot {
    pub offset: u32,
    pub is_byte: bool,
}
