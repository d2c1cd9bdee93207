//! Borrow inference: decides which parameters are borrowed (after Ullrich and de Moura, "Counting
//! Immutable Beans", 2019).
//!
//! A function normally *owns* its parameters: the caller hands over a reference, and the callee
//! must release it. For a list that the caller keeps, that means counting every cell up and down
//! just to read it. A *borrowed* parameter, `&`, is kept alive by the caller instead:
//!
//! ```text
//!          owned                             borrowed
//! callee   fun Sum(*xs): ..                  fun Sum(&xs): ..
//!            let h, t = unpack xs              let h, t = unpack xs
//!            release [keeps 1] xs              let r = call Sum t
//!            let r = call Sum t
//! caller   dup xs                            let n = call Sum xs
//!          let n = call Sum xs               return n, xs
//!          return n, xs
//! ```
//!
//! The paper decides once for each parameter. But a caller that lends its *last* reference holds a
//! dead value until the call returns, and in a recursion those add up without bound (Lorenzen and
//! Leijen, ICFP 2022). So here each call decides, and a function is copied for each way in which it
//! is called. A call lends a value only if
//!
//! - it outlives the call anyway: the caller uses it again, or has it on loan itself; or
//! - the callee never allocates, so that keeping it longer costs nothing.
//!
//! A tail call within a recursive group cannot use the second reason, as it could not release the
//! value afterwards.

mod calls;

pub use calls::Calls;

use super::call_graph::allocating;
use super::{Function, Op, Program};
use crate::back::budget::Budget;
use crate::back::cfg::FunctionId;
use calls::{Argument, Call};
use cranelift_entity::SecondaryMap;

/// With this many copies of a function, a call makes do with the best of them, or lends nothing.
const MOST_COPIES: usize = 4;
/// There every number is counted, which makes for many ways to call, and it seldom runs.
const MOST_EXACT_COPIES: usize = 2;

/// What a call would like to do with an argument.
#[derive(Clone, Copy, PartialEq)]
enum Wish {
    Lend,
    HandOver,
    /// The argument is no cell, so either will do.
    Either,
}

/// A function whose own calls are yet to be decided.
struct Pending {
    id: FunctionId,
    original: FunctionId,
}

struct Copier<'a> {
    program: &'a mut Program,
    budget: &'a mut Budget,
    /// The copies of each original that has been reached. The first is the original itself.
    copies: SecondaryMap<FunctionId, Vec<FunctionId>>,
    pending: Vec<Pending>,
}

pub fn infer(program: &mut Program, budget: &mut Budget) {
    let calls = Calls::of(program);
    let entry = program.entry;
    let mut copier = Copier { program, budget, copies: SecondaryMap::new(), pending: Vec::new() };
    copier.choose(entry, &[]);
    let allocating = allocating(copier.program);
    while let Some(Pending { id, original }) = copier.pending.pop() {
        if allocating.contains(original) {
            copier.add_copy_for_any_call(original);
        }
        for call in calls.made_by(original) {
            let wishes = wishes(&calls, call, &copier.program.functions[id]);
            let target = copier.choose(call.callee, &wishes);
            let block = &mut copier.program.functions[id].body.blocks[call.block];
            if let Op::Call(callee) = &mut block.statements[call.position].op {
                *callee = target;
            }
        }
    }
}

fn wishes(calls: &Calls, call: &Call, caller: &Function) -> Vec<Wish> {
    let mut wishes = Vec::new();
    for (position, &argument) in call.arguments.iter().enumerate() {
        let outlives_call = match argument {
            Argument::NoCell => {
                wishes.push(Wish::Either);
                continue;
            }
            Argument::Kept => true,
            Argument::PartOfParameter(parameter) => caller.borrowed[parameter],
            Argument::Dying => false,
        };
        let lends =
            (outlives_call || call.is_harmless) && calls.pays_to_borrow(call.callee, position);
        wishes.push(if lends { Wish::Lend } else { Wish::HandOver });
    }
    wishes
}

impl Copier<'_> {
    /// A copy that borrows only what the call can lend, and as much of that as can be had.
    fn choose(&mut self, original: FunctionId, wishes: &[Wish]) -> FunctionId {
        let wanted: Vec<bool> = wishes.iter().map(|&wish| wish == Wish::Lend).collect();
        if self.copies[original].is_empty() {
            self.program.functions[original].borrowed = wanted;
            return self.reach(original, original);
        }
        let mut best = None;
        for &copy in &self.copies[original] {
            if let Some(missed) = missed_loans(&self.program.functions[copy], wishes)
                && best.is_none_or(|(fewest, _)| missed < fewest)
            {
                best = Some((missed, copy));
            }
        }
        match best {
            Some((0, copy)) => copy,
            _ if self.can_afford_copy(original) => self.copy(original, wanted),
            Some((_, copy)) => copy,
            // This suits every call, so it is made at most once, whatever the budget.
            None => self.copy(original, vec![false; wishes.len()]),
        }
    }

    /// Code in the arena does not know which of the copies its caller would have chosen. So one
    /// must borrow only what they all do.
    fn add_copy_for_any_call(&mut self, original: FunctionId) {
        let functions = &self.program.functions;
        let loans = || self.copies[original].iter().map(|&copy| &functions[copy].borrowed);
        let positions = 0..functions[original].borrowed.len();
        let common: Vec<bool> =
            positions.map(|position| loans().all(|borrowed| borrowed[position])).collect();
        if loans().all(|borrowed| *borrowed != common) {
            self.copy(original, common);
        }
    }

    fn can_afford_copy(&mut self, original: FunctionId) -> bool {
        let numbers = self.program.version.numbers;
        let most = if numbers.are_counted() { MOST_EXACT_COPIES } else { MOST_COPIES };
        self.copies[original].len() < most
            && self.budget.room() > 0
            && self.budget.draw(self.program.functions[original].body.size())
    }

    fn copy(&mut self, original: FunctionId, borrowed: Vec<bool>) -> FunctionId {
        let function = &self.program.functions[original];
        let name = format!("{}.copy{}", function.name, self.copies[original].len());
        let copy = Function { name, borrowed, copy_of: Some(original), ..function.clone() };
        let copy = self.program.functions.push(copy);
        self.reach(copy, original)
    }

    fn reach(&mut self, id: FunctionId, original: FunctionId) -> FunctionId {
        self.copies[original].push(id);
        self.pending.push(Pending { id, original });
        id
    }
}

/// How many arguments a function takes over that could be lent. `None` if it borrows one that
/// cannot be.
fn missed_loans(function: &Function, wishes: &[Wish]) -> Option<usize> {
    let mut missed = 0;
    for (&is_borrowed, &wish) in function.borrowed.iter().zip(wishes) {
        match (is_borrowed, wish) {
            (true, Wish::HandOver) => return None,
            (false, Wish::Lend) => missed += 1,
            _ => {}
        }
    }
    Some(missed)
}
