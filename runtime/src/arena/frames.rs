//! Finds the roots of a collection, by following frame pointers and looking each call up.

use crate::abi::interface::Root;
use crate::abi::words::RootKind;
use crate::program::sites::{self, FrameRecord};
use alloc::vec::Vec;

/// A slot of a frame.
#[derive(Clone, Copy)]
pub struct Slot {
    pub frame: usize,
    pub word: *mut u64,
    pub kind: RootKind,
}

pub struct Walk {
    pub frames: usize,
    /// Frames lie at ever higher addresses, and those from here up were not looked at.
    pub end: usize,
}

/// Lists the slots of at most so many frames, from the caller of `callee` to `outermost`.
///
/// # Safety
/// Those frames are live, and each is at a safepoint.
pub unsafe fn walk(
    mut callee: *const FrameRecord,
    outermost: usize,
    most: usize,
    slots: &mut Vec<Slot>,
) -> Walk {
    let mut frames = 0;
    // A recursion has the same call in frame after frame.
    let (mut known_address, mut roots): (usize, &[Root]) = (0, &[]);
    loop {
        // SAFETY: the caller's promise.
        let FrameRecord { caller: frame, return_address } = unsafe { *callee };
        if frames == most || callee as usize == outermost {
            return Walk { frames, end: frame };
        }
        if return_address != known_address {
            roots = sites::roots(sites::call_before(return_address).expect("a safepoint"));
            known_address = return_address;
        }
        for &Root { bytes_below_frame, kind } in roots {
            slots.push(Slot {
                frame,
                word: (frame - bytes_below_frame as usize) as *mut u64,
                kind,
            });
        }
        frames += 1;
        callee = frame as *const FrameRecord;
    }
}
