//! Which calls become regions, and which functions are better off counting.

use crate::abi::overrun::{Overrun, frame_charge};
use crate::back::cfg::runs::UNBOUNDED;
use crate::back::cfg::{BlockId, FunctionId};
use crate::back::graph::reachable;
use crate::back::low::borrow::Calls;
use crate::back::low::call_graph::most_runs;
use crate::back::low::call_graph::{Callers, RecursiveGroups, callers, doing};
use crate::back::low::parents::{LONGEST_CHAIN, Parents};
use crate::back::low::{Body, Function, Kind, Management, Op, Program};
use cranelift_entity::{EntitySet, SecondaryMap};

/// A region takes a while to begin and end, so only code that runs this seldom has any.
const FEW_RUNS: usize = 16;
/// An update in place that leaves so many fields alone beats building a cell in the arena.
const WIDE_UPDATE: usize = 6;
/// Each live cell is looked at for each call, so more of them would take too long to compile.
const MOST_LIVE: usize = 64;

/// The call at a position in a block.
pub struct RegionCall {
    pub caller: FunctionId,
    pub block: BlockId,
    pub position: usize,
    pub callee: FunctionId,
}

pub struct Plan {
    pub groups: RecursiveGroups,
    calls: Calls,
    runs: SecondaryMap<FunctionId, usize>,
    /// For each function as it was before `borrow`, its variants. Those that borrow least come
    /// first.
    variants: SecondaryMap<FunctionId, Vec<FunctionId>>,
    /// The functions that can lead to any number of constructions.
    building_much: EntitySet<FunctionId>,
    /// The functions whose copies would allocate, or collect.
    using_arena: EntitySet<FunctionId>,
}

impl Plan {
    pub fn of(program: &Program) -> Self {
        let mut variants: SecondaryMap<FunctionId, Vec<FunctionId>> = SecondaryMap::new();
        for id in program.functions.keys() {
            variants[program.original(id)].push(id);
        }
        for ids in variants.values_mut() {
            ids.sort_by_key(|&id| loans(&program.functions[id]));
        }

        let runs = most_runs(program);
        let builds = |op: &Op| program.built_by(op).is_some() && !matches!(op, Op::Tag { .. });
        let mut repeating = doing(program, builds);
        repeating.retain(|&id| runs[id] == UNBOUNDED);
        let building_much = reachable(repeating, &callers(program));

        let needs_arena = |op: &Op| match *op {
            Op::Cached(definition) => building_much.contains(definition),
            _ => program.built_by(op).is_some(),
        };
        let using_arena = reachable(doing(program, needs_arena), &direct_callers(program));
        let (groups, calls) = (RecursiveGroups::of_originals(program), Calls::of(program));
        Self { groups, calls, runs, variants, building_much, using_arena }
    }

    pub fn regions(&self, program: &Program) -> Vec<RegionCall> {
        // A function with a hole belongs with the loop that fills it.
        let can_have_regions =
            |id: FunctionId| self.runs[id] <= FEW_RUNS && !has_hole(&program.functions[id].body);
        let mut regions = Vec::new();
        for caller in
            program.functions.keys().filter(|&id| self.runs[id] > 0 && can_have_regions(id))
        {
            for (block, contents) in &program.functions[caller].body.blocks {
                for (position, statement) in contents.statements.iter().enumerate() {
                    if let Op::Call(callee) = statement.op
                        && self.may_build_much(callee)
                        && self.using_arena.contains(callee)
                        && !can_have_regions(callee)
                        && !self.prefers_counting(program, callee)
                    {
                        regions.push(RegionCall { caller, block, position, callee });
                    }
                }
            }
        }
        regions
    }

    pub fn may_build_much(&self, id: FunctionId) -> bool {
        self.building_much.contains(id)
    }

    /// How a function's copy looks after cells. A function that neither takes, gives nor builds a
    /// cell needs no copy.
    pub fn management(&self, program: &Program, id: FunctionId) -> Management {
        let Function { body, results, .. } = &program.functions[id];
        let takes_cell = body.params().iter().any(|&param| body.vars[param] != Kind::Scalar);
        if self.using_arena.contains(id) {
            Management::Arena
        } else if takes_cell || results.contains(&Kind::Counted) {
            Management::Reading
        } else {
            Management::Counting
        }
    }

    /// The variant that borrows only what every caller can lend.
    pub fn for_any_call(&self, original: FunctionId) -> FunctionId {
        self.variants[original][0]
    }

    /// The variant that borrows most. It is the best to copy, as `select` could do most there.
    pub fn borrowing_most(&self, original: FunctionId) -> FunctionId {
        *self.variants[original].last().expect("it is a variant of itself")
    }

    pub fn prefers_counting(&self, program: &Program, id: FunctionId) -> bool {
        let original = program.original(id);
        let function = &program.functions[self.for_any_call(original)];
        let needs_counts = |op: &Op| match op {
            Op::Rebuild { unchanged, .. } => {
                unchanged.iter().filter(|&&is_unchanged| is_unchanged).count() >= WIDE_UPDATE
            }
            _ => false,
        };
        function.body.statements().any(|statement| needs_counts(&statement.op))
            || function.most_live > MOST_LIVE
            || self.bytes_on_return(program, original) > Some(Overrun::MOST.per_frame)
    }

    /// Whether the cells that it reuses are likely to be unique.
    pub fn updates_in_place(&self, program: &Program, id: FunctionId) -> bool {
        let body = &program.functions[id].body;
        let parents = Parents::of(body);
        let is_often_shared = |var| {
            let position = body.params().iter().position(|&param| param == var);
            position.is_some_and(|position| self.calls.is_often_shared(id, position))
        };
        let mut tokens = body.statements().filter(|statement| {
            matches!(statement.op, Op::Release { .. }) && !statement.results.is_empty()
        });
        tokens.all(|token| !parents.chain(token.args[0]).take(LONGEST_CHAIN).any(is_often_shared))
    }

    /// How much of the arena each call sets aside. That also ends a deep recursion in a collection,
    /// which hands the rest of it over.
    pub fn frame_charge(&self, program: &Program, id: FunctionId) -> u32 {
        self.bytes_on_return(program, id).map_or(0, frame_charge) as u32
    }

    /// How far the copies can build past the arena's limit, or `None` if that may be too far.
    pub fn overrun(&self, program: &Program) -> Option<Overrun> {
        let mut overrun = Overrun::default();
        for (id, function) in
            program.functions.iter().filter(|&(id, _)| self.using_arena.contains(id))
        {
            let shapes = function.body.statements().filter_map(|it| program.built_by(&it.op));
            overrun.once += shapes.map(|shape| shape.bytes_in_arena() as usize).sum::<usize>();
            overrun.once += self.frame_charge(program, id) as usize;
            if function.copy_of.is_none() && !self.prefers_counting(program, id) {
                overrun.per_frame =
                    overrun.per_frame.max(self.bytes_on_return(program, id).unwrap_or(0));
            }
        }
        if overrun.once <= Overrun::MOST.once { Some(overrun) } else { None }
    }

    /// The most that a function builds after a recursive call. `None` if none returns to it.
    fn bytes_on_return(&self, program: &Program, id: FunctionId) -> Option<usize> {
        let mut on_entry: SecondaryMap<BlockId, Option<usize>> = SecondaryMap::new();
        let mut most = None;
        for (block_id, block) in &program.functions[id].body.blocks {
            let mut bytes = on_entry[block_id];
            for statement in &block.statements {
                match statement.op {
                    Op::Call(callee)
                        if self.groups.are_together(id, callee) && !block.is_tail(statement) =>
                    {
                        bytes = bytes.or(Some(0));
                    }
                    ref op if let Some(shape) = program.built_by(op) => {
                        let size = shape.bytes_in_arena() as usize;
                        bytes = bytes.map(|so_far| so_far + size);
                    }
                    _ => {}
                }
            }
            for next in block.end.successors() {
                on_entry[next] = on_entry[next].max(bytes);
            }
            most = most.max(bytes);
        }
        most
    }
}

fn has_hole(body: &Body) -> bool {
    body.vars.values().any(|&kind| kind == Kind::Hole)
}

fn loans(function: &Function) -> usize {
    function.borrowed.iter().filter(|&&is_borrowed| is_borrowed).count()
}

/// A cached definition has no copy, so what it builds is not in its user's arena.
fn direct_callers(program: &Program) -> Callers {
    let mut callers = Callers::new();
    for (id, function) in &program.functions {
        for callee in function.count_calls().into_keys() {
            callers[callee].push(id);
        }
    }
    callers
}
