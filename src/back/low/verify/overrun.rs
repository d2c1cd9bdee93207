//! Checks the copies for the arena against the program's `Overrun`, which the runtime sizes the
//! arena's memory by.

use super::Subject;
use super::arena::bytes_built;
use crate::abi::overrun::{Overrun, frame_charge};
use crate::back::cfg::{BlockId, ENTRY};
use crate::back::low::call_graph::RecursiveGroups;
use crate::back::low::{Management, Op, Program};
use cranelift_entity::SecondaryMap;

/// The worst of all paths to a point.
#[derive(Clone, Copy, Default)]
struct Frame {
    charge: usize,
    /// The bytes built since a recursive call returned, or `None` before any has.
    on_return: Option<usize>,
    /// The charge on only those paths that have made such a call.
    charge_of_recursion: Option<usize>,
}

pub(super) fn verify(program: &Program, groups: &RecursiveGroups) {
    let Overrun { per_frame, once } = program.version.overrun.unwrap_or_default();
    let mut all_bytes = 0;
    for (id, function) in &program.functions {
        if function.management != Management::Arena {
            continue;
        }
        let subject = Subject { program, function };
        let mut on_entry: SecondaryMap<BlockId, Option<Frame>> = SecondaryMap::new();
        on_entry[ENTRY] = Some(Frame::default());
        for (block_id, block) in &function.body.blocks {
            let mut frame = on_entry[block_id].unwrap_or_default();
            for statement in &block.statements {
                let bytes = bytes_built(program, &statement.op).unwrap_or(0);
                all_bytes += bytes;
                frame.on_return = frame.on_return.map(|so_far| so_far + bytes);
                match statement.op {
                    Op::IsFull { charge } => frame.charge += charge as usize,
                    Op::Call(callee)
                        if groups.are_together(id, callee) && !block.is_tail(statement) =>
                    {
                        frame.on_return.get_or_insert(0);
                        frame.charge_of_recursion = Some(frame.charge);
                    }
                    _ => {}
                }
                if frame.on_return > Some(per_frame) || all_bytes > once {
                    subject.fault("more is built than the arena's overrun allows");
                }
                if frame.charge_of_recursion < frame.on_return.map(frame_charge) {
                    subject.fault("a recursion sets too little of the arena aside");
                }
            }
            for next in block.end.successors() {
                let there = on_entry[next].get_or_insert(frame);
                there.charge = there.charge.min(frame.charge);
                let charges = [there.charge_of_recursion, frame.charge_of_recursion];
                there.charge_of_recursion = charges.into_iter().flatten().min();
                there.on_return = there.on_return.max(frame.on_return);
            }
        }
    }
}
