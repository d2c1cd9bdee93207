//! The simplifier. It never edits a function, but copies it, statement by statement, through a
//! `Builder` that knows what has been built so far. Nearly all its work falls out of that:
//!
//! - What the builder already has is not built again, and the old name stands for the known value.
//! - Of a switch on a known constructor, only the arm that is taken is ever reached, and so copied.
//! - An application of a known closure is copied as a direct call.
//! - To inline a call is to copy the callee's body in its place.
//!
//! Uncurrying needs no pass of its own. The outer lambdas of a curried function only build
//! closures, so they are inlined, and what remains is a direct call with all the arguments:
//!
//! ```text
//! let f = closure Add;  let g = apply f, x;  let r = apply g, y        let r = call Add.b x, y
//! ```
//!
//! # Edges
//!
//! An inlined body can return in several places, so copying a statement gives a list of `Edge`s:
//! unfinished paths of the output, each with its own name for the result. Before the next statement
//! they are merged, in a join point if there are several. But if little is left of the block, that
//! rest is copied onto each edge instead, where the result is still known:
//!
//! ```text
//! fun Pick(c): switch c                  fun F(c): switch c
//!   | False: return 1 | True: return 2     | False: return 11
//! fun F(c): let x = call Pick c            | True: return 12
//!   return + x, 10
//! ```
//!
//! That is also what keeps a tail call in tail position when its function is inlined.

use super::builder::{Builder, Construction, Edge, Fact};
use super::inlining::{CallSite, Policy};
use crate::back::anf::{Block, Body, Op, Program, Statement};
use crate::back::cfg::{BlockId, Case, ENTRY, End, FunctionId, Provenance, Var, Vars};
use crate::back::settings::Numbers;
use crate::kernel::types::Type;
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use smallvec::smallvec;

const DEEPEST_INLINING: usize = 16;
/// The rest of a block that returns within this many statements is copied to a few edges. A single
/// statement is copied to any number.
const SHORT_ENDING: usize = 3;
const FEW_EDGES: usize = 4;
/// A body this small is no larger than its call, so inlining it needs no fuel.
const TRIVIAL: usize = 2;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Call {
    callee: FunctionId,
    /// The lambdas that are known among the call's arguments.
    lambdas: Vec<u32>,
}

/// Calls that, when inlined, led to the very same call. They recurse through a closure, and to
/// inline them again would only unroll them.
pub type RecursiveCalls = FxHashSet<Call>;

pub struct Task<'a> {
    pub id: FunctionId,
    pub policy: &'a dyn Policy,
    pub numbers: Numbers,
    /// Whether a recursion may pile its frames up.
    pub is_recursing: bool,
    /// How much it may copy, beyond the function itself.
    pub fuel: usize,
}

pub struct Simplified {
    /// The fuel that it used.
    pub work: usize,
    pub has_improved: bool,
    pub has_inlined: bool,
}

pub fn simplify(
    program: &mut Program,
    task: Task,
    recursive_calls: &mut RecursiveCalls,
) -> Simplified {
    let Task { id, policy, numbers, is_recursing, fuel } = task;
    let source = &program.functions[id];
    let applies_parameter = source.body.statements().any(|statement| {
        statement.op == Op::Apply && source.body.params().contains(&statement.args[0])
    });
    let mut simplifier = Simplifier {
        out: Builder::new(program, numbers),
        id,
        is_recursing,
        policy,
        higher_order: if applies_parameter { Some(id) } else { None },
        inlining: Vec::new(),
        recursive_calls,
        fuel,
        has_inlined: false,
    };
    for ty in source.param_types() {
        simplifier.out.body.new_param(ENTRY, ty);
    }
    for edge in simplifier.copy(&source.body, simplifier.out.body.params().into()) {
        simplifier.out.body.blocks[edge.block].end = End::Return(edge.values);
    }
    let work = fuel - simplifier.fuel;
    let Simplifier { out: Builder { mut body, has_improved, .. }, has_inlined, .. } = simplifier;
    body.tidy();
    // Removing an arm or a jump can leave more to remove.
    if has_improved {
        body.tidy();
    }
    program.functions[id].body = body;
    Simplified { work, has_improved, has_inlined }
}

struct Simplifier<'a> {
    out: Builder<'a>,
    id: FunctionId,
    is_recursing: bool,
    policy: &'a dyn Policy,
    /// The function being simplified, if it applies a parameter. It is kept from becoming directly
    /// recursive, because it gains most by being inlined where its arguments are known.
    higher_order: Option<FunctionId>,
    /// The calls being inlined, outermost first.
    inlining: Vec<Call>,
    recursive_calls: &'a mut RecursiveCalls,
    /// How much more may be copied. That also ends the unfolding of self-application.
    fuel: usize,
    has_inlined: bool,
}

/// The state of copying one body.
struct Instance<'s> {
    source: &'s Body,
    /// The provenance of the call that this copy stands in place of.
    site: Provenance,
    /// What each of the source's variables is called in the output.
    names: SecondaryMap<Var, Var>,
    /// For each of the source's blocks, the edges that have reached it so far.
    arriving: SecondaryMap<BlockId, Vec<Edge>>,
    returning: Vec<Edge>,
}

impl Instance<'_> {
    fn rename(&self, vars: &[Var]) -> Vars {
        vars.iter().map(|&var| self.names[var]).collect()
    }
}

impl Simplifier<'_> {
    /// Copies a body onto the end of the current block, and gives the edges that return from it.
    fn copy(&mut self, source: &Body, args: Vars) -> Vec<Edge> {
        let mut instance = Instance {
            source,
            site: self.out.provenance,
            names: SecondaryMap::new(),
            arriving: SecondaryMap::new(),
            returning: Vec::new(),
        };
        instance.arriving[ENTRY].push(self.out.edge(args));
        // A block comes after its predecessors, so all its edges have arrived by its turn.
        for (id, block) in &source.blocks {
            let edges = std::mem::take(&mut instance.arriving[id]);
            self.copy_from(block, 0, edges, &mut instance);
        }
        self.out.provenance = instance.site;
        instance.returning
    }

    /// Copies a block from the statement at `next` on. The edges bring the values that were bound
    /// just before that.
    fn copy_from(
        &mut self,
        block: &Block,
        mut next: usize,
        mut edges: Vec<Edge>,
        instance: &mut Instance,
    ) {
        loop {
            if is_worth_repeating(block, next, edges.len())
                && self.pay_for_repeats(&block.statements[next..], edges.len())
            {
                // Only at the start of a block does this remove a join point that the source had.
                self.out.has_improved |= next == 0;
                for edge in edges {
                    self.copy_from(block, next, vec![edge], instance);
                }
                return;
            }
            let Some(values) = self.out.merge(edges) else { return };
            let bound = if next == 0 { &block.params } else { &block.statements[next - 1].results };
            for (&var, value) in bound.iter().zip(values) {
                instance.names[var] = value;
                self.out.body.give_name(value, instance.source.names[var].as_ref());
            }
            let Some(statement) = block.statements.get(next) else { break };
            let ty = instance.source.vars[statement.result()];
            self.out.provenance = statement.provenance.inlined_at(instance.site);
            edges = self.statement(statement, &instance.rename(&statement.args), ty);
            next += 1;
        }
        match &block.end {
            End::Return(vars) => instance.returning.push(self.out.edge(instance.rename(vars))),
            End::Jump(target, args) => {
                let edge = self.out.edge(instance.rename(args));
                instance.arriving[*target].push(edge);
            }
            End::Switch { on, cases, default } => {
                self.switch(instance.names[*on], cases, *default, instance)
            }
            End::Unreachable => {}
        }
    }

    fn switch(
        &mut self,
        on: Var,
        cases: &[Case],
        default: Option<BlockId>,
        instance: &mut Instance,
    ) {
        let arm_for = |variant| match cases.binary_search_by_key(&variant, |case| case.value) {
            Ok(position) => Some(cases[position].arm),
            Err(_) => default,
        };
        if let Some(variant) = self.out.variant(on) {
            self.out.has_improved = true;
            if let Some(arm) = arm_for(variant) {
                instance.arriving[arm].push(self.out.edge(Vars::new()));
            }
            return;
        }
        if let Some(opposite) = self.out.opposite_comparison(on) {
            let mut swapped = Vec::new();
            for truth in [false, true] {
                if let Some(arm) = arm_for((!truth).into()) {
                    swapped.push(Case { value: truth.into(), arm });
                }
            }
            self.switch(opposite, &swapped, None, instance);
            return;
        }
        let mut new_cases = Vec::new();
        for &Case { value, arm } in cases {
            let edge = self.out.arm(Some(Fact { var: on, variant: value }));
            new_cases.push(Case { value, arm: edge.block });
            instance.arriving[arm].push(edge);
        }
        let mut new_default = None;
        if let Some(arm) = default {
            let edge = self.out.arm(None);
            new_default = Some(edge.block);
            instance.arriving[arm].push(edge);
        }
        self.out.end(End::Switch { on, cases: new_cases, default: new_default });
    }

    fn statement(&mut self, statement: &Statement, args: &[Var], ty: Type) -> Vec<Edge> {
        match statement.op {
            Op::Apply => self.apply(args, ty),
            Op::Call(callee) => self.call(callee, args),
            Op::Cached(definition)
                if self.policy.is_constant(definition) && self.pay_for_inlining(definition) =>
            {
                self.inline(Call { callee: definition, lambdas: Vec::new() }, args)
            }
            // An earlier test has ruled this path out.
            Op::Field { variant, .. }
                if self.out.variant(args[0]).is_some_and(|known| known != variant) =>
            {
                Vec::new()
            }
            _ => self.emit(statement.op.clone(), args, ty),
        }
    }

    fn apply(&mut self, args: &[Var], ty: Type) -> Vec<Edge> {
        let Some(closure) = self.out.construction(args[0]) else {
            return self.emit(Op::Apply, args, ty);
        };
        let lambda = FunctionId::from_u32(closure.variant);
        let (first, further) = ([closure.fields, &args[1..2]].concat(), &args[2..]);
        self.out.has_improved = true;
        let edges = self.call(lambda, &first);
        if further.is_empty() {
            return edges;
        }
        let mut results = Vec::new();
        for edge in edges {
            let closure = self.out.resume(edge);
            results.extend(self.apply(&[&closure, further].concat(), ty));
        }
        results
    }

    fn call(&mut self, callee: FunctionId, args: &[Var]) -> Vec<Edge> {
        let program = self.out.program;
        let mut call = Call { callee, lambdas: Vec::new() };
        let (mut known_constructors, mut wrapped_lambdas) = (0, 0);
        for &arg in args {
            match self.out.construction(arg) {
                Some(closure) if program.types.is_function(self.out.body.vars[arg]) => {
                    call.lambdas.push(closure.variant);
                }
                Some(Construction { fields: &[only], .. }) if self.is_known_closure(only) => {
                    wrapped_lambdas += 1;
                }
                Some(_) => known_constructors += 1,
                None => {}
            }
        }
        if !call.lambdas.is_empty() && self.inlining.contains(&call) {
            self.recursive_calls.insert(call.clone());
        }
        let caller_size = self.out.body.vars.len();
        let known_lambdas = call.lambdas.len() + wrapped_lambdas;
        let (caller, is_recursing) = (self.id, self.is_recursing);
        let result = program.functions[callee].result;
        let fields = args.iter().filter(|&&arg| self.out.is_field_of(arg, result));
        let site = CallSite {
            program,
            caller,
            is_recursing,
            caller_size,
            known_constructors,
            known_lambdas,
            rebuilds_node: fields.count() > 1,
        };
        if self.policy.inlines(callee, &site)
            && self.may_inline(&call)
            && self.pay_for_inlining(callee)
        {
            return self.inline(call, args);
        }
        self.emit(Op::Call(callee), args, result)
    }

    fn is_known_closure(&self, var: Var) -> bool {
        self.out.construction(var).is_some()
            && self.out.program.types.is_function(self.out.body.vars[var])
    }

    fn pay_for_inlining(&mut self, callee: FunctionId) -> bool {
        let size = self.out.program.functions[callee].body.size();
        size <= TRIVIAL || self.pay(size)
    }

    /// A bare `return` costs nothing, so a tail call never depends on fuel.
    fn pay_for_repeats(&mut self, statements: &[Statement], edges: usize) -> bool {
        self.pay((edges - 1) * statements.iter().map(Statement::size).sum::<usize>())
    }

    fn pay(&mut self, size: usize) -> bool {
        let can_pay = size <= self.fuel;
        if can_pay {
            self.fuel -= size;
        }
        can_pay
    }

    fn may_inline(&self, call: &Call) -> bool {
        let is_called_back =
            |caller| self.out.program.callees(call.callee).any(|next| next == caller);
        self.inlining.len() < DEEPEST_INLINING
            && self.inlining.iter().all(|outer| outer.callee != call.callee)
            && !self.recursive_calls.contains(call)
            && !self.higher_order.is_some_and(is_called_back)
    }

    fn inline(&mut self, call: Call, args: &[Var]) -> Vec<Edge> {
        let body = &self.out.program.functions[call.callee].body;
        self.out.has_improved = true;
        self.has_inlined = true;
        self.inlining.push(call);
        let edges = self.copy(body, args.into());
        self.inlining.pop();
        edges
    }

    fn emit(&mut self, op: Op, args: &[Var], ty: Type) -> Vec<Edge> {
        let result = self.out.emit(op, args, ty);
        vec![self.out.edge(smallvec![result])]
    }
}

/// Whether to copy the rest of a block onto each of so many edges, instead of merging them first.
fn is_worth_repeating(block: &Block, next: usize, edges: usize) -> bool {
    let statements_left = block.statements.len() - next;
    edges > 1
        && match block.end {
            End::Return(_) if edges <= FEW_EDGES => statements_left <= SHORT_ENDING,
            End::Return(_) => statements_left <= 1,
            End::Jump(..) => statements_left == 0,
            End::Switch { .. } | End::Unreachable => false,
        }
}
