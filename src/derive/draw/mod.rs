//! Draws a derivation in each format.

mod latex;
mod pieces;
mod svg;
mod text;

use super::tree::Tree;
use crate::shared::report::Report;

/// How a derivation is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For a terminal, with the conclusion first.
    Text,
    /// A whole document for pdflatex.
    Latex,
    /// A picture.
    Svg,
}

pub struct Drawing {
    pub text: String,
    /// Says so if it is too large for the programs that would show it.
    pub note: Option<Report>,
}

pub fn draw(tree: Tree, format: Format) -> Drawing {
    match format {
        Format::Text => Drawing { text: text::draw(&tree), note: None },
        Format::Latex => latex::draw(&pieces::split(tree)),
        Format::Svg => svg::draw(&pieces::split(tree)),
    }
}
