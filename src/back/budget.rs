//! The one budget that every pass which copies code draws on. It is linear in the size of the
//! program as written, and so bounds both the optimised program and the time to make it.

/// In units of `cfg::Body::size`, about 1,500 lines. A larger program gets less effort for its
/// size, because its compile time is no longer hidden by that of linking.
pub const LARGE_PROGRAM: usize = 10_000;
/// A small program may grow a lot, and a large one to about twice its size.
const LEAST_LIMIT: usize = 6000;
const LIMIT_PER_SIZE: usize = 2;
/// Most of what is copied folds away again, which gives the room back but not the time.
const WORK_PER_LIMIT: usize = 10;
/// The optimiser of A-normal form leaves one part in this many to the passes on the low IR.
const RESERVED_PART: usize = 3;

pub struct Budget {
    limit: usize,
    reserved: usize,
    /// Of the program as it stands.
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
