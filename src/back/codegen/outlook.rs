//! What lies ahead of each block, which is all that the layout of code has to go by. A path that
//! fails goes out of line. One that makes a call, as a loop does, is likelier than one that returns.

use super::emitter::Frequency;
use crate::back::cfg::{BlockId, End};
use crate::back::low::{Body, Op, Statement};
use cranelift_entity::SecondaryMap;

/// From the likeliest to the rarest.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outlook {
    #[default]
    MayCall,
    Returns,
    /// It makes a call first, which may need any amount of memory.
    FailsLater,
    /// Nothing need be freed any more.
    FailsAtOnce,
}

impl Outlook {
    pub fn frequency(self) -> Frequency {
        if self <= Outlook::Returns { Frequency::Usual } else { Frequency::Rare }
    }
}

pub fn outlooks(body: &Body) -> SecondaryMap<BlockId, Outlook> {
    let is_call = |statement: &Statement| matches!(statement.op, Op::Call(_) | Op::Cached(_));
    let mut outlooks = SecondaryMap::new();
    for (id, block) in body.blocks.iter().rev() {
        let at_end = match &block.end {
            End::Return(_) => Outlook::Returns,
            end => {
                end.successors().map(|next| outlooks[next]).min().unwrap_or(Outlook::FailsAtOnce)
            }
        };
        outlooks[id] = match at_end {
            Outlook::Returns if block.statements.iter().any(is_call) => Outlook::MayCall,
            Outlook::FailsAtOnce if block.statements.iter().any(is_call) => Outlook::FailsLater,
            _ => at_end,
        };
    }
    outlooks
}
