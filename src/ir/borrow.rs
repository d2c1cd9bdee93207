//! Infers which parameters to borrow (Ullrich and de Moura, "Counting Immutable Beans", 2019). A
//! function that only reads a borrowed value touches no count in it.
//!
//! A parameter is owned if a cell in it is reused, here or further down. It departs from the
//! paper for the others:
//!
//! - They are borrowed only if some caller may keep the value. A value that always dies with
//!   the call is freed most cheaply by the traversal that reads it.
//! - A tail call cannot lend what it owns, as it could not release it afterwards. The paper makes
//!   the parameter owned for every caller. Here that call alone goes to a copy that owns it, so an
//!   interpreter's one tail call does not make it count every node that it visits.

use super::liveness::Liveness;
use super::parents::{Parents, lineage};
use super::{Function, Kind, Op, Program, Statement};
use crate::cfg::{BlockId, End, FunctionId, Var};
use cranelift_entity::SecondaryMap;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// With this many, a further copy of a function borrows nothing, which suits every call.
const MOST_COPIES: usize = 3;
/// Cells further out are not looked at, which keeps this pass linear.
const LONGEST_LINEAGE: usize = 16;

type Parameter = (FunctionId, usize);

/// Who keeps a value alive.
#[derive(Clone, Copy, Default, PartialEq)]
enum Keeper {
    #[default]
    ThisFunction,
    /// It is the parameter at this position, or a part of it.
    Parameter(usize),
    /// It is a constant, or no cell at all.
    Nobody,
}

/// A tail call within a recursive group, which must stay a tail call.
struct TailCall {
    block: BlockId,
    callee: FunctionId,
    args: Vec<Keeper>,
}

/// A property of parameters: some have it, and some have it if others do.
#[derive(Default)]
struct Property {
    given: Vec<Parameter>,
    implies: FxHashMap<Parameter, Vec<Parameter>>,
}

impl Property {
    fn holders(mut self, allowed: impl Fn(&Parameter) -> bool) -> FxHashSet<Parameter> {
        let mut holders = FxHashSet::default();
        while let Some(parameter) = self.given.pop() {
            if allowed(&parameter) && holders.insert(parameter) {
                self.given.extend(self.implies.get(&parameter).into_iter().flatten());
            }
        }
        holders
    }
}

#[derive(Default)]
struct Survey {
    reused: Property,
    kept_by_a_caller: Property,
    tail_calls: FxHashMap<FunctionId, Vec<TailCall>>,
}

pub fn infer(program: &mut Program) {
    let groups = recursive_groups(program);
    let mut survey = Survey::default();
    program.functions.iter().for_each(|(id, function)| survey.function(id, function, &groups));
    let reused = survey.reused.holders(|_| true);
    let borrowed = survey.kept_by_a_caller.holders(|parameter| !reused.contains(parameter));
    for (id, function) in &mut program.functions {
        function.borrowed =
            (0..function.borrowed.len()).map(|it| borrowed.contains(&(id, it))).collect();
    }
    redirect_tail_calls(program, &survey.tail_calls);
}

impl Survey {
    fn function(
        &mut self,
        id: FunctionId,
        function: &Function,
        groups: &SecondaryMap<FunctionId, usize>,
    ) {
        let body = &function.body;
        let liveness = Liveness::of_values(body);
        let mut keepers: SecondaryMap<Var, Keeper> = SecondaryMap::new();
        let mut parents = Parents::new();
        body.params()
            .iter()
            .enumerate()
            .for_each(|(it, &var)| keepers[var] = Keeper::Parameter(it));
        for (block_id, block) in &body.blocks {
            for (position, statement) in block.statements.iter().enumerate() {
                match statement.op {
                    Op::Unpack(_) => statement.results.iter().for_each(|&field| {
                        keepers[field] = keepers[statement.args[0]];
                        parents[field] = Some(statement.args[0]);
                    }),
                    Op::Construct { reuse: Some(cell), .. }
                        if let Keeper::Parameter(it) = keepers[cell] =>
                    {
                        self.reused.given.push((id, it));
                    }
                    Op::Call(callee) => {
                        let counted = statement
                            .args
                            .iter()
                            .enumerate()
                            .filter(|it| body.vars[*it.1] == Kind::Counted);
                        for (index, &arg) in counted {
                            let outlives = lineage(arg, &parents)
                                .take(LONGEST_LINEAGE)
                                .any(|var| liveness.is_live(var, block_id, position + 1));
                            // What comes out of some other structure is likely to be shared.
                            let is_found =
                                parents[arg].is_some() && keepers[arg] == Keeper::ThisFunction;
                            self.argument(id, keepers[arg], outlives || is_found, (callee, index));
                        }
                    }
                    _ if statement.op.gives_permanent() => {
                        statement.results.iter().for_each(|&var| keepers[var] = Keeper::Nobody);
                    }
                    _ => {}
                }
            }
            if let Some(last) = block.tail()
                && let Op::Call(callee) = last.op
                && groups[callee] == groups[id]
            {
                let keeper = |&arg: &Var| {
                    if body.vars[arg] == Kind::Counted { keepers[arg] } else { Keeper::Nobody }
                };
                let call = TailCall {
                    block: block_id,
                    callee,
                    args: last.args.iter().map(keeper).collect(),
                };
                self.tail_calls.entry(id).or_default().push(call);
            }
        }
    }

    fn argument(&mut self, caller: FunctionId, keeper: Keeper, is_kept: bool, target: Parameter) {
        if is_kept || keeper == Keeper::Nobody {
            self.kept_by_a_caller.given.push(target);
        }
        if let Keeper::Parameter(position) = keeper {
            self.kept_by_a_caller.implies.entry((caller, position)).or_default().push(target);
            self.reused.implies.entry(target).or_default().push((caller, position));
        }
    }
}

fn redirect_tail_calls(program: &mut Program, tail_calls: &FxHashMap<FunctionId, Vec<TailCall>>) {
    let tail_calls_of = |id| tail_calls.get(&id).map_or(&[][..], Vec::as_slice);
    let mut copies: FxHashMap<FunctionId, Vec<FunctionId>> = FxHashMap::default();
    // Each function, with the original that it is a copy of.
    let mut pending: Vec<_> = program.functions.keys().map(|id| (id, id)).collect();
    while let Some((id, original)) = pending.pop() {
        for call in tail_calls_of(original) {
            let can_lend = |keeper: &Keeper| match *keeper {
                Keeper::ThisFunction => false,
                Keeper::Parameter(position) => program.functions[id].borrowed[position],
                Keeper::Nobody => true,
            };
            let wishes = program.functions[call.callee].borrowed.iter().zip(&call.args);
            let mut borrowed: Vec<bool> =
                wishes.map(|(&wish, keeper)| wish && can_lend(keeper)).collect();
            let made = copies.entry(call.callee).or_insert_with(|| vec![call.callee]);
            let find = |borrowed: &[bool]| {
                made.iter().copied().find(|&it| program.functions[it].borrowed == borrowed)
            };
            if find(&borrowed).is_none() && made.len() >= MOST_COPIES {
                borrowed.fill(false);
            }
            let target = find(&borrowed).unwrap_or_else(|| {
                let callee = &program.functions[call.callee];
                let mut copy = Function {
                    name: format!("{}.owning{}", callee.name, made.len()),
                    borrowed,
                    ..callee.clone()
                };
                hold_to_the_end(&mut copy, &callee.borrowed, tail_calls_of(call.callee));
                made.push(program.functions.next_key());
                pending.push((program.functions.next_key(), call.callee));
                program.functions.push(copy)
            });
            let statements = &mut program.functions[id].body.blocks[call.block].statements;
            statements.last_mut().expect("a tail call").op = Op::Call(target);
        }
    }
}

/// A copy goes on lending from what it now owns, as the original did, and lets go of it last.
/// That is one count to change, where taking a shared value apart changes one for each part.
fn hold_to_the_end(copy: &mut Function, wished: &[bool], tail_calls: &[TailCall]) {
    let params = copy.body.params().iter().zip(wished.iter().zip(&copy.borrowed));
    let owned: Vec<Var> =
        params.filter(|(_, (wished, granted))| wished != granted).map(|it| *it.0).collect();
    for (id, block) in copy.body.blocks.iter_mut().filter(|it| matches!(it.1.end, End::Return(_))) {
        let before_call = tail_calls.binary_search_by_key(&id, |call| call.block).is_ok();
        let position = block.statements.len() - usize::from(before_call);
        block.statements.insert(position, Statement::new(&[], Op::KeepAlive, &owned));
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
