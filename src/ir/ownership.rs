//! Inserts reference counting, so that each cell is freed as soon as it is dead.
//!
//! The result is that of Perceus after drop specialisation and dup/drop fusion, reached in one
//! step. A field is *lent* by its cell at no cost for as long as the cell lives. When the cell
//! dies, one `release` takes over the fields that are still needed, and for a unique cell that
//! changes no count.
//!
//! ```text
//! let h, t = unpack xs                  let h, t = unpack xs
//! let r = call Sum t                    release xs, keeping t
//!                                       let r = call Sum t
//! ```

use super::liveness::Liveness;
use super::{Body, Function, Kind, Op, Program, ShapeId, Statement};
use crate::cfg::{BlockId, Dominators, ENTRY, End, Var, Vars};
use crate::shared::{abi::Header, interface::Slot};
use cranelift_entity::SecondaryMap;
use std::collections::{BTreeMap, BTreeSet};
use std::mem::take;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq)]
enum Hold {
    Owned,
    /// By the cell that it is a field of, or else by a caller or the program itself.
    Lent(Option<Var>),
}

#[derive(PartialEq)]
struct Contents {
    block: BlockId,
    shape: ShapeId,
    fields: Vars,
}

#[derive(Clone, Default)]
struct State {
    /// The variables that need counting. A dead one stays while it lends to a live one.
    holds: BTreeMap<Var, Hold>,
    unpacked: BTreeMap<Var, Rc<Contents>>,
    /// By the dead cell whose memory each is.
    tokens: BTreeMap<Var, (Var, Rc<Contents>)>,
}

pub fn insert_counting(program: &mut Program) {
    for id in program.functions.keys() {
        let body = std::mem::replace(&mut program.functions[id].body, Body::new());
        let (live, wanted) = (Liveness::of_values(&body), Liveness::of_reuse(&body));
        let dominators = Dominators::of(&body);
        let mut counter = Counter {
            program,
            body,
            dominators,
            live,
            wanted,
            state: State::default(),
            block: ENTRY,
            next: 0,
            most_live: 0,
        };
        counter.function(&program.functions[id]);
        let Counter { body, most_live, .. } = counter;
        (program.functions[id].body, program.functions[id].most_live) = (body, most_live);
    }
}

struct Counter<'a> {
    program: &'a Program,
    body: Body,
    dominators: Dominators,
    live: Liveness,
    wanted: Liveness,
    state: State,
    block: BlockId,
    /// The position, in the original block, from which uses are still to come.
    next: usize,
    most_live: usize,
}

impl Counter<'_> {
    fn function(&mut self, function: &Function) {
        let mut arriving: SecondaryMap<BlockId, Vec<(BlockId, State)>> = SecondaryMap::new();
        for id in self.body.blocks.keys() {
            let params = self.body.blocks[id].params.clone();
            self.state = self.join(id, take(&mut arriving[id]));
            (self.block, self.next) = (id, 0);
            for (position, &param) in params.iter().enumerate() {
                self.hold(
                    param,
                    if id == ENTRY && function.borrowed[position] {
                        Hold::Lent(None)
                    } else {
                        Hold::Owned
                    },
                );
            }
            let statements = take(&mut self.body.blocks[id].statements);
            self.let_go_of_the_dead();
            for statement in statements {
                self.next += 1;
                self.statement(statement);
            }
            self.next += 1;
            let end = self.body.blocks[id].end.clone();
            self.hand_over(end.args(), &[]);
            end.successors().for_each(|next| arriving[next].push((id, self.state.clone())));
        }
    }

    /// Every path holds a live variable in the same way, unless it knows that it is no cell. Only
    /// tokens differ, and one survives if all paths have it.
    fn join(&mut self, join: BlockId, mut paths: Vec<(BlockId, State)>) -> State {
        if paths.len() <= 1 {
            return paths.pop().map(|path| path.1).unwrap_or_default();
        }
        let mut state = paths[0].1.clone();
        for (_, path) in &paths[1..] {
            state.holds.extend(&path.holds);
            state.unpacked.extend(path.unpacked.clone());
            state
                .tokens
                .retain(|cell, token| path.tokens.get(cell).is_some_and(|it| it.1 == token.1));
        }
        state.unpacked.retain(|_, contents| self.dominators.dominates(contents.block, join));
        state
            .tokens
            .values_mut()
            .for_each(|token| token.0 = self.body.new_param(join, Kind::Token));
        for (block, path) in paths {
            let block = &mut self.body.blocks[block];
            for (cell, (token, _)) in path.tokens {
                match &mut block.end {
                    End::Jump(_, args) if state.tokens.contains_key(&cell) => args.push(token),
                    _ => block.statements.push(Statement::new(&[], Op::Free, &[token])),
                }
            }
        }
        state
    }

    fn let_go_of_the_dead(&mut self) {
        let unwanted: Vec<_> = self
            .state
            .tokens
            .extract_if(.., |&cell, _| !self.wanted.is_live(cell, self.block, 0))
            .collect();
        unwanted.into_iter().for_each(|(_, (token, _))| self.emit(&[], Op::Free, &[token]));
        self.most_live = self.most_live.max(self.state.holds.len());
        // Fields come after their cells, so by its turn a lent cell lends only what is needed.
        for (var, hold) in self.state.holds.clone().into_iter().rev() {
            if hold == Hold::Owned || self.lent_by(var).is_empty() {
                self.retire_if_dead(var);
            }
        }
    }

    fn statement(&mut self, mut statement: Statement) {
        let args = statement.args.clone();
        if let Op::Arithmetic { consumes, .. } = &mut statement.op {
            let dies = |var| self.state.holds.get(&var) == Some(&Hold::Owned) && !self.is_live(var);
            *consumes = [dies(args[0]) && args[0] != args[1], dies(args[1])];
        }
        let (mut consumed, mut borrowed) = (Vars::new(), Vars::new());
        for (position, &arg) in args.iter().enumerate() {
            if self.program.consumes(&statement.op, position) {
                consumed.push(arg)
            } else {
                borrowed.push(arg)
            }
        }
        let is_arithmetic = matches!(statement.op, Op::Arithmetic { .. });
        let dying = self.hand_over(&consumed, if is_arithmetic { &[] } else { &borrowed });

        let mut hold = if statement.op.gives_permanent() { Hold::Lent(None) } else { Hold::Owned };
        match statement.op {
            // What is known both to be a cell and not to be one is in code that never runs.
            Op::Immediate if self.state.unpacked.contains_key(&args[0]) => {
                return self.retire_if_dead(args[0]);
            }
            Op::Immediate => _ = self.state.holds.remove(&args[0]),
            Op::Unpack(shape) if self.state.holds.contains_key(&args[0]) => {
                hold = Hold::Lent(Some(args[0]));
                self.state.unpacked.insert(
                    args[0],
                    Rc::new(Contents {
                        block: self.block,
                        shape,
                        fields: statement.results.clone(),
                    }),
                );
            }
            Op::Unpack(_) => hold = Hold::Lent(None),
            Op::Construct { shape, reuse: Some(cell) } => self.rebuild(&mut statement, shape, cell),
            _ => {}
        }
        self.most_live = self.most_live.max(self.state.holds.len());
        let results = statement.results.clone();
        self.body.blocks[self.block].statements.push(statement);
        results.iter().for_each(|&result| self.hold(result, hold));
        borrowed.into_iter().chain(dying).chain(results).for_each(|var| self.retire_if_dead(var));
    }

    fn rebuild(&mut self, statement: &mut Statement, shape: ShapeId, cell: Var) {
        let Some((token, old)) = self.state.tokens.remove(&cell) else {
            return statement.op = Op::Construct { shape, reuse: None };
        };
        let old_slots = self.program.shape(old.shape).slots.iter().zip(&old.fields);
        let is_unchanged = |(slot, field): (&Slot, &Var)| {
            // A new header overwrites the fields that were in the old one.
            (old.shape == shape || slot.offset as usize >= size_of::<Header>())
                && old_slots.clone().any(|it| it == (slot, field))
        };
        let unchanged =
            self.program.shape(shape).slots.iter().zip(&statement.args).map(is_unchanged).collect();
        statement.op = Op::Rebuild { shape, was: old.shape, unchanged };
        statement.args.insert(0, token);
    }

    /// Provides a reference for each of `consumed`, while keeping `borrowed` alive. Gives the
    /// fields that had to become owned for that.
    fn hand_over(&mut self, consumed: &[Var], borrowed: &[Var]) -> Vars {
        let mut moved = BTreeSet::new();
        for &var in consumed {
            let Some(&hold) = self.state.holds.get(&var) else { continue };
            let is_last = hold == Hold::Owned && !self.is_live(var) && !borrowed.contains(&var);
            if !is_last || !moved.insert(var) {
                self.emit(&[], Op::Dup, &[var]);
            }
        }
        let mut rescued = Vars::new();
        for var in moved {
            self.rescue_fields(var, borrowed, &mut rescued);
            self.forget(var);
        }
        rescued
    }

    /// The cell is about to be someone else's, so the parts still needed get their own references.
    fn rescue_fields(&mut self, cell: Var, borrowed: &[Var], rescued: &mut Vars) {
        for field in self.lent_by(cell) {
            if self.is_live(field) || borrowed.contains(&field) {
                self.emit(&[], Op::Dup, &[field]);
                self.hold(field, Hold::Owned);
                rescued.push(field);
            } else {
                self.rescue_fields(field, borrowed, rescued);
            }
        }
    }

    fn retire_if_dead(&mut self, var: Var) {
        match self.state.holds.get(&var) {
            Some(Hold::Owned) if !self.is_live(var) => self.retire(var),
            Some(Hold::Lent(_)) if !self.is_needed(var) => self.forget(var),
            _ => {}
        }
    }

    fn retire(&mut self, var: Var) {
        let kept: Vars =
            self.lent_by(var).into_iter().filter(|&field| self.is_needed(field)).collect();
        let is_wanted = self.wanted.is_live(var, self.block, self.next);
        match self.state.unpacked.get(&var).cloned() {
            Some(contents)
                if is_wanted
                    || !kept.is_empty()
                    || self.program.shape(contents.shape).counted_fields == 0 =>
            {
                let token = is_wanted.then(|| self.body.vars.push(Kind::Token));
                let mut remaining = kept.iter().peekable();
                let marks = contents
                    .fields
                    .iter()
                    .map(|field| remaining.next_if_eq(&field).is_some())
                    .collect();
                self.emit(
                    token.as_slice(),
                    Op::Release { shape: contents.shape, kept: marks },
                    &[var],
                );
                self.state.tokens.extend(token.map(|token| (var, (token, contents))));
            }
            _ => self.emit(&[], Op::Drop, &[var]),
        }
        kept.iter().for_each(|&field| self.hold(field, Hold::Owned));
        self.forget(var);
        kept.into_iter().for_each(|field| self.retire_if_dead(field));
    }

    fn is_live(&self, var: Var) -> bool {
        self.live.is_live(var, self.block, self.next)
    }

    fn is_needed(&self, var: Var) -> bool {
        self.is_live(var)
            || self.wanted.is_live(var, self.block, self.next)
            || self.lent_by(var).into_iter().any(|field| self.is_needed(field))
    }

    fn lent_by(&self, cell: Var) -> Vars {
        let fields = self.state.unpacked.get(&cell).into_iter().flat_map(|it| &it.fields);
        fields
            .filter(|field| self.state.holds.get(field) == Some(&Hold::Lent(Some(cell))))
            .copied()
            .collect()
    }

    fn forget(&mut self, var: Var) {
        self.lent_by(var).into_iter().for_each(|field| self.forget(field));
        self.state.unpacked.remove(&var);
        self.state.holds.remove(&var);
    }

    fn hold(&mut self, var: Var, hold: Hold) {
        if self.body.vars[var] == Kind::Counted {
            self.state.holds.insert(var, hold);
        }
    }

    fn emit(&mut self, results: &[Var], op: Op, args: &[Var]) {
        self.body.blocks[self.block].statements.push(Statement::new(results, op, args));
    }
}
