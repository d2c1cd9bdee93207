//! The simplifier: copies a function through the `Builder`, following only the arms that can be
//! taken, calling known closures directly, and inlining as it goes.
//!
//! Uncurrying needs no pass of its own. The outer lambdas of a curried function only build
//! closures, so they are inlined, and what remains is a direct call with all the arguments:
//!
//! ```text
//! let f = closure Add;  let g = apply f, x;  let r = apply g, y        let r = call Add.b x, y
//! ```

use super::builder::{Builder, Edge};
use super::inlining::{CallSite, Policy, size};
use crate::anf::{Block, Body, Op, Program, Statement};
use crate::cfg::{BlockId, ENTRY, End, FunctionId, Var, Vars};
use crate::kernel::types::Type;
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use smallvec::smallvec;

const DEEPEST_INLINING: usize = 16;
/// A block that returns within this many statements is copied to each path that reaches it. That
/// keeps tail calls in tail position, and brings known values to their uses.
const SHORT_ENDING: usize = 3;

/// A function, and the lambdas that are known among its arguments.
type CallWithLambdas = (FunctionId, Vec<u32>);

/// Calls that, when inlined, led to the very same call. They recurse through a closure, and to
/// inline them again would only unroll them.
pub type Loops = FxHashSet<CallWithLambdas>;

pub fn simplify(
    program: &mut Program,
    policy: &dyn Policy,
    loops: &mut Loops,
    id: FunctionId,
) -> bool {
    let source = &program.functions[id];
    let fuel = 2000 + 20 * size(&source.body);
    let applies_parameter =
        |it: &Statement| it.op == Op::Apply && source.body.params().contains(&it.args[0]);
    let higher_order = source.body.statements().any(applies_parameter).then_some(id);
    let mut simplifier = Simplifier {
        out: Builder::new(program),
        policy,
        higher_order,
        inlining: Vec::new(),
        loops,
        fuel,
    };
    let params = source.param_types().map(|ty| simplifier.out.body.new_param(ENTRY, ty)).collect();
    for edge in simplifier.copy(&source.body, params) {
        simplifier.out.body.blocks[edge.block].end = End::Return(edge.values);
    }
    let Builder { mut body, improved, .. } = simplifier.out;
    body.tidy();
    program.functions[id].body = body;
    improved
}

struct Simplifier<'a> {
    out: Builder<'a>,
    policy: &'a dyn Policy,
    /// The function being simplified, if it applies a parameter. It is kept from becoming directly
    /// recursive, because it gains most by being inlined where its arguments are known.
    higher_order: Option<FunctionId>,
    /// The functions being inlined, outermost first.
    inlining: Vec<CallWithLambdas>,
    loops: &'a mut Loops,
    /// How much more code inlining may visit. It ends the unfolding of self-application.
    fuel: usize,
}

/// The state of copying one body.
#[derive(Default)]
struct Instance {
    names: SecondaryMap<Var, Var>,
    arriving: SecondaryMap<BlockId, Vec<Edge>>,
    returning: Vec<Edge>,
}

impl Instance {
    fn rename(&self, vars: &[Var]) -> Vars {
        vars.iter().map(|&var| self.names[var]).collect()
    }
}

impl Simplifier<'_> {
    /// Copies a body onto the end of the current block, and gives the paths that return from it.
    fn copy(&mut self, source: &Body, args: Vars) -> Vec<Edge> {
        let mut instance = Instance::default();
        instance.arriving[ENTRY].push(self.out.edge(args));
        for (id, block) in &source.blocks {
            let edges = std::mem::take(&mut instance.arriving[id]);
            self.copy_block(source, block, edges, &block.params, 0, &mut instance);
        }
        instance.returning
    }

    /// Copies a block from the statement at `next` on. The edges bring the values of `bound`.
    fn copy_block<'b>(
        &mut self,
        source: &Body,
        block: &'b Block,
        mut edges: Vec<Edge>,
        mut bound: &'b [Var],
        mut next: usize,
        instance: &mut Instance,
    ) {
        loop {
            let is_short = match block.end {
                End::Return(_) => block.statements.len() - next <= SHORT_ENDING,
                End::Jump(..) => block.statements.len() == next,
                End::Switch { .. } | End::Unreachable => false,
            };
            let is_single = block.statements.len() - next <= 1;
            if edges.len() > 1 && is_short && (is_single || edges.len() <= 4) {
                self.out.improved |= next == 0;
                return edges.into_iter().for_each(|it| {
                    self.copy_block(source, block, vec![it], bound, next, instance)
                });
            }
            let Some(values) = self.out.merge(edges) else { return };
            bound.iter().zip(values).for_each(|(&var, value)| instance.names[var] = value);
            let Some(statement) = block.statements.get(next) else { break };
            edges = self.statement(
                statement,
                &instance.rename(&statement.args),
                source.vars[statement.result()],
            );
            (bound, next) = (&statement.results, next + 1);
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
        cases: &[(u32, BlockId)],
        default: Option<BlockId>,
        instance: &mut Instance,
    ) {
        let arm_for =
            |variant| cases.iter().find(|case| case.0 == variant).map(|case| case.1).or(default);
        if let Some(variant) = self.out.variant(on) {
            self.out.improved = true;
            return arm_for(variant)
                .into_iter()
                .for_each(|arm| instance.arriving[arm].push(self.out.edge(Vars::new())));
        }
        if let Some(opposite) = self.out.opposite_comparison(on) {
            let swapped: Vec<_> =
                (0..2).filter_map(|truth| Some((truth, arm_for(1 - truth)?))).collect();
            return self.switch(opposite, &swapped, None, instance);
        }
        let mut open = |arm: BlockId, learns| {
            let edge = self.out.arm(learns);
            let block = edge.block;
            instance.arriving[arm].push(edge);
            block
        };
        let cases =
            cases.iter().map(|&(variant, arm)| (variant, open(arm, Some((on, variant))))).collect();
        let default = default.map(|arm| open(arm, None));
        self.out.end(End::Switch { on, cases, default });
    }

    fn statement(&mut self, statement: &Statement, args: &[Var], ty: Type) -> Vec<Edge> {
        match statement.op {
            Op::Apply => self.apply(args, ty),
            Op::Call(callee) => self.call(callee, args),
            Op::Cached(definition) if self.policy.is_constant(definition) => {
                self.inline((definition, Vec::new()), args)
            }
            // An earlier test has ruled this path out.
            Op::Field { variant, .. }
                if self.out.variant(args[0]).is_some_and(|it| it != variant) =>
            {
                Vec::new()
            }
            _ => self.emit(statement.op.clone(), args, ty),
        }
    }

    fn apply(&mut self, args: &[Var], ty: Type) -> Vec<Edge> {
        let Some((lambda, captured)) = self.out.construction(args[0]) else {
            return self.emit(Op::Apply, args, ty);
        };
        let first = [captured, &args[1..2]].concat();
        self.out.improved = true;
        let edges = self.call(FunctionId::from_u32(lambda), &first);
        if args.len() == 2 {
            return edges;
        }
        let apply_to_rest = |edge| {
            let closure = self.out.resume(edge);
            self.apply(&[&closure, &args[2..]].concat(), ty)
        };
        edges.into_iter().flat_map(apply_to_rest).collect()
    }

    fn call(&mut self, callee: FunctionId, args: &[Var]) -> Vec<Edge> {
        let program = self.out.program;
        let known = args
            .iter()
            .filter_map(|&arg| Some((self.out.body.vars[arg], self.out.construction(arg)?.0)));
        let (lambdas, constructors): (Vec<_>, Vec<_>) =
            known.partition(|it| program.types.is_function(it.0));
        let site = CallSite {
            caller_size: self.out.body.vars.len(),
            known_constructors: constructors.len(),
            known_lambdas: lambdas.len(),
        };
        let call = (callee, lambdas.into_iter().map(|it| it.1).collect());
        if site.known_lambdas > 0 && self.inlining.contains(&call) {
            self.loops.insert(call.clone());
        }
        let is_allowed = self.fuel > 0
            && self.inlining.len() < DEEPEST_INLINING
            && self.inlining.iter().all(|outer| outer.0 != callee)
            && !self.loops.contains(&call);
        let ties_knot = |caller| program.callees(callee).any(|it| it == caller);
        if is_allowed
            && self.policy.inlines(callee, &site)
            && !self.higher_order.is_some_and(ties_knot)
        {
            return self.inline(call, args);
        }
        self.emit(Op::Call(callee), args, program.functions[callee].result)
    }

    fn inline(&mut self, call: CallWithLambdas, args: &[Var]) -> Vec<Edge> {
        let body = &self.out.program.functions[call.0].body;
        self.fuel = self.fuel.saturating_sub(size(body));
        self.out.improved = true;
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
