//! The choices that steer the back end.

/// A pass that has a name, so that it can be watched and, if it only optimises, turned off.
/// They are in the order that they first run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pass {
    Inline,
    Sink,
    Thread,
    RaiseArity,
    Specialise,
    PartialInline,
    Unroll,
    Words,
    TailLoops,
    Reuse,
    Borrow,
    ReferenceCounting,
}

impl Pass {
    pub const ALL: [Pass; 12] = [
        Pass::Inline,
        Pass::Sink,
        Pass::Thread,
        Pass::RaiseArity,
        Pass::Specialise,
        Pass::PartialInline,
        Pass::Unroll,
        Pass::Words,
        Pass::TailLoops,
        Pass::Reuse,
        Pass::Borrow,
        Pass::ReferenceCounting,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Pass::Inline => "inline",
            Pass::Sink => "sink",
            Pass::Thread => "thread",
            Pass::RaiseArity => "raise-arity",
            Pass::Specialise => "specialise",
            Pass::PartialInline => "partial-inline",
            Pass::Unroll => "unroll",
            Pass::Words => "words",
            Pass::TailLoops => "tail-loops",
            Pass::Reuse => "reuse",
            Pass::Borrow => "borrow",
            Pass::ReferenceCounting => "reference-counting",
        }
    }

    /// Another name that it answers to.
    pub fn alias(self) -> Option<&'static str> {
        match self {
            Pass::RaiseArity => Some("fuse"),
            Pass::PartialInline => Some("peel"),
            Pass::ReferenceCounting => Some("rc"),
            _ => None,
        }
    }

    pub fn named(name: &str) -> Option<Pass> {
        Pass::ALL.into_iter().find(|pass| pass.name() == name || pass.alias() == Some(name))
    }

    pub fn is_optional(self) -> bool {
        self != Pass::ReferenceCounting
    }
}

#[derive(Default)]
pub struct Settings {
    pub optimise: bool,
    pub without: Vec<Pass>,
    /// Run each IR's verifier after every pass.
    pub verify: bool,
    #[cfg(feature = "native")]
    pub checked_heap: bool,
    /// Whether the executable's standard error is for lampc to read, and not for a person.
    #[cfg(feature = "native")]
    pub serialises_reports: bool,
}

impl Settings {
    pub fn runs(&self, pass: Pass) -> bool {
        !pass.is_optional() || (self.optimise && !self.without.contains(&pass))
    }
}
