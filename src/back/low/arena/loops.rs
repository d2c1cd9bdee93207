//! A loop that takes new cells into its next round, as a stack machine does, can never rewind. But
//! at its tail call it has no frame, so all that is live of what it has built can be reached from
//! the arguments. When the arena is half full, the runtime *evacuates* those few cells to where the
//! loop began, and frees the rest.
//!
//! ```text
//! let s = construct n, stack              let s = construct n, stack
//! return call Run next, s                 let next2, s2 = evacuate [Run] next, s
//!                                         return call Run next2, s2
//! ```
//!
//! A *loop* is a group of functions that reach each other by tail calls alone. So it is never running
//! twice at once, and one place can hold where it began.

use super::young;
use crate::abi::words::MAX_FLAT_WORDS;
use crate::back::cfg::{FunctionId, Var, Vars};
use crate::back::low::{Body, Kind, Op, Program, Statement};
use cranelift_entity::{EntitySet, SecondaryMap};
use petgraph::graphmap::DiGraphMap;

/// For each function of a loop, the function that the loop is named after.
pub type Loops = SecondaryMap<FunctionId, Option<FunctionId>>;

pub fn insert_evacuation(program: &mut Program, allocating: &EntitySet<FunctionId>) {
    let loops = find(program);
    let mut evacuated = EntitySet::new();
    for (id, function) in &mut program.functions {
        if let Some(name) = loops[id]
            && evacuate_at_rounds(&mut function.body, name, &loops, allocating)
        {
            evacuated.insert(name);
        }
    }
    for (id, function) in &mut program.functions {
        for block in function.body.blocks.values_mut() {
            for statement in std::mem::take(&mut block.statements) {
                if let Op::Call(callee) = statement.op
                    && let Some(name) = loops[callee]
                    && evacuated.contains(name)
                    && loops[id] != Some(name)
                {
                    block.statements.push(Statement::new(&[], Op::BeginLoop(name), &[]));
                }
                block.statements.push(statement);
            }
        }
    }
}

pub fn find(program: &Program) -> Loops {
    let mut calls = DiGraphMap::<FunctionId, ()>::new();
    // The calls that cannot be a round: they keep a frame, or pass on a hole in some older cell.
    let mut other_calls = Vec::new();
    let mut begun_unseen = vec![program.entry];
    for (id, function) in &program.functions {
        for block in function.body.blocks.values() {
            for statement in &block.statements {
                let (Op::Call(callee) | Op::Cached(callee)) = statement.op else { continue };
                calls.add_edge(id, callee, ());
                if statement.op == Op::Cached(callee) {
                    begun_unseen.push(callee);
                } else if !block.is_tail(statement)
                    || young::touches_hole(&function.body, statement)
                {
                    other_calls.push((id, callee));
                }
            }
        }
    }
    let mut loops = Loops::new();
    for group in petgraph::algo::kosaraju_scc(&calls) {
        for &member in &group {
            loops[member] = Some(group[0]);
        }
    }
    let mut spoiled = EntitySet::new();
    spoiled.extend(begun_unseen.into_iter().filter_map(|id| loops[id]));
    for (caller, callee) in other_calls {
        if loops[caller] == loops[callee] {
            spoiled.extend(loops[callee]);
        }
    }
    for name in loops.values_mut() {
        name.take_if(|name| spoiled.contains(*name));
    }
    loops
}

/// Tells whether any round needed it.
fn evacuate_at_rounds(
    body: &mut Body,
    name: FunctionId,
    loops: &Loops,
    allocating: &EntitySet<FunctionId>,
) -> bool {
    let young = young::variables(body, allocating);
    let mut has_evacuated = false;
    for block in body.blocks.values_mut() {
        let Some(&Statement { op: Op::Call(callee), ref args, .. }) = block.tail() else {
            continue;
        };
        let is_root = |var: Var| body.vars[var] == Kind::Counted;
        let roots: Vars = args.iter().copied().filter(|&arg| is_root(arg)).collect();
        if loops[callee] != Some(name)
            || roots.len() > MAX_FLAT_WORDS
            || !roots.iter().any(|&root| young.contains(root))
        {
            continue;
        }
        let mut call = block.statements.pop().expect("a tail call");
        let mut moved = Vars::new();
        for arg in call.args.iter_mut().filter(|arg| roots.contains(arg)) {
            *arg = body.vars.push(Kind::Counted);
            moved.push(*arg);
        }
        block.statements.extend([Statement::new(&moved, Op::Evacuate(name), &roots), call]);
        has_evacuated = true;
    }
    has_evacuated
}
