//! The one budget that every pass which copies code draws on. It is linear in the size of the
//! program as written, and so bounds both the optimised program and the time to make it.

use super::settings::Pass::{self, Arena, Compact, Flow, InlineLoops, Narrow, PartialInline};
use super::settings::Pass::{RaiseArity, Select, Specialise, Unroll, Wide};
use super::settings::{Numbers, Settings};

/// In units of `cfg::Body::size`, of which a line has about 4. A small program compiles in a
/// moment, whatever is done to it. Larger ones get less effort for their size.
const SMALL_PROGRAM: usize = 100;
const LARGE_PROGRAM: usize = 10_000;
/// A sweep takes every function through some passes. Specialising one reveals more to specialise.
const SPECIALISING_SWEEPS: usize = 3;
/// A small program may grow a lot, and a large one to about twice its size.
const LEAST_LIMIT: usize = 6000;
const LIMIT_PER_SIZE: usize = 2;
/// How many times the limit may be copied in all. Most of what is copied folds away again, which
/// gives the room back but not the time.
const WORK_PER_LIMIT: usize = 10;
/// The optimiser of A-normal form leaves one part in this many to the passes on the low IR.
const RESERVED_PART: usize = 3;

/// The exact version goes without these. Its cells are not compact. Its arithmetic is too dear to do
/// in vain, needs no second word, and makes too much code to repeat in line.
const ONLY_ON_WORDS: [Pass; 5] = [Compact, Narrow, Wide, Select, InlineLoops];

/// How hard to work on one version of a program.
pub struct Effort {
    pub settings: Settings,
    pub specialising_sweeps: usize,
}

impl Effort {
    /// The second version seldom runs, so it is the first to go without copies of functions.
    pub fn for_version(size: usize, numbers: Numbers, settings: &Settings) -> Self {
        let is_first = numbers == settings.versions()[0];
        let mut settings = settings.clone();
        let mut specialising_sweeps = if size > LARGE_PROGRAM { 1 } else { SPECIALISING_SWEEPS };
        if numbers == Numbers::Exact {
            settings.without.extend(ONLY_ON_WORDS);
        }
        // The arena's collector reads only compact cells.
        if size > LARGE_PROGRAM || !settings.runs(Compact) {
            settings.without.push(Arena);
        }
        if !is_first && size > SMALL_PROGRAM {
            settings.without.extend([PartialInline, Unroll]);
        }
        if !is_first && size > LARGE_PROGRAM {
            settings.without.extend([RaiseArity, Specialise, Flow]);
            specialising_sweeps = 0;
        }
        Self { settings, specialising_sweeps }
    }
}

#[derive(Clone)]
pub struct Budget {
    limit: usize,
    reserved: usize,
    /// The size of the program as it stands.
    size: usize,
    /// How much more may be copied, whether it is kept or not.
    work_left: usize,
}

impl Budget {
    pub fn new(size: usize) -> Self {
        let limit = LEAST_LIMIT + LIMIT_PER_SIZE * (size + size.min(LARGE_PROGRAM));
        Self { limit, reserved: limit / RESERVED_PART, size, work_left: WORK_PER_LIMIT * limit }
    }

    /// The most that may be copied now.
    pub fn room(&self) -> usize {
        (self.limit - self.reserved).saturating_sub(self.size).min(self.work_left)
    }

    /// Pays for a copy of this size, if there is room for it.
    pub fn draw(&mut self, size: usize) -> bool {
        if size > self.room() {
            return false;
        }
        self.size += size;
        self.work_left -= size;
        true
    }

    /// Pays for a pass that has copied `work`, and has taken a function from one size to another.
    pub fn settle(&mut self, work: usize, before: usize, after: usize) {
        self.work_left = self.work_left.saturating_sub(work);
        self.size = (self.size + after).saturating_sub(before);
    }

    /// Gives back the room of functions that nothing calls any more.
    pub fn recount(&mut self, size: usize) {
        self.size = size;
    }

    pub fn open_reserve(&mut self) {
        self.work_left += self.reserved;
        self.reserved = 0;
    }
}
