//! Builds the simplifier's output, and leaves out each statement whose value is already at hand:
//! a field of a known constructor, a repeated computation, a value rebuilt from its own fields.

use super::arithmetic::Range;
use crate::anf::{Body, Op, Program};
use crate::cfg::{BlockId, Dominators, ENTRY, End, Operation, Scoped, Var, Vars};
use crate::kernel::types::Type;
use cranelift_entity::SecondaryMap;

/// A path that has reached the end of `block`, carrying `values`.
#[derive(Clone)]
pub struct Edge {
    pub block: BlockId,
    pub values: Vars,
    /// For a fresh arm: the variant that leads to it.
    pub learns: Option<(Var, u32)>,
}

pub struct Builder<'a> {
    pub program: &'a Program,
    pub body: Body,
    pub block: BlockId,
    pub dominators: Dominators,
    definitions: SecondaryMap<Var, Option<(Op, Vars)>>,
    computed: Scoped<(Op, Vars, Type), Var>,
    variants: Scoped<Var, u32>,
    pub ranges: Scoped<Var, Range>,
    /// Whether anything was left out or made cheaper.
    pub improved: bool,
}

impl<'a> Builder<'a> {
    pub fn new(program: &'a Program) -> Self {
        let (dominators, definitions, computed, variants, ranges) = Default::default();
        let (body, block) = (Body::new(), ENTRY);
        Self {
            program,
            body,
            block,
            dominators,
            definitions,
            computed,
            variants,
            ranges,
            improved: false,
        }
    }

    pub fn emit(&mut self, op: Op, args: &[Var], ty: Type) -> Var {
        let known = match op {
            Op::Arithmetic(operator) => self.simplify_arithmetic(operator, args[0], args[1]),
            Op::Field { variant, index } => self
                .construction(args[0])
                .filter(|it| it.0 == variant)
                .map(|it| it.1[index as usize]),
            Op::Construct(variant) => self.original(variant, args, ty),
            _ => None,
        };
        // Sharing a cell between two constructions would stop either from being updated in place.
        let is_shareable = op.is_pure() && (args.is_empty() || !matches!(op, Op::Construct(_)));
        if let Some(known) = known.or_else(|| is_shareable.then(|| self.find(&op, args, ty))?) {
            self.improved |= !args.is_empty();
            return known;
        }
        let result = self.body.push(self.block, op.clone(), args, ty);
        match op {
            Op::Field { variant, .. } => self.variants.insert(args[0], variant, self.block),
            Op::Arithmetic(operator) => self.note_range(result, operator, args[0], args[1]),
            _ => {}
        }
        if is_shareable {
            self.computed.insert((op.clone(), args.into(), ty), result, self.block);
        }
        self.definitions[result] = Some((op, args.into()));
        result
    }

    pub fn find(&mut self, op: &Op, args: &[Var], ty: Type) -> Option<Var> {
        self.computed.get(&(op.clone(), args.into(), ty), self.block, &self.dominators)
    }

    pub fn definition(&self, var: Var) -> Option<(&Op, &[Var])> {
        self.definitions[var].as_ref().map(|(op, args)| (op, &args[..]))
    }

    pub fn construction(&self, var: Var) -> Option<(u32, &[Var])> {
        match self.definition(var)? {
            (Op::Construct(variant), fields) => Some((*variant, fields)),
            _ => None,
        }
    }

    pub fn variant(&mut self, var: Var) -> Option<u32> {
        let built = self.construction(var).map(|it| it.0);
        built.or_else(|| self.variants.get(&var, self.block, &self.dominators))
    }

    /// The value whose fields these are, all of them and in order.
    fn original(&self, variant: u32, fields: &[Var], ty: Type) -> Option<Var> {
        let &whole = self.definition(*fields.first()?)?.1.first()?;
        let is_field =
            |(index, &var)| self.definition(var) == Some((&Op::Field { variant, index }, &[whole]));
        (self.body.vars[whole] == ty && (0..).zip(fields).all(is_field)).then_some(whole)
    }

    pub fn end(&mut self, end: End) {
        self.body.blocks[self.block].end = end;
    }

    pub fn edge(&self, values: Vars) -> Edge {
        Edge { block: self.block, values, learns: None }
    }

    pub fn arm(&mut self, learns: Option<(Var, u32)>) -> Edge {
        let block = self.body.new_block();
        self.dominators.attach(block, self.block);
        Edge { block, values: Vars::new(), learns }
    }

    /// Goes on from the end of one path.
    pub fn resume(&mut self, edge: Edge) -> Vars {
        self.block = edge.block;
        if let Some((var, variant)) = edge.learns {
            self.variants.insert(var, variant, self.block);
            self.learn_from_comparison(var, variant == 1);
        }
        edge.values
    }

    /// Goes on from the ends of all these paths, through a join point if there are several.
    pub fn merge(&mut self, mut edges: Vec<Edge>) -> Option<Vars> {
        if edges.len() <= 1 {
            return edges.pop().map(|edge| self.resume(edge));
        }
        let blocks: Vec<_> = edges.iter().map(|edge| edge.block).collect();
        let parent =
            blocks.iter().copied().reduce(|one, other| self.dominators.common(one, other))?;
        self.block = self.body.new_block();
        self.dominators.attach(self.block, parent);
        let mut passed = vec![Vars::new(); edges.len()];
        let column = |index: usize| edges.iter().map(|edge| edge.values[index]).collect::<Vec<_>>();
        let values = (0..edges[0].values.len())
            .map(|index| self.unite(&column(index), &mut passed, 2))
            .collect();
        for (block, args) in blocks.into_iter().zip(passed) {
            self.body.blocks[block].end = End::Jump(self.block, args);
        }
        Some(values)
    }

    /// One variable for a value that each path has its own name for. If all have wrapped it in the
    /// same way, the contents are passed instead, so that the wrapping stays known.
    fn unite(&mut self, names: &[Var], passed: &mut [Vars], depth: usize) -> Var {
        let (first, ty) = (names[0], self.body.vars[names[0]]);
        if names.iter().all(|&name| name == first) {
            return first;
        }
        if let Some((variant, fields)) = self.construction(first)
            && depth > 0
            && (fields.len() <= 1 || self.program.types.is_tuple(ty))
            && let Some(rows) = (names.iter())
                .map(|&name| {
                    self.construction(name).filter(|it| it.0 == variant).map(|it| it.1.into())
                })
                .collect::<Option<Vec<Vars>>>()
        {
            let column = |index: usize| rows.iter().map(|row| row[index]).collect::<Vec<_>>();
            let fields: Vars = (0..rows[0].len())
                .map(|index| self.unite(&column(index), passed, depth - 1))
                .collect();
            return self.emit(Op::Construct(variant), &fields, ty);
        }
        passed.iter_mut().zip(names).for_each(|(args, &name)| args.push(name));
        self.body.new_param(self.block, ty)
    }
}
