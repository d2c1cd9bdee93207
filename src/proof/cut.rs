//! Keeps the part of a derivation that is nearest its root, and marks what it leaves out. The
//! premise that fails is always kept, however deep it lies.

use super::{DEFAULT_WIDTH, Line, Proof};
use std::collections::VecDeque;

const MOST_PREMISES: usize = 32;

#[derive(Clone, Copy, clap::Args)]
pub struct Bounds {
    /// Cut the tree below this many levels
    #[arg(long, value_name = "N", default_value_t = 16, value_parser = clap::value_parser!(u32).range(1..=10_000))]
    pub depth: u32,
    /// Cut the tree at about this many lines
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    pub size: u32,
    /// Cut each term at this many characters
    #[arg(long, value_name = "N", default_value_t = DEFAULT_WIDTH, value_parser = clap::value_parser!(u16).range(8..=900))]
    pub width: u16,
}

/// A node of a derivation, whose text is worked out only if it is drawn.
pub trait Step: Sized {
    fn line(&self, width: u16) -> Line;
    /// If this step fails, the last of them is the reason.
    fn premises(&self) -> Vec<Self>;
    fn fails(&self) -> bool;
}

pub fn cut(root: impl Step, bounds: Bounds) -> Proof {
    // Breadth first, so each line comes after its parent, whose position it holds.
    let mut lines = vec![(0, root.line(bounds.width))];
    let mut pending = VecDeque::from([(root, 0, 1)]);
    while let Some((step, position, depth)) = pending.pop_front() {
        let mut premises = step.premises();
        let reason = match premises.len() {
            0 => continue,
            _ if depth >= bounds.depth => Some(format!("cut at depth {}", bounds.depth)),
            count if lines.len() + count.min(MOST_PREMISES) > bounds.size as usize => {
                Some(format!("cut at size {}", bounds.size))
            }
            _ => None,
        };
        let is_only_remarks =
            || premises.iter().all(|it| !matches!(it.line(bounds.width), Line::Judgment { .. }));
        if let Some(reason) = reason.filter(|_| !is_only_remarks()) {
            lines.push((position, Line::Cut(reason)));
            for line in premises
                .pop()
                .filter(Step::fails)
                .map(|it| innermost_failure(it, bounds.width))
                .unwrap_or_default()
            {
                lines.push((lines.len() - 1, line));
            }
            continue;
        }
        let left_out = premises.len().saturating_sub(MOST_PREMISES);
        premises.drain(..left_out);
        lines.extend(
            (left_out > 0).then(|| (position, Line::Cut(format!("{left_out} more premises")))),
        );
        for premise in premises {
            lines.push((position, premise.line(bounds.width)));
            pending.push_back((premise, lines.len() - 1, depth + 1));
        }
    }
    assemble(lines)
}

/// The last judgment on the way to the failure, if there is one, and the failure.
fn innermost_failure<S: Step>(mut step: S, width: u16) -> Vec<Line> {
    let mut judgment = None;
    while let Some(inner) = step.premises().pop() {
        judgment = Some(std::mem::replace(&mut step, inner));
    }
    judgment.iter().chain([&step]).map(|it| it.line(width)).collect()
}

fn assemble(lines: Vec<(usize, Line)>) -> Proof {
    let mut proofs: Vec<_> =
        lines.into_iter().map(|(parent, line)| (parent, Proof::leaf(line))).collect();
    loop {
        let (parent, proof) = proofs.pop().expect("the root is last to go");
        match proofs.get_mut(parent) {
            Some((_, parent)) => parent.premises.insert(0, proof),
            None => return proof,
        }
    }
}
