//! Which language a file is in. Two courses name their files `.lp`, so the text has a say too.

use super::lexer::{Lexicon, Token};
use super::{lamp, stlc};
use crate::source::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Language {
    /// Typed LAMP
    Lamp,
    /// LAMP without types
    LampUntyped,
    /// Lambda-plus, as its 2022 manual has it
    LambdaPlus,
    /// The toy calculus
    Toy,
    /// The simply typed calculus with subtyping
    Stlc,
}

impl Language {
    pub fn of(source: &Source) -> Self {
        let (name, text) = (source.name.to_ascii_lowercase(), &source.text);
        match () {
            () if name.ends_with(".toy") => Self::Toy,
            () if name.ends_with(".stlc") => Self::Stlc,
            () if lamp::starts_with_item(text) && lamp::is_untyped(text) => Self::LampUntyped,
            () if lamp::starts_with_item(text) => Self::Lamp,
            () if has_commands(text) => Self::Stlc,
            () if name.ends_with(".lamp") => Self::Lamp,
            () => Self::LambdaPlus,
        }
    }
}

/// A `;;` in a comment of either candidate does not count.
fn has_commands(text: &str) -> bool {
    let lexicon = Lexicon { comments: &[("(*", "*)"), ("//", "\n")], ..stlc::LEXICON };
    text.contains(";;") && lexicon.scan(text).any(|it| it.1 == Token::Fixed(";;"))
}
