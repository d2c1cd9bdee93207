//! The optimiser of A-normal form. `pipeline` says which passes run, and this says on which
//! function, how often, and with how much of the budget.
//!
//! A *sweep* visits functions callees first, so that what gets inlined is already in good shape.
//! Each function goes *round* the passes until they stop finding anything. Every pass keeps the
//! order of all that can fail or loop, and never takes a call out of tail position.
//!
//! After one sweep, each version is optimised apart. A machine word costs nothing to keep, but an
//! exact number can be of any size, so there no pass may move or share arithmetic across a call.

mod builder;
mod copies;
mod escape;
mod flow;
mod frames;
mod inlining;
mod labels;
mod partial_inline;
mod raise_arity;
mod share;
mod simplify;
mod specialise;
mod thread;
mod unwrap;
mod values;
mod watch;

pub use values::Values;

use super::anf::Program;
use super::budget::Budget;
use super::cfg::FunctionId;
use super::settings::{Numbers, Pass, Settings};
use crate::kernel::listing::Listing;
use copies::{Copier, Copies};
use cranelift_entity::{EntitySet, SecondaryMap};
use inlining::{Inlining, Only, Policy, Progress};
use simplify::{RecursiveCalls, Simplified, Task};
use specialise::Lambdas;
use watch::Watch;

/// Passes can undo each other's work, so rounds need a limit.
const ROUNDS_PER_FUNCTION: usize = 6;
const ROUNDS_OF_FLOW: usize = 2;
/// A larger function is written by a program. It gains little from a second sweep, and gets none.
const LARGEST_SWEPT_AGAIN: usize = 20_000;
/// Bounds the size of a function after it is inlined into itself.
const LARGEST_UNROLLED: usize = 200;
/// One function may grow only so far, so that it cannot take the whole budget from the others.
const LEAST_ALLOWANCE: usize = 1500;
const ALLOWANCE_PER_SIZE: usize = 4;

#[derive(Clone)]
pub struct Optimiser {
    pub program: Program,
    /// The program's size before any pass.
    pub written_size: usize,
    pub budget: Budget,
    numbers: Numbers,
    pub settings: Settings,
    /// How large each function may grow, going by its size when it was first met.
    allowances: SecondaryMap<FunctionId, Option<usize>>,
    inlining: Inlining,
    recursive_calls: RecursiveCalls,
    copies: Copies,
    lambdas: Lambdas,
    /// The first sweep finds the direct calls. Only later ones can count them.
    knows_calls: bool,
    visited: EntitySet<FunctionId>,
    watch: Watch,
}

impl Optimiser {
    /// Until `branch`, the optimiser does only what is right for every version.
    pub fn new(program: Program, settings: Settings, watched: Option<Pass>) -> Self {
        if settings.verify {
            program.verify();
        }
        let written_size = program.size();
        Self {
            program,
            written_size,
            budget: Budget::new(written_size),
            numbers: Numbers::Exact,
            settings,
            allowances: SecondaryMap::new(),
            inlining: Inlining::default(),
            recursive_calls: RecursiveCalls::default(),
            copies: Copies::default(),
            lambdas: Lambdas::Open,
            knows_calls: false,
            visited: EntitySet::new(),
            watch: Watch::new(watched),
        }
    }

    /// A copy that goes on to make one version.
    pub fn branch(&self, numbers: Numbers, settings: Settings) -> Self {
        Self { numbers, settings, ..self.clone() }
    }

    /// Takes every function round the passes.
    pub fn sweep(&mut self, passes: &[Pass]) {
        if !self.settings.optimise {
            return;
        }
        if self.knows_calls {
            self.inlining.count_uses(&self.program);
        }
        self.visited.clear();
        self.visit(self.program.entry, passes);
        self.knows_calls = true;
        self.budget.recount(self.program.size());
    }

    /// Takes only these functions round the passes. Nothing need call them yet, so what is known
    /// of calls is forgotten before and after.
    pub fn improve(&mut self, functions: &[FunctionId], passes: &[Pass]) {
        if !self.settings.optimise {
            return;
        }
        self.forget_calls();
        for id in self.program.live_functions() {
            self.inlining.describe(&self.program, id, Progress::Finished);
        }
        for &id in functions {
            for _ in 0..ROUNDS_PER_FUNCTION {
                if !self.round(id, passes) {
                    break;
                }
            }
        }
        self.forget_calls();
    }

    /// Switches in line wherever few lambdas reach an application. The calls in those switches can
    /// be specialised, and each copy then has sets of lambdas of its own, for a further round.
    pub fn follow_flow(&mut self) {
        if !self.settings.runs(Pass::Flow) {
            return;
        }
        for _ in 0..ROUNDS_OF_FLOW {
            let live = self.program.live_functions();
            let dispatchers = flow::narrow(&mut self.program, &mut self.budget);
            if dispatchers.is_empty() {
                return;
            }
            self.lambdas = Lambdas::Fixed;
            self.copies.forget();
            for id in live {
                if self.program.callees(id).any(|callee| dispatchers.binary_search(&callee).is_ok())
                {
                    self.inline_only(id, &dispatchers, Pass::Flow);
                }
            }
            self.sweep(&[Pass::Simplify, Pass::Thread, Pass::Specialise]);
        }
    }

    /// Removes the arms that no label reaches, and the labels that never differ.
    pub fn follow_labels(&mut self) {
        if !self.settings.runs(Pass::Labels) && !self.settings.runs(Pass::Unwrap) {
            return;
        }
        let mut called = self.program.called_functions();
        let mut values = Values::of(&self.program, &called);
        let mut has_removed = false;
        if self.settings.runs(Pass::Labels) {
            for &id in &called {
                if labels::remove_arms(&mut self.program, id, &values) {
                    has_removed = true;
                    self.program.functions[id].body.tidy();
                    self.check(id);
                    self.watch.was_changed_by(Pass::Labels, &self.program);
                }
            }
        }
        if self.settings.runs(Pass::Unwrap) {
            if has_removed {
                called = self.program.called_functions();
                values = Values::of(&self.program, &called);
            }
            let changed = unwrap::unwrap(&mut self.program, &called, &values);
            for &id in &changed {
                self.inline_only(id, &[], Pass::Unwrap);
            }
            if !changed.is_empty() {
                self.note_change(Pass::Unwrap);
            }
        }
    }

    /// Splits each recursive function that has cheap base cases, and inlines the guards. Gives the
    /// workers, which are what `unroll` pays on. With this pass off, it gives the whole functions.
    pub fn partial_inline(&mut self) -> Vec<FunctionId> {
        if !self.settings.optimise {
            return Vec::new();
        }
        let live = self.program.live_functions();
        let mut guards = Vec::new();
        let mut recursive = Vec::new();
        for &id in &live {
            let Some(split) = partial_inline::split(&self.program, id) else { continue };
            if self.settings.runs(Pass::PartialInline) && self.budget.draw(split.guard.size()) {
                self.program.functions[id].body = split.guard;
                guards.push(id);
                recursive.push(self.program.functions.push(split.worker));
            } else {
                recursive.push(id);
            }
        }
        self.watch.may_have_changed(guards.iter().copied());
        for &id in recursive.iter().chain(&live) {
            if self.program.callees(id).any(|callee| guards.binary_search(&callee).is_ok()) {
                self.inline_only(id, &guards, Pass::PartialInline);
            }
        }
        recursive
    }

    /// Inlines each of these functions into itself, once, if it is small.
    pub fn unroll(&mut self, recursive: &[FunctionId]) {
        if !self.settings.runs(Pass::Unroll) {
            return;
        }
        for &id in recursive {
            let calls = self.program.callees(id).filter(|&callee| callee == id).count();
            if self.size(id) * (calls + 1) <= LARGEST_UNROLLED {
                self.inline_only(id, &[id], Pass::Unroll);
            }
        }
    }

    /// Takes note of a pass that has worked on the whole program, outside the optimiser.
    pub fn note_change(&mut self, pass: Pass) {
        if self.settings.verify {
            self.program.verify();
        }
        self.budget.recount(self.program.size());
        self.watch.may_have_changed(self.program.functions.keys());
        self.watch.was_changed_by(pass, &self.program);
    }

    /// The program as the watched pass last left it.
    pub fn dump(&self) -> Listing {
        self.watch.dump(&self.program)
    }

    fn forget_calls(&mut self) {
        self.inlining = Inlining::default();
        self.recursive_calls.clear();
    }

    fn visit(&mut self, id: FunctionId, passes: &[Pass]) {
        if !self.visited.insert(id) {
            return;
        }
        self.inlining.describe(&self.program, id, Progress::Unfinished);
        let is_left_alone = self.knows_calls && self.size(id) > LARGEST_SWEPT_AGAIN;
        for _ in 0..ROUNDS_PER_FUNCTION {
            self.visit_mentioned(id, passes);
            if is_left_alone || !self.round(id, passes) {
                break;
            }
        }
        self.inlining.describe(&self.program, id, Progress::Finished);
        self.visit_mentioned(id, passes);
    }

    fn visit_mentioned(&mut self, id: FunctionId, passes: &[Pass]) {
        for mentioned in self.program.mentions(id) {
            self.visit(mentioned, passes);
        }
    }

    /// Tells whether another round may find more.
    fn round(&mut self, id: FunctionId, passes: &[Pass]) -> bool {
        let mut has_found_more = false;
        for &pass in passes {
            let changed = match pass {
                Pass::Simplify if self.settings.runs(Pass::Inline) => {
                    self.simplify(id, None, Pass::Inline)
                }
                Pass::Simplify => self.simplify(id, Some(&[]), Pass::Inline),
                _ => self.run(id, pass),
            };
            has_found_more |= changed;
        }
        self.inlining.describe(&self.program, id, Progress::Unfinished);
        has_found_more
    }

    /// Inlines what pays or else only the `chosen`, which are sorted, on behalf of `inliner`.
    fn simplify(&mut self, id: FunctionId, chosen: Option<&[FunctionId]>, inliner: Pass) -> bool {
        let before = self.size(id);
        let allowance =
            *self.allowances[id].get_or_insert(LEAST_ALLOWANCE + ALLOWANCE_PER_SIZE * before);
        let only = chosen.map(Only);
        let policy: &dyn Policy = if let Some(only) = &only { only } else { &self.inlining };
        let fuel = self.budget.room().min(allowance.saturating_sub(before));
        let is_recursing =
            self.inlining.recursions.may_pile_up(id, &self.program.functions[id].body);
        let task = Task { id, policy, numbers: self.numbers, is_recursing, fuel };
        let Simplified { has_improved, has_inlined, work } =
            simplify::simplify(&mut self.program, task, &mut self.recursive_calls);
        self.budget.settle(work, before, self.size(id));
        self.check(id);
        if has_improved {
            self.watch.was_changed_by(Pass::Simplify, &self.program);
        }
        if has_inlined {
            self.watch.was_changed_by(inliner, &self.program);
        }
        has_improved
    }

    /// Tells whether the pass changed the function.
    fn run(&mut self, id: FunctionId, pass: Pass) -> bool {
        if !self.settings.runs(pass) {
            return false;
        }
        let (before, has_room) = (self.size(id), self.budget.room() > 0);
        let program = &mut self.program;
        let copier = &mut Copier { copies: &mut self.copies, budget: &mut self.budget };
        let changed = match pass {
            Pass::Share => share::share_calls(&mut program.functions[id].body, self.numbers),
            Pass::Thread => has_room && thread::thread_jumps(program, id),
            Pass::RaiseArity => raise_arity::raise_arity(program, copier, id, self.numbers),
            Pass::Specialise => specialise::specialise(program, copier, id, self.lambdas),
            _ => unreachable!("{pass:?} is not a pass of a round"),
        };
        if changed {
            self.program.functions[id].body.tidy();
            self.budget.settle(0, before, self.size(id));
            self.check(id);
            self.watch.was_changed_by(pass, &self.program);
        }
        changed
    }

    /// Inlines the calls of the `chosen` functions, and cleans up after that.
    fn inline_only(&mut self, id: FunctionId, chosen: &[FunctionId], pass: Pass) {
        self.recursive_calls.clear();
        self.simplify(id, Some(chosen), pass);
        self.run(id, Pass::Thread);
        self.simplify(id, Some(&[]), pass);
    }

    /// Verifies a function that has changed, and tells the watch of it.
    fn check(&mut self, id: FunctionId) {
        if self.settings.verify {
            self.program.verify_function(id);
        }
        self.watch.may_have_changed([id]);
    }

    fn size(&self, id: FunctionId) -> usize {
        self.program.functions[id].body.size()
    }
}
