//! Control-flow analysis (0-CFA; Shivers, 1991): finds the lambdas that can reach each application.
//! Where there are only a few, it switches on those alone, in place of the dispatcher for the type:
//!
//! ```text
//! let r = apply list, k         switch list
//!                                 | closure Nil: let r = call Nil k
//!                                 | closure Cons: ..; let r = call Cons h, t, k
//! ```
//!
//! In an untyped program every function has one type, so this is what turns data that is encoded
//! as closures back into a match. Such a switch has no default, so no later pass may make new
//! lambdas, or give a function callers that it did not have.
//!
//! A variable has one set for all calls of its function, and a field has one for its whole type.
//! But a label that only wraps a closure passes its set on, or all untyped functions would meet.

use crate::back::anf::{Body, Op, Program, Statement};
use crate::back::budget::Budget;
use crate::back::cfg::{BlockId, End, FunctionId, Var};
use crate::back::closures::{self, Application};
use crate::kernel::types::Type;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

const FEW_LAMBDAS: usize = 3;
/// The analysis can take cubic time, so it gives up after this many steps for each unit of size.
const STEPS_PER_SIZE: usize = 100;

/// Makes each application that few lambdas reach call a dispatcher of its own. Gives those.
pub fn narrow(program: &mut Program, budget: &mut Budget) -> Vec<FunctionId> {
    let live = program.live_functions();
    let Some(Flow { sets, types, .. }) = Flow::of(program, &live) else { return Vec::new() };
    let mut dispatchers = FxHashMap::default();
    for id in live {
        for Apply { block, position, function, application } in applies(&program.functions[id].body)
        {
            let Some(set) = sets.get(&Place::Var(id, function)) else { continue };
            let of_its_type =
                set.iter().copied().filter(|lambda| types[lambda] == application.closure);
            let lambdas: BTreeSet<FunctionId> = of_its_type.take(FEW_LAMBDAS + 1).collect();
            if lambdas.is_empty() || lambdas.len() > FEW_LAMBDAS {
                continue;
            }

            let key = (application, lambdas.clone());
            if !dispatchers.contains_key(&key) {
                let function = closures::dispatcher(program, application, &lambdas);
                if !budget.draw(function.body.size()) {
                    continue;
                }
                dispatchers.insert(key.clone(), program.functions.push(function));
            }
            let statement = &mut program.functions[id].body.blocks[block].statements[position];
            statement.op = Op::Call(dispatchers[&key]);
        }
    }
    let mut dispatchers: Vec<FunctionId> = dispatchers.into_values().collect();
    dispatchers.sort();
    dispatchers
}

/// An application, and where it is.
struct Apply {
    block: BlockId,
    position: usize,
    function: Var,
    application: Application,
}

fn applies(body: &Body) -> Vec<Apply> {
    let mut applies = Vec::new();
    for (block, contents) in &body.blocks {
        for (position, statement) in contents.statements.iter().enumerate() {
            if statement.op == Op::Apply {
                let (function, arguments) = (statement.args[0], statement.args.len() - 1);
                let application = Application { closure: body.vars[function], arguments };
                applies.push(Apply { block, position, function, application });
            }
        }
    }
    applies
}

/// Somewhere that closures can be.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Var(FunctionId, Var),
    Result(FunctionId),
    Field {
        ty: Type,
        variant: u32,
        index: u32,
    },
    /// What the application that binds a variable has given after so many arguments.
    Partial(FunctionId, Var, usize),
}

/// What follows for each lambda that reaches a place.
#[derive(Clone, Copy)]
enum Rule {
    FlowsTo(Place),
    IsApplied { closure: Type, argument: Place, result: Place },
}

#[derive(Default)]
struct Flow {
    sets: FxHashMap<Place, BTreeSet<FunctionId>>,
    /// The type of each lambda's closures.
    types: FxHashMap<FunctionId, Type>,
    rules: FxHashMap<Place, Vec<Rule>>,
    /// Lambdas that have reached a place, and may not be in its set yet.
    arrivals: Vec<(Place, FunctionId)>,
}

impl Flow {
    fn of(program: &Program, functions: &[FunctionId]) -> Option<Self> {
        let mut flow = Self::default();
        let bodies = || functions.iter().map(|&id| (id, &program.functions[id].body));
        if !bodies().any(|(_, body)| body.statements().any(|statement| statement.op == Op::Apply)) {
            return None;
        }
        for (id, body) in bodies() {
            flow.add_rules(program, id, body);
        }
        let mut steps_left = STEPS_PER_SIZE * program.size();
        while let Some((place, lambda)) = flow.arrivals.pop() {
            let pending = flow.arrivals.len();
            let rules = flow.arrive(program, place, lambda);
            steps_left = steps_left.checked_sub(1 + rules + flow.arrivals.len() - pending)?;
        }
        Some(flow)
    }

    /// Gives the number of rules that it followed.
    fn arrive(&mut self, program: &Program, place: Place, lambda: FunctionId) -> usize {
        if !self.sets.entry(place).or_default().insert(lambda) {
            return 0;
        }
        let rules = self.rules.get(&place).cloned().unwrap_or_default();
        for &rule in &rules {
            match rule {
                Rule::FlowsTo(next) => self.arrivals.push((next, lambda)),
                Rule::IsApplied { closure, argument, result } if self.types[&lambda] == closure => {
                    let params = program.functions[lambda].body.params();
                    self.connect(argument, Place::Var(lambda, params[params.len() - 1]));
                    self.connect(Place::Result(lambda), result);
                }
                Rule::IsApplied { .. } => {}
            }
        }
        rules.len()
    }

    fn connect(&mut self, from: Place, to: Place) {
        self.rules.entry(from).or_default().push(Rule::FlowsTo(to));
        self.arrivals
            .extend(self.sets.get(&from).into_iter().flatten().map(|&lambda| (to, lambda)));
    }

    fn add_rules(&mut self, program: &Program, id: FunctionId, body: &Body) {
        for block in body.blocks.values() {
            for statement in &block.statements {
                self.add_rules_of_statement(program, id, statement);
            }
            match &block.end {
                End::Return(vars) => self.connect(Place::Var(id, vars[0]), Place::Result(id)),
                End::Jump(target, args) => {
                    for (&arg, &param) in args.iter().zip(&body.blocks[*target].params) {
                        self.connect(Place::Var(id, arg), Place::Var(id, param));
                    }
                }
                End::Switch { .. } | End::Unreachable => {}
            }
        }
    }

    fn add_rules_of_statement(&mut self, program: &Program, id: FunctionId, statement: &Statement) {
        let (body, args) = (&program.functions[id].body, &statement.args);
        let (result, ty) = (Place::Var(id, statement.result()), body.vars[statement.result()]);
        if let Some(lambda) = program.closure_of(body, statement) {
            self.types.insert(lambda, ty);
            self.arrivals.push((result, lambda));
            self.pass(program, id, args, lambda);
        }
        match statement.op {
            Op::Call(callee) | Op::Cached(callee) => {
                self.pass(program, id, args, callee);
                self.connect(Place::Result(callee), result);
            }
            Op::Construct(variant) if wraps_closure(program, ty, variant) => {
                self.connect(Place::Var(id, args[0]), result);
            }
            Op::Construct(variant) => {
                for (index, &arg) in (0..).zip(args) {
                    self.connect(Place::Var(id, arg), Place::Field { ty, variant, index });
                }
            }
            Op::Field { variant, .. } if wraps_closure(program, body.vars[args[0]], variant) => {
                self.connect(Place::Var(id, args[0]), result);
            }
            Op::Field { variant, index } => {
                self.connect(Place::Field { ty: body.vars[args[0]], variant, index }, result);
            }
            Op::Apply => {
                let (mut function, mut closure) = (Place::Var(id, args[0]), body.vars[args[0]]);
                for (given, &arg) in args.iter().enumerate().skip(1) {
                    let result = Place::Partial(id, statement.result(), given);
                    let rule = Rule::IsApplied { closure, argument: Place::Var(id, arg), result };
                    self.rules.entry(function).or_default().push(rule);
                    (function, closure) = (result, program.types.result(closure));
                }
                self.connect(function, result);
            }
            Op::Number(_) | Op::Arithmetic(_) | Op::Effect(_) => {}
        }
    }

    /// The arguments go to the callee's first parameters.
    fn pass(&mut self, program: &Program, caller: FunctionId, args: &[Var], callee: FunctionId) {
        for (&arg, &param) in args.iter().zip(program.functions[callee].body.params()) {
            self.connect(Place::Var(caller, arg), Place::Var(callee, param));
        }
    }
}

fn wraps_closure(program: &Program, ty: Type, variant: u32) -> bool {
    !program.types.is_function(ty)
        && matches!(program.types.fields(ty, variant), &[only] if program.types.is_function(only))
}
