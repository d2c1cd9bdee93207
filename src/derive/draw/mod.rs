//! Draws a derivation in each format.

mod latex;
mod pieces;
mod svg;
mod text;

use super::tree::Tree;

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

pub fn draw(tree: Tree, format: Format) -> String {
    match format {
        Format::Text => text::draw(&tree),
        Format::Latex => latex::draw(&pieces::split(tree)),
        Format::Svg => svg::draw(&pieces::split(tree)),
    }
}
