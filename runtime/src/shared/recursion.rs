//! Which functions to name when the stack overflows. It allocates nothing, so a signal handler may
//! use it.

/// How many pending calls are looked at. They are taken from the middle of the stack, because its
/// top may belong to some harmless helper, and its bottom to whatever began the recursion.
pub const SAMPLED_CALLS: usize = 4096;
const MOST_COUNTED: usize = 64;
const MOST_NAMED: usize = 5;

/// Counts the pending calls that each function has made. Functions go by number.
pub struct Tally {
    counts: [(u32, usize); MOST_COUNTED],
    length: usize,
}

impl Tally {
    pub const fn new() -> Self {
        Self { counts: [(0, 0); MOST_COUNTED], length: 0 }
    }

    pub fn add(&mut self, function: u32) {
        let mut counted = self.counts[..self.length].iter_mut();
        if let Some((_, calls)) = counted.find(|(known, _)| *known == function) {
            *calls += 1;
        } else if self.length < MOST_COUNTED {
            self.counts[self.length] = (function, 1);
            self.length += 1;
        }
    }

    /// The first few that came more than once, in order of their numbers.
    pub fn recursing(&mut self) -> impl Iterator<Item = u32> {
        let counts = &mut self.counts[..self.length];
        counts.sort_unstable();
        counts
            .iter()
            .filter(|(_, calls)| *calls > 1)
            .map(|&(function, _)| function)
            .take(MOST_NAMED)
    }
}
