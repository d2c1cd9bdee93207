//! The copies of functions that `fuse` and `specialise` make, and the budget that bounds them.

use super::inlining::size;
use crate::anf::{Function, Program};
use crate::cfg::FunctionId;
use crate::kernel::types::Type;
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

/// A copy of a copy can ask for another without end, so there is a limit on their ancestry.
const MOST_GENERATIONS: u8 = 6;
const LARGEST_COPIED: usize = 600;

/// What is known of an argument.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Known {
    Nothing(Type),
    Constructor(Type, u32, Vec<Known>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Purpose {
    /// Its result is applied to this many further arguments.
    Applied(usize),
    Specialised(Vec<Known>),
}

pub struct Copies {
    made: FxHashMap<(FunctionId, Purpose), FunctionId>,
    generations: SecondaryMap<FunctionId, u8>,
    budget: usize,
}

impl Copies {
    pub fn new(program: &Program) -> Self {
        let total: usize = program.functions.values().map(|function| size(&function.body)).sum();
        Self {
            made: FxHashMap::default(),
            generations: SecondaryMap::new(),
            budget: 2000 + 3 * total,
        }
    }

    /// Gives the copy for this purpose, which `adapt` makes the first time. Finding it again from
    /// within the copy is what ties its recursion. `lambdas` are those it is specialised to.
    pub fn get(
        &mut self,
        program: &mut Program,
        original: FunctionId,
        purpose: Purpose,
        lambdas: &[FunctionId],
        adapt: impl FnOnce(&mut Function),
    ) -> Option<FunctionId> {
        let key = (original, purpose);
        if let Some(&copy) = self.made.get(&key) {
            return Some(copy);
        }
        let generation =
            lambdas.iter().chain([&original]).map(|&it| self.generations[it]).max()? + 1;
        let body = &program.functions[original].body;
        if generation > MOST_GENERATIONS
            || body.blocks.len().max(body.vars.len() / 4) > LARGEST_COPIED
        {
            return None;
        }
        self.budget = self.budget.checked_sub(size(body))?;
        let mut function = program.functions[original].clone();
        function.body.tidy();
        adapt(&mut function);
        let copy = program.functions.push(function);
        self.generations[copy] = generation;
        self.made.insert(key, copy);
        Some(copy)
    }
}
