//! Each kind of fault, put into a function that has no other.

use crate::abi::{layout::Version, words::Numbers};
use crate::back::cfg::{ENTRY, End, FunctionId, Var};
use crate::back::machine::{Body, Convention, Data, Function, Op, Program, Word};

/// `spoil` is given a function that returns its parameter.
fn verify(spoil: fn(&mut Function, FunctionId, Var)) {
    let mut body = Body::new();
    let param = body.new_param(ENTRY, Word::Computed);
    body.blocks[ENTRY].end = End::returning(param);
    let mut function = Function::new("f".into(), body, 1, Convention::Tail);
    spoil(&mut function, FunctionId::from_u32(0), param);
    let program = Program {
        version: Version {
            numbers: Numbers::Words,
            is_compact: false,
            layouts: Vec::new(),
            overrun: None,
        },
        functions: [function].into_iter().collect(),
        entry: FunctionId::from_u32(0),
        data: Data { bytes: Vec::new(), address: None, pointers: Vec::new() },
    };
    program.verify();
}

#[test]
fn a_loop_passes() {
    verify(|function, _, _| {
        let header = function.body.new_block();
        function.body.blocks[ENTRY].end = End::goto(header);
        function.body.blocks[header].end = End::goto(header);
    });
}

#[test]
#[should_panic(expected = "is entered in two places")]
fn a_loop_with_two_ways_in() {
    verify(|Function { body, .. }, _, param| {
        let [left, right] = body.branch(ENTRY, param);
        let [first, second] = [body.new_block(), body.new_block()];
        for (from, to) in [(left, first), (right, second), (first, second), (second, first)] {
            body.blocks[from].end = End::goto(to);
        }
        body.tidy();
    });
}

#[test]
#[should_panic(expected = "wrong number of operands")]
fn a_call_without_its_argument() {
    verify(|function, itself, _| {
        function.body.push(ENTRY, Op::Call(itself, None), &[], Word::Computed);
    });
}

#[test]
#[should_panic(expected = "a tail call is not last")]
fn a_tail_call_whose_result_is_not_returned() {
    verify(|function, itself, param| {
        function.body.push(ENTRY, Op::TailCall(itself), &[param], Word::Computed);
    });
}

#[test]
#[should_panic(expected = "a slot is outside the frame")]
fn a_save_without_a_slot() {
    verify(|function, _, param| function.body.append(ENTRY, &[], Op::Save(0), &[param]));
}

#[test]
#[should_panic(expected = "the register is not pinned")]
fn a_write_to_a_register_that_may_be_in_use() {
    verify(|function, _, param| function.body.append(ENTRY, &[], Op::WritePinned, &[param]));
}
