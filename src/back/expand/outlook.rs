//! What lies ahead of each block, which is all that the layout of code has to go by. A path that
//! fails goes out of line. One that makes a call, as a loop does, is likelier than one that returns.

use crate::back::cfg::{BlockId, End};
use crate::back::low::{Body, Op, Statement, Trigger};
use cranelift_entity::SecondaryMap;

/// What lies ahead of a block, from the likeliest to the rarest.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outlook {
    #[default]
    MayCall,
    Returns,
    /// The arena is full, or a number has needed a box.
    Unusual,
    /// The block fails, but makes a call first, which may need any amount of memory.
    FailsLater,
    /// Nothing need be freed any more.
    FailsAtOnce,
}

impl Outlook {
    pub fn is_rare(self) -> bool {
        self > Outlook::Returns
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
        let has = |op| block.statements.iter().any(|statement| statement.op == op);
        let is_jump = matches!(block.end, End::Jump(..));
        outlooks[id] = match at_end {
            _ if has(Op::Collect(Trigger::Always)) || (has(Op::Unbox) && is_jump) => {
                Outlook::Unusual
            }
            Outlook::Returns if block.statements.iter().any(is_call) => Outlook::MayCall,
            Outlook::FailsAtOnce if block.statements.iter().any(is_call) => Outlook::FailsLater,
            _ => at_end,
        };
    }
    for (id, block) in &body.blocks {
        let starts_full = block.statements.iter().any(|it| it.op == Op::Collect(Trigger::Always));
        if starts_full {
            for arm in block.end.successors().chain([id]) {
                outlooks[arm] = Outlook::Unusual;
            }
        }
    }
    outlooks
}
