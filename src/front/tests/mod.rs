//! Seeded property tests of the parsers, the printers and the coverage check.

mod coverage;
pub mod lamp;
mod untyped;

/// A tree as text, to compare two trees wherever they were written.
pub fn without_spans(tree: &impl std::fmt::Debug) -> String {
    let text = format!("{tree:?}");
    let pieces = text.split("Span {");
    pieces.map(|piece| piece.split_once('}').map_or(piece, |(_, after)| after)).collect()
}
