//! Builds the simplifier's output, and leaves out each statement whose value is already at hand:
//! a field of a known constructor, a repeated computation, a value rebuilt from its own fields.

mod arithmetic;

use crate::back::anf::{Body, Op, Program};
use crate::back::cfg::{BlockId, Dominators, ENTRY, End, Operation, Provenance, Scoped, Var, Vars};
use crate::back::settings::Numbers;
use crate::kernel::types::Type;
use arithmetic::Range;
use cranelift_entity::{EntityRef, SecondaryMap};

/// How many layers of constructors a join point can see through.
const DEEPEST_UNWRAPPING: usize = 2;

/// A path that has reached the end of `block`, carrying `values`.
#[derive(Clone)]
pub struct Edge {
    pub block: BlockId,
    pub values: Vars,
    /// What the switch has found, if the block is a fresh arm.
    learns: Option<Fact>,
}

/// A variable holds this variant.
#[derive(Clone, Copy)]
pub struct Fact {
    pub var: Var,
    pub variant: u32,
}

pub struct Construction<'a> {
    pub variant: u32,
    pub fields: &'a [Var],
}

/// The right-hand side of a statement.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Expression {
    op: Op,
    args: Vars,
    ty: Type,
}

pub struct Builder<'a> {
    pub program: &'a Program,
    pub body: Body,
    block: BlockId,
    dominators: Dominators,
    definitions: SecondaryMap<Var, Option<Expression>>,
    /// The available expressions, for common subexpression elimination.
    available: Scoped<Expression, Var>,
    variants: Scoped<Var, u32>,
    ranges: Scoped<Var, Range>,
    numbers: Numbers,
    /// How many variables there were after the last call.
    last_call: usize,
    /// The provenance of the statements that are emitted from now on.
    pub provenance: Provenance,
    /// Whether anything was left out or made cheaper.
    pub has_improved: bool,
}

impl<'a> Builder<'a> {
    pub fn new(program: &'a Program, numbers: Numbers) -> Self {
        Self {
            program,
            body: Body::new(),
            block: ENTRY,
            dominators: Dominators::default(),
            definitions: SecondaryMap::new(),
            available: Scoped::default(),
            variants: Scoped::default(),
            ranges: Scoped::default(),
            numbers,
            last_call: 0,
            provenance: Provenance::default(),
            has_improved: false,
        }
    }

    /// Gives a variable that holds the result, which is a new one only if need be.
    pub fn emit(&mut self, op: Op, args: &[Var], ty: Type) -> Var {
        let expression = Expression { op, args: args.into(), ty };
        // Sharing a cell between two constructions would stop either from being updated in place.
        let makes_cell = matches!(expression.op, Op::Construct(_)) && !args.is_empty();
        let is_shareable = expression.op.is_pure() && !makes_cell;
        let mut known = self.evaluate(&expression);
        if known.is_none() && is_shareable {
            known = self
                .find(&expression)
                .filter(|&var| !expression.op.makes_number() || self.may_revisit(var));
        }
        if let Some(known) = known {
            self.has_improved |= !args.is_empty();
            return known;
        }

        let result = self.body.push(self.block, expression.op.clone(), args, ty);
        self.body.set_provenance(self.block, self.provenance);
        match expression.op {
            Op::Field { variant, .. } => self.variants.insert(args[0], variant, self.block),
            Op::Arithmetic(operator) => self.note_range(result, operator, args[0], args[1]),
            ref op if !op.is_pure() => self.last_call = self.body.vars.len(),
            _ => {}
        }
        if is_shareable {
            self.available.insert(expression.clone(), result, self.block);
        }
        self.definitions[result] = Some(expression);
        result
    }

    /// Whether a variable was read from a value of this type.
    pub fn is_field_of(&self, var: Var, ty: Type) -> bool {
        match &self.definitions[var] {
            Some(Expression { op: Op::Field { .. }, args, .. }) => self.body.vars[args[0]] == ty,
            _ => false,
        }
    }

    /// The result, if it follows from what is known of the operands.
    fn evaluate(&mut self, Expression { op, args, ty }: &Expression) -> Option<Var> {
        match *op {
            Op::Arithmetic(operator) => self.simplify_arithmetic(operator, args[0], args[1]),
            Op::Field { variant, index } => Some(self.fields_if(args[0], variant)?[index as usize]),
            Op::Construct(variant) => self.original(variant, args, *ty),
            _ => None,
        }
    }

    /// Whether the result of some arithmetic, or its operands, may be given a new use here. That
    /// makes them live longer, which for exact numbers must not be across a call.
    fn may_revisit(&self, result: Var) -> bool {
        !self.numbers.may_be_large() || result.index() >= self.last_call
    }

    fn find(&mut self, expression: &Expression) -> Option<Var> {
        self.available.get(expression, self.block, &self.dominators)
    }

    pub fn construction(&self, var: Var) -> Option<Construction<'_>> {
        match self.definitions[var] {
            Some(Expression { op: Op::Construct(variant), ref args, .. }) => {
                Some(Construction { variant, fields: args })
            }
            _ => None,
        }
    }

    /// The fields that a value was built from, if it was built here as this variant.
    fn fields_if(&self, var: Var, variant: u32) -> Option<&[Var]> {
        let construction = self.construction(var)?;
        if construction.variant == variant { Some(construction.fields) } else { None }
    }

    pub fn variant(&mut self, var: Var) -> Option<u32> {
        match self.construction(var) {
            Some(construction) => Some(construction.variant),
            None => self.variants.get(&var, self.block, &self.dominators),
        }
    }

    /// The value whose fields these are, all of them and in order.
    fn original(&self, variant: u32, fields: &[Var], ty: Type) -> Option<Var> {
        let &whole = self.definitions[*fields.first()?].as_ref()?.args.first()?;
        for (index, &field) in (0..).zip(fields) {
            let definition = self.definitions[field].as_ref()?;
            if definition.op != (Op::Field { variant, index }) || definition.args[0] != whole {
                return None;
            }
        }
        if self.body.vars[whole] == ty { Some(whole) } else { None }
    }

    pub fn end(&mut self, end: End) {
        self.body.blocks[self.block].end = end;
    }

    pub fn edge(&self, values: Vars) -> Edge {
        Edge { block: self.block, values, learns: None }
    }

    pub fn arm(&mut self, learns: Option<Fact>) -> Edge {
        let block = self.body.new_block();
        self.dominators.attach(block, self.block);
        Edge { block, values: Vars::new(), learns }
    }

    /// Goes on from the end of one path.
    pub fn resume(&mut self, edge: Edge) -> Vars {
        self.block = edge.block;
        if let Some(fact) = edge.learns {
            self.variants.insert(fact.var, fact.variant, self.block);
            self.learn_from_comparison(fact);
        }
        edge.values
    }

    /// Goes on from the ends of all these paths, through a join point if there are several.
    pub fn merge(&mut self, mut edges: Vec<Edge>) -> Option<Vars> {
        if edges.len() <= 1 {
            return Some(self.resume(edges.pop()?));
        }
        let blocks = edges.iter().map(|edge| edge.block);
        let parent = blocks.reduce(|one, other| self.dominators.common(one, other))?;
        self.block = self.body.new_block();
        self.dominators.attach(self.block, parent);

        let mut passed = vec![Vars::new(); edges.len()];
        let rows: Vec<Vars> = edges.iter().map(|edge| edge.values.clone()).collect();
        let values = self.unite_columns(&rows, &mut passed, DEEPEST_UNWRAPPING);
        for (edge, args) in edges.iter().zip(passed) {
            self.body.blocks[edge.block].end = End::Jump(self.block, args);
        }
        Some(values)
    }

    /// Unites each column of values. Each path has a row of them, and a list in `passed` of what its
    /// jump must pass.
    fn unite_columns(&mut self, rows: &[Vars], passed: &mut [Vars], depth: usize) -> Vars {
        let mut united = Vars::new();
        for column in 0..rows[0].len() {
            let names: Vec<Var> = rows.iter().map(|row| row[column]).collect();
            united.push(self.unite(&names, passed, depth));
        }
        united
    }

    /// One variable for a value that each path has its own name for. If all have wrapped it in the
    /// same way, the contents are passed instead, so that the wrapping stays known.
    ///
    /// ```text
    /// jump j('some a) .. jump j('some b)        jump j(a) .. jump j(b)
    /// join j(x):                                join j(y): let x = 'some y
    /// ```
    fn unite(&mut self, names: &[Var], passed: &mut [Vars], depth: usize) -> Var {
        let (first, ty) = (names[0], self.body.vars[names[0]]);
        if names.iter().all(|&name| name == first) {
            return first;
        }
        if let Some(Construction { variant, fields }) = self.construction(first)
            && depth > 0
            && (fields.len() <= 1 || self.program.types.is_tuple(ty))
        {
            let contents = names.iter().map(|&name| self.fields_if(name, variant).map(Vars::from));
            if let Some(rows) = contents.collect::<Option<Vec<Vars>>>() {
                let fields = self.unite_columns(&rows, passed, depth - 1);
                return self.emit(Op::Construct(variant), &fields, ty);
            }
        }
        for (args, &name) in passed.iter_mut().zip(names) {
            args.push(name);
        }
        self.body.new_param(self.block, ty)
    }
}
