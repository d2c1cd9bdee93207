//! Inserts reference counting, so that each cell is freed as soon as it is dead.
//!
//! The result is that of Perceus (Reinking et al., PLDI 2021) after drop specialisation and
//! dup/drop fusion, reached in one step. A field is *borrowed* from its cell at no cost for as long
//! as the cell lives. When the cell dies, one `release` takes over the fields that are still
//! needed, and for a unique cell that changes no count.
//!
//! ```text
//! let h, t = unpack xs                  let h, t = unpack xs
//! let r = call Sum t                    release [keeps 1] xs
//!                                       let r = call Sum t
//! ```
//!
//! A parameter that `borrow` has marked is borrowed in the same way, from the caller.
//!
//! The pass walks forwards and keeps a `State`: what is owned, and what is borrowed from what.

use super::liveness::Liveness;
use super::{Body, Function, Kind, Op, Program, ShapeId, Statement};
use crate::abi::words::Header;
use crate::back::cfg::{BlockId, Dominators, ENTRY, End, Var, Vars};
use cranelift_entity::SecondaryMap;
use std::collections::{BTreeMap, BTreeSet};
use std::mem::take;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq)]
enum Ownership {
    Owned,
    /// The variable is borrowed from the cell that it is a field of.
    BorrowedFrom(Var),
    /// The variable is borrowed from a caller, or from the program itself.
    BorrowedFromOutside,
}

/// What an `unpack` found in a cell.
#[derive(PartialEq)]
struct Contents {
    block: BlockId,
    shape: ShapeId,
    fields: Vars,
}

/// The memory of a dead cell, and what is still written in it.
#[derive(Clone)]
struct Token {
    var: Var,
    contents: Rc<Contents>,
}

#[derive(Clone, Default)]
struct State {
    /// The variables that need counting. A dead one stays while it lends to a live one.
    held: BTreeMap<Var, Ownership>,
    unpacked: BTreeMap<Var, Rc<Contents>>,
    /// The tokens in hand, by the dead cell whose memory each is.
    tokens: BTreeMap<Var, Token>,
}

/// A jump or a switch that leads to a block.
#[derive(Clone)]
struct Edge {
    from: BlockId,
    state: State,
}

pub fn insert_counting(program: &mut Program) {
    for id in program.functions.keys() {
        let body = std::mem::replace(&mut program.functions[id].body, Body::new());
        let mut counter = Counter {
            program,
            dominators: Dominators::of(&body),
            live: Liveness::of_values(&body),
            awaiting_reuse: Liveness::of_reuse(&body),
            body,
            state: State::default(),
            block: ENTRY,
            next: 0,
            most_live: 0,
        };
        counter.function(&program.functions[id]);
        let Counter { body, most_live, .. } = counter;
        program.functions[id].body = body;
        program.functions[id].most_live = most_live;
    }
}

struct Counter<'a> {
    program: &'a Program,
    body: Body,
    dominators: Dominators,
    live: Liveness,
    /// Whose memory is yet to be reused.
    awaiting_reuse: Liveness,
    state: State,
    block: BlockId,
    /// The position, in the original block, from which uses are still to come.
    next: usize,
    most_live: usize,
}

impl Counter<'_> {
    fn function(&mut self, function: &Function) {
        let mut arriving: SecondaryMap<BlockId, Vec<Edge>> = SecondaryMap::new();
        for id in self.body.blocks.keys() {
            let params = self.body.blocks[id].params.clone();
            self.state = self.join(id, take(&mut arriving[id]));
            (self.block, self.next) = (id, 0);
            for (position, &param) in params.iter().enumerate() {
                if id == ENTRY && function.borrowed[position] {
                    self.hold(param, Ownership::BorrowedFromOutside);
                } else {
                    self.hold(param, Ownership::Owned);
                }
            }
            let statements = take(&mut self.body.blocks[id].statements);
            self.drop_what_is_dead_on_entry();
            for statement in statements {
                self.next += 1;
                self.statement(statement);
            }
            self.next += 1;
            let end = self.body.blocks[id].end.clone();
            self.hand_over(end.args(), &[]);
            for next in end.successors() {
                arriving[next].push(Edge { from: id, state: self.state.clone() });
            }
        }
    }

    /// Every edge holds a live variable in the same way, unless it knows that it is no cell. Only
    /// tokens differ, and one survives if all edges have it.
    fn join(&mut self, join: BlockId, mut edges: Vec<Edge>) -> State {
        if edges.len() <= 1 {
            return edges.pop().map(|edge| edge.state).unwrap_or_default();
        }
        let mut state = edges[0].state.clone();
        for Edge { state: other, .. } in &edges[1..] {
            state.held.extend(&other.held);
            state.unpacked.extend(other.unpacked.clone());
            state.tokens.retain(|cell, token| {
                other.tokens.get(cell).is_some_and(|theirs| theirs.contents == token.contents)
            });
        }
        state.unpacked.retain(|_, contents| self.dominators.dominates(contents.block, join));
        for token in state.tokens.values_mut() {
            token.var = self.body.new_param(join, Kind::Token);
        }
        for edge in edges {
            for (cell, token) in edge.state.tokens {
                match &mut self.body.blocks[edge.from].end {
                    End::Jump(_, args) if state.tokens.contains_key(&cell) => args.push(token.var),
                    _ => self.body.append(
                        edge.from,
                        &[],
                        Op::Free(token.contents.shape),
                        &[token.var],
                    ),
                }
            }
        }
        state
    }

    fn drop_what_is_dead_on_entry(&mut self) {
        for (cell, token) in take(&mut self.state.tokens) {
            if self.awaits_reuse(cell) {
                self.state.tokens.insert(cell, token);
            } else {
                self.emit(Op::Free(token.contents.shape), &[token.var]);
            }
        }
        self.most_live = self.most_live.max(self.state.held.len());
        // Fields come after their cells, so by its turn a borrowed cell lends only what is needed.
        for (var, ownership) in self.state.held.clone().into_iter().rev() {
            if ownership == Ownership::Owned || self.fields_lent_by(var).is_empty() {
                self.drop_if_dead(var);
            }
        }
    }

    fn statement(&mut self, mut statement: Statement) {
        let args = statement.args.clone();
        if let Op::Arithmetic { consumes, .. } = &mut statement.op {
            *consumes =
                [self.is_last_use(args[0]) && args[0] != args[1], self.is_last_use(args[1])];
        }
        let (consumed, inspected) = self.program.consumed_and_inspected(&statement);
        // Arithmetic reads both its operands before it releases either.
        let is_arithmetic = matches!(statement.op, Op::Arithmetic { .. });
        let rescued = self.hand_over(&consumed, if is_arithmetic { &[] } else { &inspected });

        let mut ownership = Ownership::Owned;
        match statement.op {
            // What is known both to be a cell and not to be one is in code that never runs.
            Op::Immediate if self.state.unpacked.contains_key(&args[0]) => {
                self.drop_if_dead(args[0]);
                return;
            }
            Op::Immediate => {
                self.state.held.remove(&args[0]);
            }
            Op::Unpack(shape) if self.state.held.contains_key(&args[0]) => {
                ownership = Ownership::BorrowedFrom(args[0]);
                let contents =
                    Contents { block: self.block, shape, fields: statement.results.clone() };
                self.state.unpacked.insert(args[0], Rc::new(contents));
            }
            Op::Unpack(_) => ownership = Ownership::BorrowedFromOutside,
            Op::Construct { shape, reuse: Some(cell) } => self.rebuild(&mut statement, shape, cell),
            ref op if op.gives_lasting() => ownership = Ownership::BorrowedFromOutside,
            _ => {}
        }
        self.most_live = self.most_live.max(self.state.held.len());
        let results = statement.results.clone();
        self.body.blocks[self.block].statements.push(statement);
        for &result in &results {
            self.hold(result, ownership);
        }
        for var in inspected.into_iter().chain(rescued).chain(results) {
            self.drop_if_dead(var);
        }
    }

    /// Makes a construction use the token of `cell`, if there is one.
    fn rebuild(&mut self, statement: &mut Statement, shape: ShapeId, cell: Var) {
        let Some(Token { var, contents: old }) = self.state.tokens.remove(&cell) else {
            statement.op = Op::Construct { shape, reuse: None };
            return;
        };
        let mut unchanged = Vec::new();
        for (slot, field) in self.program.shape(shape).slots.iter().zip(&statement.args) {
            // A new header overwrites the fields that were in the old one.
            let is_overwritten = old.shape != shape && (slot.offset as usize) < size_of::<Header>();
            let mut old_fields = self.program.shape(old.shape).slots.iter().zip(&old.fields);
            unchanged.push(!is_overwritten && old_fields.any(|old| old == (slot, field)));
        }
        statement.op = Op::Rebuild { shape, was: old.shape, unchanged };
        statement.args.insert(0, var);
    }

    /// Provides a reference for each of `consumed`, while keeping `inspected` alive. Gives the
    /// fields that had to become owned for that.
    fn hand_over(&mut self, consumed: &[Var], inspected: &[Var]) -> Vars {
        let mut moved = BTreeSet::new();
        for &var in consumed {
            if self.is_last_use(var) && !inspected.contains(&var) && !moved.contains(&var) {
                moved.insert(var);
            } else if self.state.held.contains_key(&var) {
                self.emit(Op::Dup, &[var]);
            }
        }
        let mut rescued = Vars::new();
        for var in moved {
            self.rescue_fields(var, inspected, &mut rescued);
            self.forget(var);
        }
        rescued
    }

    /// The cell is about to be someone else's, so the parts still needed get their own references.
    fn rescue_fields(&mut self, cell: Var, inspected: &[Var], rescued: &mut Vars) {
        for field in self.fields_lent_by(cell) {
            if self.is_live(field) || inspected.contains(&field) {
                self.emit(Op::Dup, &[field]);
                self.hold(field, Ownership::Owned);
                rescued.push(field);
            } else {
                self.rescue_fields(field, inspected, rescued);
            }
        }
    }

    fn drop_if_dead(&mut self, var: Var) {
        match self.state.held.get(&var) {
            Some(Ownership::Owned) if self.is_live(var) => {}
            Some(Ownership::Owned) => self.drop(var),
            Some(_) if !self.is_needed(var) => self.forget(var),
            _ => {}
        }
    }

    fn drop(&mut self, var: Var) {
        let kept: Vars =
            self.fields_lent_by(var).into_iter().filter(|&field| self.is_needed(field)).collect();
        match self.state.unpacked.get(&var).cloned() {
            Some(contents)
                if self.awaits_reuse(var)
                    || !kept.is_empty()
                    || self.program.shape(contents.shape).counted_fields == 0 =>
            {
                self.release(var, contents, &kept);
            }
            _ => self.emit(Op::Drop, &[var]),
        }
        for &field in &kept {
            self.hold(field, Ownership::Owned);
        }
        self.forget(var);
        for field in kept {
            self.drop_if_dead(field);
        }
    }

    fn release(&mut self, cell: Var, contents: Rc<Contents>, kept: &[Var]) {
        let kept: BTreeSet<&Var> = kept.iter().collect();
        let kept = contents.fields.iter().map(|field| kept.contains(field)).collect();
        let op = Op::Release { shape: contents.shape, kept };
        if self.awaits_reuse(cell) {
            let var = self.body.push(self.block, op, &[cell], Kind::Token);
            self.state.tokens.insert(cell, Token { var, contents });
        } else {
            self.emit(op, &[cell]);
        }
    }

    fn is_last_use(&self, var: Var) -> bool {
        self.state.held.get(&var) == Some(&Ownership::Owned) && !self.is_live(var)
    }

    fn is_live(&self, var: Var) -> bool {
        self.live.is_live(var, self.block, self.next)
    }

    fn awaits_reuse(&self, cell: Var) -> bool {
        self.awaiting_reuse.is_live(cell, self.block, self.next)
    }

    /// Whether it, its memory or some part of it is yet to be used.
    fn is_needed(&self, var: Var) -> bool {
        self.is_live(var)
            || self.awaits_reuse(var)
            || self.fields_lent_by(var).into_iter().any(|field| self.is_needed(field))
    }

    fn fields_lent_by(&self, cell: Var) -> Vars {
        let Some(contents) = self.state.unpacked.get(&cell) else { return Vars::new() };
        let is_borrowed =
            |field: &Var| self.state.held.get(field) == Some(&Ownership::BorrowedFrom(cell));
        contents.fields.iter().copied().filter(is_borrowed).collect()
    }

    fn forget(&mut self, var: Var) {
        for field in self.fields_lent_by(var) {
            self.forget(field);
        }
        self.state.unpacked.remove(&var);
        self.state.held.remove(&var);
    }

    fn hold(&mut self, var: Var, ownership: Ownership) {
        if self.body.vars[var] == Kind::Counted {
            self.state.held.insert(var, ownership);
        }
    }

    fn emit(&mut self, op: Op, args: &[Var]) {
        self.body.append(self.block, &[], op, args);
    }
}
