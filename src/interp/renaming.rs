//! Keeps a shown function from capturing a free name. If `f` is `lambda a. y` and nothing binds that
//! `y`, then `lambda y. f` is shown as `lambda y1. lambda a. y`.

use crate::front::common::quotation::{Part, Quotations};
use crate::front::common::scope::fresh_name;
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::{Result, Write};

#[derive(Default)]
pub struct Renaming<'p> {
    new_names: FxHashMap<&'p str, String>,
}

impl<'p> Renaming<'p> {
    /// Gives each of these a name that the program does not have.
    pub fn new(names: impl IntoIterator<Item = &'p str>, quotations: &Quotations) -> Self {
        let mut taken = FxHashSet::default();
        for part in &quotations.listing {
            if let Part::Text(text) | Part::Free(text) = part {
                taken.extend(text.split(ends_word).map(String::from));
            }
        }
        let mut new_names = FxHashMap::default();
        for name in names {
            let fresh = fresh_name(name, |candidate| taken.contains(candidate));
            taken.insert(fresh.clone());
            new_names.insert(name, fresh);
        }
        Self { new_names }
    }

    /// `source` must have no free names.
    pub fn write(&self, source: &str, out: &mut dyn Write) -> Result {
        if self.new_names.is_empty() {
            return out.write_str(source);
        }
        for piece in source.split_inclusive(ends_word) {
            let (word, after) = piece.split_at(piece.trim_end_matches(ends_word).len());
            out.write_str(self.new_names.get(word).map_or(word, String::as_str))?;
            out.write_str(after)?;
        }
        Ok(())
    }
}

fn ends_word(character: char) -> bool {
    !character.is_ascii_alphanumeric() && !"_'".contains(character)
}
