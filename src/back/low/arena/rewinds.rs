//! Where a function has built cells and none of them is live, it can *rewind* the arena to where
//! that stood before. Values are immutable, so no older cell can hold one of them. That keeps the
//! arena in the cache, and many programs never fill it.
//!
//! This puts a rewind wherever such a function is about to allocate again, or to leave.

use super::young::{self, allocates, touches_hole};
use crate::back::cfg::{BlockId, Dominators, End, Var};
use crate::back::low::liveness::Liveness;
use crate::back::low::{Body, Kind, Op, Program, Statement};
use cranelift_entity::SecondaryMap;

/// What a function has put in the arena. Where paths join, the later of these holds.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Contents {
    #[default]
    Nothing,
    Cells,
    /// Cells that can be reached through no variable of the function.
    Escaped,
}

pub fn insert(program: &Program, body: &mut Body) {
    let (young, dominators) = (young::variables(program, body), Dominators::of(body));
    let liveness = Liveness::of_values(body);
    let mut on_entry: SecondaryMap<BlockId, Contents> = SecondaryMap::new();
    let mut young_at_end: SecondaryMap<BlockId, Vec<Var>> = SecondaryMap::new();
    // The innermost block around each that starts with nothing in the arena, and so has its mark.
    let mut anchors: SecondaryMap<BlockId, BlockId> = SecondaryMap::new();
    let mut rewinds = Vec::new();
    for (id, block) in &body.blocks {
        let mut contents = on_entry[id];
        let mut held: Vec<Var> = block.params.to_vec();
        anchors[id] = id;
        if let Some(parent) = dominators.parent(id)
            && contents != Contents::Nothing
        {
            anchors[id] = anchors[parent];
            held.extend(&young_at_end[parent]);
        }
        let is_needed = |var, position| young.contains(var) && liveness.is_live(var, id, position);
        let mut try_to_rewind = |contents: &mut Contents, held: &mut Vec<Var>, position| {
            discard_dead_variables(held, |var| is_needed(var, position));
            if *contents == Contents::Cells && held.is_empty() {
                rewinds.push((id, position));
                *contents = Contents::Nothing;
            }
        };
        let ends_in_call = block.tail().is_some_and(|last| matches!(last.op, Op::Call(_)));
        for (position, statement) in block.statements.iter().enumerate() {
            // Few numbers need a box, so one is not worth a rewind.
            let is_allocation =
                allocates(program, statement) && !matches!(statement.op, Op::Tag { .. });
            if is_allocation || (ends_in_call && block.is_tail(statement)) {
                try_to_rewind(&mut contents, &mut held, position);
            }
            if touches_hole(body, statement) {
                contents = Contents::Escaped;
            } else if is_allocation {
                contents = contents.max(Contents::Cells);
            }
            held.extend(&statement.results);
        }
        let end = block.statements.len();
        if matches!(block.end, End::Return(_)) && !ends_in_call {
            try_to_rewind(&mut contents, &mut held, end);
        }
        held.retain(|&var| is_needed(var, end));
        young_at_end[id] = held;
        for next in block.end.successors() {
            on_entry[next] = on_entry[next].max(contents);
        }
    }
    add_statements(body, &rewinds, &anchors);
}

/// Only the end of the list is looked at. One live variable there is enough to forbid a rewind, and
/// those before it get their turn when it has died.
fn discard_dead_variables(held: &mut Vec<Var>, is_needed: impl Fn(Var) -> bool) {
    while held.last().is_some_and(|&last| !is_needed(last)) {
        held.pop();
    }
}

fn add_statements(
    body: &mut Body,
    rewinds: &[(BlockId, usize)],
    anchors: &SecondaryMap<BlockId, BlockId>,
) {
    let mut marks: SecondaryMap<BlockId, Option<Var>> = SecondaryMap::new();
    for &(block, position) in rewinds.iter().rev() {
        let mark = *marks[anchors[block]].get_or_insert_with(|| body.vars.push(Kind::Mark));
        body.blocks[block].statements.insert(position, Statement::new(&[], Op::Rewind, &[mark]));
    }
    for (block, mark) in marks.iter() {
        if let Some(mark) = *mark {
            body.blocks[block].statements.insert(0, Statement::new(&[mark], Op::Mark, &[]));
        }
    }
}
