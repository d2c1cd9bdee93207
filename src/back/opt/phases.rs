//! An overflow starts the exact version from the top. So that it need not repeat what was finished,
//! each long call that is made only once is a *phase*. The version on machine words gives each
//! phase's result to the runtime, and the exact version asks for it first.
//!
//! ```text
//! as written             on machine words           exact
//! let r = call Fib n     let r = call Fib n         switch is_finished [phase 0]
//!                        keep [phase 0] r             | False: jump j(call Fib n)
//!                                                     | True: jump j(recall [phase 0])
//! ```
//!
//! The versions have different closures, so the runtime cannot carry over a result that holds one.

use super::frames::Recursions;
use crate::abi::layout::Phase;
use crate::back::anf::{Body, Effect, Op, Program, Statement};
use crate::back::cfg::{BlockId, Case, End, FunctionId};
use crate::back::graph::reachable;
use crate::back::settings::Numbers;
use crate::kernel::types::{Type, Types};
use cranelift_entity::{EntitySet, SecondaryMap};
use smallvec::smallvec;

/// Each adds a branch, and a program that is written by a program may have thousands of calls.
const MOST_PHASES: usize = 256;

/// The statement at a position in a block.
#[derive(Clone, Copy)]
struct Site {
    number: u32,
    block: BlockId,
    position: usize,
}

/// Tells whether there are any.
pub fn mark(program: &mut Program, numbers: Numbers) -> bool {
    let finder = Finder::new(program);
    for id in program.live_functions().into_iter().filter(|&id| finder.runs[id] == 1) {
        let sites = finder.sites(program, id);
        let body = &mut program.functions[id].body;
        program.phases.extend(describe(body, &sites));
        for &site in sites.iter().rev() {
            match numbers {
                Numbers::Words => keep_result(body, site),
                Numbers::Exact => recall_result(body, site),
            }
        }
        if !sites.is_empty() {
            body.tidy();
        }
    }
    !program.phases.is_empty()
}

struct Finder {
    runs: SecondaryMap<FunctionId, usize>,
    /// The functions that lead to a recursion, and those that lead to an application.
    recursing: EntitySet<FunctionId>,
    applying: EntitySet<FunctionId>,
    holding_closures: EntitySet<Type>,
}

impl Finder {
    fn new(program: &Program) -> Self {
        let (live, recursions) = (program.live_functions(), Recursions::of(program));
        let mut callers: SecondaryMap<FunctionId, Vec<FunctionId>> = SecondaryMap::new();
        let (mut recursive, mut applying) = (Vec::new(), Vec::new());
        for &id in &live {
            for statement in program.functions[id].body.statements() {
                if let Op::Call(callee) = statement.op {
                    callers[callee].push(id);
                    if recursions.are_together(id, callee) {
                        recursive.push(id);
                    }
                } else if statement.op == Op::Apply {
                    applying.push(id);
                }
            }
        }
        Self {
            runs: program.most_runs(&live),
            recursing: reachable(recursive, &callers),
            applying: reachable(applying, &callers),
            holding_closures: holding_closures(&program.types),
        }
    }

    fn sites(&self, program: &Program, id: FunctionId) -> Vec<Site> {
        let body = &program.functions[id].body;
        let mut sites = Vec::new();
        for (block, contents) in &body.blocks {
            for (position, statement) in contents.statements.iter().enumerate() {
                let (number, ty) =
                    (program.phases.len() + sites.len(), body.vars[statement.result()]);
                if number < MOST_PHASES && self.is_phase(&program.types, &statement.op, ty) {
                    sites.push(Site { number: number as u32, block, position });
                }
            }
        }
        sites
    }

    /// A phase hides its result from the optimiser. So a call that may only build a closure is none.
    fn is_phase(&self, types: &Types, op: &Op, result: Type) -> bool {
        let is_data = !self.holding_closures.contains(result);
        match *op {
            _ if types.is_function(result) || !types.has_values(result) => false,
            // It has phases of its own.
            Op::Call(callee) if self.runs[callee] == 1 => false,
            Op::Call(callee) => {
                self.recursing.contains(callee) || (is_data && self.applying.contains(callee))
            }
            Op::Apply => is_data,
            _ => false,
        }
    }
}

fn holding_closures(types: &Types) -> EntitySet<Type> {
    let mut holders: SecondaryMap<Type, Vec<Type>> = SecondaryMap::new();
    for ty in types.all() {
        for child in types[ty].children() {
            holders[child].push(ty);
        }
    }
    reachable(types.all().filter(|&ty| types.is_function(ty)).collect(), &holders)
}

fn describe(body: &Body, sites: &[Site]) -> Vec<Phase> {
    let statement = |site: &Site| &body.blocks[site.block].statements[site.position];
    let uses = body.use_counts();
    let mut phases = Vec::new();
    for result in sites.iter().map(|site| statement(site).result()) {
        let mut readers = Vec::new();
        for site in sites {
            let reads = statement(site).args.iter().filter(|&&arg| arg == result);
            readers.extend(reads.map(|_| site.number));
        }
        let has_no_other_use = readers.len() == uses[result] as usize;
        let readers = if has_no_other_use { Some(readers) } else { None };
        phases.push(Phase { ty: body.vars[result].as_u32(), readers });
    }
    phases
}

fn keep_result(body: &mut Body, Site { number, block, position }: Site) {
    let (result, unit) =
        (body.blocks[block].statements[position].result(), body.vars.push(Type::UNIT));
    let keep = Statement::new(&[unit], Op::Effect(Effect::Keep(number)), &[result]);
    body.blocks[block].statements.insert(position + 1, keep);
}

fn recall_result(body: &mut Body, Site { number, block, position }: Site) {
    let [run, recall, join] = [(); 3].map(|()| body.new_block());
    body.blocks[join].statements = body.blocks[block].statements.split_off(position + 1);
    let mut call = body.blocks[block].statements.pop().expect("the phase");
    let ty = body.vars[call.result()];
    let computed = body.vars.push(ty);
    body.blocks[join].params = std::mem::replace(&mut call.results, smallvec![computed]);
    body.blocks[run].statements.push(call);
    body.blocks[run].end = End::Jump(join, smallvec![computed]);
    let recalled = body.push(recall, Op::Effect(Effect::Recall(number)), &[], ty);
    body.blocks[recall].end = End::Jump(join, smallvec![recalled]);

    let on = body.push(block, Op::Effect(Effect::IsFinished(number)), &[], Type::BOOL);
    let cases = vec![Case { value: 0, arm: run }, Case { value: 1, arm: recall }];
    let switch = End::Switch { on, cases, default: None };
    body.blocks[join].end = std::mem::replace(&mut body.blocks[block].end, switch);
}
