//! Splits a tree that is too wide or too tall for a page, as one does by hand: a premise is
//! replaced by a name, and drawn under that name further on. Widths are in characters.

use crate::derive::tree::{Line, Tree};

const WIDEST: usize = 130;
/// TeX nests only so many boxes.
const TALLEST: usize = 24;
pub const GAP: usize = 3;

pub struct Piece {
    /// The root has none.
    pub name: String,
    pub tree: Tree,
}

/// The first piece is the root.
pub fn split(root: Tree) -> Vec<Piece> {
    let mut pieces = vec![Piece { name: String::new(), tree: root }];
    let mut next = 0;
    while next < pieces.len() {
        let (mut removed, first_number) = (Vec::new(), pieces.len());
        fit(&mut pieces[next].tree, WIDEST, TALLEST, first_number, &mut removed);
        pieces.append(&mut removed);
        next += 1;
    }
    pieces
}

fn fit(tree: &mut Tree, room: usize, levels: usize, first_number: usize, removed: &mut Vec<Piece>) {
    let room = room.saturating_sub(tree.label_width());
    let mut widest_first: Vec<usize> = (0..tree.premises.len()).collect();
    widest_first.sort_by_cached_key(|&index| std::cmp::Reverse(tree.premises[index].width()));
    for index in widest_first {
        let others = tree.premises_width() - tree.premises[index].width();
        let (premise, room) = (&mut tree.premises[index], room.saturating_sub(others));
        let own_width = premise.line.text().chars().count() + premise.label_width();
        if (own_width <= room && levels > 0) || !matches!(premise.line, Line::Judgment { .. }) {
            fit(premise, room, levels.saturating_sub(1), first_number, removed);
        } else {
            let name = format!("D{}", first_number + removed.len());
            let tree = std::mem::replace(premise, Tree::leaf(Line::Remark(name.clone())));
            removed.push(Piece { name, tree });
        }
    }
}

impl Tree {
    pub(super) fn label_width(&self) -> usize {
        self.rule().map_or(0, |rule| rule.chars().count() + 1)
    }

    pub(super) fn premises_width(&self) -> usize {
        self.premises.iter().map(|premise| premise.width() + GAP).sum::<usize>().saturating_sub(GAP)
    }

    pub(super) fn width(&self) -> usize {
        self.premises_width().max(self.line.text().chars().count()) + self.label_width()
    }

    pub(super) fn height(&self) -> usize {
        1 + self.premises.iter().map(Tree::height).max().unwrap_or(0)
    }
}
