//! Copies values from the version on machine words to the exact one. What was shared stays shared,
//! and the depth of a value takes no stack.
//!
//! A large value that was quick to make is cheaper to make again than to copy. Only the clock can
//! tell, so copying stops when it has taken half as long as all the run before it.

use super::plan::{self, Field, Kind, Plan, Recipe};
use crate::abi::heap::NOT_A_CELL;
use crate::abi::layout::Version;
use crate::abi::words::{MAX_FLAT_WORDS, fits_small, small_number};
use crate::value::{self, Value, Words};
use crate::{heap, number, system};
use alloc::vec::Vec;
use core::time::Duration;
use dashu_int::IBig;

/// A cell takes two, so a value of half as many cells is always copied.
const STEPS_BETWEEN_CHECKS: usize = 1 << 15;

/// What the first word of an old cell becomes once it is copied. No live cell has a count of zero.
#[derive(Clone, Copy)]
#[repr(C)]
struct Copied {
    count: u32,
    position: u32,
}

pub struct Conversion {
    exact: &'static Version,
    plans: &'static [Plan],
    /// In processor time.
    deadline: Duration,
    /// It owns a reference to each.
    copies: Vec<u64>,
    /// Old cells that are yet to be copied. Each lies below its parts.
    pending: Vec<(u64, Step)>,
    /// A stack of the words of the fields of the values being built.
    words: Vec<u64>,
}

#[derive(Clone, Copy)]
enum Step {
    /// The cell has this type.
    FindParts(u32),
    Copy(&'static Recipe),
}

fn one_word(word: u64) -> Words {
    let mut words = [0; MAX_FLAT_WORDS];
    words[0] = word;
    words
}

fn first_word_of(old: &Value, recipe: &Recipe, field: &Field) -> u64 {
    if field.kind == Kind::Empty { 0 } else { old.field_word(recipe.old, field.start) }
}

fn field_of(old: &Value, recipe: &Recipe, field: &Field) -> Value {
    let mut words = Words::default();
    for (index, word) in words[..field.old_words].iter_mut().enumerate() {
        *word = old.field_word(recipe.old, field.start + index);
    }
    Value { words, ..*old }
}

fn exact_number(word: u64, kind: Kind) -> u64 {
    let signed = word.cast_signed();
    if fits_small(signed) && (signed >= 0 || kind == Kind::Integer) {
        return small_number(signed);
    }
    number::encode(if kind == Kind::Integer { IBig::from(signed) } else { IBig::from(word) })
}

impl Conversion {
    pub fn new(old: &'static Version, exact: &'static Version) -> Self {
        let plans = plan::for_all_types(old, exact).leak();
        let deadline = system::processor_time() * 3 / 2;
        Self { exact, plans, deadline, copies: Vec::new(), pending: Vec::new(), words: Vec::new() }
    }

    /// `None` if it holds a closure, or takes too long.
    ///
    /// # Safety
    /// The value is whole, but for what this has copied, and nothing else will read its cells.
    pub unsafe fn convert(&mut self, old: Value, ty: u32) -> Option<Value> {
        self.pending.clear();
        self.find_cells(&old, ty)?;
        let (mut value, mut steps) = (old, 0);
        while let Some((cell, step)) = self.pending.pop() {
            steps += 1;
            if steps % STEPS_BETWEEN_CHECKS == 0 && system::processor_time() > self.deadline {
                return None;
            }
            value.words[0] = cell;
            match step {
                Step::FindParts(_) if self.copy_of(cell).is_some() => {}
                Step::FindParts(ty) => {
                    let recipe = self.recipe(&value, ty)?;
                    self.pending.push((cell, Step::Copy(recipe)));
                    self.find_cells_in_fields(&value, recipe)?;
                }
                Step::Copy(recipe) => {
                    let position = self.copies.len() as u32;
                    let [copy, ..] = self.build_from_fields(&value, recipe);
                    self.copies.push(copy);
                    // SAFETY: the caller's promise.
                    unsafe { *(cell as *mut Copied) = Copied { count: 0, position } };
                }
            }
        }
        Some(Value { version: self.exact, words: self.build(&old, ty) })
    }

    pub fn finish(self) {
        for copy in self.copies {
            // SAFETY: this owned a reference to each.
            unsafe { heap::release(copy) };
        }
    }

    /// `None` for a closure.
    fn recipe(&self, old: &Value, ty: u32) -> Option<&'static Recipe> {
        let plan = &self.plans[ty as usize];
        plan.recipes.get(old.position_among(plan.variants)?)
    }

    fn copy_of(&self, cell: u64) -> Option<u64> {
        // SAFETY: it is a cell of a value that `convert` was given.
        let Copied { count, position } = unsafe { *(cell as *const Copied) };
        if count == 0 { Some(self.copies[position as usize]) } else { None }
    }

    /// Lists the outermost cells of a value. `None` if it meets a closure.
    fn find_cells(&mut self, old: &Value, ty: u32) -> Option<()> {
        match self.plans[ty as usize].kind {
            Kind::Empty | Kind::Natural | Kind::Integer => {}
            Kind::Boxed if old.words[0] & NOT_A_CELL == 0 => {
                self.pending.push((old.words[0], Step::FindParts(ty)));
            }
            Kind::Boxed | Kind::Other => self.find_cells_in_fields(old, self.recipe(old, ty)?)?,
        }
        Some(())
    }

    fn find_cells_in_fields(&mut self, old: &Value, recipe: &Recipe) -> Option<()> {
        for field in &recipe.fields {
            let word = first_word_of(old, recipe, field);
            match field.kind {
                Kind::Empty | Kind::Natural | Kind::Integer => {}
                Kind::Boxed if word & NOT_A_CELL == 0 => {
                    self.pending.push((word, Step::FindParts(field.ty)));
                }
                _ => self.find_cells(&field_of(old, recipe, field), field.ty)?,
            }
        }
        Some(())
    }

    /// Its outermost cells have been copied.
    fn build(&mut self, old: &Value, ty: u32) -> Words {
        let (kind, word) = (self.plans[ty as usize].kind, old.words[0]);
        match kind {
            Kind::Empty => old.words,
            Kind::Natural | Kind::Integer => one_word(exact_number(word, kind)),
            Kind::Boxed if word & NOT_A_CELL == 0 => one_word(self.share_copy(word)),
            Kind::Boxed | Kind::Other => {
                self.build_from_fields(old, self.recipe(old, ty).expect("it holds no closure"))
            }
        }
    }

    fn share_copy(&self, cell: u64) -> u64 {
        let copy = self.copy_of(cell).expect("parts come first");
        if copy & NOT_A_CELL == 0 {
            // SAFETY: this keeps it alive.
            unsafe { heap::share(copy) };
        }
        copy
    }

    fn build_from_fields(&mut self, old: &Value, recipe: &Recipe) -> Words {
        let first_word = self.words.len();
        for field in &recipe.fields {
            let word = first_word_of(old, recipe, field);
            // Nearly all fields are of the first two sorts, which need no `Value` of their own.
            match field.kind {
                Kind::Natural | Kind::Integer => self.words.push(exact_number(word, field.kind)),
                Kind::Boxed if word & NOT_A_CELL == 0 => self.words.push(self.share_copy(word)),
                _ => {
                    let words = self.build(&field_of(old, recipe, field), field.ty);
                    self.words.extend(&words[..field.new_words]);
                }
            }
        }
        let built = value::construct(self.exact, recipe.new, &self.words[first_word..]);
        self.words.truncate(first_word);
        built
    }
}
