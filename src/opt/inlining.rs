//! Which calls are worth inlining.

use crate::anf::{Body, Op, Program};
use crate::cfg::{FunctionId, Operation};
use cranelift_entity::SecondaryMap;

/// Sizes count statements and arms. This much is hardly more than the call itself.
const TINY: usize = 8;
const SMALL: usize = 24;
/// What knowing an argument's constructor, or its lambda, is expected to save.
const KNOWN_CONSTRUCTOR: usize = 12;
const KNOWN_LAMBDA: usize = 40;
/// A function is inlined everywhere if its copies together stay below this.
const ALL_COPIES: usize = 300;
/// Only tiny functions are inlined into one that has grown this large.
const LARGE_CALLER: usize = 800;

#[derive(Default)]
pub struct CallSite {
    pub caller_size: usize,
    pub known_constructors: usize,
    pub known_lambdas: usize,
}

pub trait Policy {
    fn inlines(&self, callee: FunctionId, site: &CallSite) -> bool;

    /// Whether a cached definition only builds a small constant.
    fn is_constant(&self, _: FunctionId) -> bool {
        false
    }
}

impl<F: Fn(FunctionId) -> bool> Policy for F {
    fn inlines(&self, callee: FunctionId, _: &CallSite) -> bool {
        self(callee)
    }
}

#[derive(Clone, Copy)]
struct Summary {
    size: usize,
    /// Until a function is optimised, its recursion may hide behind `apply`.
    may_inline: bool,
    is_constant: bool,
}

pub struct Inlining {
    enabled: bool,
    summaries: SecondaryMap<FunctionId, Option<Summary>>,
    uses: SecondaryMap<FunctionId, Option<usize>>,
}

pub fn size(body: &Body) -> usize {
    let statements = body.statements().filter(|it| !it.args.is_empty() || !it.op.is_pure()).count();
    statements + body.blocks.len()
}

impl Inlining {
    pub fn new(enabled: bool) -> Self {
        Self { enabled, summaries: SecondaryMap::new(), uses: SecondaryMap::new() }
    }

    pub fn describe(&mut self, program: &Program, id: FunctionId, is_optimised: bool) {
        let body = &program.functions[id].body;
        let may_inline = match is_optimised {
            true => body.statements().all(|it| it.op != Op::Call(id)),
            false => body.statements().all(|it| it.op.is_pure()),
        };
        let is_constant = body.blocks.len() == 1
            && body.statements().all(|it| matches!(it.op, Op::Number(_) | Op::Construct(_)));
        self.summaries[id] = Some(Summary { size: size(body), may_inline, is_constant });
    }

    pub fn describe_all(&mut self, program: &Program) {
        program.live_functions().into_iter().for_each(|id| self.describe(program, id, true));
    }

    pub fn count_uses(&mut self, program: &Program) {
        self.uses.clear();
        for callee in program.live_functions().into_iter().flat_map(|id| program.callees(id)) {
            *self.uses[callee].get_or_insert(0) += 1;
        }
    }
}

impl Policy for Inlining {
    fn inlines(&self, callee: FunctionId, site: &CallSite) -> bool {
        let Some(Summary { size, may_inline: true, .. }) = self.summaries[callee] else {
            return false;
        };
        let saved = site.known_constructors * KNOWN_CONSTRUCTOR + site.known_lambdas * KNOWN_LAMBDA;
        let pays = size <= SMALL + saved
            || self.uses[callee].is_some_and(|uses| uses * size <= ALL_COPIES);
        size <= TINY || (self.enabled && pays && site.caller_size <= LARGE_CALLER)
    }

    fn is_constant(&self, definition: FunctionId) -> bool {
        self.summaries[definition].is_some_and(|it| it.is_constant && it.size <= SMALL)
    }
}
