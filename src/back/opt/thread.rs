//! Jump threading, or case-of-case. When a join point at once inspects its parameter, and some
//! jump passes a known constructor, the inspection moves up to the jumps, where the simplifier can
//! settle it. The arms become join points, so no code is copied.
//!
//! ```text
//! .. jump j(True) .. jump j(c)          .. jump yes() .. switch c | jump no() | jump yes()
//! join j(x): switch x                   join no(): A
//!   | False: A | True: B                join yes(): B
//! ```

use crate::back::anf::{Block, Body, Op, Program, Statement};
use crate::back::cfg::{BlockId, Case, Dominators, End, FunctionId, Var, Vars};
use crate::kernel::types::Type;
use cranelift_entity::{EntitySet, SecondaryMap};
use std::collections::BTreeSet;

/// How many arms may be added for the jumps whose constructor is not known.
const MOST_NEW_ARMS: usize = 32;

pub fn thread_jumps(program: &mut Program, id: FunctionId) -> bool {
    let mut body = program.functions[id].body.clone();
    let changed = Threader::new(program, &mut body).run();
    program.functions[id].body = body;
    changed
}

/// An arm of the switch that is being moved.
#[derive(Clone, Copy)]
struct Arm {
    block: BlockId,
    /// `None` for the default.
    variant: Option<u32>,
}

struct Threader<'a> {
    program: &'a Program,
    body: &'a mut Body,
    dominators: Dominators,
    /// The variant of each variable that is built in this function.
    variants: SecondaryMap<Var, Option<u32>>,
    users: SecondaryMap<Var, Vec<BlockId>>,
    /// The variables that are used for more than their variant and their fields.
    used_whole: EntitySet<Var>,
}

impl<'a> Threader<'a> {
    fn new(program: &'a Program, body: &'a mut Body) -> Self {
        let mut variants = SecondaryMap::new();
        let mut users: SecondaryMap<Var, Vec<BlockId>> = SecondaryMap::new();
        let mut used_whole = EntitySet::new();
        for (id, block) in &body.blocks {
            if !matches!(block.end, End::Switch { .. }) {
                used_whole.extend(block.end.args().iter().copied());
            }
            for var in block.uses() {
                users[var].push(id);
            }
            for statement in &block.statements {
                if !matches!(statement.op, Op::Field { .. }) {
                    used_whole.extend(statement.args.iter().copied());
                }
                if let Op::Construct(variant) = statement.op {
                    variants[statement.result()] = Some(variant);
                }
            }
        }
        Self { program, dominators: Dominators::of(body), body, variants, users, used_whole }
    }

    fn run(mut self) -> bool {
        let predecessors = self.body.predecessors();
        // Joins go in order, so a rewrite adds uses only of parameters that have had their turn.
        let mut changed = false;
        for join in self.body.blocks.keys().skip(1) {
            let jumps = &predecessors[join];
            if matches!(self.body.blocks[jumps[0]].end, End::Jump(target, _) if target == join) {
                changed |= self.lift_switch(join, jumps) || self.lift_apply(join, jumps);
            }
        }
        changed
    }

    fn passed(&self, jump: BlockId, position: usize) -> Var {
        self.body.blocks[jump].end.args()[position]
    }

    /// Moves an application of a join point's only parameter up to the jumps.
    fn lift_apply(&mut self, join: BlockId, jumps: &[BlockId]) -> bool {
        let Block { params, statements, .. } = &self.body.blocks[join];
        let (&[closure], Some(first)) = (&params[..], statements.first()) else { return false };
        let is_any_known = jumps.iter().any(|&jump| self.variants[self.passed(jump, 0)].is_some());
        if first.op != Op::Apply
            || first.args[0] != closure
            || self.users[closure].len() > 1
            || !is_any_known
        {
            return false;
        }
        let Statement { results, mut args, provenance, .. } =
            self.body.blocks[join].statements.remove(0);
        for &jump in jumps {
            args[0] = self.passed(jump, 0);
            let result = self.body.push(jump, Op::Apply, &args, self.body.vars[results[0]]);
            self.body.set_provenance(jump, provenance);
            self.body.blocks[jump].end = End::Jump(join, [result][..].into());
        }
        self.body.blocks[join].params = results;
        true
    }

    fn lift_switch(&mut self, join: BlockId, jumps: &[BlockId]) -> bool {
        let Block { params, statements, end } = &self.body.blocks[join];
        let End::Switch { on, cases, default } = end else { return false };
        let Some(position) = params.iter().position(|param| param == on) else { return false };
        let mut arms: Vec<_> =
            cases.iter().map(|case| Arm { block: case.arm, variant: Some(case.value) }).collect();
        arms.extend(default.map(|block| Arm { block, variant: None }));
        arms.sort_by_key(|arm| arm.block);
        if !statements.is_empty() || !self.pays(*on, position, jumps, &arms) {
            return false;
        }
        let params = params.clone();
        let Some(users) = self.users_by_arm(join, &params, &arms) else { return false };

        for (&arm, users) in arms.iter().zip(users) {
            let names = self.open_arm(arm, &params, position);
            for user in users {
                for var in self.body.blocks[user].uses_mut() {
                    if let Some(index) = params.iter().position(|param| param == var) {
                        *var = names[index];
                    }
                }
            }
        }
        arms.sort_by_key(|arm| arm.variant);
        for &jump in jumps {
            self.redirect(jump, position, &arms);
        }
        true
    }

    fn pays(&self, on: Var, position: usize, jumps: &[BlockId], arms: &[Arm]) -> bool {
        let ty = self.body.vars[on];
        let is_unknown = |&&jump: &&BlockId| self.variants[self.passed(jump, position)].is_none();
        let unknown = jumps.iter().filter(is_unknown).count();
        // Passing on the fields of a cell from elsewhere would lose the chance to reuse it. And if
        // the whole is needed, it would be built again where it could have been shared.
        let most_fields = if self.used_whole.contains(on) { 0 } else { 1 };
        let mut variants = arms.iter().filter_map(|arm| arm.variant);
        let loses_cells = unknown > 0
            && variants.any(|variant| self.program.fields(ty, variant).len() > most_fields);
        // A comparison that is branched on at once needs no truth value, known or not.
        (unknown < jumps.len() || ty == Type::BOOL)
            && unknown * arms.len() <= MOST_NEW_ARMS
            && !loses_cells
    }

    /// For each arm, the blocks in it that use the parameters. Fails if a user lies in no arm.
    fn users_by_arm(
        &self,
        join: BlockId,
        params: &[Var],
        arms: &[Arm],
    ) -> Option<Vec<BTreeSet<BlockId>>> {
        let mut users = vec![BTreeSet::new(); arms.len()];
        for &user in params.iter().flat_map(|&param| &self.users[param]) {
            if user == join {
                continue;
            }
            // The blocks of an arm follow it directly.
            let index = arms.partition_point(|arm| arm.block <= user).checked_sub(1)?;
            if !self.dominators.dominates(arms[index].block, user) {
                return None;
            }
            users[index].insert(user);
        }
        Some(users)
    }

    /// Makes an arm a join point that takes the subject's fields in place of the subject, and
    /// gives its own names for `params`.
    fn open_arm(&mut self, arm: Arm, params: &[Var], position: usize) -> Vars {
        let mut names = Vars::new();
        for (index, &param) in params.iter().enumerate() {
            let ty = self.body.vars[param];
            match arm.variant {
                Some(variant) if index == position => {
                    let mut fields = Vars::new();
                    for field in self.program.fields(ty, variant) {
                        fields.push(self.body.new_param(arm.block, field));
                    }
                    let whole = self.body.vars.push(ty);
                    let rebuild = Statement::new(&[whole], Op::Construct(variant), &fields);
                    self.body.blocks[arm.block].statements.insert(0, rebuild);
                    names.push(whole);
                }
                _ => names.push(self.body.new_param(arm.block, ty)),
            }
        }
        names
    }

    /// Replaces a jump with a switch that leads to the arms, or to the one that it will take.
    /// The arms are sorted by variant.
    fn redirect(&mut self, jump: BlockId, position: usize, arms: &[Arm]) {
        let args: Vars = self.body.blocks[jump].end.args().into();
        let on = args[position];
        let possible: Vec<Arm> = match self.variants[on] {
            None => arms.to_vec(),
            known => {
                let find = |variant| {
                    Some(arms[arms.binary_search_by_key(&variant, |arm| arm.variant).ok()?])
                };
                find(known).or_else(|| find(None)).into_iter().collect()
            }
        };
        let mut cases = Vec::new();
        let mut default = None;
        for arm in possible {
            let bridge = self.body.new_block();
            let mut passed = args.clone();
            if let Some(variant) = arm.variant {
                let mut fields = Vars::new();
                for (index, ty) in (0..).zip(self.program.fields(self.body.vars[on], variant)) {
                    fields.push(self.body.push(bridge, Op::Field { variant, index }, &[on], ty));
                }
                passed.remove(position);
                passed.insert_many(position, fields);
                cases.push(Case { value: variant, arm: bridge });
            } else {
                default = Some(bridge);
            }
            self.body.blocks[bridge].end = End::Jump(arm.block, passed);
        }
        cases.sort();
        self.body.blocks[jump].end = End::Switch { on, cases, default };
    }
}
