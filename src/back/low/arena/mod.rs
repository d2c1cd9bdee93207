//! Counting costs most where cells die young. So this pass gives functions a second copy, which
//! counts nothing and builds its cells one after the other in a small *arena*, the nursery of a
//! generational collector. There a dead cell costs nothing. When the arena is full, the runtime
//! *promotes* the few live cells to counted ones, and the copy goes on (after Blackburn and McKinley,
//! "Ulterior Reference Counting", 2003).
//!
//! ```text
//! fun Rounds(n, total):                   fun Rounds.arena(n, total):
//!                                           if is_full: collect, or hand over to Rounds
//!                                           let m = mark
//!   let *list = call Range n                let list = call Range.arena n
//!   let sum = call Sum list                 let sum = call Sum.reading list
//!   drop list                               rewind m
//!   return call Rounds ..                   return call Rounds.arena ..
//! ```
//!
//! `main`, and all else that runs only a few times, keeps counting. Each of its calls into a copy is
//! a *region*, which ends by promoting the result. `plan` picks those calls, `boundary` has the
//! ways in and out, `rewinds` frees cells early, and `roots` shows the collector what is live.

mod boundary;
mod plan;
mod rewinds;
mod room;
pub mod roots;
mod young;

use super::{Body, Function, Management, Op, Program, Statement, Trigger};
use crate::back::cfg::FunctionId;
use cranelift_entity::SecondaryMap;
use plan::Plan;
use rustc_hash::FxHashMap;

pub fn add_copies(program: &mut Program) {
    let plan = Plan::of(program);
    let regions = plan.regions(program);
    program.version.overrun = plan.overrun(program).filter(|_| !regions.is_empty());
    if program.version.overrun.is_none() {
        return;
    }
    let mut copier = Copier { program, plan, copies: SecondaryMap::new(), pending: Vec::new() };
    let mut ways_in = FxHashMap::default();
    for callee in regions.iter().map(|region| region.callee) {
        ways_in.entry(callee).or_insert_with(|| copier.add_way_in(callee));
    }
    while let Some((copy, original)) = copier.pending.pop() {
        copier.fill_in(copy, original);
    }
    // This comes last, so that no copy is made of such a call.
    for region in regions {
        let block = &mut program.functions[region.caller].body.blocks[region.block];
        block.statements[region.position].op = Op::Call(ways_in[&region.callee]);
    }
}

struct Copier<'a> {
    program: &'a mut Program,
    plan: Plan,
    /// The copy of each function as it was before `borrow`.
    copies: SecondaryMap<FunctionId, Option<FunctionId>>,
    /// The copies that have no body yet, each with its original.
    pending: Vec<(FunctionId, FunctionId)>,
}

impl Copier<'_> {
    fn add_way_in(&mut self, callee: FunctionId) -> FunctionId {
        let copy = self.copy_of(callee);
        let way_in = boundary::way_in(&self.program.functions[callee], copy);
        self.program.functions.push(way_in)
    }

    /// What code in the arena calls in place of a function.
    fn copy_of(&mut self, id: FunctionId) -> FunctionId {
        let original = self.program.original(id);
        if let Some(copy) = self.copies[original] {
            return copy;
        }
        let management = self.plan.management(self.program, original);
        let suffix = match management {
            Management::Counting => return id,
            Management::Arena => "arena",
            Management::Reading => "reading",
        };
        let function = &self.program.functions[original];
        let name = format!("{}.{suffix}", function.name);
        let copy = Function::new(name, function.origin, Body::new(), function.results.clone());
        let copy = self.program.functions.push(Function { management, ..copy });
        self.copies[original] = Some(copy);
        self.pending.push((copy, original));
        copy
    }

    fn fill_in(&mut self, copy: FunctionId, original: FunctionId) {
        let counted = self.plan.for_any_call(original);
        let may_collect = self.program.functions[copy].management == Management::Arena;
        let mut body;
        if may_collect && self.plan.prefers_counting(self.program, original) {
            body = boundary::always_handing_over(self.program, counted);
        } else {
            let model = self.plan.borrowing_most(original);
            body = self.program.functions[model].body.clone();
            let charge = self.plan.frame_charge(self.program, original);
            if self.plan.updates_in_place(self.program, model) {
                debit_updates(self.program, &mut body, charge);
            }
            remove_counting(&mut body);
            self.call_copies(&mut body);
            if may_collect {
                rewinds::insert(self.program, &mut body);
                boundary::collect_after_holes(&mut body);
                boundary::test_for_room(self.program, &mut body, charge, copy, counted);
            }
        }
        let function = &mut self.program.functions[copy];
        function.borrowed = vec![false; body.params().len()];
        function.body = body;
    }

    fn call_copies(&mut self, body: &mut Body) {
        for block in body.blocks.values_mut() {
            for mut statement in std::mem::take(&mut block.statements) {
                match statement.op {
                    Op::Call(callee) => statement.op = Op::Call(self.copy_of(callee)),
                    // It counts, and may begin regions of its own, so it must find the arena empty.
                    Op::Cached(definition) if self.plan.may_build_much(definition) => {
                        let collect = Op::Collect(Trigger::IfUncached(definition));
                        block.statements.push(Statement::new(&[], collect, &[]));
                    }
                    _ => {}
                }
                block.statements.push(statement);
            }
        }
    }
}

/// Tells the runtime of the cells that counting would have done without.
fn debit_updates(program: &Program, body: &mut Body, charge: u32) {
    for block in body.blocks.values_mut() {
        let mut bytes = 0;
        for statement in &block.statements {
            if let Op::Rebuild { shape, .. } = statement.op {
                bytes += program.shape(shape).bytes_in_arena();
            }
        }
        if bytes > 0 {
            bytes += charge;
            block.statements.insert(0, Statement::new(&[], Op::Debit { bytes }, &[]));
        }
    }
}

fn remove_counting(body: &mut Body) {
    for block in body.blocks.values_mut() {
        block.statements.retain(|statement| {
            !matches!(
                statement.op,
                Op::Dup | Op::Drop | Op::Release { .. } | Op::Free(_) | Op::Immediate
            )
        });
        for statement in &mut block.statements {
            if let Op::Rebuild { shape, .. } = statement.op {
                statement.op = Op::Construct { shape, reuse: None };
                statement.args.remove(0);
            }
        }
    }
    // No token is used now, so this takes them out of the jumps.
    body.tidy();
}
