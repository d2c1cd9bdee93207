//! Tail recursion modulo context (Leijen and Lorenzen, POPL 2023). When a function only puts the
//! result of its recursive call in a cell, or only adds to it or multiplies it, it can do that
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
//! The original stays as the way in, so its other tail calls are still tail calls. The loop counts
//! its rounds, so that endless recursion still ends in "stack overflow".

use super::{Block, Body, Constant, Function, Kind, Op, Program, Statement};
use crate::cfg::{BlockId, ENTRY, End, FunctionId, Operation, Var, Vars};
use crate::shared::abi::{self, Numbers, Operator};

const LONGEST_CONTEXT: usize = 64;

/// What waits for the result of a recursive call.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    Cell,
    /// The operator is associative and commutative.
    Total {
        operator: Operator,
        signed: bool,
    },
}

/// A recursive call and the statement that takes its result, by their positions in a block.
struct Site {
    call: usize,
    user: usize,
    context: Context,
}

pub fn make_loops(program: &mut Program) {
    for id in program.functions.keys() {
        let original = &program.functions[id];
        let mut sites: Vec<_> =
            original.body.blocks.values().map(|block| find_site(program, block, id)).collect();
        let Some(context) = sites.iter().flatten().next().map(|site| site.context) else {
            continue;
        };
        sites.iter_mut().for_each(|slot| _ = slot.take_if(|site| site.context != context));

        let (mut way_in, mut looping) = (original.clone(), original.clone());
        let carried_kind =
            if context == Context::Cell { Kind::Scalar } else { original.results[0] };
        let carried = looping.body.new_param(ENTRY, carried_kind);
        let rounds = looping.body.new_param(ENTRY, Kind::Scalar);
        let this = Loop {
            program,
            original: id,
            id: program.functions.next_key(),
            context,
            carried,
            rounds,
        };
        for (block, site) in original.body.blocks.keys().zip(&sites) {
            site.as_ref().inspect(|site| this.enter(&mut way_in.body, block, site));
            this.convert_return(&mut looping.body, block, site.as_ref());
        }
        let results = if this.context == Context::Cell { Vec::new() } else { looping.results };
        let (name, borrowed) = (looping.name + ".loop", vec![false; looping.body.params().len()]);
        program.functions[id] = way_in;
        program.functions.push(Function {
            name,
            body: looping.body,
            borrowed,
            results,
            most_live: 0,
        });
    }
}

fn find_site(program: &Program, block: &Block, id: FunctionId) -> Option<Site> {
    let call = block.statements.iter().rposition(|it| !it.op.is_pure())?;
    let (&[result], &[returned]) = (&block.statements[call].results[..], block.end.args()) else {
        return None;
    };
    if block.statements[call].op != Op::Call(id)
        || block.statements.len() - call > LONGEST_CONTEXT
        || !matches!(block.end, End::Return(_))
    {
        return None;
    }
    // The result must reach the `return` through a single chain of statements of one kind.
    let (mut link, mut site) = (result, None);
    for (position, statement) in block.statements.iter().enumerate().skip(call + 1) {
        let context =
            match (&statement.op, statement.args.iter().filter(|&&arg| arg == link).count()) {
                (_, 0) => continue,
                (Op::Construct { shape, .. }, 1) => {
                    let field = statement.args.iter().position(|&arg| arg == link)?;
                    (!program.shape(*shape).slots[field].is_byte).then_some(Context::Cell)?
                }
                (
                    &Op::Arithmetic {
                        operator: operator @ (Operator::Add | Operator::Multiply),
                        signed,
                        ..
                    },
                    1,
                ) => Context::Total { operator, signed },
                _ => return None,
            };
        // An exact product would grow all the way down, even if the recursion never ends.
        let may_explode = matches!(context, Context::Total { operator: Operator::Multiply, .. })
            && program.version.numbers == Numbers::Exact;
        let is_used_again =
            block.statements[position + 1..].iter().any(|it| it.args.contains(&link));
        if may_explode
            || is_used_again
            || site.get_or_insert(Site { call, user: position, context }).context != context
        {
            return None;
        }
        link = statement.results[0];
    }
    site.filter(|_| link == returned)
}

struct Loop<'a> {
    program: &'a Program,
    original: FunctionId,
    id: FunctionId,
    context: Context,
    /// The loop's two further parameters: the hole or the total, and the rounds that are left.
    carried: Var,
    rounds: Var,
}

impl Loop<'_> {
    /// Makes a site in the original function call the loop.
    fn enter(&self, body: &mut Body, block: BlockId, site: &Site) {
        let stand_in = match self.context {
            Context::Cell => Op::Blank,
            Context::Total { operator, .. } => {
                let identity = i64::from(operator == Operator::Multiply);
                Op::Constant(Constant::Word(match self.program.version.numbers {
                    Numbers::Words => identity as u64,
                    Numbers::Exact => abi::small_number(identity),
                }))
            }
        };
        let stand_in_var = body.vars.push(Kind::Scalar);
        let mut args = self.work_first(body, block, site, stand_in_var);
        body.blocks[block].statements.insert(0, Statement::new(&[stand_in_var], stand_in, &[]));
        args.push(body.push(block, Op::DepthLimit, &[], Kind::Scalar));
        self.call(body, block, &args);
    }

    /// Makes a block of the loop deliver its result into what the loop carries.
    fn convert_return(&self, body: &mut Body, block: BlockId, site: Option<&Site>) {
        let End::Return(result) = body.blocks[block].end.clone() else { return };
        let fill = Statement::new(&[], Op::Fill, &[self.carried, result[0]]);
        let is_cell = self.context == Context::Cell;
        if let Some(site) = site {
            let stand_in = if is_cell { body.vars.push(Kind::Scalar) } else { self.carried };
            let mut args = self.work_first(body, block, site, stand_in);
            if is_cell {
                body.blocks[block]
                    .statements
                    .insert(0, Statement::new(&[stand_in], Op::Blank, &[]));
                body.blocks[block].statements.push(fill);
            }
            args.push(body.push(block, Op::Descend, &[self.rounds], Kind::Scalar));
            self.call(body, block, &args);
        } else if body.blocks[block].tail().is_some_and(|last| last.op == Op::Call(self.original)) {
            let call = body.blocks[block].statements.pop().expect("a tail call");
            self.call(body, block, &[&call.args[..], &[self.carried, self.rounds]].concat());
        } else if let Context::Total { operator, signed } = self.context {
            let op = Op::Arithmetic { operator, signed, consumes: [false; 2] };
            let total = body.push(block, op, &[self.carried, result[0]], body.vars[self.carried]);
            body.blocks[block].end = End::Return(Vars::from_slice(&[total]));
        } else {
            body.blocks[block].statements.push(fill);
        }
        if is_cell {
            body.blocks[block].end = End::Return(Vars::new());
        }
    }

    /// Takes the call out, and lets the statements after it work on `stand_in` instead of its
    /// result. Gives the call's arguments, followed by what the loop is to carry.
    fn work_first(&self, body: &mut Body, block: BlockId, site: &Site, stand_in: Var) -> Vars {
        let Block { statements, end, .. } = &mut body.blocks[block];
        let Statement { results, mut args, .. } = statements.remove(site.call);
        let user = &mut statements[site.user - 1];
        let position = user.args.iter().position(|&arg| arg == results[0]).expect("it is the user");
        user.args[position] = stand_in;
        let Op::Construct { shape, .. } = user.op else {
            args.push(end.args()[0]);
            return args;
        };
        let (cell, hole) = (user.results[0], body.vars.push(Kind::Scalar));
        let offset = self.program.shape(shape).slots[position].offset;
        statements.insert(site.user, Statement::new(&[hole], Op::Hole { offset }, &[cell]));
        args.push(hole);
        args
    }

    fn call(&self, body: &mut Body, block: BlockId, args: &[Var]) {
        if self.context == Context::Cell {
            return body.blocks[block].statements.push(Statement::new(
                &[],
                Op::Call(self.id),
                args,
            ));
        }
        let total = body.push(
            block,
            Op::Call(self.id),
            args,
            self.program.functions[self.original].results[0],
        );
        body.blocks[block].end = End::Return(Vars::from_slice(&[total]));
    }
}
