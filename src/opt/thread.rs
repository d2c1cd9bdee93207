//! Jump threading, or case-of-case. When a join point at once inspects its parameter, and some
//! jump passes a known constructor, the inspection moves up to the jumps, where the simplifier can
//! settle it. The arms become join points, so no code is copied.
//!
//! ```text
//! .. jump j(True) .. jump j(c)          .. jump yes() .. switch c | jump no() | jump yes()
//! join j(x): switch x                   join no(): A
//!   | False: A | True: B                join yes(): B
//! ```

use crate::anf::{Block, Body, Op, Program, Statement};
use crate::cfg::{BlockId, Dominators, End, FunctionId, Var, Vars};
use crate::kernel::types::Type;
use cranelift_entity::SecondaryMap;

/// How many arms may be added for the jumps whose constructor is not known.
const MOST_NEW_ARMS: usize = 32;

pub fn thread_jumps(program: &mut Program, id: FunctionId) -> bool {
    let mut body = program.functions[id].body.clone();
    let changed = Threader::new(program, &mut body).run();
    program.functions[id].body = body;
    changed
}

struct Threader<'a> {
    program: &'a Program,
    body: &'a mut Body,
    dominators: Dominators,
    variants: SecondaryMap<Var, Option<u32>>,
    users: SecondaryMap<Var, Vec<BlockId>>,
}

impl<'a> Threader<'a> {
    fn new(program: &'a Program, body: &'a mut Body) -> Self {
        let mut variants = SecondaryMap::new();
        let mut users: SecondaryMap<Var, Vec<BlockId>> = SecondaryMap::new();
        for (id, block) in &body.blocks {
            block.uses().for_each(|var| users[var].push(id));
            for statement in &block.statements {
                if let Op::Construct(variant) = statement.op {
                    variants[statement.result()] = Some(variant);
                }
            }
        }
        Self { program, dominators: Dominators::of(body), body, variants, users }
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

    /// The same for a join point that at once applies its parameter.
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
        let Statement { results, mut args, .. } = self.body.blocks[join].statements.remove(0);
        for &jump in jumps {
            args[0] = self.passed(jump, 0);
            let result = self.body.push(jump, Op::Apply, &args, self.body.vars[results[0]]);
            self.body.blocks[jump].end = End::Jump(join, Vars::from_slice(&[result]));
        }
        self.body.blocks[join].params = results;
        true
    }

    fn lift_switch(&mut self, join: BlockId, jumps: &[BlockId]) -> bool {
        let Block { params, statements, end } = &self.body.blocks[join];
        let (End::Switch { on, cases, default }, true) = (end, statements.is_empty()) else {
            return false;
        };
        let Some(position) = params.iter().position(|param| param == on) else { return false };
        let (params, ty) = (params.clone(), self.body.vars[*on]);
        let mut arms: Vec<_> = cases.iter().map(|&(variant, arm)| (arm, Some(variant))).collect();
        arms.extend(default.map(|arm| (arm, None)));
        arms.sort();
        let Some(owners) = self.arms_of_users(join, &params, &arms) else { return false };
        let unknown = jumps
            .iter()
            .filter(|&&jump| self.variants[self.passed(jump, position)].is_none())
            .count();
        // Passing on the fields of a cell from elsewhere would lose the chance to reuse it.
        let has_cells =
            arms.iter().filter_map(|arm| arm.1).any(|it| self.program.fields(ty, it).len() > 1);
        if (unknown == jumps.len() && ty != Type::BOOL)
            || unknown * arms.len() > MOST_NEW_ARMS
            || (unknown > 0 && has_cells)
        {
            return false;
        }

        let renamings: Vec<_> = arms
            .iter()
            .map(|&(arm, variant)| self.open_arm(arm, variant, &params, position))
            .collect();
        for (user, owner) in owners {
            for var in self.body.blocks[user].uses_mut() {
                if let Some(index) = params.iter().position(|param| param == var) {
                    *var = renamings[owner][index];
                }
            }
        }
        jumps.iter().for_each(|&jump| self.redirect(jump, position, &arms));
        true
    }

    /// Each block that uses the parameters, with the arm it lies in. Fails if one lies in no arm.
    fn arms_of_users(
        &self,
        join: BlockId,
        params: &[Var],
        arms: &[(BlockId, Option<u32>)],
    ) -> Option<Vec<(BlockId, usize)>> {
        let mut users: Vec<_> =
            params.iter().flat_map(|&it| &self.users[it]).filter(|&&it| it != join).collect();
        users.sort();
        users.dedup();
        let owner = |&user: &BlockId| {
            let index = arms.partition_point(|arm| arm.0 <= user).checked_sub(1)?;
            self.dominators.dominates(arms[index].0, user).then_some((user, index))
        };
        users.into_iter().map(owner).collect()
    }

    /// Makes an arm a join point that takes the subject's fields in place of the subject, and
    /// gives its own names for `params`.
    fn open_arm(
        &mut self,
        arm: BlockId,
        variant: Option<u32>,
        params: &[Var],
        position: usize,
    ) -> Vars {
        let rename = |(index, &param): (usize, &Var)| {
            let ty = self.body.vars[param];
            let Some(variant) = variant.filter(|_| index == position) else {
                return self.body.new_param(arm, ty);
            };
            let fields = self.program.fields(ty, variant).into_iter();
            let fields: Vars = fields.map(|field| self.body.new_param(arm, field)).collect();
            let whole = self.body.vars.push(ty);
            self.body.blocks[arm]
                .statements
                .insert(0, Statement::new(&[whole], Op::Construct(variant), &fields));
            whole
        };
        params.iter().enumerate().map(rename).collect()
    }

    fn redirect(&mut self, jump: BlockId, position: usize, arms: &[(BlockId, Option<u32>)]) {
        let args: Vars = self.body.blocks[jump].end.args().into();
        let on = args[position];
        let known = self.variants[on];
        let taken = known.and_then(|_| {
            arms.iter().find(|arm| arm.1 == known).or(arms.iter().find(|arm| arm.1.is_none()))
        });
        let (mut cases, mut default) = (Vec::new(), None);
        for &(arm, variant) in
            if known.is_some() { taken.map_or(&[][..], std::slice::from_ref) } else { arms }
        {
            let bridge = self.body.new_block();
            let mut args = args.clone();
            if let Some(variant) = variant {
                let fields = (0..).zip(self.program.fields(self.body.vars[on], variant));
                let fields = fields.map(|(index, ty)| {
                    self.body.push(bridge, Op::Field { variant, index }, &[on], ty)
                });
                args.insert_many(position + 1, fields);
                args.remove(position);
                cases.push((variant, bridge));
            } else {
                default = Some(bridge);
            }
            self.body.blocks[bridge].end = End::Jump(arm, args);
        }
        cases.sort();
        self.body.blocks[jump].end = End::Switch { on, cases, default };
    }
}
