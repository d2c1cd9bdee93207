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
    /// Set if frames are on a shadow stack. The arena then also counts as full in a recursion whose
    /// frame is below this address.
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
        let (heap, facts) = (settings.checked_heap, settings.verify);
        Self { heap, arena: heap || facts, facts }
    }
}

/// The code for what a program cannot do by itself.
pub trait Runtime {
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

    /// Gets ready for a region that begins at this frame, and returns whether it may use the arena.
    fn prepare_arena(&self, out: &mut Emitter, frame: Var) -> Var;

    /// Takes note that the region which began at this frame has ended.
    fn leave_frame(&self, _: &mut Emitter, _frame: Var) {}

    /// Finds at most so many of the frames from the innermost to the outermost. The innermost has
    /// called the function that is being emitted.
    fn walk(&self, out: &mut Emitter, frames: [Var; 2], most: Var) -> Walk;

    /// Emits a loop over the roots of those frames, innermost first.
    fn for_each_root(&self, out: &mut Emitter, walk: Walk, work: &dyn Fn(&mut Emitter, FoundRoot));
}

/// The frames that a collection looks at.
#[derive(Clone, Copy)]
pub struct Walk {
    pub frames: Var,
    /// Outer frames lie at higher addresses, and those from here up are not looked at.
    pub end: Var,
    /// The word at this address plus a hole's `marker` says where the hole is.
    pub holes: Var,
    /// Where `for_each_root` starts and ends.
    pub bounds: [Var; 2],
}

#[derive(Clone, Copy)]
pub struct FoundRoot {
    pub frame: Var,
    /// The address of the slot.
    pub slot: Var,
    /// A `RootKind`.
    pub kind: Var,
    /// A multiple of a word that is below every address in the arena.
    pub marker: Var,
}
