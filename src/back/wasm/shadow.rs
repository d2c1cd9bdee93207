//! The *shadow stack*. Nothing can read an engine's own frames, so a function that pins the register
//! keeps its slots in memory. It takes one more parameter, the address of its caller's frame, and
//! puts its own below that:
//!
//! ```text
//! | the address of the stack map of the call under way | slot 0 | slot 1 | .. | unused |
//! ```
//!
//! A frame is as large as the engine's is likely to be, so its address also tells how much of the
//! engine's stack is in use.

use crate::abi::words::WORD_BYTES;
use crate::back::machine::{Root, StackMap};
use rustc_hash::FxHashMap;

/// The address of the word that says where the next region's frames may begin.
pub const TOP: u32 = 8;
/// A frame below this address has used up the room that the host has given. Each recursion tests
/// for that. Each other function has at most one frame in a region, and a program with an arena is too
/// small for those to fill half of what lies below.
pub const DEEPEST: u32 = 4 << 20;
pub const MOST_ROOM: u32 = 2 << 20;

pub fn slot_offset(slot: u32) -> u32 {
    WORD_BYTES as u32 * (1 + slot)
}

/// The stack maps, which follow the program's data. Each is the size of its frame, then the offset
/// and the kind of each root, and then a zero. All of those are words.
pub struct StackMaps {
    pub address: u32,
    pub bytes: Vec<u8>,
    known: FxHashMap<(u32, StackMap), u32>,
}

impl StackMaps {
    pub fn at(address: u32) -> Self {
        Self { address, bytes: Vec::new(), known: FxHashMap::default() }
    }

    pub fn address_of(&mut self, frame_bytes: u32, roots: &StackMap) -> u32 {
        *self.known.entry((frame_bytes, roots.clone())).or_insert_with(|| {
            let address = self.address + self.bytes.len() as u32;
            let pairs =
                roots.iter().flat_map(|&Root { slot, kind }| [slot_offset(slot), kind as u32]);
            for word in [frame_bytes].into_iter().chain(pairs).chain([0]) {
                self.bytes.extend(u64::from(word).to_le_bytes());
            }
            address
        })
    }
}
