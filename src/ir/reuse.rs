//! Pairs each construction with a cell of the same size that has been taken apart and is dead by
//! then (Reinking et al., "Perceus", PLDI 2021). A unique cell is then updated in place.
//!
//! ```text
//! let h, t = unpack xs  ..  construct h2, t         .. construct h2, t  reusing xs
//! ```
//!
//! Of several cells, the one that already holds the most of the new fields wins.
//!
//! Unlike in the paper, an element that only moves to another list gets a new cell. Filtering,
//! merging or appending in place would scatter a list over memory, where a walk misses the cache at
//! every cell. New cells lie side by side.

use super::liveness::Liveness;
use super::parents::{Parents, lineage};
use super::{Body, Op, Program, ShapeId};
use crate::cfg::{BlockId, Var, Vars};
use cranelift_entity::SecondaryMap;

/// Older cells are forgotten, which keeps this pass linear.
const MOST_CANDIDATES: usize = 16;

#[derive(Clone, PartialEq)]
struct Candidate {
    cell: Var,
    shape: ShapeId,
    fields: Vars,
}

pub fn choose_cells(program: &mut Program) {
    for id in program.functions.keys() {
        for (block, position, cell) in choices(program, &program.functions[id].body) {
            if let Op::Construct { reuse, .. } =
                &mut program.functions[id].body.blocks[block].statements[position].op
            {
                *reuse = Some(cell);
            }
        }
    }
}

fn choices(program: &Program, body: &Body) -> Vec<(BlockId, usize, Var)> {
    let liveness = Liveness::of_values(body);
    let mut parents = Parents::new();
    let mut on_entry: SecondaryMap<BlockId, Option<Vec<Candidate>>> = SecondaryMap::new();
    let mut choices = Vec::new();
    for (id, block) in &body.blocks {
        let mut candidates = on_entry[id].take().unwrap_or_default();
        for (position, statement) in block.statements.iter().enumerate() {
            match statement.op {
                Op::Unpack(shape) => {
                    let (cell, fields) = (statement.args[0], statement.results.clone());
                    fields.iter().for_each(|&field| parents[field] = Some(cell));
                    candidates.retain(|it| it.cell != cell);
                    candidates.drain(..candidates.len().saturating_sub(MOST_CANDIDATES));
                    candidates.push(Candidate { cell, shape, fields });
                }
                Op::Inspect(_) | Op::Immediate => {}
                _ => withdraw(&mut candidates, &statement.args, &parents),
            }
            let Op::Construct { shape, .. } = statement.op else { continue };
            let link = program.shapes[shape].link.map(|index| statement.args[index]);
            let is_moved = |it| only_relinks(program, it, shape, &statement.args);
            if link.is_some_and(|link| parents[link].is_none()) && candidates.iter().any(is_moved) {
                continue;
            }
            let is_push = link.is_some_and(|link| body.params().contains(&link));
            let is_dead = |it: &Candidate| {
                !lineage(it.cell, &parents)
                    .take(MOST_CANDIDATES)
                    .any(|var| liveness.is_live(var, id, position))
            };
            let in_place = |it: &Candidate| {
                it.fields.iter().zip(&statement.args).filter(|(old, new)| old == new).count()
            };
            let usable = candidates
                .iter()
                .enumerate()
                .filter(|(_, it)| fits(program, it.shape, shape, is_push) && is_dead(it));
            if let Some((best, _)) = usable.max_by_key(|(_, it)| (in_place(it), it.shape == shape))
            {
                choices.push((id, position, candidates.remove(best).cell));
            }
        }
        withdraw(&mut candidates, block.end.args(), &parents);
        for next in block.end.successors() {
            let there = on_entry[next].get_or_insert_with(|| candidates.clone());
            there.retain(|it| candidates.contains(it));
        }
    }
    choices
}

/// Cells of an unrelated type are left alone. They tend to be shared, like the syntax tree in an
/// interpreter, and trying to reuse them would stop them from being borrowed. The exception is
/// a map from one type of list or tree to another, which never pushes on a list that it was given.
fn fits(program: &Program, old: ShapeId, new: ShapeId, is_push: bool) -> bool {
    let (old, new) = (&program.shapes[old], &program.shapes[new]);
    let are_untagged = old.shape.tag.is_none() && new.shape.tag.is_none();
    old.shape.words == new.shape.words && (old.ty == new.ty || (are_untagged && !is_push))
}

/// Whether the new cell is a list's, and holds the same element as the old one.
fn only_relinks(program: &Program, old: &Candidate, new: ShapeId, fields: &[Var]) -> bool {
    let changed = (0..).zip(old.fields.iter().zip(fields)).filter(|(_, (old, new))| old != new);
    old.shape == new
        && program.shapes[new].link.is_some_and(|link| changed.map(|it| it.0).eq([link]))
}

/// A cell that is handed on, itself or inside its parent, is no longer ours to reuse.
fn withdraw(candidates: &mut Vec<Candidate>, used: &[Var], parents: &Parents) {
    let is_used =
        |cell| lineage(cell, parents).take(MOST_CANDIDATES).any(|var| used.contains(&var));
    candidates.retain(|it| !is_used(it.cell));
}
