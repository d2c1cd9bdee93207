//! The optimiser of A-normal form: which pass runs on which function, and when.
//!
//! Functions are visited callees first, so that what gets inlined is already in good shape. Each
//! goes round the passes until they stop finding anything. Every pass keeps the order of all that
//! can fail or loop, and never takes a call out of tail position.

mod arithmetic;
mod builder;
mod copies;
mod fuse;
mod inlining;
mod peel;
mod simplify;
mod sink;
mod specialise;
mod thread;

use crate::anf::Program;
use crate::cfg::FunctionId;
use crate::settings::{Pass, Settings};
use copies::Copies;
use cranelift_entity::EntitySet;
use inlining::{Inlining, Policy};
use simplify::Loops;

const ROUNDS_PER_FUNCTION: usize = 6;

/// Before closure conversion. The first sweep finds the direct calls, so that later ones can count
/// them and see how functions recurse.
pub fn optimise(program: &mut Program, settings: &Settings) {
    let mut optimiser = Optimiser::new(program, settings);
    optimiser.sweep();
    optimiser.copies = Some(Copies::new(optimiser.program));
    for _ in 0..3 {
        optimiser.inlining.count_uses(optimiser.program);
        optimiser.sweep();
    }
}

/// Lets a dispatcher pass all its arguments to a curried lambda without a closure in between.
pub fn optimise_dispatchers(
    program: &mut Program,
    dispatchers: &[FunctionId],
    settings: &Settings,
) {
    let mut optimiser = Optimiser::new(program, settings);
    optimiser.inlining.describe_all(optimiser.program);
    dispatchers.iter().for_each(|&id| optimiser.improve(id));
}

/// After closure conversion, when no new lambda may appear.
pub fn optimise_first_order(program: &mut Program, settings: &Settings) {
    let mut optimiser = Optimiser::new(program, settings);
    optimiser.inlining.count_uses(optimiser.program);
    optimiser.sweep();
    if settings.runs(Pass::Peel) {
        optimiser.peel_and_unroll();
    }
}

struct Optimiser<'a> {
    program: &'a mut Program,
    settings: &'a Settings,
    inlining: Inlining,
    loops: Loops,
    copies: Option<Copies>,
    visited: EntitySet<FunctionId>,
}

impl<'a> Optimiser<'a> {
    fn new(program: &'a mut Program, settings: &'a Settings) -> Self {
        let inlining = Inlining::new(settings.runs(Pass::Inline));
        Self {
            program,
            settings,
            inlining,
            loops: Loops::default(),
            copies: None,
            visited: EntitySet::new(),
        }
    }

    fn sweep(&mut self) {
        self.visited.clear();
        self.visit(self.program.entry);
    }

    fn visit(&mut self, id: FunctionId) {
        if !self.visited.insert(id) {
            return;
        }
        self.inlining.describe(self.program, id, false);
        for _ in 0..ROUNDS_PER_FUNCTION {
            self.program.mentions(id).into_iter().for_each(|other| self.visit(other));
            if !self.round(id) {
                break;
            }
        }
        self.inlining.describe(self.program, id, true);
        self.program.mentions(id).into_iter().for_each(|other| self.visit(other));
    }

    /// Like `visit`, but leaves other functions alone.
    fn improve(&mut self, id: FunctionId) {
        (0..ROUNDS_PER_FUNCTION).all(|_| self.round(id));
    }

    /// Tells whether another round may find more.
    fn round(&mut self, id: FunctionId) -> bool {
        let mut changed = self
            .run(id, |this| simplify::simplify(this.program, &this.inlining, &mut this.loops, id));
        if self.settings.runs(Pass::Sink) {
            self.run(id, |this| sink::sink(&mut this.program.functions[id].body));
        }
        if self.settings.runs(Pass::Thread) {
            changed |= self.run(id, |this| thread::thread_jumps(this.program, id));
        }
        if let Some(mut copies) = self.copies.take() {
            if self.settings.runs(Pass::Fuse) {
                changed |=
                    self.run(id, |this| fuse::fuse_applications(this.program, &mut copies, id));
            }
            if self.settings.runs(Pass::Specialise) {
                changed |=
                    self.run(id, |this| specialise::specialise(this.program, &mut copies, id));
            }
            self.copies = Some(copies);
        }
        self.inlining.describe(self.program, id, false);
        changed
    }

    fn run(&mut self, id: FunctionId, pass: impl FnOnce(&mut Self) -> bool) -> bool {
        let changed = pass(self);
        if changed {
            self.program.functions[id].body.tidy();
        }
        if self.settings.verify {
            self.program.verify_function(id);
        }
        changed
    }

    fn peel_and_unroll(&mut self) {
        let live = self.program.live_functions();
        let workers: Vec<_> =
            live.iter().filter_map(|&id| Some((id, peel::peel(self.program, id)?))).collect();
        let is_guard = |id| workers.binary_search_by_key(&id, |it| it.0).is_ok();
        for id in workers.iter().map(|it| it.1).chain(live) {
            if self.program.callees(id).any(is_guard) {
                self.inline_only(id, &is_guard);
            }
        }
        for (_, worker) in workers {
            if self.settings.runs(Pass::Unroll) && peel::is_worth_unrolling(self.program, worker) {
                self.inline_only(worker, &|id| id == worker);
            }
        }
    }

    fn inline_only(&mut self, id: FunctionId, chosen: &dyn Policy) {
        self.run(id, |this| simplify::simplify(this.program, chosen, &mut Loops::default(), id));
        if self.settings.runs(Pass::Thread) {
            self.run(id, |this| thread::thread_jumps(this.program, id));
        }
        self.run(id, |this| simplify::simplify(this.program, &|_| false, &mut this.loops, id));
        self.run(id, |this| sink::sink(&mut this.program.functions[id].body));
    }
}
