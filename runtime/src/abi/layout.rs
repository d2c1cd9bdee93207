//! How the values of each type lie in words and cells. The compiler decides that, and the runtime
//! follows it to print results and build arguments. Types refer to each other by number.

use super::overrun::Overrun;
use super::words::{BIG_NUMBER, Form, Header, Numbers};
use alloc::vec::Vec;
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub struct Version {
    pub numbers: Numbers,
    /// Whether all its cells lie below 4 GiB, so that an address takes only half a word.
    pub is_compact: bool,
    /// The layout of each type, unless it is never printed or read.
    pub layouts: Vec<Option<Layout>>,
    /// `None` if it has no arena.
    pub overrun: Option<Overrun>,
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
    /// The only field is a number, and the word is that number, tagged. On machine words, one that
    /// is too large for that is in a `Shape::number_box`.
    Number,
    /// The only field is a closure, and the word is that closure.
    Closure,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shape {
    pub tag: Option<u16>,
    /// Only the cells of a compact version have a form.
    pub form: Option<Form>,
    pub counted_fields: u16,
    /// The header included.
    pub bytes: u32,
    /// Where each word of the fields is kept.
    pub slots: Vec<Slot>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Slot {
    pub offset: u32,
    pub width: Width,
}

pub const BOXED_NUMBER: Slot = Slot { offset: Width::Word as u32, width: Width::Word };

/// How many bytes a field takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Width {
    Byte = 1,
    Half = 4,
    Word = 8,
}

impl Shape {
    pub fn number_box(is_compact: bool) -> Self {
        let form = if is_compact { Some(Form::Words) } else { None };
        let slots = Vec::from([BOXED_NUMBER]);
        Self { tag: Some(BIG_NUMBER), form, counted_fields: 0, bytes: 16, slots }
    }

    pub fn header_width(&self) -> Width {
        const { assert!(size_of::<Header>() == Width::Word as usize) };
        match self.form {
            Some(Form::OneHalf | Form::TwoHalves) => Width::Half,
            _ => Width::Word,
        }
    }
}
