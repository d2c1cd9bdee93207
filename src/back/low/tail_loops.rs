//! Tail recursion modulo context (Leijen and Lorenzen, POPL 2023). When a function only puts the
//! result of its recursive call in a cell, or only adds to it, it can do that
//! first and loop. The loop carries the hole to fill, or the total so far:
//!
//! ```text
//! let r = call Map t              let c = construct y, blank;  fill hole, c
//! return construct y, r           return call Map.loop t, (hole of c)
//!
//! let r = call Sum t              return call Sum.loop t, (+ h, total)
//! return + h, r
//! ```
//!
//! The original stays as the way in, so its other tail calls are still tail calls. Unless it
//! walks down a value, and so must end, the loop counts its rounds. That way endless recursion still
//! ends in "stack overflow".

use super::parents::{LONGEST_CHAIN, Parents};
use super::{Block, Body, Constant, Function, Kind, Op, Program, Signedness, Statement};
use crate::abi::layout::Width;
use crate::abi::words::small_number;
use crate::back::budget::Budget;
use crate::back::cfg::{BlockId, ENTRY, End, FunctionId, Operation, Provenance, Var, Vars};
use crate::kernel::Operator;

/// How many statements a context may have. Looking at one takes quadratic time.
const LONGEST_CONTEXT: usize = 64;

/// What waits for the result of a recursive call.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    /// A construction, whose hole is so wide.
    Cell(Width),
    Total(Signedness),
}

impl Context {
    fn is_total(self) -> bool {
        matches!(self, Context::Total(_))
    }
}

/// A recursive call and the statement that takes its result, by their positions in a block.
struct Recursion {
    call: usize,
    user: usize,
    context: Context,
    provenance: Provenance,
}

pub fn make_loops(program: &mut Program, budget: &mut Budget) {
    for id in program.functions.keys() {
        let original = &program.functions[id];
        let recursions: Vec<_> =
            original.body.blocks.values().map(|block| find_recursion(program, block, id)).collect();
        // A loop carries one kind of context. Other recursive calls stay calls.
        let Some(&Recursion { context, provenance, .. }) = recursions.iter().flatten().next()
        else {
            continue;
        };
        let has_large_total = context.is_total() && program.version.numbers.may_be_large();
        if (has_large_total && !calls_only_to_go_round(&original.body, id, &recursions))
            || !budget.draw(original.body.size())
        {
            continue;
        }
        let (carried, results) = match context {
            Context::Cell(_) => (Kind::Hole, Vec::new()),
            Context::Total(_) => (original.results[0], original.results.clone()),
        };
        let (mut way_in, mut looping) = (original.body.clone(), original.body.clone());
        let maker = Loop {
            program,
            original: id,
            id: program.functions.next_key(),
            context,
            provenance,
            carried: looping.new_param(ENTRY, carried),
            rounds: if is_structural(&original.body, id, &recursions) {
                None
            } else {
                Some(looping.new_param(ENTRY, Kind::Scalar))
            },
        };
        for (block, recursion) in original.body.blocks.keys().zip(recursions) {
            match recursion {
                Some(recursion) if recursion.context == context => {
                    maker.enter(&mut way_in, block, &recursion);
                    maker.go_round(&mut looping, block, &recursion);
                }
                _ => maker.leave(&mut looping, block),
            }
        }
        looping.give_name(
            maker.carried,
            Some(&if context.is_total() { "total" } else { "hole" }.into()),
        );
        let (name, origin) = (format!("{}.loop", original.name), original.origin);
        program.functions[id].body = way_in;
        program.functions.push(Function::new(name, origin, looping, results));
    }
}

/// An exact total can be of any size, so a loop must not hold one across a call.
fn calls_only_to_go_round(body: &Body, id: FunctionId, recursions: &[Option<Recursion>]) -> bool {
    body.blocks.values().zip(recursions).all(|(block, recursion)| {
        let calls = block.statements.iter().filter(|statement| matches!(statement.op, Op::Call(_)));
        let goes_round = block.tail().is_some_and(|last| last.op == Op::Call(id))
            || recursion.as_ref().is_some_and(|recursion| recursion.context.is_total());
        calls.count() == usize::from(goes_round)
    })
}

/// Whether each recursion passes on a field of some parameter that no round replaces with anything else.
fn is_structural(body: &Body, id: FunctionId, recursions: &[Option<Recursion>]) -> bool {
    let parents = Parents::of(body);
    let mut never_grows = vec![true; body.params().len()];
    let mut site_arguments = Vec::new();
    for (block, recursion) in body.blocks.values().zip(recursions) {
        let round = match (recursion, block.tail()) {
            (Some(recursion), _) => &block.statements[recursion.call],
            (None, Some(last)) if last.op == Op::Call(id) => last,
            _ => continue,
        };
        for (position, (&arg, &param)) in round.args.iter().zip(body.params()).enumerate() {
            never_grows[position] &= parents.chain(arg).take(LONGEST_CHAIN).any(|var| var == param);
        }
        if recursion.is_some() {
            site_arguments.push(&round.args);
        }
    }
    site_arguments.into_iter().all(|args| {
        let shrinks = |position: usize| args[position] != body.params()[position];
        (0..args.len()).any(|position| never_grows[position] && shrinks(position))
    })
}

fn find_recursion(program: &Program, block: &Block, id: FunctionId) -> Option<Recursion> {
    let call = block.statements.iter().rposition(|statement| !statement.op.is_pure())?;
    let End::Return(returned) = &block.end else { return None };
    let Statement { op, results, provenance, .. } = &block.statements[call];
    if *op != Op::Call(id) || results.len() != 1 || block.statements.len() - call > LONGEST_CONTEXT
    {
        return None;
    }
    // The result must reach the `return` through a single chain of statements of one kind.
    let mut link = results[0];
    let mut recursion = None;
    for (position, statement) in block.statements.iter().enumerate().skip(call + 1) {
        let Some(operand) = statement.args.iter().position(|&arg| arg == link) else {
            // The loop does this before the call, so an exact result would be held across it.
            if program.version.numbers.may_be_large()
                && matches!(statement.op, Op::Arithmetic { .. })
            {
                return None;
            }
            continue;
        };
        let later = block.statements[position..].iter().flat_map(|later| &later.args);
        let uses = later.filter(|&&arg| arg == link).count();
        let context = context_of(program, &statement.op, operand)?;
        let first = recursion.get_or_insert(Recursion {
            call,
            user: position,
            context,
            provenance: *provenance,
        });
        if uses > 1
            || (first.context != context && (first.context.is_total() || context.is_total()))
        {
            return None;
        }
        link = statement.results[0];
    }
    if returned[..] == [link] { recursion } else { None }
}

/// The context that an operation is for one of its operands, if a loop can carry it.
fn context_of(program: &Program, op: &Op, operand: usize) -> Option<Context> {
    match *op {
        Op::Construct { shape, .. } => {
            Some(Context::Cell(program.shape(shape).slots[operand].width))
        }
        // The loop adds in another order. Only of naturals can no part overflow unless the whole does.
        Op::Arithmetic { operator: Operator::Add, signedness, .. }
            if signedness == Signedness::Unsigned || program.version.numbers.are_counted() =>
        {
            Some(Context::Total(signedness))
        }
        _ => None,
    }
}

struct Loop<'a> {
    program: &'a Program,
    original: FunctionId,
    id: FunctionId,
    context: Context,
    /// The loop's further parameters: the hole or the total, and the rounds that are left.
    carried: Var,
    rounds: Option<Var>,
    /// The provenance of the recursive call.
    provenance: Provenance,
}

impl Loop<'_> {
    /// Makes a recursion in the original function call the loop.
    fn enter(&self, body: &mut Body, block: BlockId, recursion: &Recursion) {
        let stand_in = match self.context {
            Context::Cell(_) => Op::Blank,
            Context::Total(_) if self.program.version.numbers.are_counted() => {
                Op::Constant(Constant::Word(small_number(0)))
            }
            Context::Total(_) => Op::Constant(Constant::Word(0)),
        };
        let stand_in_var = body.vars.push(Kind::Scalar);
        let mut args = self.work_first(body, block, recursion, stand_in_var);
        body.blocks[block].statements.insert(0, Statement::new(&[stand_in_var], stand_in, &[]));
        if self.rounds.is_some() {
            args.push(body.push(block, Op::DepthLimit, &[], Kind::Scalar));
        }
        self.call(body, block, &args);
    }

    /// Makes a recursion in the loop add to what the loop carries, and go round.
    fn go_round(&self, body: &mut Body, block: BlockId, recursion: &Recursion) {
        let mut args = if let Context::Cell(width) = self.context {
            let (cell, blank) = (body.blocks[block].end.args()[0], body.vars.push(Kind::Scalar));
            let args = self.work_first(body, block, recursion, blank);
            body.blocks[block].statements.insert(0, Statement::new(&[blank], Op::Blank, &[]));
            body.append(block, &[], Op::Fill(width), &[self.carried, cell]);
            body.blocks[block].end = End::Return(Vars::new());
            args
        } else {
            self.work_first(body, block, recursion, self.carried)
        };
        if let Some(rounds) = self.rounds {
            args.push(body.push(block, Op::Descend, &[rounds], Kind::Scalar));
            body.set_provenance(block, recursion.provenance);
        }
        self.call(body, block, &args);
    }

    /// Makes any other block of the loop deliver its result into what the loop carries.
    fn leave(&self, body: &mut Body, block: BlockId) {
        let End::Return(result) = body.blocks[block].end.clone() else { return };
        let is_round =
            body.blocks[block].tail().is_some_and(|last| last.op == Op::Call(self.original));
        body.blocks[block].end = End::Return(Vars::new());
        if is_round {
            let call = body.blocks[block].statements.pop().expect("a tail call");
            self.call(
                body,
                block,
                &[&call.args[..], &[self.carried], self.rounds.as_slice()].concat(),
            );
        } else if let Context::Total(signedness) = self.context {
            let op = Op::Arithmetic { operator: Operator::Add, signedness, consumes: [false; 2] };
            let total = body.push(block, op, &[self.carried, result[0]], body.vars[self.carried]);
            body.set_provenance(block, self.provenance);
            body.blocks[block].end = End::returning(total);
        } else if let Context::Cell(width) = self.context {
            body.append(block, &[], Op::Fill(width), &[self.carried, result[0]]);
        }
    }

    /// Takes the call out, and lets the statements after it work on `stand_in` instead of its
    /// result. Gives the call's arguments, followed by what the loop is to carry.
    fn work_first(
        &self,
        body: &mut Body,
        block: BlockId,
        recursion: &Recursion,
        stand_in: Var,
    ) -> Vars {
        let Block { statements, end, .. } = &mut body.blocks[block];
        let Statement { results, mut args, .. } = statements.remove(recursion.call);
        let user = &mut statements[recursion.user - 1];
        let position = user.args.iter().position(|&arg| arg == results[0]).expect("it is the user");
        user.args[position] = stand_in;
        let Op::Construct { shape, .. } = user.op else {
            args.push(end.args()[0]);
            return args;
        };
        let (cell, hole) = (user.results[0], body.vars.push(Kind::Hole));
        let offset = self.program.shape(shape).slots[position].offset;
        statements.insert(recursion.user, Statement::new(&[hole], Op::Hole { offset }, &[cell]));
        args.push(hole);
        args
    }

    fn call(&self, body: &mut Body, block: BlockId, args: &[Var]) {
        if let Context::Cell(_) = self.context {
            body.append(block, &[], Op::Call(self.id), args);
        } else {
            let kind = self.program.functions[self.original].results[0];
            let total = body.push(block, Op::Call(self.id), args, kind);
            body.blocks[block].end = End::returning(total);
        }
    }
}
