//! Partial inlining: tests a recursive function's base cases at its call sites. In a function that
//! calls itself twice, half of all calls are base cases, and this saves those calls. So it does for
//! a small loop, such as a lookup, that often ends at once.
//!
//! The function becomes a small *guard*, for inlining, and the rest of it moves to a *worker*:
//!
//! ```text
//! fun Fib(n): switch n < 2              fun Fib(n): switch n < 2
//!   | False: Fib(n-1) + Fib(n-2)          | False: return call Fib' n | True: return n
//!   | True: return n                    fun Fib'(n): switch n < 2 | False: Fib(n-1) + Fib(n-2)
//! ```
//!
//! The worker's switch has one arm, so it costs nothing and only records what the guard has found.

use crate::back::anf::{Block, Body, Function, Op, Program, Statement};
use crate::back::cfg::{BlockId, ENTRY, End, FunctionId, Operation, Vars};
use cranelift_entity::SecondaryMap;

// The guard is copied to every call, so each of these keeps it small.
const LONGEST_BLOCK: usize = 4;
const DEEPEST_TEST: usize = 2;
const LARGEST_GUARD: usize = 14;
/// One case among more than this is too rare to be worth an allocation's code at every call.
const FEW_CASES: usize = 3;

pub struct Split {
    /// The guard calls the worker by the number that the program's next function will have.
    pub guard: Body,
    pub worker: Function,
}

/// `None` if the function is not worth splitting.
pub fn split(program: &Program, id: FunctionId) -> Option<Split> {
    let original = &program.functions[id];
    if most_calls_on_a_path(&original.body, id) < 2 && !is_small_loop(&original.body, id) {
        return None;
    }
    let mut splitter = Splitter {
        itself: id,
        guard: original.body.clone(),
        worker: original.clone(),
        other_arms: Vec::new(),
    };
    if !splitter.take_base_cases(ENTRY, DEEPEST_TEST) {
        return None;
    }
    let Splitter { mut guard, mut worker, other_arms, .. } = splitter;
    let (call, params) = (guard.new_block(), Vars::from(guard.params()));
    let result = guard.push(call, Op::Call(program.functions.next_key()), &params, worker.result);
    guard.blocks[call].end = End::returning(result);
    for arm in other_arms {
        guard.blocks[arm].end = End::goto(call);
    }
    guard.tidy();
    worker.body.tidy();
    if guard.size() <= LARGEST_GUARD { Some(Split { guard, worker }) } else { None }
}

fn is_small_loop(body: &Body, id: FunctionId) -> bool {
    let tails = body.blocks.values().filter_map(Block::tail);
    let rounds = tails.filter(|tail| tail.op == Op::Call(id)).count();
    let calls = body.statements().filter(|statement| !statement.op.is_pure()).count();
    // A guard at each of several calls would keep `select` from merging them.
    rounds == 1 && calls == 1 && body.size() <= LARGEST_GUARD
}

fn most_calls_on_a_path(body: &Body, id: FunctionId) -> usize {
    let mut most = SecondaryMap::<BlockId, usize>::new();
    for (block_id, block) in body.blocks.iter().rev() {
        let here = block.statements.iter().filter(|statement| statement.op == Op::Call(id)).count();
        most[block_id] = here + block.end.successors().map(|next| most[next]).max().unwrap_or(0);
    }
    most[ENTRY]
}

/// Both parts start as copies of the function, so their blocks have the same numbers.
struct Splitter {
    itself: FunctionId,
    guard: Body,
    worker: Function,
    /// The guard's arms that must call the worker.
    other_arms: Vec<BlockId>,
}

impl Splitter {
    /// Takes the base cases from a block on out of the worker, and all else out of the guard. Tells
    /// whether it found a base case.
    fn take_base_cases(&mut self, id: BlockId, tests_left: usize) -> bool {
        if !self.is_cheap(&self.guard.blocks[id]) {
            return false;
        }
        match self.guard.blocks[id].end.clone() {
            End::Return(_) => {
                self.worker.body.blocks[id] = Block::default();
                true
            }
            End::Switch { on, cases, default } if tests_left > 0 => {
                let mut base_cases = Vec::new();
                for &case in &cases {
                    let allocates = self.guard.blocks[case.arm].statements.iter().any(allocates);
                    if (cases.len() <= FEW_CASES || !allocates)
                        && self.take_base_cases(case.arm, tests_left - 1)
                    {
                        base_cases.push(case);
                    }
                }
                if base_cases.is_empty() {
                    return false;
                }
                let mut others = None;
                if base_cases.len() < cases.len() || default.is_some() {
                    others = Some(self.guard.new_block());
                    self.other_arms.extend(others);
                }
                self.guard.blocks[id].end = End::Switch { on, cases: base_cases, default: others };
                true
            }
            _ => false,
        }
    }

    /// A base case may hand over to another function, as a variable does in an interpreter.
    fn is_cheap(&self, block: &Block) -> bool {
        let hands_over = |statement: &Statement| {
            block.is_tail(statement)
                && matches!(statement.op, Op::Call(callee) if callee != self.itself)
        };
        block.statements.len() <= LONGEST_BLOCK
            && block
                .statements
                .iter()
                .all(|statement| statement.op.is_pure() || hands_over(statement))
    }
}

fn allocates(statement: &Statement) -> bool {
    matches!(statement.op, Op::Construct(_)) && statement.args.len() > 1
}
