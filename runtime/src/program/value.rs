//! Takes values apart for printing and builds them from arguments, as their layouts direct.

use crate::abi::heap::NOT_A_CELL;
use crate::abi::layout::{BOXED_NUMBER, Encoding, Layout, Shape, Slot, Variant, Version, Width};
use crate::abi::words::{
    BIG_NUMBER, FIRST_CLOSURE_TAG, Header, KIND_BITS, MAX_FLAT_WORDS, Numbers, immediate,
    small_number, tagged,
};
use crate::heap;
use crate::numbers::exact;
use crate::shared::arguments::Instruction;
use crate::shared::notation::Printable;
use alloc::vec::Vec;
use core::fmt::{self, Write};
use dashu_int::IBig;

pub type Words = [u64; MAX_FLAT_WORDS];

/// A live value of generated code. Its words must follow the layout of the type it is used at.
#[derive(Clone, Copy)]
pub struct Value {
    pub version: &'static Version,
    pub words: Words,
}

fn layout(version: &Version, ty: u32) -> &Layout {
    version.layouts[ty as usize].as_ref().expect("printed and read types have layouts")
}

impl Value {
    /// The tag of a value whose type is held in one word, if it is a cell. A cell that has no tag
    /// gives whatever is there.
    fn cell_tag(&self) -> Option<u16> {
        let word = self.words[0];
        if word & NOT_A_CELL != 0 {
            return None;
        }
        // SAFETY: in such a type, a word that ends in `00` is a live cell.
        Some(unsafe { (*(word as *const Header)).tag })
    }

    fn has(&self, encoding: &Encoding) -> bool {
        let word = self.words[0];
        let is_number = || word & 1 == 1 || self.cell_tag() == Some(BIG_NUMBER);
        match encoding {
            Encoding::Flat { tag, .. } => tag.is_none_or(|tag| word == u64::from(tag)),
            Encoding::Immediate { tag } => word == immediate(*tag),
            Encoding::Cell(Shape { tag: None, .. }) => self.cell_tag().is_some(),
            Encoding::Cell(Shape { tag, .. }) => self.cell_tag() == *tag,
            Encoding::Number => is_number(),
            Encoding::Closure => {
                let tag = self.cell_tag().map_or(word >> KIND_BITS, u64::from);
                !is_number() && tag >= u64::from(FIRST_CLOSURE_TAG)
            }
        }
    }

    /// `None` for a number or a function.
    fn position_among(&self, variants: &[Variant]) -> Option<usize> {
        variants.iter().position(|variant| self.has(&variant.encoding))
    }

    /// The `index`th of the words that make up the fields of a variant.
    fn field_word(&self, encoding: &Encoding, index: usize) -> u64 {
        let word = self.words[0];
        match encoding {
            Encoding::Flat { slots, .. } => self.words[slots[index] as usize],
            Encoding::Cell(shape) => self.load(shape.slots[index]),
            Encoding::Number if self.version.numbers.are_counted() => word,
            Encoding::Number if word & NOT_A_CELL == 0 => self.load(BOXED_NUMBER),
            Encoding::Number => (word as i64 >> 1) as u64,
            Encoding::Closure | Encoding::Immediate { .. } => word,
        }
    }

    fn load(&self, slot: Slot) -> u64 {
        let place = (self.words[0] + u64::from(slot.offset)) as *const u8;
        // SAFETY: both callers have found the value to be a live cell with this slot.
        unsafe {
            match slot.width {
                Width::Byte => u64::from(*place),
                Width::Half => u64::from(*place.cast::<u32>()),
                Width::Word => place.cast::<u64>().read_unaligned(),
            }
        }
    }
}

impl Printable for Value {
    fn open(&self, ty: u32, fields: &mut Vec<Self>) -> usize {
        let variants = &layout(self.version, ty).variants;
        let Some(index) = self.position_among(variants) else { return 0 };
        let mut next = 0;
        for &field in &variants[index].fields {
            let mut words = Words::default();
            for word in &mut words[..layout(self.version, field).words as usize] {
                *word = self.field_word(&variants[index].encoding, next);
                next += 1;
            }
            fields.push(Self { words, ..*self });
        }
        index
    }

    fn write_digits(&self, ty: u32, out: &mut dyn Write) -> fmt::Result {
        let word = self.words[0];
        match self.version.numbers {
            // SAFETY: the value is a live number.
            Numbers::Exact => write!(out, "{}", unsafe { exact::decode(word) }),
            Numbers::Words if layout(self.version, ty).signed => write!(out, "{}", word as i64),
            Numbers::Words => write!(out, "{word}"),
        }
    }
}

/// Carries out the instructions of an argument. Gives `None` if a number needs the exact version.
pub fn build(version: &Version, instructions: &[Instruction]) -> Option<Words> {
    let mut stack = Vec::new();
    let mut fields = Vec::new();
    for instruction in instructions {
        match *instruction {
            Instruction::Number(digits) => stack.push(match version.numbers {
                Numbers::Words => digits.parse().ok()?,
                Numbers::Exact => exact::encode(digits.parse::<IBig>().ok()?),
            }),
            Instruction::Build { ty, variant } => {
                let Layout { words, variants, .. } = layout(version, ty);
                let variant = &variants[variant as usize];
                let width: u32 =
                    variant.fields.iter().map(|&field| layout(version, field).words).sum();
                fields.clear();
                fields.extend(stack.drain(stack.len() - width as usize..));
                let value = construct(version, variant, &fields);
                stack.extend(&value[..*words as usize]);
            }
        }
    }
    stack.resize(MAX_FLAT_WORDS, 0);
    stack.try_into().ok()
}

/// Takes over the references that the words of the fields stand for.
fn construct(version: &Version, variant: &Variant, fields: &[u64]) -> Words {
    // Slots that the variant leaves unused must not look like cells.
    let mut words = [small_number(0); MAX_FLAT_WORDS];
    match &variant.encoding {
        Encoding::Flat { tag, slots } => {
            words[0] = u64::from(tag.unwrap_or(0));
            for (&slot, &word) in slots.iter().zip(fields) {
                words[slot as usize] = word;
            }
        }
        Encoding::Immediate { tag } => words[0] = immediate(*tag),
        Encoding::Cell(shape) => words[0] = new_cell(shape, fields),
        Encoding::Number if !version.numbers.are_counted() => {
            words[0] = tagged(fields[0], layout(version, variant.fields[0]).signed)
                .unwrap_or_else(|| new_cell(&Shape::number_box(version.is_compact), fields));
        }
        Encoding::Number | Encoding::Closure => words[0] = fields[0],
    }
    words
}

fn new_cell(shape: &Shape, fields: &[u64]) -> u64 {
    let cell = heap::allocate(shape.bytes as usize);
    // SAFETY: the cell is fresh, and every slot of its shape lies within it.
    unsafe {
        cell.write_unaligned(shape.header());
        for (slot, &word) in shape.slots.iter().zip(fields) {
            let place = cell.byte_add(slot.offset as usize);
            match slot.width {
                Width::Byte => *place.cast() = word as u8,
                Width::Half => *place.cast() = word as u32,
                Width::Word => place.write_unaligned(word),
            }
        }
    }
    cell as u64
}
