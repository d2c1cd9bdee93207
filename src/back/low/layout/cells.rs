//! Where each word of a variant's fields goes: in a cell, or among the words of a flat value.

use crate::abi::layout::{Encoding, Shape, Slot};
use crate::abi::words::{Header, WORD_BYTES};
use std::mem::offset_of;

/// In the order that they take in a cell.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Word {
    Counted,
    Plain,
    /// A whole word in a register, but only a byte in a cell.
    Byte,
}

/// The words of a flat sum: its tag, and as many of each kind as any variant needs.
pub fn shared_words(variants: &[Vec<Word>]) -> Vec<Word> {
    let tag_fits_byte = variants.len() <= usize::from(u8::MAX) + 1;
    let mut words = vec![if tag_fits_byte { Word::Byte } else { Word::Plain }];
    for kind in [Word::Counted, Word::Plain, Word::Byte] {
        let needed = |variant: &Vec<Word>| variant.iter().filter(|&&word| word == kind).count();
        words.extend(std::iter::repeat_n(kind, variants.iter().map(needed).max().unwrap_or(0)));
    }
    words
}

/// Gives each of the fields' words the first free word of its kind.
pub fn flat(words: &[Word], tag: Option<u32>, fields: &[Word]) -> Encoding {
    let mut free: Vec<usize> = (usize::from(tag.is_some())..words.len()).collect();
    let mut slots = Vec::new();
    for &kind in fields {
        let position = free.iter().position(|&slot| words[slot] == kind).expect("room for all");
        slots.push(free.remove(position) as u32);
    }
    Encoding::Flat { tag, slots }
}

pub fn shape(tag: Option<u16>, words: &[Word]) -> Shape {
    let mut order: Vec<usize> = (0..words.len()).collect();
    order.sort_by_key(|&index| words[index]);
    let tag_bytes = offset_of!(Header, tag)..offset_of!(Header, counted_fields);
    let mut spare_bytes = if tag.is_some() { 0..0 } else { tag_bytes };
    let mut slots = vec![Slot { offset: 0, is_byte: false }; words.len()];
    let mut end = size_of::<Header>();
    for index in order {
        let is_byte = words[index] == Word::Byte;
        let mut offset = end;
        if !is_byte {
            end += WORD_BYTES;
        } else if let Some(spare) = spare_bytes.next() {
            offset = spare;
        } else {
            end += 1;
        }
        slots[index] = Slot { offset: offset as u32, is_byte };
    }
    let counted_fields = words.iter().filter(|&&word| word == Word::Counted).count() as u16;
    Shape { tag, counted_fields, words: end.div_ceil(WORD_BYTES) as u32, slots }
}

impl Shape {
    pub fn is_counted(&self, slot: Slot) -> bool {
        let first = size_of::<Header>();
        let end = first + WORD_BYTES * usize::from(self.counted_fields);
        (first..end).contains(&(slot.offset as usize))
    }
}
