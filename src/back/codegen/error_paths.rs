//! Finds the blocks from which every path ends in a run-time error.

use super::emitter::Frequency;
use crate::back::cfg::{BlockId, End};
use crate::back::low::{Body, Op, Statement};
use cranelift_entity::SecondaryMap;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outlook {
    #[default]
    MayReturn,
    /// It makes a call first, which may need any amount of memory.
    FailsLater,
    /// Nothing need be freed any more.
    FailsAtOnce,
}

impl Outlook {
    pub fn frequency(self) -> Frequency {
        if self == Outlook::MayReturn { Frequency::Usual } else { Frequency::Rare }
    }
}

pub fn outlooks(body: &Body) -> SecondaryMap<BlockId, Outlook> {
    let is_call = |statement: &Statement| matches!(statement.op, Op::Call(_) | Op::Cached(_));
    let mut outlooks = SecondaryMap::new();
    for (id, block) in body.blocks.iter().rev() {
        let own = if matches!(block.end, End::Return(_)) {
            Outlook::MayReturn
        } else if block.statements.iter().any(is_call) {
            Outlook::FailsLater
        } else {
            Outlook::FailsAtOnce
        };
        outlooks[id] = block.end.successors().map(|next| outlooks[next]).fold(own, Outlook::min);
    }
    outlooks
}
