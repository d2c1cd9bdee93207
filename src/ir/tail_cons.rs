//! Tail recursion modulo constructor (Leijen and Lorenzen, POPL 2023). When a function only puts
//! the result of its recursive call in a cell, it can build the cell first and loop:
//!
//! ```text
//! fun Map(xs): ..                   fun Map(xs): ..
//!   let r = call Map t                let c = construct y, _;  call Map.loop t, hole c;  return c
//!   let c = construct y, r          fun Map.loop(xs, hole): ..
//!   return c                          let c = construct y, _;  fill hole, c;  call Map.loop t, hole c
//! ```
//!
//! The original stays as the way in, so its other tail calls are still tail calls. The loop counts
//! its rounds, so that endless recursion still ends in "stack overflow" and not a full heap.

use super::{Block, Body, Function, Kind, Op, Program, Statement};
use crate::cfg::{BlockId, ENTRY, End, FunctionId, Operation, Var, Vars};

pub fn loop_modulo_constructors(program: &mut Program) {
    for id in program.functions.keys() {
        let original = &program.functions[id];
        let sites: Vec<_> =
            original.body.blocks.values().map(|block| find_site(program, block, id)).collect();
        if sites.iter().all(Option::is_none) {
            continue;
        }
        let loop_id = program.functions.next_key();
        let mut looping = Function {
            name: format!("{}.loop", original.name),
            results: Vec::new(),
            ..original.clone()
        };
        let [hole, depth] = [(); 2].map(|()| looping.body.new_param(ENTRY, Kind::Scalar));
        looping.borrowed.extend([false; 2]);
        let original = &mut program.functions[id].body;
        for (block, site) in original.blocks.keys().zip(sites) {
            if let Some(site) = site {
                let mut call = build_first(original, block, site);
                call.push(original.push(block, Op::DepthLimit, &[], Kind::Scalar));
                original.blocks[block].statements.push(Statement::new(
                    &[],
                    Op::Call(loop_id),
                    &call,
                ));
            }
            convert_return(&mut looping.body, block, site, [id, loop_id], [hole, depth]);
        }
        program.functions.push(looping);
    }
}

/// A recursive call, by its position in a block, and the field that its result goes in.
#[derive(Clone, Copy)]
struct Site {
    call: usize,
    construct: usize,
    field: usize,
    offset: u32,
}

fn find_site(program: &Program, block: &Block, id: FunctionId) -> Option<Site> {
    let call = block.statements.iter().rposition(|it| !it.op.is_pure())?;
    let (&[result], End::Return(returned)) = (&block.statements[call].results[..], &block.end)
    else {
        return None;
    };
    let is_only_stored = block.statements[call].op == Op::Call(id)
        && returned.len() == 1
        && block.uses().filter(|&var| var == result).count() == 1
        && !block.statements[call..].iter().any(|it| matches!(it.op, Op::Inspect(_)));
    let construct = block
        .statements
        .iter()
        .position(|it| it.args.contains(&result))
        .filter(|_| is_only_stored)?;
    let Statement { op: Op::Construct { shape, .. }, args, .. } = &block.statements[construct]
    else {
        return None;
    };
    let field = args.iter().position(|&arg| arg == result)?;
    let slot = program.shape(*shape).slots[field];
    (!slot.is_byte).then_some(Site { call, construct, field, offset: slot.offset })
}

/// Takes the call out of the block, and gives its arguments followed by the hole to fill.
fn build_first(body: &mut Body, block: BlockId, site: Site) -> Vars {
    let statements = &mut body.blocks[block].statements;
    let cell = statements[site.construct].results[0];
    let blank = body.vars.push(Kind::Scalar);
    statements[site.construct].args[site.field] = blank;
    let filler = Statement::new(&[blank], Op::Blank, &[]);
    let mut args = std::mem::replace(&mut statements[site.call], filler).args;
    let hole = body.vars.push(Kind::Scalar);
    statements.insert(
        site.construct + 1,
        Statement::new(&[hole], Op::Hole { offset: site.offset }, &[cell]),
    );
    args.push(hole);
    args
}

/// Makes a block of the loop put its result in `hole`.
fn convert_return(
    body: &mut Body,
    block: BlockId,
    site: Option<Site>,
    [original, looping]: [FunctionId; 2],
    [hole, depth]: [Var; 2],
) {
    let End::Return(result) = body.blocks[block].end.clone() else { return };
    let fill = Statement::new(&[], Op::Fill, &[hole, result[0]]);
    let next_round = if let Some(site) = site {
        let mut args = build_first(body, block, site);
        body.blocks[block].statements.push(fill);
        args.push(body.push(block, Op::Descend, &[depth], Kind::Scalar));
        Some(args)
    } else if body.blocks[block].tail().is_some_and(|last| last.op == Op::Call(original)) {
        body.blocks[block]
            .statements
            .pop()
            .map(|call| call.args.into_iter().chain([hole, depth]).collect())
    } else {
        body.blocks[block].statements.push(fill);
        None
    };
    body.blocks[block]
        .statements
        .extend(next_round.map(|args| Statement::new(&[], Op::Call(looping), &args)));
    body.blocks[block].end = End::Return(Vars::new());
}
