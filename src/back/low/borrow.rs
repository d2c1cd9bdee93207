//! Infers which parameters to borrow (Ullrich and de Moura, "Counting Immutable Beans", 2019).
//!
//! A function normally *owns* its parameters: the caller hands over a reference, and the callee
//! must release it. For a list that the caller keeps, that means counting every cell up and down
//! just to read it. A *borrowed* parameter, `&`, is kept alive by the caller instead:
//!
//! ```text
//! fun Sum(*xs): ..                        fun Sum(&xs): ..
//!   let h, t = unpack xs                    let h, t = unpack xs
//!   release xs, keeping t                   let r = call Sum t
//!   let r = call Sum t
//!
//! dup xs;  let n = call Sum xs            let n = call Sum xs
//! return n, xs                            return n, xs
//! ```
//!
//! A parameter is owned if a cell in it is reused, here or further down. It departs from the
//! paper for the others:
//!
//! - They are borrowed only if some caller may keep the value. A value that always dies with
//!   the call is freed most cheaply by the traversal that reads it.
//! - A tail call cannot lend what it owns, as it could not release it afterwards. The paper makes
//!   the parameter owned for every caller. Here that call alone goes to a copy that owns it, so an
//!   interpreter's one tail call does not make it count every node that it visits.

use super::call_graph::RecursiveGroups;
use super::liveness::Liveness;
use super::parents::Parents;
use super::{Body, Function, Kind, Op, Program, Statement};
use crate::back::cfg::{BlockId, End, FunctionId, Var};
use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// With this many, a further copy of a function borrows nothing, which suits every call.
const MOST_COPIES: usize = 3;
/// Cells further out are not looked at, which keeps this pass linear.
const LONGEST_CHAIN: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Parameter {
    function: FunctionId,
    position: usize,
}

/// Who keeps a value alive.
#[derive(Clone, Copy, Default, PartialEq)]
enum Owner {
    #[default]
    ThisFunction,
    /// It is the parameter at this position, or a part of it.
    Parameter(usize),
    /// It is a constant, or no cell at all.
    Nobody,
}

/// A tail call within a recursive group, which must stay a tail call.
#[derive(Clone)]
struct TailCall {
    block: BlockId,
    callee: FunctionId,
    args: Vec<Owner>,
}

/// A property of parameters: some have it, and some have it if others do.
#[derive(Default)]
struct Property {
    given: Vec<Parameter>,
    implies: FxHashMap<Parameter, Vec<Parameter>>,
}

impl Property {
    /// The least solution, in which none of `excluded` has the property or passes it on.
    fn solve(mut self, excluded: &FxHashSet<Parameter>) -> FxHashSet<Parameter> {
        let mut holders = FxHashSet::default();
        while let Some(parameter) = self.given.pop() {
            if !excluded.contains(&parameter) && holders.insert(parameter) {
                self.given.extend(self.implies.get(&parameter).into_iter().flatten());
            }
        }
        holders
    }
}

#[derive(Default)]
struct Constraints {
    reused: Property,
    kept_by_a_caller: Property,
    tail_calls: SecondaryMap<FunctionId, Vec<TailCall>>,
}

pub fn infer(program: &mut Program) {
    let groups = RecursiveGroups::of(program);
    let mut constraints = Constraints::default();
    for (id, function) in &program.functions {
        constraints.add_function(id, &function.body, &groups);
    }
    let reused = constraints.reused.solve(&FxHashSet::default());
    for Parameter { function, position } in constraints.kept_by_a_caller.solve(&reused) {
        program.functions[function].borrowed[position] = true;
    }
    redirect_tail_calls(program, &constraints.tail_calls);
}

fn owners(body: &Body) -> SecondaryMap<Var, Owner> {
    let mut owners = SecondaryMap::new();
    for (position, &param) in body.params().iter().enumerate() {
        owners[param] = Owner::Parameter(position);
    }
    for statement in body.statements() {
        for &result in &statement.results {
            if let Op::Unpack(_) = statement.op {
                owners[result] = owners[statement.args[0]];
            } else if statement.op.gives_permanent() {
                owners[result] = Owner::Nobody;
            }
        }
    }
    owners
}

impl Constraints {
    fn add_function(&mut self, id: FunctionId, body: &Body, groups: &RecursiveGroups) {
        let (liveness, parents, owners) =
            (Liveness::of_values(body), Parents::of(body), owners(body));
        for (block_id, block) in &body.blocks {
            for (index, statement) in block.statements.iter().enumerate() {
                if let Op::Construct { reuse: Some(cell), .. } = statement.op
                    && let Owner::Parameter(position) = owners[cell]
                {
                    self.reused.given.push(Parameter { function: id, position });
                }
                let Op::Call(callee) = statement.op else { continue };
                for (position, &arg) in statement.args.iter().enumerate() {
                    if body.vars[arg] != Kind::Counted {
                        continue;
                    }
                    let target = Parameter { function: callee, position };
                    let mut enclosing = parents.chain(arg).take(LONGEST_CHAIN);
                    let outlives_call =
                        enclosing.any(|var| liveness.is_live(var, block_id, index + 1));
                    // What comes out of some other structure is likely to be shared.
                    let is_found = parents.is_field(arg) && owners[arg] == Owner::ThisFunction;
                    if outlives_call || is_found || owners[arg] == Owner::Nobody {
                        self.kept_by_a_caller.given.push(target);
                    }
                    if let Owner::Parameter(position) = owners[arg] {
                        self.passes_on(Parameter { function: id, position }, target);
                    }
                }
            }
            if let (Some(callee), Some(call)) = (groups.tail_callee(id, block), block.tail()) {
                let owner = |&arg: &Var| {
                    if body.vars[arg] == Kind::Counted { owners[arg] } else { Owner::Nobody }
                };
                let args = call.args.iter().map(owner).collect();
                self.tail_calls[id].push(TailCall { block: block_id, callee, args });
            }
        }
    }

    /// Being kept flows down from callers to callees, and being reused flows up.
    fn passes_on(&mut self, source: Parameter, target: Parameter) {
        self.kept_by_a_caller.implies.entry(source).or_default().push(target);
        self.reused.implies.entry(target).or_default().push(source);
    }
}

/// Sends each tail call to a version of its callee that borrows only what the call can lend.
fn redirect_tail_calls(
    program: &mut Program,
    tail_calls: &SecondaryMap<FunctionId, Vec<TailCall>>,
) {
    let mut versions: FxHashMap<FunctionId, Vec<FunctionId>> = FxHashMap::default();
    // Each function, with the original that it is a copy of.
    let mut pending: Vec<_> = program.functions.keys().map(|id| (id, id)).collect();
    while let Some((id, original)) = pending.pop() {
        for call in &tail_calls[original] {
            let mut borrowed = lendable(program, id, call);
            let made = versions.entry(call.callee).or_insert_with(|| vec![call.callee]);
            let find = |borrowed: &[bool]| {
                made.iter()
                    .copied()
                    .find(|&version| program.functions[version].borrowed == borrowed)
            };
            if find(&borrowed).is_none() && made.len() >= MOST_COPIES {
                borrowed.fill(false);
            }
            let target = if let Some(version) = find(&borrowed) {
                version
            } else {
                let callee = &program.functions[call.callee];
                let name = format!("{}.owning{}", callee.name, made.len());
                let mut copy = Function { name, borrowed, ..callee.clone() };
                hold_to_the_end(&mut copy, callee, &tail_calls[call.callee]);
                let version = program.functions.push(copy);
                made.push(version);
                pending.push((version, call.callee));
                version
            };
            let statements = &mut program.functions[id].body.blocks[call.block].statements;
            statements.last_mut().expect("a tail call").op = Op::Call(target);
        }
    }
}

/// Of the parameters that a tail call's callee would borrow, those that outlive the caller's frame.
fn lendable(program: &Program, caller: FunctionId, call: &TailCall) -> Vec<bool> {
    let outlives_frame = |owner: Owner| match owner {
        Owner::ThisFunction => false,
        Owner::Parameter(position) => program.functions[caller].borrowed[position],
        Owner::Nobody => true,
    };
    let parameters = program.functions[call.callee].borrowed.iter().zip(&call.args);
    parameters.map(|(&is_borrowed, &owner)| is_borrowed && outlives_frame(owner)).collect()
}

/// A copy goes on lending from what it now owns, as the original did, and lets go of it last.
/// That is one count to change, where taking a shared value apart changes one for each part.
fn hold_to_the_end(copy: &mut Function, original: &Function, tail_calls: &[TailCall]) {
    let mut now_owned = Vec::new();
    for (position, &param) in copy.body.params().iter().enumerate() {
        if original.borrowed[position] && !copy.borrowed[position] {
            now_owned.push(param);
        }
    }
    for (id, block) in &mut copy.body.blocks {
        if let End::Return(_) = block.end {
            let ends_in_call = tail_calls.binary_search_by_key(&id, |call| call.block).is_ok();
            let position = block.statements.len() - usize::from(ends_in_call);
            block.statements.insert(position, Statement::new(&[], Op::KeepAlive, &now_owned));
        }
    }
}
