//! Keeps the part of a derivation that is nearest its root, and marks what it leaves out. The
//! premise that fails is always kept, however deep it lies.

use super::tree::{DEFAULT_WIDTH, Line, Tree};
use std::collections::VecDeque;

const MOST_PREMISES: usize = 32;

#[derive(Clone, Copy)]
pub struct Bounds {
    /// In levels.
    pub depth: u32,
    /// In lines, about.
    pub size: u32,
    /// Of each term, in characters.
    pub width: u16,
}

impl Bounds {
    pub const DEFAULT: Self = Self { depth: 16, size: 200, width: DEFAULT_WIDTH };
}

/// A derivation whose text is worked out only where it is drawn.
pub trait Derivation: Sized {
    fn conclusion(&self, width: u16) -> Line;
    /// If this derivation fails, the last of them is the reason.
    fn premises(&self) -> Vec<Self>;
    fn fails(&self) -> bool;
}

/// A line, and the position of the one that it is a premise of.
struct Entry {
    parent: usize,
    line: Line,
}

/// A derivation whose conclusion is at `position` among the entries.
struct Pending<D> {
    derivation: D,
    position: usize,
    depth: u32,
}

pub fn cut(root: impl Derivation, bounds: Bounds) -> Tree {
    // Breadth first, so each entry comes after its parent.
    let mut entries = vec![Entry { parent: 0, line: root.conclusion(bounds.width) }];
    let mut queue = VecDeque::from([Pending { derivation: root, position: 0, depth: 1 }]);
    while let Some(Pending { derivation, position: parent, depth }) = queue.pop_front() {
        let mut premises = derivation.premises();
        if let Some(reason) = reason_to_cut(&premises, depth, entries.len(), bounds) {
            entries.push(Entry { parent, line: Line::Cut(reason) });
            if let Some(failing) = premises.pop_if(|last| last.fails()) {
                for line in innermost_failure(failing, bounds.width) {
                    entries.push(Entry { parent: entries.len() - 1, line });
                }
            }
            continue;
        }
        let left_out = premises.len().saturating_sub(MOST_PREMISES);
        if left_out > 0 {
            entries.push(Entry { parent, line: Line::Cut(format!("{left_out} more premises")) });
        }
        for derivation in premises.into_iter().skip(left_out) {
            entries.push(Entry { parent, line: derivation.conclusion(bounds.width) });
            queue.push_back(Pending { derivation, position: entries.len() - 1, depth: depth + 1 });
        }
    }
    for entry in &mut entries {
        entry.line.abridge_names(bounds.width);
    }
    assemble(entries)
}

fn reason_to_cut(
    premises: &[impl Derivation],
    depth: u32,
    lines: usize,
    bounds: Bounds,
) -> Option<String> {
    let reason = if depth >= bounds.depth {
        format!("cut at depth {}", bounds.depth)
    } else if lines + premises.len().min(MOST_PREMISES) > bounds.size as usize {
        format!("cut at size {}", bounds.size)
    } else {
        return None;
    };
    // Remarks take no more room than the mark of a cut would.
    let mut conclusions = premises.iter().map(|premise| premise.conclusion(bounds.width));
    if conclusions.any(|line| matches!(line, Line::Judgment { .. })) { Some(reason) } else { None }
}

/// The last judgment on the way to the failure, if there is one, and the failure.
fn innermost_failure<D: Derivation>(mut failure: D, width: u16) -> Vec<Line> {
    let mut judgment = None;
    while let Some(inner) = failure.premises().pop() {
        judgment = Some(std::mem::replace(&mut failure, inner));
    }
    judgment.iter().chain([&failure]).map(|derivation| derivation.conclusion(width)).collect()
}

fn assemble(entries: Vec<Entry>) -> Tree {
    let mut trees: Vec<_> =
        entries.into_iter().map(|entry| (entry.parent, Tree::leaf(entry.line))).collect();
    loop {
        let (parent, tree) = trees.pop().expect("the root is last to go");
        match trees.get_mut(parent) {
            Some((_, parent)) => parent.premises.insert(0, tree),
            None => return tree,
        }
    }
}
