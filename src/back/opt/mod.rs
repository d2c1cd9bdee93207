//! The optimiser of A-normal form. `pipeline` says which passes run, and this says on which
//! function, and how often.
//!
//! A *sweep* visits functions callees first, so that what gets inlined is already in good shape.
//! Each function goes *round* the passes until they stop finding anything. Every pass keeps the
//! order of all that can fail or loop, and never takes a call out of tail position.

mod builder;
mod copies;
mod inlining;
mod partial_inline;
mod raise_arity;
mod simplify;
mod sink;
mod specialise;
mod thread;
mod watch;

use super::anf::{Program, size};
use super::cfg::FunctionId;
use super::settings::{Pass, Settings};
use copies::Copies;
use cranelift_entity::EntitySet;
use inlining::{Inlining, Only, Policy, Progress};
use simplify::Loops;
use watch::Watch;

/// Passes can undo each other's work, so rounds need a limit.
const ROUNDS_PER_FUNCTION: usize = 6;
/// Bounds the size of a function after it is inlined into itself.
const LARGEST_UNROLLED: usize = 200;

pub struct Optimiser<'a> {
    settings: &'a Settings,
    inlining: Inlining,
    loops: Loops,
    /// There from the first sweep that copies functions, whose budget goes by the program then.
    copies: Option<Copies>,
    /// The first sweep finds the direct calls. Only later ones can count them.
    knows_calls: bool,
    visited: EntitySet<FunctionId>,
    watch: Watch,
}

impl<'a> Optimiser<'a> {
    pub fn new(settings: &'a Settings, watched: Option<Pass>) -> Self {
        Self {
            settings,
            inlining: Inlining::default(),
            loops: Loops::default(),
            copies: None,
            knows_calls: false,
            visited: EntitySet::new(),
            watch: Watch::new(watched),
        }
    }

    /// Takes every function round the passes. Even at -O0, it first verifies what it is given.
    pub fn sweep(&mut self, program: &mut Program, passes: &[Pass]) {
        if self.settings.verify {
            program.verify();
        }
        if !self.settings.optimise {
            return;
        }
        if self.copies.is_none() && passes.contains(&Pass::Specialise) {
            self.copies = Some(Copies::new(program));
        }
        if self.knows_calls {
            self.inlining.count_uses(program);
        }
        self.watch.may_have_changed(program.functions.keys());
        self.visited.clear();
        self.visit(program, program.entry, passes);
        self.knows_calls = true;
    }

    /// Takes only these functions round the passes. Nothing need call them yet, so what is known
    /// of calls is forgotten before and after.
    pub fn improve(&mut self, program: &mut Program, functions: &[FunctionId], passes: &[Pass]) {
        if !self.settings.optimise {
            return;
        }
        self.forget_calls();
        for id in program.live_functions() {
            self.inlining.describe(program, id, Progress::Finished);
        }
        for &id in functions {
            for _ in 0..ROUNDS_PER_FUNCTION {
                if !self.round(program, id, passes) {
                    break;
                }
            }
        }
        self.forget_calls();
    }

    /// Gives the functions that now hold the recursion of those that are worth splitting.
    pub fn partial_inline(&mut self, program: &mut Program) -> Vec<FunctionId> {
        if !self.settings.optimise {
            return Vec::new();
        }
        let live = program.live_functions();
        let mut guards = Vec::new();
        let mut recursive = Vec::new();
        for &id in &live {
            let Some(split) = partial_inline::split(program, id) else { continue };
            if self.settings.runs(Pass::PartialInline) {
                program.functions[id].body = split.guard;
                guards.push(id);
                recursive.push(program.functions.push(split.worker));
            } else {
                recursive.push(id);
            }
        }
        self.watch.may_have_changed(guards.iter().copied());
        for &id in recursive.iter().chain(&live) {
            if program.callees(id).any(|callee| guards.binary_search(&callee).is_ok()) {
                self.inline_only(program, id, &guards, Pass::PartialInline);
            }
        }
        recursive
    }

    /// Inlines each of these functions into itself, once, if it is small.
    pub fn unroll(&mut self, program: &mut Program, recursive: &[FunctionId]) {
        if !self.settings.runs(Pass::Unroll) {
            return;
        }
        for &id in recursive {
            let calls = program.callees(id).filter(|&callee| callee == id).count();
            if size(&program.functions[id].body) * (calls + 1) <= LARGEST_UNROLLED {
                self.inline_only(program, id, &[id], Pass::Unroll);
            }
        }
    }

    /// The program as the watched pass last left it, if that changed anything.
    pub fn into_snapshot(self) -> Option<Program> {
        self.watch.into_snapshot()
    }

    fn forget_calls(&mut self) {
        self.inlining = Inlining::default();
        self.loops.clear();
    }

    fn visit(&mut self, program: &mut Program, id: FunctionId, passes: &[Pass]) {
        if !self.visited.insert(id) {
            return;
        }
        self.inlining.describe(program, id, Progress::Unfinished);
        for _ in 0..ROUNDS_PER_FUNCTION {
            self.visit_mentioned(program, id, passes);
            if !self.round(program, id, passes) {
                break;
            }
        }
        self.inlining.describe(program, id, Progress::Finished);
        self.visit_mentioned(program, id, passes);
    }

    fn visit_mentioned(&mut self, program: &mut Program, id: FunctionId, passes: &[Pass]) {
        for mentioned in program.mentions(id) {
            self.visit(program, mentioned, passes);
        }
    }

    /// Tells whether another round may find more.
    fn round(&mut self, program: &mut Program, id: FunctionId, passes: &[Pass]) -> bool {
        let mut has_found_more = false;
        for &pass in passes {
            let changed = self.run(program, id, pass);
            // Moving a statement tells the other passes nothing new.
            has_found_more |= changed && pass != Pass::Sink;
        }
        self.inlining.describe(program, id, Progress::Unfinished);
        has_found_more
    }

    /// Tells whether the pass changed the function.
    fn run(&mut self, program: &mut Program, id: FunctionId, pass: Pass) -> bool {
        // The simplifier is what inlines, and does the rest of its work even if it may not.
        if pass == Pass::Inline {
            let policy: &dyn Policy =
                if self.settings.runs(pass) { &self.inlining } else { &Only(&[]) };
            let simplified = simplify::simplify(program, policy, &mut self.loops, id);
            self.finish(program, id, if simplified.has_inlined { Some(pass) } else { None });
            return simplified.has_improved;
        }
        let changed = match (pass, &mut self.copies) {
            _ if !self.settings.runs(pass) => false,
            (Pass::Sink, _) => sink::sink(&mut program.functions[id].body),
            (Pass::Thread, _) => thread::thread_jumps(program, id),
            (Pass::RaiseArity, Some(copies)) => raise_arity::raise_arity(program, copies, id),
            (Pass::Specialise, Some(copies)) => specialise::specialise(program, copies, id),
            _ => unreachable!("{pass:?} is not a pass of a round"),
        };
        if changed {
            program.functions[id].body.tidy();
            self.finish(program, id, Some(pass));
        }
        changed
    }

    /// Inlines the calls of the `chosen` functions, which are sorted, and cleans up after that.
    fn inline_only(
        &mut self,
        program: &mut Program,
        id: FunctionId,
        chosen: &[FunctionId],
        pass: Pass,
    ) {
        simplify::simplify(program, &Only(chosen), &mut Loops::default(), id);
        self.finish(program, id, Some(pass));
        self.run(program, id, Pass::Thread);
        simplify::simplify(program, &Only(&[]), &mut self.loops, id);
        self.finish(program, id, None);
        self.run(program, id, Pass::Sink);
    }

    /// What follows every change to a function.
    fn finish(&mut self, program: &mut Program, id: FunctionId, changed_by: Option<Pass>) {
        if self.settings.verify {
            program.verify_function(id);
        }
        self.watch.may_have_changed([id]);
        if let Some(pass) = changed_by {
            self.watch.was_changed_by(pass, program);
        }
    }
}
