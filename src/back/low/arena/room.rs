//! Chooses where a copy tests for room: as late as it can, so that a path which builds nothing, such
//! as a round of a filter that skips its element, makes no test.

use super::roots::is_safepoint;
use crate::back::cfg::{BlockId, ENTRY, End, Operation};
use crate::back::low::{Body, Op, Program, Statement};
use cranelift_entity::SecondaryMap;

/// A test for room, at the start of a block.
pub struct Test {
    pub block: BlockId,
    /// Whether the frame may then wait for a call that can collect.
    pub may_wait: bool,
}

/// What some path from a block does.
#[derive(Clone, Copy, Default)]
struct Ahead {
    needs_room: bool,
    may_wait: bool,
}

pub fn place_tests(program: &Program, body: &Body) -> Vec<Test> {
    let mut ahead: SecondaryMap<BlockId, Ahead> = SecondaryMap::new();
    for (id, block) in body.blocks.iter().rev() {
        let waits = |statement: &Statement| is_safepoint(program, block, statement);
        let builds = |statement: &Statement| program.built_by(&statement.op).is_some();
        let mut here = Ahead { may_wait: block.statements.iter().any(waits), needs_room: false };
        here.needs_room = here.may_wait || block.statements.iter().any(builds);
        for next in block.end.successors() {
            here.needs_room |= ahead[next].needs_room;
            here.may_wait |= ahead[next].may_wait;
        }
        ahead[id] = here;
    }
    let mut tests = Vec::new();
    let mut pending = vec![ENTRY];
    while let Some(id) = pending.pop() {
        let block = &body.blocks[id];
        if !ahead[id].needs_room {
            continue;
        }
        if block.statements.iter().all(|it| can_repeat(program, it))
            && !matches!(block.end, End::Jump(..))
        {
            pending.extend(block.end.successors());
        } else {
            tests.push(Test { block: id, may_wait: ahead[id].may_wait });
        }
    }
    tests
}

/// Whether it is quick, and leaves no trace.
fn can_repeat(program: &Program, statement: &Statement) -> bool {
    program.built_by(&statement.op).is_none()
        && (statement.op.is_pure() || matches!(statement.op, Op::Unpack(_) | Op::Blank))
}
