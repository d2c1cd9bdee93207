//! Which calls are worth inlining.

use super::frames::Recursions;
use crate::abi::words::fits_small;
use crate::back::anf::{Op, Program};
use crate::back::cfg::{FunctionId, Operation};
use cranelift_entity::SecondaryMap;

/// Sizes count statements and arms. This much is hardly more than the call itself.
const TINY: usize = 8;
const SMALL: usize = 24;
/// What knowing an argument's constructor, or its lambda, is expected to save.
const KNOWN_CONSTRUCTOR: usize = 12;
const KNOWN_LAMBDA: usize = 40;
/// A function that is given the fields of a node, and builds one of that type, as a tree's
/// `Balance` does, must allocate. In line it can reuse the node.
const REUSED_NODE: usize = 100;
/// A function is inlined everywhere if its copies together stay below this.
const ALL_COPIES: usize = 300;
/// Only tiny functions are inlined into one that has grown this large.
const LARGE_CALLER: usize = 800;

pub struct CallSite<'a> {
    pub program: &'a Program,
    pub caller: FunctionId,
    /// Whether a recursion may pile its frames up.
    pub is_recursing: bool,
    pub caller_size: usize,
    pub known_constructors: usize,
    pub known_lambdas: usize,
    /// Whether several arguments are fields of a value that has the type of the result.
    pub rebuilds_node: bool,
}

pub trait Policy {
    fn inlines(&self, callee: FunctionId, site: &CallSite) -> bool;

    /// Whether a cached definition only builds a small constant.
    fn is_constant(&self, _: FunctionId) -> bool {
        false
    }
}

/// Inlines just these functions, which are sorted, whatever their size.
pub struct Only<'a>(pub &'a [FunctionId]);

impl Policy for Only<'_> {
    fn inlines(&self, callee: FunctionId, _: &CallSite) -> bool {
        let Only(chosen) = self;
        chosen.binary_search(&callee).is_ok()
    }
}

/// How far the optimiser has got with a function.
#[derive(Clone, Copy)]
pub enum Progress {
    /// The function's recursion may still hide behind `apply`.
    Unfinished,
    Finished,
}

#[derive(Clone, Copy)]
struct Summary {
    size: usize,
    may_inline: bool,
    is_constant: bool,
}

/// The usual policy, which goes by sizes.
#[derive(Clone, Default)]
pub struct Inlining {
    pub recursions: Recursions,
    summaries: SecondaryMap<FunctionId, Option<Summary>>,
    uses: SecondaryMap<FunctionId, Option<usize>>,
}

impl Inlining {
    pub fn describe(&mut self, program: &Program, id: FunctionId, progress: Progress) {
        let body = &program.functions[id].body;
        let ops = || body.statements().map(|statement| &statement.op);
        let may_inline = match progress {
            Progress::Unfinished => ops().all(Op::is_pure),
            Progress::Finished => ops().all(|op| *op != Op::Call(id)),
        };
        // Only these become static cells. Any other would be built again at each use.
        let is_static = |op: &Op| match op {
            Op::Number(value) => i64::try_from(value).is_ok_and(fits_small),
            Op::Construct(_) => true,
            _ => false,
        };
        let is_constant = body.blocks.len() == 1 && ops().all(is_static);
        self.summaries[id] = Some(Summary { size: body.size(), may_inline, is_constant });
    }

    pub fn count_uses(&mut self, program: &Program) {
        self.recursions = Recursions::of(program);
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
        let mut saved =
            site.known_constructors * KNOWN_CONSTRUCTOR + site.known_lambdas * KNOWN_LAMBDA;
        if site.rebuilds_node && site.is_recursing {
            saved += REUSED_NODE;
        }
        let pays = size <= SMALL + saved
            || self.uses[callee].is_some_and(|uses| uses * size <= ALL_COPIES);
        // A function of the same recursion has its frames on the stack anyway.
        let bloats = || {
            site.is_recursing
                && site.known_lambdas == 0
                && !self.recursions.are_together(site.caller, callee)
                && site.program.functions[callee].body.needs_large_frame(|op| !op.is_pure())
        };
        size <= TINY || (pays && site.caller_size <= LARGE_CALLER && !bloats())
    }

    fn is_constant(&self, definition: FunctionId) -> bool {
        self.summaries[definition]
            .is_some_and(|summary| summary.is_constant && summary.size <= SMALL)
    }
}
