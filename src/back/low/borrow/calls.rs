//! What borrowing needs to know of each call: whether its arguments outlive it, and whether the
//! callee would gain from a loan.

use crate::back::cfg::{BlockId, FunctionId, Var};
use crate::back::low::call_graph::{RecursiveGroups, allocating};
use crate::back::low::liveness::Liveness;
use crate::back::low::parents::{LONGEST_CHAIN, Parents};
use crate::back::low::{Body, Kind, Op, Program};
use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Call {
    pub block: BlockId,
    pub position: usize,
    pub callee: FunctionId,
    pub arguments: Vec<Argument>,
    /// Whether the caller may keep a dead value until the call returns.
    pub is_harmless: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Argument {
    NoCell,
    /// The argument is a constant, or it or a cell around it is used after the call.
    Kept,
    /// The argument outlives the call if the caller's parameter at this position is borrowed.
    PartOfParameter(usize),
    #[default]
    Dying,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Parameter {
    function: FunctionId,
    position: usize,
}

/// A property of parameters: some have it, and some have it if others do.
#[derive(Default)]
struct Property {
    given: Vec<Parameter>,
    implies: FxHashMap<Parameter, Vec<Parameter>>,
}

impl Property {
    fn least_solution(mut self) -> FxHashSet<Parameter> {
        let mut holders = FxHashSet::default();
        while let Some(parameter) = self.given.pop() {
            if holders.insert(parameter) {
                self.given.extend(self.implies.get(&parameter).into_iter().flatten());
            }
        }
        holders
    }
}

pub struct Calls {
    by_caller: FxHashMap<FunctionId, Vec<Call>>,
    read: FxHashSet<Parameter>,
    often_shared: FxHashSet<Parameter>,
}

impl Calls {
    pub fn of(program: &Program) -> Self {
        let mut finder = Finder {
            groups: RecursiveGroups::of(program),
            allocating: allocating(program),
            read: Property::default(),
            often_shared: Property::default(),
        };
        let mut by_caller = FxHashMap::default();
        for (id, function) in &program.functions {
            by_caller.insert(id, finder.calls(id, &function.body));
        }
        Self {
            by_caller,
            read: finder.read.least_solution(),
            often_shared: finder.often_shared.least_solution(),
        }
    }

    pub fn made_by(&self, caller: FunctionId) -> &[Call] {
        &self.by_caller[&caller]
    }

    /// A value that is only stored needs a reference anyway. And one that always dies with the call
    /// is freed most cheaply by the traversal that reads it.
    pub fn pays_to_borrow(&self, function: FunctionId, position: usize) -> bool {
        self.read.contains(&Parameter { function, position })
            && self.is_often_shared(function, position)
    }

    pub fn is_often_shared(&self, function: FunctionId, position: usize) -> bool {
        self.often_shared.contains(&Parameter { function, position })
    }
}

struct Finder {
    groups: RecursiveGroups,
    allocating: EntitySet<FunctionId>,
    /// The function, or one that it passes the parameter to, looks into it.
    read: Property,
    /// Some caller passes a value that is likely to have other references.
    often_shared: Property,
}

impl Finder {
    fn calls(&mut self, id: FunctionId, body: &Body) -> Vec<Call> {
        let (liveness, parents, origins) =
            (Liveness::of_values(body), Parents::of(body), origins(body));
        let mut calls = Vec::new();
        for (block_id, block) in &body.blocks {
            for (index, statement) in block.statements.iter().enumerate() {
                let callee = match statement.op {
                    Op::Call(callee) | Op::Cached(callee) => callee,
                    Op::Unpack(_)
                    | Op::Inspect(_)
                    | Op::Untag
                    | Op::Unbox
                    | Op::Arithmetic { .. } => {
                        for &arg in &statement.args {
                            if let Argument::PartOfParameter(position) = origins[arg] {
                                self.read.given.push(Parameter { function: id, position });
                            }
                        }
                        continue;
                    }
                    _ => continue,
                };
                let mut arguments = Vec::new();
                for (position, &arg) in statement.args.iter().enumerate() {
                    let mut enclosing = parents.chain(arg).take(LONGEST_CHAIN);
                    let argument = if body.vars[arg] != Kind::Counted {
                        Argument::NoCell
                    } else if enclosing.any(|var| liveness.is_live(var, block_id, index + 1)) {
                        Argument::Kept
                    } else {
                        origins[arg]
                    };
                    let target = Parameter { function: callee, position };
                    let is_field_of_local_cell =
                        argument == Argument::Dying && parents.is_field(arg);
                    if argument == Argument::Kept || is_field_of_local_cell {
                        self.often_shared.given.push(target);
                    }
                    if let Argument::PartOfParameter(position) = origins[arg] {
                        self.passes_on(Parameter { function: id, position }, target);
                    }
                    arguments.push(argument);
                }
                let must_stay_tail = index + 1 == block.statements.len()
                    && self.groups.tail_callee(id, block).is_some();
                let is_harmless = !must_stay_tail && !self.allocating.contains(callee);
                calls.push(Call {
                    block: block_id,
                    position: index,
                    callee,
                    arguments,
                    is_harmless,
                });
            }
        }
        calls
    }

    /// Being shared flows down from callers to callees, and being read flows up.
    fn passes_on(&mut self, source: Parameter, target: Parameter) {
        self.often_shared.implies.entry(source).or_default().push(target);
        self.read.implies.entry(target).or_default().push(source);
    }
}

/// What each variable is as an argument, if nothing uses it afterwards.
fn origins(body: &Body) -> SecondaryMap<Var, Argument> {
    let mut origins = SecondaryMap::new();
    for (position, &param) in body.params().iter().enumerate() {
        origins[param] = Argument::PartOfParameter(position);
    }
    for statement in body.statements() {
        for &result in &statement.results {
            if let Op::Unpack(_) = statement.op {
                origins[result] = origins[statement.args[0]];
            } else if statement.op.gives_lasting() {
                origins[result] = Argument::Kept;
            }
        }
    }
    origins
}
