//! Jump threading, for the join points that expansion and inlining make. An inlined loop, or a
//! comparison of exact numbers, ends by setting a flag that the next block tests at once.
//!
//! ```text
//! .. jump after(0) .. jump after(1)                 .. jump no() .. jump yes()
//! join after(flag):  switch flag | 0: A | _: B      join no(): A    join yes(): B
//! ```
//!
//! A jump that passes a constant goes straight to its arm. One that passes the result of a
//! comparison gets a copy of the test.

use super::{Body, Comparison, Op, Word};
use crate::back::cfg::{BlockId, Blocks, Dominators, End, Var, Vars};
use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;

/// A join point that does nothing but branch on one of its parameters.
struct Test {
    /// The position of that parameter.
    position: usize,
    /// The constant that it is first compared with, if any.
    comparison: Option<(Comparison, Var)>,
    /// `[nonzero, zero]`.
    arms: [BlockId; 2],
}

pub fn thread_jumps(body: &mut Body) {
    let tests: Vec<_> = body.blocks.keys().filter_map(|id| Some((id, test(body, id)?))).collect();
    if tests.is_empty() {
        return;
    }
    let (predecessors, dominators) = (body.predecessors(), Dominators::of(body));
    // The blocks that use each variable which those join points bind.
    let mut users: FxHashMap<Var, Blocks> = FxHashMap::default();
    for &(join, _) in &tests {
        users.extend(body.blocks[join].bindings_mut().map(|&mut var| (var, Blocks::new())));
    }
    let mut flags = EntitySet::new();
    for (id, block) in &body.blocks {
        for var in block.uses() {
            if let Some(users) = users.get_mut(&var).filter(|users| users.last() != Some(&id)) {
                users.push(id);
            }
        }
        let comparisons = block.statements.iter().filter(|it| matches!(it.op, Op::Compare(_)));
        flags.extend(comparisons.map(|comparison| comparison.results[0]));
    }
    let mut has_threaded = false;
    for (join, test) in tests {
        let knows_more = |&from: &BlockId| match &body.blocks[from].end {
            End::Jump(_, args) => {
                body.known(args[test.position]).is_some() || flags.contains(args[test.position])
            }
            _ => false,
        };
        let jumps: Vec<BlockId> = predecessors[join].iter().copied().filter(knows_more).collect();
        let is_loop = predecessors[join].iter().any(|&from| from >= join);
        let arm_of = |user| test.arms.into_iter().find(|&arm| dominators.dominates(arm, user));
        let block = &body.blocks[join];
        let is_local = |&var: &Var| users[&var].iter().all(|&user| user == join);
        let is_used_in_arms =
            |&var: &Var| users[&var].iter().all(|&user| user == join || arm_of(user).is_some());
        if jumps.is_empty()
            || is_loop
            || !block.params.iter().all(is_used_in_arms)
            || !block.statements.iter().flat_map(|it| &it.results).all(is_local)
        {
            continue;
        }
        has_threaded = true;
        // Each arm becomes a join point, with its own names for the parameters.
        let params = block.params.clone();
        for (position, &param) in params.iter().enumerate() {
            for arm in test.arms {
                let own = body.new_param(arm, Word::Computed);
                body.names[own] = body.names[param].clone();
            }
            for &user in &users[&param] {
                let Some(arm) = arm_of(user) else { continue };
                let own = body.blocks[arm].params[position];
                for var in body.blocks[user].uses_mut().filter(|var| **var == param) {
                    *var = own;
                }
            }
        }
        body.blocks[join].statements.clear();
        end_in_test(body, join, &test, params);
        for from in jumps {
            let args = body.blocks[from].end.args().into();
            end_in_test(body, from, &test, args);
        }
    }
    if has_threaded {
        body.tidy();
    }
}

fn test(body: &Body, join: BlockId) -> Option<Test> {
    let block = &body.blocks[join];
    let End::Switch { on, ref cases, default } = block.end else { return None };
    let [zero] = cases[..] else { return None };
    let (tested, comparison) = match &block.statements[..] {
        [] => (on, None),
        [only] if only.results[..] == [on] => match (&only.op, &only.args[..]) {
            (&Op::Compare(comparison), &[left, right]) if body.known(right).is_some() => {
                (left, Some((comparison, right)))
            }
            _ => return None,
        },
        _ => return None,
    };
    let position = block.params.iter().position(|&param| param == tested)?;
    Some(Test { position, comparison, arms: [default?, zero.arm] })
}

/// Ends a block by taking the join point's arguments to the right arm.
fn end_in_test(body: &mut Body, block: BlockId, test: &Test, args: Vars) {
    let mut on = args[test.position];
    if let Some(value) = body.known(on) {
        let holds = match test.comparison {
            None => value != 0,
            Some((comparison, with)) => holds(comparison, value, body.known(with).unwrap_or(0)),
        };
        body.blocks[block].end = End::Jump(test.arms[usize::from(!holds)], args);
        return;
    }
    if let Some((comparison, with)) = test.comparison {
        on = body.push(block, Op::Compare(comparison), &[on, with], Word::Computed);
    }
    for (edge, arm) in body.branch(block, on).into_iter().zip(test.arms) {
        body.blocks[edge].end = End::Jump(arm, args.clone());
    }
}

fn holds(comparison: Comparison, left: u64, right: u64) -> bool {
    match comparison {
        Comparison::Equal => left == right,
        Comparison::Below => left < right,
        Comparison::SignedLess => left.cast_signed() < right.cast_signed(),
        _ => !holds(comparison.negated(), left, right),
    }
}
