//! Infers which parameters to borrow (Ullrich and de Moura, "Counting Immutable Beans", 2019). A
//! function that only reads a borrowed value touches no count in it.
//!
//! A parameter must be owned if it is stored or returned, if a cell in it is reused, if a part of
//! it goes to an owned parameter, or if a tail call within a recursive group gives it something
//! owned. Unlike the paper, the others are borrowed only if some caller keeps the value anyway:
//! a value that dies with the call is freed most cheaply by the traversal that reads it.

use super::liveness::Liveness;
use super::{Kind, Op, Program};
use crate::cfg::{FunctionId, Var};
use cranelift_entity::SecondaryMap;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

type Parameter = (FunctionId, usize);

/// Who keeps a variable's value alive.
#[derive(Clone, Copy, Default, PartialEq)]
enum Keeper {
    #[default]
    ThisFunction,
    /// It is the parameter at this position, or a part of it.
    Parameter(usize),
    Nobody,
}

/// A property of parameters: some have it, and some have it if others do.
#[derive(Default)]
struct Property {
    given: Vec<Parameter>,
    implies: FxHashMap<Parameter, Vec<Parameter>>,
}

impl Property {
    fn imply(&mut self, premise: Parameter, conclusion: Parameter) {
        self.implies.entry(premise).or_default().push(conclusion);
    }

    fn holders(&self, allowed: impl Fn(&Parameter) -> bool) -> FxHashSet<Parameter> {
        let (mut holders, mut pending) = (FxHashSet::default(), self.given.clone());
        while let Some(parameter) = pending.pop() {
            if allowed(&parameter) && holders.insert(parameter) {
                pending.extend(self.implies.get(&parameter).into_iter().flatten());
            }
        }
        holders
    }
}

pub fn infer(program: &mut Program) {
    let groups = recursive_groups(program);
    let (mut owned, mut kept) = (Property::default(), Property::default());
    program.functions.keys().for_each(|id| collect(program, id, &groups, &mut owned, &mut kept));

    let must_own = owned.holders(|_| true);
    let worth_borrowing = kept.holders(|parameter| !must_own.contains(parameter));
    for (id, function) in &program.functions {
        let all = (0..function.borrowed.len()).map(|position| (id, position));
        owned.given.extend(all.filter(|parameter| !worth_borrowing.contains(parameter)));
    }
    let owned = owned.holders(|_| true);
    for (id, function) in &mut program.functions {
        function.borrowed =
            (0..function.borrowed.len()).map(|position| !owned.contains(&(id, position))).collect();
    }
}

fn collect(
    program: &Program,
    id: FunctionId,
    groups: &SecondaryMap<FunctionId, usize>,
    owned: &mut Property,
    kept: &mut Property,
) {
    let body = &program.functions[id].body;
    let liveness = Liveness::of_values(body);
    let mut keepers: SecondaryMap<Var, Keeper> = SecondaryMap::new();
    let mut parents: SecondaryMap<Var, Option<Var>> = SecondaryMap::new();
    body.params()
        .iter()
        .enumerate()
        .for_each(|(position, &var)| keepers[var] = Keeper::Parameter(position));
    let parameter =
        |keeper| if let Keeper::Parameter(position) = keeper { Some((id, position)) } else { None };

    for (block_id, block) in &body.blocks {
        let mut stored = block.end.args().to_vec();
        for (position, statement) in block.statements.iter().enumerate() {
            match statement.op {
                Op::Unpack(_) => statement.results.iter().for_each(|&field| {
                    (keepers[field], parents[field]) =
                        (keepers[statement.args[0]], Some(statement.args[0]));
                }),
                Op::Construct { reuse, .. } => {
                    stored.extend(&statement.args);
                    owned.given.extend(reuse.and_then(|cell| parameter(keepers[cell])));
                }
                Op::Fill => stored.extend(&statement.args),
                Op::Call(callee) => {
                    let must_stay_tail = groups[callee] == groups[id]
                        && position + 1 == block.statements.len()
                        && block.tail().is_some();
                    for (index, &arg) in statement
                        .args
                        .iter()
                        .enumerate()
                        .filter(|it| body.vars[*it.1] == Kind::Counted)
                    {
                        let target = (callee, index);
                        let mut lineage =
                            std::iter::successors(Some(arg), |&var| parents[var]).take(16);
                        if keepers[arg] == Keeper::Nobody
                            || lineage.any(|var| liveness.is_live(var, block_id, position + 1))
                        {
                            kept.given.push(target);
                        }
                        if let Some(source) = parameter(keepers[arg]) {
                            kept.imply(source, target);
                            owned.imply(target, source);
                            must_stay_tail.then(|| owned.imply(source, target));
                        } else if must_stay_tail && keepers[arg] == Keeper::ThisFunction {
                            owned.given.push(target);
                        }
                    }
                }
                _ if statement.op.gives_permanent() => {
                    statement.results.iter().for_each(|&var| keepers[var] = Keeper::Nobody);
                }
                _ => {}
            }
        }
        owned.given.extend(
            stored
                .into_iter()
                .filter(|&var| parents[var].is_none())
                .filter_map(|var| parameter(keepers[var])),
        );
    }
}

/// Numbers the functions so that those which can call each other share a number. A call out of a
/// group cannot come back, so it may lose its tail position at the cost of one frame.
pub fn recursive_groups(program: &Program) -> SecondaryMap<FunctionId, usize> {
    let mut calls = DiGraphMap::<FunctionId, ()>::new();
    for (id, function) in &program.functions {
        calls.add_node(id);
        for statement in function.body.statements() {
            if let Op::Call(callee) = statement.op {
                calls.add_edge(id, callee, ());
            }
        }
    }
    let mut groups = SecondaryMap::new();
    for (number, members) in petgraph::algo::kosaraju_scc(&calls).into_iter().enumerate() {
        members.into_iter().for_each(|member| groups[member] = number);
    }
    groups
}
