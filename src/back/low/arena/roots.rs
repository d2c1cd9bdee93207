//! Makes stack maps.
//!
//! The collector moves cells, so it must find every live one, and tell each frame where it went.
//! Registers are out of its reach. So before a statement that may collect, a *safepoint*, each live
//! cell is saved in a slot of the frame. It is restored from there when it is next used.
//!
//! ```text
//! let a = call Eval left, env        save [0] right;  save [1] env
//! let b = call Eval right, env       roots [0 1]
//!                                    let a = call Eval left, env
//!                                    let right2 = restore [0];  let env2 = restore [1]
//!                                    roots []
//!                                    let b = call Eval right2, env2
//! ```
//!
//! Holes point into cells, and marks into the arena, so they are treated in the same way.

use crate::abi::words::RootKind;
use crate::back::cfg::{BlockId, End, Var};
use crate::back::low::liveness::Liveness;
use crate::back::low::{Block, Body, Kind, Management, Op, Program, Root, Statement};
use cranelift_entity::{EntitySet, SecondaryMap};
use std::collections::BTreeMap;
use std::mem::take;

/// Where a live variable is.
#[derive(Clone, Copy)]
struct Place {
    /// The slot is the variable's own for all its life, used or not.
    slot: u32,
    is_saved: bool,
    /// What holds it, unless it may have moved since.
    name: Option<Var>,
}

type Places = BTreeMap<Var, Place>;

pub fn save(program: &mut Program) {
    for id in program.functions.keys() {
        let function = &program.functions[id];
        if function.management == Management::Arena {
            program.functions[id].body = with_roots(program, &function.body);
        }
    }
}

pub(super) fn is_safepoint(program: &Program, block: &Block, statement: &Statement) -> bool {
    match statement.op {
        Op::Collect(_) => true,
        Op::Call(callee) => {
            program.functions[callee].management == Management::Arena && !block.is_tail(statement)
        }
        _ => false,
    }
}

/// Scalars, and the parts of constants and cached values. They neither move nor die.
fn fixed_variables(body: &Body) -> EntitySet<Var> {
    let mut fixed = EntitySet::new();
    fixed.extend(body.vars.keys().filter(|&var| body.vars[var] == Kind::Scalar));
    for statement in body.statements() {
        let is_part = matches!(statement.op, Op::Unpack(_)) && fixed.contains(statement.args[0]);
        if is_part || matches!(statement.op, Op::Constant(_) | Op::Cached(_)) {
            fixed.extend(statement.results.iter().copied());
        }
    }
    fixed
}

fn with_roots(program: &Program, source: &Body) -> Body {
    let (liveness, fixed) = (Liveness::of_values(source), fixed_variables(source));
    let mut saver = Saver { body: source.clone(), fixed, places: Places::new() };
    let mut arriving: SecondaryMap<BlockId, Vec<(BlockId, Places)>> = SecondaryMap::new();
    for (id, block) in &source.blocks {
        let is_live = |var, position| liveness.is_live(var, id, position);
        saver.body.blocks[id].statements.clear();
        saver.join(id, take(&mut arriving[id]), |var| is_live(var, 0));
        saver.define(block.params.iter().copied().filter(|&var| is_live(var, 0)));
        for (position, original) in block.statements.iter().enumerate() {
            let mut statement = original.clone();
            for arg in &mut statement.args {
                *arg = saver.name(*arg, id);
            }
            saver.places.retain(|&var, _| is_live(var, position + 1));
            if is_safepoint(program, block, original) {
                saver.save_all(id);
            }
            saver.body.blocks[id].statements.push(statement);
            saver
                .define(original.results.iter().copied().filter(|&var| is_live(var, position + 1)));
        }
        let names: Vec<Var> = block.end.args().iter().map(|&var| saver.name(var, id)).collect();
        saver.body.blocks[id].end.args_mut().copy_from_slice(&names);
        for next in block.end.successors() {
            arriving[next].push((id, saver.places.clone()));
        }
    }
    saver.body
}

struct Saver {
    body: Body,
    fixed: EntitySet<Var>,
    places: Places,
}

impl Saver {
    /// A variable that has different names on the edges to a join point becomes a parameter of it,
    /// unless it is in its slot on all of them.
    fn join(
        &mut self,
        join: BlockId,
        edges: Vec<(BlockId, Places)>,
        is_live: impl Fn(Var) -> bool,
    ) {
        self.places = edges.first().map(|(_, places)| places.clone()).unwrap_or_default();
        self.places.retain(|&var, _| is_live(var));
        for (var, place) in &mut self.places {
            place.is_saved = edges.iter().all(|(_, places)| places[var].is_saved);
            if edges.iter().all(|(_, places)| places[var].name == place.name) {
                continue;
            }
            place.name = None;
            if place.is_saved {
                continue;
            }
            let kind = self.body.vars[*var];
            place.name = Some(self.body.new_param(join, kind));
            for (from, places) in &edges {
                let restore = || self.body.push(*from, Op::Restore(place.slot), &[], kind);
                let name = places[var].name.unwrap_or_else(restore);
                if let End::Jump(_, args) = &mut self.body.blocks[*from].end {
                    args.push(name);
                }
            }
        }
    }

    fn define(&mut self, vars: impl Iterator<Item = Var>) {
        for var in vars.filter(|&var| !self.fixed.contains(var)) {
            let mut slot = 0;
            while self.places.values().any(|place| place.slot == slot) {
                slot += 1;
            }
            self.places.insert(var, Place { slot, is_saved: false, name: Some(var) });
        }
    }

    fn name(&mut self, var: Var, block: BlockId) -> Var {
        let Some(place) = self.places.get_mut(&var) else { return var };
        let kind = self.body.vars[var];
        *place.name.get_or_insert_with(|| self.body.push(block, Op::Restore(place.slot), &[], kind))
    }

    fn save_all(&mut self, block: BlockId) {
        let mut roots = Vec::new();
        for (&var, place) in &mut self.places {
            if !place.is_saved {
                let name = place.name.expect("it is somewhere");
                self.body.append(block, &[], Op::Save(place.slot), &[name]);
            }
            (place.is_saved, place.name) = (true, None);
            roots.push(Root { slot: place.slot, kind: root_kind(self.body.vars[var]) });
        }
        self.body.append(block, &[], Op::Roots(roots), &[]);
    }
}

fn root_kind(kind: Kind) -> RootKind {
    match kind {
        Kind::Hole => RootKind::Hole,
        Kind::Mark => RootKind::Mark,
        Kind::Counted | Kind::Scalar | Kind::Token => RootKind::Value,
    }
}
