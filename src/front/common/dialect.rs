//! The choices that steer a front end.

/// The languages that lampc reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// Typed LAMP.
    Lamp,
    /// LAMP without types.
    LampUntyped,
    /// Lambda-plus, as its 2022 manual has it.
    LambdaPlus,
    /// The toy calculus.
    Toy,
    /// The simply typed calculus with subtyping.
    Stlc,
    /// Lambda-plus, as its course has taught it since 2025.
    LambdaPlus2026,
}

impl Language {
    pub(crate) const ALL: [Self; 6] = [
        Self::Lamp,
        Self::LampUntyped,
        Self::LambdaPlus,
        Self::LambdaPlus2026,
        Self::Toy,
        Self::Stlc,
    ];

    /// The language that `--lang` spells so.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|language| language.name() == name)
    }

    /// How `--lang` spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lamp => "lamp",
            Self::LampUntyped => "lamp-untyped",
            Self::LambdaPlus => "lambda-plus",
            Self::LambdaPlus2026 => "lambda-plus-2026",
            Self::Toy => "toy",
            Self::Stlc => "stlc",
        }
    }

    pub(crate) fn has_types(self) -> bool {
        matches!(self, Self::Lamp | Self::Stlc | Self::LambdaPlus2026)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Dialect {
    /// Without one, it is judged from the source.
    pub language: Option<Language>,
    pub strictness: Strictness,
    pub checking: Checking,
    /// Keep the source of functions, so that the interpreter prints it.
    pub show_functions: bool,
    /// Infer the types of lambda-plus-2026, which a run ignores.
    pub infer_types: bool,
    pub purpose: Purpose,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strictness {
    #[default]
    Lenient,
    /// Only what the course's own tools accept.
    Strict,
}

/// What becomes of typed LAMP's types.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Checking {
    /// Local types are inferred, except under `--strict`.
    #[default]
    Inference,
    /// They need the annotations that a bidirectional derivation does.
    Bidirectional,
    /// They are ignored, and a run may get stuck.
    Unchecked,
}

/// What LAMP's `main` must be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Purpose {
    #[default]
    Run,
    /// A file of definitions may do without it, except under `--strict`.
    Check,
    /// It may be left out, or have no type written.
    Interact,
}
