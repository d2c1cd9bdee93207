//! All that expansion needs to know of where the code will run.

use super::{Callee, Emitter, Helper, Service};
use crate::back::anf::Effect;
use crate::back::cfg::{Var, Vars};
use crate::back::settings::Settings;

pub struct Target<'a> {
    /// Where the allocator's state and the program's data lie, unless that is left to the linker.
    pub heap_address: Option<u64>,
    pub data_address: Option<u64>,
    /// The arena is full when its top has reached this address.
    pub arena_limit: u64,
    /// If set, the arena also counts as full in a recursion whose frame is below this address.
    pub deepest_frame: Option<u64>,
    /// Any further arguments of a call are passed in memory.
    pub most_parameters: usize,
    /// If set, a loop calls its function afresh after so many rounds.
    pub rounds_per_call: Option<u64>,
    pub checks: Checks,
    pub runtime: Box<dyn Runtime + 'a>,
}

/// What a run tests, at a cost in speed.
#[derive(Clone, Copy)]
pub struct Checks {
    /// Whether to test that no cell is leaked, freed twice or used when it is free.
    pub heap: bool,
    /// Whether to test that no cell is used when the arena has freed it.
    pub arena: bool,
    /// What no verifier can: that a cell is the variant which an analysis has found, and that a
    /// value fits its half word.
    pub facts: bool,
}

impl Checks {
    pub fn of(settings: &Settings) -> Self {
        Self { heap: settings.checked_heap, arena: settings.checks_arena(), facts: settings.verify }
    }
}

/// The code for what a program cannot do by itself.
pub trait Runtime {
    /// The helpers that are called from outside. The first is `Helper::Start`.
    fn exports(&self) -> &[Helper];

    /// Emits the body of `Helper::Start`, which calls `Emitter::run_program`.
    fn start(&self, out: &mut Emitter) {
        out.run_program();
    }

    /// Emits an effect, which has so many words of result.
    fn perform(&self, out: &mut Emitter, effect: &Effect, operand: &[Var], results: usize) -> Vars;

    /// What is called for a service.
    fn callee(&self, service: Service) -> Callee {
        Callee::Helper(Helper::Request(service))
    }

    /// Emits the body of `Helper::Request`.
    fn serve(&self, out: &mut Emitter, service: Service, params: &[Var]);
}
