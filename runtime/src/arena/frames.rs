//! Finds the roots of a collection, by following frame pointers and looking each call up.

use crate::Global;
use crate::abi::arena::ListedRoot;
use crate::abi::interface::Root;
use crate::abi::words::{RootKind, WORD_BYTES};
use crate::heap::HEAP;
use crate::program::sites::{self, FrameRecord};
use alloc::vec::Vec;

#[derive(Default)]
pub struct Found {
    roots: Vec<ListedRoot>,
    /// Where each hole is. Promotion updates this.
    holes: Vec<u64>,
}

/// Generated code reads the lists until its collection ends.
pub static FOUND: Global<Found> = Global::new(Found { roots: Vec::new(), holes: Vec::new() });

/// Lists the roots of at most so many frames, from the caller of `callee` to `outermost`. Transfers
/// the number of frames, the first frame that was not looked at, the address of the holes, and the
/// start and the end of the list.
///
/// # Safety
/// Those frames are live, and each is at a safepoint.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
unsafe extern "C" fn lamp_find_roots(
    mut callee: *const FrameRecord,
    outermost: usize,
    most: usize,
) {
    let results = FOUND.with(|Found { roots, holes }| {
        roots.clear();
        holes.clear();
        // A recursion has the same call in frame after frame.
        let (mut frames, mut known_address, mut of_call): (_, _, &[Root]) = (0, 0, &[]);
        loop {
            // SAFETY: the caller's promise.
            let FrameRecord { caller: frame, return_address } = unsafe { *callee };
            if frames == most || callee as usize == outermost {
                let list = roots.as_ptr_range();
                return [
                    frames,
                    frame,
                    holes.as_mut_ptr() as usize,
                    list.start as usize,
                    list.end as usize,
                ];
            }
            if return_address != known_address {
                of_call = sites::roots(sites::call_before(return_address).expect("a safepoint"));
                known_address = return_address;
            }
            for &Root { bytes_below_frame, kind } in of_call {
                let (slot, marker) = (frame - bytes_below_frame as usize, WORD_BYTES * holes.len());
                roots.push(ListedRoot { frame, slot, kind: kind as usize, marker });
                if kind == RootKind::Hole {
                    // SAFETY: the slot is in a live frame.
                    holes.push(unsafe { *(slot as *const u64) });
                }
            }
            frames += 1;
            callee = frame as *const FrameRecord;
        }
    });
    HEAP.with(|heap| heap.transfer[..results.len()].copy_from_slice(&results.map(|it| it as u64)));
}
