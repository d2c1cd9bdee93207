//! Reuse analysis (Reinking et al., "Perceus", PLDI 2021): pairs each construction with a cell of the
//! same size that has been taken apart and is dead by then. A unique cell is then updated in place.
//!
//! ```text
//! let h, t = unpack xs  ..  construct h2, t         .. construct [reuses xs] h2, t
//! ```
//!
//! Of several cells, the one that already holds the most of the new fields wins.
//!
//! Unlike in the paper, an element that only moves to another list gets a new cell. Filtering,
//! merging or appending in place would scatter a list over memory, where a walk misses the cache at
//! every cell. New cells lie side by side.

use super::liveness::Liveness;
use super::parents::{LONGEST_CHAIN, Parents};
use super::{Body, Op, Program, ShapeId};
use crate::back::cfg::{BlockId, Var, Vars};
use cranelift_entity::{EntitySet, SecondaryMap};

/// Older cells are forgotten, which keeps this pass linear.
const MOST_CANDIDATES: usize = 16;

/// A cell that has been unpacked, and that no construction on the way here has claimed.
#[derive(Clone, PartialEq)]
struct Candidate {
    cell: Var,
    shape: ShapeId,
    fields: Vars,
}

/// The construction at a position in a block is to reuse a cell.
struct Choice {
    block: BlockId,
    position: usize,
    cell: Var,
}

pub fn choose_cells(program: &mut Program) {
    for id in program.functions.keys() {
        let body = &program.functions[id].body;
        let chooser = Chooser {
            program,
            body,
            liveness: Liveness::of_values(body),
            parents: Parents::of(body),
            borrowed: program.functions[id].outliving_its_frame(),
        };
        for Choice { block, position, cell } in chooser.choices() {
            let statement = &mut program.functions[id].body.blocks[block].statements[position];
            if let Op::Construct { reuse, .. } = &mut statement.op {
                *reuse = Some(cell);
            }
        }
    }
}

struct Chooser<'a> {
    program: &'a Program,
    body: &'a Body,
    liveness: Liveness,
    parents: Parents,
    borrowed: EntitySet<Var>,
}

impl Chooser<'_> {
    fn choices(&self) -> Vec<Choice> {
        let mut on_entry: SecondaryMap<BlockId, Option<Vec<Candidate>>> = SecondaryMap::new();
        let mut choices = Vec::new();
        for (id, block) in &self.body.blocks {
            let mut candidates = on_entry[id].take().unwrap_or_default();
            for (position, statement) in block.statements.iter().enumerate() {
                match statement.op {
                    Op::Unpack(_) if self.borrowed.contains(statement.args[0]) => {}
                    Op::Unpack(shape) if self.program.shapes[shape].is_permanent => {}
                    Op::Unpack(shape) => {
                        let cell = statement.args[0];
                        candidates.retain(|candidate| candidate.cell != cell);
                        candidates.drain(..candidates.len().saturating_sub(MOST_CANDIDATES));
                        candidates.push(Candidate {
                            cell,
                            shape,
                            fields: statement.results.clone(),
                        });
                    }
                    ref op => {
                        let operands = statement.args.iter().enumerate();
                        let consumed =
                            operands.filter(|&(position, _)| self.program.consumes(op, position));
                        self.withdraw(
                            &mut candidates,
                            &consumed.map(|(_, &var)| var).collect::<Vars>(),
                        );
                    }
                }
                if let Some(best) = self.best(&candidates, id, position) {
                    choices.push(Choice {
                        block: id,
                        position,
                        cell: candidates.remove(best).cell,
                    });
                }
            }
            self.withdraw(&mut candidates, block.end.args());
            // At a join point, only those are left that every jump has.
            for next in block.end.successors() {
                let there = on_entry[next].get_or_insert_with(|| candidates.clone());
                there.retain(|candidate| candidates.contains(candidate));
            }
        }
        choices
    }

    /// The index of the candidate that a statement should reuse, if it is a construction.
    fn best(&self, candidates: &[Candidate], block: BlockId, position: usize) -> Option<usize> {
        let statement = &self.body.blocks[block].statements[position];
        let (Op::Construct { shape, .. }, fields) = (&statement.op, &statement.args) else {
            return None;
        };
        let rest_of_list = self.program.shapes[*shape].rest_field.map(|index| fields[index]);
        if rest_of_list.is_some_and(|rest| !self.parents.is_field(rest))
            && candidates.iter().any(|old| self.only_relinks(old, *shape, fields))
        {
            return None;
        }
        let is_usable = |old: &Candidate| {
            let is_live = |var| self.liveness.is_live(var, block, position);
            self.fits(old.shape, *shape, rest_of_list) && !self.enclosing(old.cell).any(is_live)
        };
        let merit = |old: &Candidate| {
            let in_place = old.fields.iter().zip(fields).filter(|(old, new)| old == new).count();
            (in_place, old.shape == *shape)
        };
        let usable = (0..candidates.len()).filter(|&index| is_usable(&candidates[index]));
        usable.max_by_key(|&index| merit(&candidates[index]))
    }

    /// Cells of an unrelated type are left alone. They tend to be shared, like the syntax tree in
    /// an interpreter, and trying to reuse them would stop them from being borrowed. The exception
    /// is a map from one type of list or tree to another, which never pushes on a list that it was
    /// given.
    fn fits(&self, old: ShapeId, new: ShapeId, rest_of_list: Option<Var>) -> bool {
        let (old, new) = (&self.program.shapes[old], &self.program.shapes[new]);
        let are_untagged = old.shape.tag.is_none() && new.shape.tag.is_none();
        let is_push = rest_of_list.is_some_and(|rest| self.body.params().contains(&rest));
        !new.is_permanent
            && old.shape.can_become(&new.shape)
            && (old.ty == new.ty || (are_untagged && !is_push))
    }

    /// Whether the new cell is a list's, and holds the same element as the old one.
    fn only_relinks(&self, old: &Candidate, new: ShapeId, fields: &[Var]) -> bool {
        let Some(rest) = self.program.shapes[new].rest_field else { return false };
        old.shape == new
            && old.fields[rest] != fields[rest]
            && (0..fields.len()).all(|index| index == rest || old.fields[index] == fields[index])
    }

    /// A cell that is handed on, itself or inside its parent, is no longer ours to reuse.
    fn withdraw(&self, candidates: &mut Vec<Candidate>, used: &[Var]) {
        candidates
            .retain(|candidate| !self.enclosing(candidate.cell).any(|var| used.contains(&var)));
    }

    fn enclosing(&self, cell: Var) -> impl Iterator<Item = Var> {
        self.parents.chain(cell).take(LONGEST_CHAIN)
    }
}
