//! Finds the arena's roots on the shadow stack. A frame's stack map also gives its size, and so its
//! caller's address.

use super::stop;
use crate::abi::words::WORD_BYTES;
use crate::back::cfg::Var;
use crate::back::expand::{Emitter, FoundRoot, HALF, Walk};
use crate::back::machine::Comparison::{AtLeast, Below};
use crate::back::wasm::{host::Stop, shadow};

/// Stops unless there is room for all the frames that do not test for it. Only definitions that need
/// each other without end can nest regions so deeply.
pub fn check_depth(out: &mut Emitter, frame: Var) {
    let is_too_deep = out.compare(frame, Below, shadow::DEEPEST / 2);
    out.rarely(is_too_deep, |out| stop(out, Stop::StackFull));
}

pub fn leave_frame(out: &mut Emitter, frame: Var) {
    let caller = caller_of(out, frame);
    out.store(shadow::TOP, 0, caller);
}

/// A hole is marked with the address of its own slot, so `holes` is zero.
pub fn walk(out: &mut Emitter, [innermost, outermost]: [Var; 2], most: Var) -> Walk {
    // Counted code may begin another region, but only after a collection.
    out.store(shadow::TOP, 0, innermost);
    let (zero, done) = (out.constant(0), out.join(0));
    let (again, [frame, before]) = out.begin_loop([innermost, zero]);
    let (end, frames) = (caller_of(out, frame), out.add(before, 1));
    let is_outermost = out.compare(frame, AtLeast, outermost);
    out.jump_if(is_outermost, done, &[]);
    let wants_more = out.compare(frames, Below, most);
    out.jump_if(wants_more, again, &[end, frames]);
    out.jump(done, &[]);
    out.enter(done);
    Walk { frames, end, holes: zero, bounds: [innermost, end] }
}

pub fn for_each(out: &mut Emitter, walk: Walk, work: &dyn Fn(&mut Emitter, FoundRoot)) {
    let (next_frame, [frame]) = out.begin_loop([walk.bounds[0]]);
    let stack_map = out.load(frame, HALF);
    let (next_root, [entry]) = out.begin_loop([stack_map]);
    let offset = out.load(entry, WORD_BYTES);
    let [more, done] = out.branch(offset);
    out.enter(more);
    let (slot, kind) = (out.add(frame, offset), out.load(entry, 2 * WORD_BYTES));
    work(out, FoundRoot { frame, slot, kind, marker: slot });
    let entry = out.add(entry, 2 * WORD_BYTES);
    out.jump(next_root, &[entry]);

    out.enter(done);
    let caller = caller_of(out, frame);
    let has_more = out.compare(caller, Below, walk.bounds[1]);
    out.jump_if(has_more, next_frame, &[caller]);
}

fn caller_of(out: &mut Emitter, frame: Var) -> Var {
    let stack_map = out.load(frame, HALF);
    let bytes = out.load(stack_map, 0);
    out.add(frame, bytes)
}
