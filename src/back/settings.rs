//! The choices that steer the back end.

pub use crate::abi::words::Numbers;

/// A pass that has a name, so that it can be watched and, if it only optimises, turned off.
/// They are in the order that they first run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pass {
    /// A pass that a release had. It does nothing, but its name is still accepted.
    Removed(&'static str),
    Simplify,
    /// The simplifier does it as it goes.
    Inline,
    Share,
    Thread,
    RaiseArity,
    Specialise,
    Flow,
    Closures,
    Labels,
    Unwrap,
    PartialInline,
    Unroll,
    Words,
    Compact,
    Narrow,
    Permanent,
    Wide,
    TailLoops,
    Borrow,
    Select,
    Reuse,
    Recycle,
    ReferenceCounting,
    Arena,
    Roots,
    InlineLoops,
}

impl Pass {
    pub const ALL: [Pass; 26] = [
        Pass::Simplify,
        Pass::Inline,
        Pass::Share,
        Pass::Thread,
        Pass::RaiseArity,
        Pass::Specialise,
        Pass::Flow,
        Pass::Closures,
        Pass::Labels,
        Pass::Unwrap,
        Pass::PartialInline,
        Pass::Unroll,
        Pass::Words,
        Pass::Compact,
        Pass::Narrow,
        Pass::Permanent,
        Pass::Wide,
        Pass::TailLoops,
        Pass::Borrow,
        Pass::Select,
        Pass::Reuse,
        Pass::Recycle,
        Pass::ReferenceCounting,
        Pass::Arena,
        Pass::Roots,
        Pass::InlineLoops,
    ];
    pub const REMOVED: [Pass; 2] = [Pass::Removed("sink"), Pass::Removed("phases")];
    pub const LAST_ON_LOW_IR: Pass = Pass::Roots;

    pub fn name(self) -> &'static str {
        match self {
            Pass::Removed(name) => name,
            Pass::Simplify => "simplify",
            Pass::Closures => "closures",
            Pass::Inline => "inline",
            Pass::Share => "share",
            Pass::Thread => "thread",
            Pass::RaiseArity => "raise-arity",
            Pass::Specialise => "specialise",
            Pass::PartialInline => "partial-inline",
            Pass::Unroll => "unroll",
            Pass::Flow => "flow",
            Pass::Labels => "labels",
            Pass::Unwrap => "unwrap",
            Pass::Words => "words",
            Pass::Compact => "compact",
            Pass::Narrow => "narrow",
            Pass::Wide => "wide",
            Pass::Permanent => "permanent",
            Pass::TailLoops => "tail-loops",
            Pass::Select => "select",
            Pass::Reuse => "reuse",
            Pass::Recycle => "recycle",
            Pass::InlineLoops => "inline-loops",
            Pass::Borrow => "borrow",
            Pass::ReferenceCounting => "reference-counting",
            Pass::Arena => "arena",
            Pass::Roots => "roots",
        }
    }

    pub fn summary(self) -> &'static str {
        match self {
            Pass::Removed(_) => "Does nothing",
            Pass::Simplify => "Uncurry, fold constants and settle matches on known values",
            Pass::Inline => "Put small functions in place of their calls",
            Pass::Share => "Use the result of a call again, in place of the same call",
            Pass::Thread => "Settle a match at the jumps that lead to it",
            Pass::RaiseArity => "Give a function the arguments that its result is applied to",
            Pass::Specialise => "Copy a function for the lambdas that it is given",
            Pass::Flow => "Test at an application only for the lambdas that can reach it",
            Pass::Closures => "Turn closures into data, and applications into calls",
            Pass::Labels => "Remove the arms of a match that no value can reach",
            Pass::Unwrap => "Pass a number without its label, where that is always the same",
            Pass::PartialInline => "Test a recursive function's base cases at its calls",
            Pass::Unroll => "Inline a recursive function into itself",
            Pass::Words => "Run on machine words until one overflows",
            Pass::Compact => "Keep an address in half a word, until the heap outgrows that",
            Pass::Narrow => "Keep a field in half a word, where its numbers are known to fit",
            Pass::Permanent => "Do not count the cells of a type that has only a few",
            Pass::Wide => "Keep a product in two words until it is divided",
            Pass::TailLoops => "Make a loop of recursion under a constructor or +",
            Pass::Borrow => "Let a function read a value without counting it",
            Pass::Select => "Choose between two cheap values without a branch",
            Pass::Reuse => "Update unique cells in place",
            Pass::Recycle => "Hand a dead cell straight to the next allocation",
            Pass::InlineLoops => "Put the code of a small loop in place of its call",
            Pass::ReferenceCounting => "Free each cell as soon as it is dead",
            Pass::Arena => "Build cells in an arena, and count only those that live long",
            Pass::Roots => "Put cells where the arena's collector can find them",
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
        let mut passes = Pass::ALL.into_iter().chain(Pass::REMOVED);
        passes.find(|pass| pass.name() == name || pass.alias() == Some(name))
    }

    pub fn is_optional(self) -> bool {
        !matches!(self, Pass::Simplify | Pass::Closures | Pass::ReferenceCounting | Pass::Roots)
    }

    pub fn works_on_anf(self) -> bool {
        self < Pass::Words
    }
}

#[derive(Clone, Default)]
pub struct Settings {
    pub optimise: bool,
    pub without: Vec<Pass>,
    /// Run each IR's verifier after every pass.
    pub verify: bool,
    pub checked_heap: bool,
    /// Whether the executable's standard error is for lampc to read, and not for a person.
    #[cfg(feature = "native")]
    pub serialises_reports: bool,
    /// The process that is going to run the executable, if that is this lampc.
    #[cfg(feature = "native")]
    pub parent: Option<u32>,
}

impl Settings {
    /// The kinds of number, in the order that an executable tries them.
    pub fn versions(&self) -> &'static [Numbers] {
        if self.runs(Pass::Words) { &[Numbers::Words, Numbers::Exact] } else { &[Numbers::Exact] }
    }

    pub fn runs(&self, pass: Pass) -> bool {
        !pass.is_optional() || (self.optimise && !self.without.contains(&pass))
    }
}
