//! Tests a recursive function's base cases at its call sites. In a function that calls itself
//! twice, half of all calls are base cases, and this saves those calls. So it does for a small
//! loop, such as a lookup, that often ends at once.
//!
//! The function becomes a small guard, for inlining, and the rest of it moves to a worker:
//!
//! ```text
//! fun Fib(n): switch n < 2              fun Fib(n): switch n < 2
//!   | False: Fib(n-1) + Fib(n-2)          | False: return call Fib' n | True: return n
//!   | True: return n                    fun Fib'(n): switch n < 2 | False: Fib(n-1) + Fib(n-2)
//! ```

use super::inlining::size;
use crate::anf::{Block, Body, Op, Program, Statement};
use crate::cfg::{BlockId, ENTRY, End, FunctionId, Operation, Vars};
use cranelift_entity::SecondaryMap;
use smallvec::smallvec;

const LONGEST_BLOCK: usize = 4;
const DEEPEST_TEST: usize = 2;
const LARGEST_GUARD: usize = 14;
/// Bounds the size of a worker after it is inlined into itself.
const LARGEST_UNROLLED: usize = 200;

/// Gives the worker, if the function was split.
pub fn peel(program: &mut Program, id: FunctionId) -> Option<FunctionId> {
    let mut worker = program.functions[id].clone();
    if most_calls_on_a_path(&worker.body, id) < 2 && !is_small_loop(&worker.body, id) {
        return None;
    }
    let mut guard = worker.body.clone();
    let mut rest = Vec::new();
    if !split(&mut guard, &mut worker.body, id, ENTRY, DEEPEST_TEST, &mut rest) {
        return None;
    }
    let (call, params) = (guard.new_block(), Vars::from(guard.params()));
    let result = guard.push(call, Op::Call(program.functions.next_key()), &params, worker.result);
    guard.blocks[call].end = End::Return(smallvec![result]);
    rest.into_iter().for_each(|arm| guard.blocks[arm].end = End::Jump(call, Vars::new()));
    guard.tidy();
    worker.body.tidy();
    (size(&guard) <= LARGEST_GUARD).then(|| {
        program.functions[id].body = guard;
        program.functions.push(worker)
    })
}

pub fn is_worth_unrolling(program: &Program, id: FunctionId) -> bool {
    let calls = program.callees(id).filter(|&callee| callee == id).count();
    size(&program.functions[id].body) * (calls + 1) <= LARGEST_UNROLLED
}

fn is_small_loop(body: &Body, id: FunctionId) -> bool {
    let is_round = |it: &&Statement| it.op == Op::Call(id);
    let rounds = body.blocks.values().filter_map(Block::tail).filter(is_round).count();
    let calls = body.statements().filter(|it| !it.op.is_pure()).count();
    rounds > 0 && rounds == calls && size(body) <= LARGEST_GUARD
}

fn most_calls_on_a_path(body: &Body, id: FunctionId) -> usize {
    let mut most = SecondaryMap::<BlockId, usize>::new();
    for (block_id, block) in body.blocks.iter().rev() {
        let here = block.statements.iter().filter(|it| it.op == Op::Call(id)).count();
        most[block_id] = here + block.end.successors().map(|next| most[next]).max().unwrap_or(0);
    }
    most[ENTRY]
}

/// Takes the base cases from `block` on out of the worker, and all else out of the guard, whose
/// arms that must call the worker go in `rest`. Tells whether it found a base case.
fn split(
    guard: &mut Body,
    worker: &mut Body,
    itself: FunctionId,
    id: BlockId,
    tests: usize,
    rest: &mut Vec<BlockId>,
) -> bool {
    let block = &guard.blocks[id];
    // A base case may hand over to another function, as a variable does in an interpreter.
    let is_cheap = |it: &Statement| {
        it.op.is_pure()
            || (block.tail() == Some(it) && matches!(it.op, Op::Call(callee) if callee != itself))
    };
    if block.statements.len() > LONGEST_BLOCK || !block.statements.iter().all(is_cheap) {
        return false;
    }
    match block.end.clone() {
        End::Return(_) => {
            worker.blocks[id] = Default::default();
            true
        }
        End::Switch { on, mut cases, default } if tests > 0 => {
            let all = cases.len();
            cases.retain(|&(_, arm)| {
                // One case among many is too rare to be worth an allocation's code at every call.
                let allocates =
                    |it: &Statement| matches!(it.op, Op::Construct(_)) && it.args.len() > 1;
                (all <= 3 || !guard.blocks[arm].statements.iter().any(allocates))
                    && split(guard, worker, itself, arm, tests - 1, rest)
            });
            if cases.is_empty() {
                return false;
            }
            let others = (cases.len() < all || default.is_some()).then(|| guard.new_block());
            rest.extend(others);
            guard.blocks[id].end = End::Switch { on, cases, default: others };
            true
        }
        _ => false,
    }
}
