//! Set-based analysis: finds what each variable and field can hold, as which labels or how large a
//! natural. It runs after closure conversion, where every call is direct.
//!
//! A variable has one answer for all calls of its function, and a field has one for its whole type.
//! Answers only grow as they flow along, so this goes on until none does.

use super::frames::Recursions;
use crate::back::anf::{Body, Effect, Op, Program, Statement};
use crate::back::cfg::{BlockId, Case, Dominators, End, FunctionId, Scoped, Var};
use crate::kernel::Operator;
use crate::kernel::types::{Structure, Type};
use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

/// A bit for each label, of which the last stands for all from there on. Or a bound on a natural.
/// Either way, `|` gives one that covers two others.
type Set = u64;
const LAST_BIT: u32 = Set::BITS - 1;
const ANY: Set = Set::MAX;
/// A greater bound is of no use, and to give up on it ends the search sooner.
const GREATEST_BOUND: Set = u32::MAX as Set;

fn set_of(label: u32) -> Set {
    1 << label.min(LAST_BIT)
}

fn only_member(set: Set) -> Option<u32> {
    Some(set.trailing_zeros()).filter(|&label| label < LAST_BIT && set.is_power_of_two())
}

/// What the default of a switch is for.
fn left_by(cases: &[Case]) -> Set {
    let mut left = ANY;
    for case in cases.iter().filter(|case| case.value < LAST_BIT) {
        left &= !set_of(case.value);
    }
    left
}

pub(super) fn has_labels(program: &Program, ty: Type) -> bool {
    matches!(&program.types[ty], Structure::Sum(variants) if variants.len() > 1)
}

fn bound(operator: Operator, left: Set, right: Set) -> Set {
    let bound = match operator {
        Operator::Add => left.saturating_add(right),
        Operator::Multiply => left.saturating_mul(right),
        Operator::Remainder => left.min(right.saturating_sub(1)),
        _ => left,
    };
    if bound <= GREATEST_BOUND { bound } else { ANY }
}

/// Somewhere that values can be, by its number.
type Place = usize;

/// What arrives at a place.
#[derive(Clone, Copy)]
enum Flow {
    /// The values of another place that are in this set.
    Of(Set),
    Arithmetic(Operator, Place, Place),
}

#[derive(Default)]
pub struct Values {
    sets: Vec<Set>,
    /// The places that depend on each.
    flows: Vec<Vec<(Place, Flow)>>,
    /// The place of each function's result. Those of its variables follow it.
    results: SecondaryMap<FunctionId, Place>,
    fields: FxHashMap<(Type, u32, u32), Place>,
    /// The types whose values the runtime builds too.
    foreign: EntitySet<Type>,
}

impl Values {
    /// `functions` are all that can be called.
    pub fn of(program: &Program, functions: &[FunctionId]) -> Self {
        let mut values = Self::default();
        for &id in functions {
            values.results[id] = values.add_places(1 + program.functions[id].body.vars.len());
        }
        let recursions = Recursions::of(program);
        for &id in functions {
            let body = &program.functions[id].body;
            let (dominators, tested) = (Dominators::of(body), Scoped::default());
            let values = &mut values;
            Reader { values, program, id, dominators, tested }.read(&recursions);
        }
        values.solve();
        values
    }

    /// The label of a variable, if it is always the same.
    pub(super) fn only_label(&self, program: &Program, id: FunctionId, var: Var) -> Option<u32> {
        let has_labels = has_labels(program, program.functions[id].body.vars[var]);
        only_member(self.sets[self.var(id, var)]).filter(|_| has_labels)
    }

    pub(super) fn only_label_of_result(&self, program: &Program, id: FunctionId) -> Option<u32> {
        let has_labels = has_labels(program, program.functions[id].result);
        only_member(self.sets[self.results[id]]).filter(|_| has_labels)
    }

    pub(super) fn only_label_of_capture(
        &self,
        program: &Program,
        closure: Type,
        lambda: FunctionId,
        index: u32,
    ) -> Option<u32> {
        let body = &program.functions[lambda].body;
        let has_labels = has_labels(program, body.vars[body.params()[index as usize]]);
        let place = *self.fields.get(&(closure, lambda.as_u32(), index))?;
        only_member(self.sets[place]).filter(|_| has_labels)
    }

    pub(super) fn may_have(&self, id: FunctionId, var: Var, label: u32) -> bool {
        self.sets[self.var(id, var)] & set_of(label) != 0
    }

    pub(super) fn may_have_other(&self, id: FunctionId, var: Var, cases: &[Case]) -> bool {
        self.sets[self.var(id, var)] & left_by(cases) != 0
    }

    /// The bound on a field that is a natural.
    pub fn bound_of_field(&self, ty: Type, variant: u32, index: u32) -> Option<u32> {
        u32::try_from(self.sets[*self.fields.get(&(ty, variant, index))?]).ok()
    }

    fn var(&self, id: FunctionId, var: Var) -> Place {
        self.results[id] + 1 + var.index()
    }

    fn field(&mut self, ty: Type, variant: u32, index: u32) -> Place {
        if let Some(&place) = self.fields.get(&(ty, variant, index)) {
            return place;
        }
        let place = self.add_places(1);
        self.fields.insert((ty, variant, index), place);
        place
    }

    /// Gives the first.
    fn add_places(&mut self, count: usize) -> Place {
        let first = self.sets.len();
        self.sets.resize(first + count, 0);
        self.flows.resize(first + count, Vec::new());
        first
    }

    fn solve(&mut self) {
        for (&(ty, ..), &place) in &self.fields {
            if self.foreign.contains(ty) {
                self.sets[place] = ANY;
            }
        }
        let mut pending: Vec<Place> = (0..self.sets.len()).collect();
        while let Some(from) = pending.pop() {
            for &(to, flow) in &self.flows[from] {
                let arriving = match flow {
                    Flow::Of(passing) => self.sets[from] & passing,
                    Flow::Arithmetic(operator, left, right) => {
                        bound(operator, self.sets[left], self.sets[right])
                    }
                };
                if arriving & !self.sets[to] != 0 {
                    self.sets[to] |= arriving;
                    pending.push(to);
                }
            }
        }
    }
}

/// Adds the flows of one function.
struct Reader<'a> {
    values: &'a mut Values,
    program: &'a Program,
    id: FunctionId,
    dominators: Dominators,
    /// What the switches on the way to a block have left possible.
    tested: Scoped<Var, Set>,
}

impl<'a> Reader<'a> {
    fn body(&self) -> &'a Body {
        &self.program.functions[self.id].body
    }

    fn read(mut self, recursions: &Recursions) {
        let mut arms: SecondaryMap<BlockId, Option<(Var, Set)>> = SecondaryMap::new();
        for (id, block) in &self.body().blocks {
            if let Some((subject, set)) = arms[id] {
                let before = self.possible(subject, id);
                self.tested.insert(subject, before & set, id);
            }
            for statement in &block.statements {
                self.statement(statement, id);
            }
            // Such a call must stay a tail call, so `unwrap` must treat both results alike.
            if let Some(&Statement { op: Op::Call(callee), .. }) = block.tail()
                && recursions.are_together(self.id, callee)
            {
                let Values { flows, results, .. } = self.values;
                flows[results[self.id]].push((results[callee], Flow::Of(ANY)));
            }
            match &block.end {
                End::Return(vars) => self.send(vars[0], id, self.values.results[self.id]),
                End::Jump(target, args) => {
                    for (&arg, &param) in args.iter().zip(&self.body().blocks[*target].params) {
                        self.send(arg, id, self.values.var(self.id, param));
                    }
                }
                End::Switch { on, cases, default } => {
                    for case in cases {
                        arms[case.arm] = Some((*on, set_of(case.value)));
                    }
                    if let Some(default) = *default {
                        arms[default] = Some((*on, left_by(cases)));
                    }
                }
                End::Unreachable => {}
            }
        }
    }

    fn statement(&mut self, statement: &Statement, block: BlockId) {
        let (args, ty) = (&statement.args, self.body().vars[statement.result()]);
        let result = self.values.var(self.id, statement.result());
        match statement.op {
            Op::Construct(variant) => {
                if has_labels(self.program, ty) {
                    self.values.sets[result] = set_of(variant);
                }
                for (index, &arg) in (0..).zip(args) {
                    let field = self.values.field(ty, variant, index);
                    self.send(arg, block, field);
                }
            }
            Op::Field { variant, index } => {
                let field = self.values.field(self.body().vars[args[0]], variant, index);
                self.values.flows[field].push((result, Flow::Of(ANY)));
            }
            Op::Call(callee) | Op::Cached(callee) => {
                for (&arg, &param) in args.iter().zip(self.program.functions[callee].body.params())
                {
                    self.send(arg, block, self.values.var(callee, param));
                }
                self.values.flows[self.values.results[callee]].push((result, Flow::Of(ANY)));
            }
            Op::Number(ref number) => {
                self.values.sets[result] = Set::try_from(number).unwrap_or(ANY);
            }
            Op::Arithmetic(operator) if ty == Type::NAT => {
                let [left, right] = [args[0], args[1]].map(|arg| self.values.var(self.id, arg));
                for operand in [left, right] {
                    self.values.flows[operand]
                        .push((result, Flow::Arithmetic(operator, left, right)));
                }
            }
            Op::Effect(Effect::Argument(_)) => {
                self.values.sets[result] = ANY;
                self.note_foreign(ty);
            }
            _ => self.values.sets[result] = ANY,
        }
    }

    fn send(&mut self, var: Var, block: BlockId, to: Place) {
        let ty = self.body().vars[var];
        if ty == Type::NAT || has_labels(self.program, ty) {
            let (from, passing) = (self.values.var(self.id, var), self.possible(var, block));
            self.values.flows[from].push((to, Flow::Of(passing)));
        }
    }

    fn possible(&mut self, var: Var, block: BlockId) -> Set {
        self.tested.get(&var, block, &self.dominators).unwrap_or(ANY)
    }

    /// The runtime never builds a closure.
    fn note_foreign(&mut self, ty: Type) {
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            if !self.program.types.is_function(ty) && self.values.foreign.insert(ty) {
                pending.extend(self.program.types[ty].children());
            }
        }
    }
}
