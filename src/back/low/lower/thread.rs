//! Jump threading, between the tests of two switches.
//!
//! A closure that is a variant of a sum is the sum's own word. So one switch asks whether a value is
//! a closure, and the next asks which, and both begin with the same test. This sends a jump that
//! knows the outcome straight to its arm.
//!
//! ```text
//! switch is_cell f | 0: .. jump j | _: .. jump j        switch is_cell f | 0: .. A | _: .. B
//! join j: switch is_cell f | 0: A | _: B
//! ```

use crate::back::cfg::{BlockId, Blocks, End, Var};
use crate::back::low::{Block, Body, Inspection, Op};
use cranelift_entity::SecondaryMap;
use std::mem::take;

/// Only the last few tests are looked at, as one switch makes no more.
const MOST_TESTS: usize = 3;

pub fn thread_jumps(body: &mut Body) {
    let predecessors = body.predecessors();
    // The join point that has taken over what an arm did.
    let mut joins: SecondaryMap<BlockId, Option<BlockId>> = SecondaryMap::new();
    let mut threads = Vec::new();
    for (id, block) in &body.blocks {
        if let End::Jump(target, args) = &block.end
            && args.is_empty()
            && body.blocks[*target].statements.len() == 1
            && let Some(test) = final_test(&body.blocks[*target])
            && let Some(outcome) = known_outcome(body, &predecessors, id, test)
        {
            threads.push((id, arm_for(&body.blocks[*target], outcome)));
        }
    }
    if threads.is_empty() {
        return;
    }
    for &(block, arm) in &threads {
        let join = *joins[arm].get_or_insert_with(|| body.new_block());
        body.blocks[block].end = End::goto(join);
    }
    for (arm, &join) in joins.iter() {
        if let Some(join) = join {
            body.blocks[join].statements = take(&mut body.blocks[arm].statements);
            body.blocks[join].end = std::mem::replace(&mut body.blocks[arm].end, End::goto(join));
        }
    }
    body.tidy();
}

/// The question of yes or no, and the word, that a block's switch is on.
fn final_test(block: &Block) -> Option<(Inspection, Var)> {
    let last = block.statements.last()?;
    let Op::Inspect(test @ (Inspection::IsCell | Inspection::IsSmallNumber)) = last.op else {
        return None;
    };
    let is_switched_on = matches!(block.end, End::Switch { on, .. } if on == last.results[0]);
    if is_switched_on { Some((test, last.args[0])) } else { None }
}

fn known_outcome(
    body: &Body,
    predecessors: &SecondaryMap<BlockId, Blocks>,
    mut arm: BlockId,
    test: (Inspection, Var),
) -> Option<u32> {
    for _ in 0..MOST_TESTS {
        let [parent] = predecessors[arm][..] else { return None };
        if final_test(&body.blocks[parent]) == Some(test) {
            return Some(u32::from(arm_for(&body.blocks[parent], 1) == arm));
        }
        arm = parent;
    }
    None
}

fn arm_for(block: &Block, outcome: u32) -> BlockId {
    let End::Switch { cases, default, .. } = &block.end else { unreachable!("it ends in a test") };
    let case = cases.iter().find(|case| case.value == outcome);
    case.map(|case| case.arm).or(*default).expect("a test has both arms")
}
