//! Where a program passes between counted code and the arena.
//!
//! Code in the arena owns no references. The region owns one for each counted cell that a frame had
//! at the last collection. So a reference that crosses is *given* to the region, or *taken* from it,
//! and nothing crosses out of the arena before a collection has emptied it.
//!
//! ```text
//! fun F.enter(*xs):                fun F.arena(xs):
//!   let e = enter                    if is_full:
//!   give xs                            collect
//!   let r = call F.arena xs            if is_full:             the runtime has closed the arena
//!   collect                              take xs
//!   take r                               let r = call F xs
//!   leave e                              give r
//!   return r                             return r
//! ```

use super::room::{self, Test};
use super::young::touches_hole;
use crate::back::cfg::{BlockId, Case, ENTRY, End, FunctionId, Var, Vars};
use crate::back::low::{Body, Function, Kind, Management, Op, Program, Statement, Trigger};

/// Stands in for a counted function, and runs its copy in a region.
pub fn way_in(counted: &Function, copy: FunctionId) -> Function {
    let mut body = with_parameters_of(counted);
    let params = Vars::from(body.params());
    let entered = body.push(ENTRY, Op::Enter, &[], Kind::Scalar);
    for param in owned(counted, &params) {
        body.append(ENTRY, &[], Op::Give, &[param]);
    }
    let results = call(&mut body, ENTRY, copy, &params, &counted.results);
    body.append(ENTRY, &[], Op::Collect(Trigger::Always), &[]);
    for result in cells(&body, &results) {
        body.append(ENTRY, &[], Op::Take, &[result]);
    }
    body.append(ENTRY, &[], Op::Leave, &[entered]);
    let name = format!("{}.enter", counted.name);
    Function {
        management: Management::Arena,
        borrowed: counted.borrowed.clone(),
        ..Function::new(name, counted.origin, body, counted.results.clone())
    }
}

/// The copy of a function that is better off counting.
pub fn always_handing_over(program: &Program, counted: FunctionId) -> Body {
    let mut body = with_parameters_of(&program.functions[counted]);
    body.append(ENTRY, &[], Op::Collect(Trigger::Always), &[]);
    hand_over(program, &mut body, ENTRY, counted);
    body
}

/// Makes a copy test whether the arena is full, before it first needs it. `charge` is for the paths
/// on which it waits for a call. All that comes before the test is done again after a collection.
pub fn test_for_room(
    program: &Program,
    body: &mut Body,
    charge: u32,
    copy: FunctionId,
    counted: FunctionId,
) {
    let tests = room::place_tests(program, body);
    let collect = body.new_block();
    for Test { block, may_wait } in tests {
        let statements = std::mem::take(&mut body.blocks[block].statements);
        let end = std::mem::take(&mut body.blocks[block].end);
        let [has_room, is_full] = switch_on_full(body, block, if may_wait { charge } else { 0 });
        (body.blocks[has_room].statements, body.blocks[has_room].end) = (statements, end);
        body.blocks[is_full].end = End::goto(collect);
    }
    body.append(collect, &[], Op::Collect(Trigger::Always), &[]);
    let [is_emptied, is_closed] = switch_on_full(body, collect, 0);
    let params = Vars::from(body.params());
    call(body, is_emptied, copy, &params, &program.functions[counted].results);
    hand_over(program, body, is_closed, counted);
    body.tidy();
}

/// If a list was promoted while it was being built, its counted part leads on into the arena. That
/// must end when the list is finished, or a rewind could free the rest.
pub fn collect_after_holes(body: &mut Body) {
    for id in body.blocks.keys() {
        let block = &body.blocks[id];
        if let (Some(last), End::Return(list)) = (block.statements.last(), &block.end)
            && matches!(last.op, Op::Call(_))
            && touches_hole(body, last)
            && !block.is_tail(last)
        {
            let collect = Statement::new(&[], Op::Collect(Trigger::IfPromoted), list);
            body.blocks[id].statements.push(collect);
        }
    }
}

/// Ends a block, just after a collection, by leaving all the work to the counted function.
fn hand_over(program: &Program, body: &mut Body, block: BlockId, counted: FunctionId) {
    let (function, params) = (&program.functions[counted], Vars::from(body.params()));
    for param in owned(function, &params) {
        body.append(block, &[], Op::Take, &[param]);
    }
    let results = call(body, block, counted, &params, &function.results);
    for result in cells(body, &results) {
        body.append(block, &[], Op::Give, &[result]);
    }
}

/// Ends a block in a test for room. Returns the arms `[has_room, is_full]`.
fn switch_on_full(body: &mut Body, block: BlockId, charge: u32) -> [BlockId; 2] {
    let on = body.push(block, Op::IsFull { charge }, &[], Kind::Scalar);
    let arms = [body.new_block(), body.new_block()];
    let cases = vec![Case { value: 0, arm: arms[0] }];
    body.blocks[block].end = End::Switch { on, cases, default: Some(arms[1]) };
    arms
}

/// Appends a call, whose results the block is to return.
fn call(body: &mut Body, block: BlockId, callee: FunctionId, args: &[Var], kinds: &[Kind]) -> Vars {
    let results: Vars = kinds.iter().map(|&kind| body.vars.push(kind)).collect();
    body.append(block, &results, Op::Call(callee), args);
    body.blocks[block].end = End::Return(results.clone());
    results
}

fn with_parameters_of(function: &Function) -> Body {
    let mut body = Body::new();
    for &param in function.body.params() {
        body.new_param(ENTRY, function.body.vars[param]);
    }
    body.name_params_after(&function.body);
    body
}

/// The arguments that a counted function takes over.
fn owned(function: &Function, args: &[Var]) -> Vars {
    let mut owned = Vars::new();
    for (position, &param) in function.body.params().iter().enumerate() {
        if function.body.vars[param] != Kind::Scalar && !function.borrowed[position] {
            owned.push(args[position]);
        }
    }
    owned
}

fn cells(body: &Body, vars: &[Var]) -> Vars {
    vars.iter().copied().filter(|&var| body.vars[var] == Kind::Counted).collect()
}
