//! What to do with each field of a value that is carried over. Working that out from the layouts
//! would cost more than the copying, so it is done once for each type.

use crate::abi::layout::{Encoding, Layout, Variant, Version};
use crate::value::layout;
use alloc::vec::Vec;

pub struct Plan {
    pub kind: Kind,
    /// As the old version has them.
    pub variants: &'static [Variant],
    /// For each of those.
    pub recipes: Vec<Recipe>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// It takes no words.
    Empty,
    Natural,
    Integer,
    /// It takes one word in both versions, which may be a cell. Every recursive type is so.
    Boxed,
    Other,
}

pub struct Recipe {
    pub old: &'static Encoding,
    pub new: &'static Variant,
    pub fields: Vec<Field>,
}

pub struct Field {
    pub ty: u32,
    pub kind: Kind,
    /// Where it starts among the old words of all the fields, and how many it takes.
    pub start: usize,
    pub old_words: usize,
    pub new_words: usize,
}

/// By type. Those that cannot be kept have an empty one.
pub fn for_all_types(old: &'static Version, new: &'static Version) -> Vec<Plan> {
    let mut plans = Vec::new();
    for both in old.layouts.iter().zip(&new.layouts) {
        let (Some(before), Some(after)) = both else {
            plans.push(Plan { kind: Kind::Empty, variants: &[], recipes: Vec::new() });
            continue;
        };
        let mut recipes = Vec::new();
        for (from, to) in before.variants.iter().zip(&after.variants) {
            recipes.push(Recipe { old: &from.encoding, new: to, fields: fields(from, old, new) });
        }
        plans.push(Plan { kind: kind(before, after), variants: &before.variants, recipes });
    }
    plans
}

fn fields(variant: &Variant, old: &Version, new: &Version) -> Vec<Field> {
    let (mut fields, mut start) = (Vec::new(), 0);
    for &ty in &variant.fields {
        let (before, after) = (layout(old, ty), layout(new, ty));
        let (old_words, new_words) = (before.words as usize, after.words as usize);
        fields.push(Field { ty, kind: kind(before, after), start, old_words, new_words });
        start += old_words;
    }
    fields
}

fn kind(old: &Layout, new: &Layout) -> Kind {
    let is_boxed = |layout: &Layout| {
        let first = layout.variants.first();
        first.is_some_and(|variant| !matches!(variant.encoding, Encoding::Flat { .. }))
    };
    if old.words == 0 {
        Kind::Empty
    } else if old.is_number {
        if old.signed { Kind::Integer } else { Kind::Natural }
    } else if is_boxed(old) && is_boxed(new) {
        Kind::Boxed
    } else {
        Kind::Other
    }
}
