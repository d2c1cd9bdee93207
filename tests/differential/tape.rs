//! The generator's choices, recorded so that they can be played back in a simpler form. Choice 0 is
//! always the simplest, so a shorter or smaller tape gives a smaller program that is still valid.

pub struct Tape {
    pub choices: Vec<usize>,
    position: usize,
    random: Option<fastrand::Rng>,
}

impl Tape {
    pub fn seeded(seed: u64) -> Self {
        Self { choices: Vec::new(), position: 0, random: Some(fastrand::Rng::with_seed(seed)) }
    }

    pub fn replay(choices: Vec<usize>) -> Self {
        Self { choices, position: 0, random: None }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        if self.position == self.choices.len() {
            self.choices.push(self.random.as_mut().map_or(0, |random| random.usize(..bound)));
        }
        self.position += 1;
        self.choices[self.position - 1] %= bound;
        self.choices[self.position - 1]
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// The choices that were used, without the zeroes that a replay supplies anyway.
    pub fn used(mut self) -> Vec<usize> {
        self.choices.truncate(self.position);
        while self.choices.last() == Some(&0) {
            self.choices.pop();
        }
        self.choices
    }
}

/// Cuts out and zeroes ever shorter runs of choices. `still_fails` gives the choices that it used.
pub fn shrink(
    mut best: Vec<usize>,
    mut still_fails: impl FnMut(Vec<usize>) -> Option<Vec<usize>>,
) -> Vec<usize> {
    let weight = |choices: &[usize]| (choices.len(), choices.iter().sum::<usize>());
    let mut attempts = 0..3000;
    let mut length = best.len().div_ceil(2);
    while length > 0 {
        let before = weight(&best);
        let mut end = best.len();
        while end >= length && attempts.next().is_some() {
            let (head, tail) = (&best[..end - length], &best[end..]);
            let candidates = [[head, tail].concat(), [head, &vec![0; length], tail].concat()];
            for candidate in candidates {
                if candidate != best
                    && let Some(used) = still_fails(candidate)
                    && weight(&used) < weight(&best)
                {
                    best = used;
                    break;
                }
            }
            end = (end - length.div_ceil(2)).min(best.len());
        }
        if weight(&best) == before || length > 1 {
            length /= 2;
        }
    }
    best
}
