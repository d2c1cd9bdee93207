//! Where each word of a variant's fields goes: in a cell, or among the words of a flat value.

use crate::abi::layout::{Encoding, Shape, Slot, Width};
use crate::abi::words::{Form, GRAIN_BYTES, Header, WORD_BYTES};
use std::mem::offset_of;

/// The kinds of word, in the order that they take in a cell.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Word {
    Counted,
    /// Counted, and never a number that needs a whole word. In a compact cell it takes half a word.
    Reference,
    Plain,
    /// A natural that is known to fit in half a word.
    Narrow,
    /// A whole word in a register, but only a byte in a cell.
    Byte,
}

impl Word {
    pub fn is_counted(self) -> bool {
        matches!(self, Word::Counted | Word::Reference)
    }

    /// Whether a word of this kind can stand in a place of another.
    fn fits(self, place: Word) -> bool {
        self == place
            || matches!(
                (self, place),
                (Word::Reference, Word::Counted) | (Word::Narrow, Word::Plain)
            )
    }
}

/// The words of a flat sum: its tag, and as many of each kind as any variant needs.
pub fn shared_words(variants: &[Vec<Word>]) -> Vec<Word> {
    let tag_fits_byte = variants.len() <= usize::from(u8::MAX) + 1;
    let mut words = vec![if tag_fits_byte { Word::Byte } else { Word::Plain }];
    let may_be_number = variants.iter().any(|variant| variant.contains(&Word::Counted));
    let counted = if may_be_number { Word::Counted } else { Word::Reference };
    for kind in [counted, Word::Plain, Word::Byte] {
        let needed = |variant: &Vec<Word>| variant.iter().filter(|word| word.fits(kind)).count();
        words.extend(std::iter::repeat_n(kind, variants.iter().map(needed).max().unwrap_or(0)));
    }
    words
}

/// Gives each of the fields' words the first free word of its kind.
pub fn flat(words: &[Word], tag: Option<u32>, fields: &[Word]) -> Encoding {
    let mut free: Vec<usize> = (usize::from(tag.is_some())..words.len()).collect();
    let mut slots = Vec::new();
    for &kind in fields {
        let position = free.iter().position(|&slot| kind.fits(words[slot])).expect("room for all");
        slots.push(free.remove(position) as u32);
    }
    Encoding::Flat { tag, slots }
}

pub fn shape(tag: Option<u16>, words: &[Word], is_compact: bool) -> Shape {
    let counted_fields = words.iter().filter(|word| word.is_counted()).count() as u16;
    let form = match counted_fields {
        _ if !is_compact => None,
        _ if counted_fields == 0 || words.contains(&Word::Counted) => Some(Form::Words),
        1 if tag.is_none() => Some(Form::OneHalf),
        2 if tag.is_none() => Some(Form::TwoHalves),
        _ => Some(Form::Halves),
    };
    let mut shape = Shape { tag, form, counted_fields, bytes: 0, slots: Vec::new() };
    let mut end = shape.header_width() as usize;
    // Bytes go in the place of a tag that is not needed.
    let mut spare_bytes = Vec::new();
    if tag.is_none() && shape.header_width() == Width::Word {
        spare_bytes.extend((offset_of!(Header, tag)..offset_of!(Header, counted_fields)).rev());
    }
    let mut order: Vec<usize> = (0..words.len()).collect();
    order.sort_by_key(|&index| words[index]);
    let mut slots = vec![Slot { offset: 0, width: Width::Word }; words.len()];
    for index in order {
        let width = match words[index] {
            Word::Counted | Word::Reference => shape.counted_width(),
            Word::Plain => Width::Word,
            Word::Narrow => Width::Half,
            Word::Byte => Width::Byte,
        };
        let offset = if width == Width::Byte
            && let Some(spare) = spare_bytes.pop()
        {
            spare
        } else {
            end += width as usize;
            end - width as usize
        };
        slots[index] = Slot { offset: offset as u32, width };
    }
    shape.bytes = end.next_multiple_of(if is_compact { GRAIN_BYTES } else { WORD_BYTES }) as u32;
    shape.slots = slots;
    shape
}

impl Shape {
    pub fn is_counted(&self, slot: Slot) -> bool {
        let first = self.header_width() as usize;
        let end = first + self.counted_width() as usize * usize::from(self.counted_fields);
        (first..end).contains(&(slot.offset as usize))
    }

    pub fn bytes_in_arena(&self) -> u32 {
        self.bytes.next_multiple_of(WORD_BYTES as u32)
    }

    /// Whether such a cell can be reused as another, and waste less than a word.
    pub fn can_become(&self, other: &Shape) -> bool {
        self.bytes.checked_sub(other.bytes).is_some_and(|waste| waste < WORD_BYTES as u32)
    }

    fn counted_width(&self) -> Width {
        if matches!(self.form, None | Some(Form::Words)) { Width::Word } else { Width::Half }
    }
}
