//! Gives each variable a local, by linear scan. Variables that are never live together share one,
//! since an engine's first compiler gives every local a place in the frame.

use super::code::{Code, Local, Word};
use crate::back::cfg::{BlockId, Var};
use crate::back::machine::Body;
use cranelift_entity::SecondaryMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use wasm_encoder::ValType::I64;

/// The loops of a body, each as a run of blocks from its header. These runs nest.
pub struct Loops {
    /// For a header, the last block of its run.
    pub last: SecondaryMap<BlockId, Option<BlockId>>,
    /// For each block, the header of the innermost loop that it is in. For a header, that is the next
    /// loop out.
    pub around: SecondaryMap<BlockId, Option<BlockId>>,
}

impl Loops {
    pub fn of(body: &Body) -> Self {
        let (mut last, mut around) = (SecondaryMap::new(), SecondaryMap::new());
        for (id, block) in &body.blocks {
            for header in block.end.successors().filter(|&next| next <= id) {
                last[header] = Some(id);
            }
        }
        let mut open: Vec<BlockId> = Vec::new();
        for id in body.blocks.keys() {
            open.retain(|&header| last[header] >= Some(id));
            around[id] = open.last().copied();
            if last[id].is_some() {
                for &outer in &open {
                    last[outer] = last[outer].max(last[id]);
                }
                open.push(id);
            }
        }
        Self { last, around }
    }
}

/// A block, and a place in it: 0 for its parameters, and then its statements and its end.
type Point = (BlockId, usize);

pub struct Locals<'a> {
    body: &'a Body,
    locals: SecondaryMap<Var, Local>,
}

impl<'a> Locals<'a> {
    /// Takes locals from `pool`, and adds to it if that has too few. The parameters get its first.
    pub fn place(body: &'a Body, loops: &Loops, code: &mut Code, pool: &mut Vec<Local>) -> Self {
        let last_uses = last_uses(body, loops);
        let mut free: Vec<Local> = pool.iter().rev().copied().collect();
        let mut busy: BinaryHeap<Reverse<(Point, Local)>> = BinaryHeap::new();
        let mut locals = SecondaryMap::new();
        for (id, block) in &body.blocks {
            let results = block.statements.iter().map(|statement| &statement.results);
            for (position, bound) in [&block.params].into_iter().chain(results).enumerate() {
                while let Some(&Reverse((end, local))) = busy.peek()
                    && end < (id, position)
                {
                    free.push(local);
                    busy.pop();
                }
                for &var in bound.iter().filter(|&&var| body.known(var).is_none()) {
                    locals[var] = free.pop().unwrap_or_else(|| {
                        pool.push(code.new_local(I64));
                        pool[pool.len() - 1]
                    });
                    busy.push(Reverse((last_uses[var], locals[var])));
                }
            }
        }
        Self { body, locals }
    }

    pub fn word(&self, var: Var) -> Word {
        self.body.known(var).map_or(Word::Local(self.locals[var]), Word::Constant)
    }

    pub fn of(&self, vars: &[Var]) -> Vec<Local> {
        vars.iter().map(|&var| self.locals[var]).collect()
    }

    pub fn push_all(&self, code: &mut Code, vars: &[Var]) {
        for &var in vars {
            code.push(self.word(var));
        }
    }
}

/// A variable from outside a loop is needed until the loop's end.
fn last_uses(body: &Body, loops: &Loops) -> SecondaryMap<Var, Point> {
    let mut homes: SecondaryMap<Var, BlockId> = SecondaryMap::new();
    let mut last_uses: SecondaryMap<Var, Point> = SecondaryMap::new();
    for (id, block) in &body.blocks {
        for &var in block.params.iter().chain(block.statements.iter().flat_map(|it| &it.results)) {
            homes[var] = id;
        }
        let operands = block.statements.iter().map(|statement| &statement.args[..]);
        for (position, used) in (1..).zip(operands.chain([block.end.args()])) {
            for &var in used {
                let mut end = (id, position);
                let mut header = loops.last[id].map(|_| id).or(loops.around[id]);
                while let Some(inner) = header.filter(|&inner| inner > homes[var]) {
                    end = (loops.last[inner].unwrap_or(id), usize::MAX);
                    header = loops.around[inner];
                }
                last_uses[var] = last_uses[var].max(end);
            }
        }
    }
    last_uses
}
