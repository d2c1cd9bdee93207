//! The copies of functions that `raise_arity` and `specialise` make.

use crate::back::anf::{Function, Program};
use crate::back::budget::Budget;
use crate::back::cfg::FunctionId;
use crate::kernel::types::Type;
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

/// A copy of a copy can ask for another without end, so there is a limit on their ancestry.
const MOST_ANCESTORS: usize = 16;
const LARGEST_COPIED: usize = 600;
/// A function with more variables than this for each unit of that is not even measured.
const VARIABLES_PER_SIZE: usize = 8;

/// What is known of an argument.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Known {
    Nothing(Type),
    Constructor(Type, u32, Vec<Known>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Purpose {
    /// The copy applies its result to this many further arguments.
    Applied(usize),
    Specialised(Vec<Known>),
}

impl Purpose {
    /// Whether a known closure holds something that is not known.
    fn has_captures(&self) -> bool {
        fn is_open(known: &Known) -> bool {
            !matches!(known, Known::Constructor(_, _, fields) if !fields.iter().any(is_open))
        }
        let Purpose::Specialised(arguments) = self else { return false };
        arguments.iter().any(|known| matches!(known, Known::Constructor(..)) && is_open(known))
    }
}

#[derive(Clone, Default)]
pub struct Copies {
    made: FxHashMap<(FunctionId, Purpose), FunctionId>,
    /// The source functions that went into each copy, its own first.
    ancestries: SecondaryMap<FunctionId, Vec<FunctionId>>,
}

impl Copies {
    /// Forgets the copies so far. After `flow`, a copy is right only for the calls that it had, so
    /// no other may find it.
    pub fn forget(&mut self) {
        self.made.clear();
    }
}

pub struct Copier<'a> {
    pub copies: &'a mut Copies,
    pub budget: &'a mut Budget,
}

/// Takes constant time, however large the function is.
pub fn is_small_enough(function: &Function) -> bool {
    let body = &function.body;
    body.blocks.len() <= LARGEST_COPIED
        && body.vars.len() <= VARIABLES_PER_SIZE * LARGEST_COPIED
        && body.size() <= LARGEST_COPIED
}

impl Copier<'_> {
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
        let has_captures = purpose.has_captures();
        let key = (original, purpose);
        if let Some(&copy) = self.copies.made.get(&key) {
            return Some(copy);
        }
        let mut ancestry: Vec<_> =
            lambdas.iter().flat_map(|&lambda| self.ancestry(lambda)).collect();
        let own = self.ancestry(original);
        // A lambda that keeps wrapping its own kind is a continuation that grows without end.
        let repeats = ancestry.contains(&own[0]) && has_captures;
        ancestry.splice(..0, own);
        if lambdas.is_empty() {
            ancestry.push(original);
        }
        let function = &program.functions[original];
        if repeats
            || ancestry.len() > MOST_ANCESTORS
            || !is_small_enough(function)
            || !self.budget.draw(function.body.size())
        {
            return None;
        }
        let mut function = function.clone();
        adapt(&mut function);
        let copy = program.functions.push(function);
        self.copies.ancestries[copy] = ancestry;
        self.copies.made.insert(key, copy);
        Some(copy)
    }

    fn ancestry(&self, id: FunctionId) -> Vec<FunctionId> {
        if self.copies.ancestries[id].is_empty() {
            vec![id]
        } else {
            self.copies.ancestries[id].clone()
        }
    }
}
