//! Copies values from the version on machine words to the exact one. What was shared stays shared,
//! and the depth of a value takes no stack.

use crate::abi::heap::NOT_A_CELL;
use crate::abi::layout::{Encoding, Version};
use crate::abi::words::MAX_FLAT_WORDS;
use crate::shared::notation::Printable;
use crate::value::{self, Value, Words, layout};
use crate::{heap, number};
use alloc::vec::Vec;
use dashu_int::IBig;

/// What the first word of an old cell becomes once it is copied. No live cell has a count of zero.
#[derive(Clone, Copy)]
#[repr(C)]
struct Copied {
    count: u32,
    position: u32,
}

pub struct Conversion {
    exact: &'static Version,
    /// It owns a reference to each.
    copies: Vec<u64>,
    /// Old cells that are yet to be copied, with their types. Each lies below its parts.
    pending: Vec<(u64, u32)>,
    /// Two stacks: the fields of the values being looked at, and the words of those being built.
    fields: Vec<Value>,
    words: Vec<u64>,
}

fn one_word(word: u64) -> Words {
    let mut words = [0; MAX_FLAT_WORDS];
    words[0] = word;
    words
}

impl Conversion {
    pub fn new(exact: &'static Version) -> Self {
        Self {
            exact,
            copies: Vec::new(),
            pending: Vec::new(),
            fields: Vec::new(),
            words: Vec::new(),
        }
    }

    /// `None` if it holds a closure.
    ///
    /// # Safety
    /// The value is whole, but for what this has copied, and nothing else will read its cells.
    pub unsafe fn convert(&mut self, old: Value, ty: u32) -> Option<Value> {
        self.pending.clear();
        self.fields.clear();
        self.find_cells(old, ty)?;
        while let Some(&(cell, ty)) = self.pending.last() {
            let (value, waiting) = (Value { words: one_word(cell), ..old }, self.pending.len());
            if self.copy_of(cell).is_some() {
                self.pending.pop();
                continue;
            }
            self.find_cells_in_fields(value, ty)?;
            if self.pending.len() == waiting {
                let position = self.copies.len() as u32;
                let [copy, ..] = self.build_from_fields(value, ty);
                self.copies.push(copy);
                self.pending.pop();
                // SAFETY: the caller's promise.
                unsafe { *(cell as *mut Copied) = Copied { count: 0, position } };
            }
        }
        Some(Value { version: self.exact, words: self.build(old, ty) })
    }

    pub fn finish(self) {
        for copy in self.copies {
            // SAFETY: this owned a reference to each.
            unsafe { heap::release(copy) };
        }
    }

    /// Its cell, if its type takes one word in both versions. Any other type is not recursive.
    fn as_cell(&self, old: Value, ty: u32) -> Option<u64> {
        let is_boxed = |version| {
            let first = layout(version, ty).variants.first();
            first.is_some_and(|variant| !matches!(variant.encoding, Encoding::Flat { .. }))
        };
        let word = old.words[0];
        if is_boxed(old.version) && is_boxed(self.exact) && word & NOT_A_CELL == 0 {
            Some(word)
        } else {
            None
        }
    }

    fn copy_of(&self, cell: u64) -> Option<u64> {
        // SAFETY: it is a cell of a value that `convert` was given.
        let Copied { count, position } = unsafe { *(cell as *const Copied) };
        if count == 0 { Some(self.copies[position as usize]) } else { None }
    }

    /// Lists the outermost cells of a value that have no copy yet. `None` if it meets a closure.
    fn find_cells(&mut self, old: Value, ty: u32) -> Option<()> {
        let layout = layout(old.version, ty);
        match self.as_cell(old, ty) {
            Some(cell) if self.copy_of(cell).is_none() => self.pending.push((cell, ty)),
            None if !layout.is_number && layout.words > 0 => self.find_cells_in_fields(old, ty)?,
            _ => {}
        }
        Some(())
    }

    fn find_cells_in_fields(&mut self, old: Value, ty: u32) -> Option<()> {
        let variant = layout(old.version, ty).variants.get(old.open(ty, &mut self.fields))?;
        for &ty in variant.fields.iter().rev() {
            let field = self.fields.pop()?;
            self.find_cells(field, ty)?;
        }
        Some(())
    }

    /// Its outermost cells have been copied.
    fn build(&mut self, old: Value, ty: u32) -> Words {
        let (layout, word) = (layout(old.version, ty), old.words[0]);
        if layout.words == 0 {
            return old.words;
        }
        if layout.is_number {
            let number = if layout.signed { IBig::from(word as i64) } else { IBig::from(word) };
            return one_word(number::encode(number));
        }
        let Some(cell) = self.as_cell(old, ty) else { return self.build_from_fields(old, ty) };
        let copy = self.copy_of(cell).expect("parts come first");
        if copy & NOT_A_CELL == 0 {
            // SAFETY: this keeps it alive.
            unsafe { heap::share(copy) };
        }
        one_word(copy)
    }

    fn build_from_fields(&mut self, old: Value, ty: u32) -> Words {
        let (first_field, first_word) = (self.fields.len(), self.words.len());
        let variant = &layout(self.exact, ty).variants[old.open(ty, &mut self.fields)];
        for (index, &ty) in variant.fields.iter().enumerate() {
            let words = self.build(self.fields[first_field + index], ty);
            for &word in &words[..layout(self.exact, ty).words as usize] {
                self.words.push(word);
            }
        }
        let built = value::construct(self.exact, variant, &self.words[first_word..]);
        self.fields.truncate(first_field);
        self.words.truncate(first_word);
        built
    }
}
