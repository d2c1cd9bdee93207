//! The choices that steer the back end.

/// An optimisation that can be turned off alone, to see what it does and what it buys.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Pass {
    Inline,
    Sink,
    Thread,
    Fuse,
    Specialise,
    Peel,
    Unroll,
    TailLoops,
    Reuse,
    Borrow,
    Words,
}

pub struct Settings {
    pub optimise: bool,
    pub without: Vec<Pass>,
    /// Run each IR's verifier after every pass.
    pub verify: bool,
    pub checked_heap: bool,
}

impl Settings {
    pub fn runs(&self, pass: Pass) -> bool {
        self.optimise && !self.without.contains(&pass)
    }
}
