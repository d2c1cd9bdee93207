//! Each kind of fault, in a function that has no other.

use crate::abi::layout::Width;
use crate::abi::words::RootKind;
use crate::back::cfg::Var;
use crate::back::low::sample::{Sample, itself, shape};
use crate::back::low::{Divisor, Kind, Management, Op, Root, Trigger};
use crate::back::settings::Pass::{self, Arena, Borrow, ReferenceCounting, Reuse, Roots};
use crate::back::settings::Pass::{TailLoops, Words};
use crate::kernel::{Operator, types::Type};

/// `build` is given a function with one counted parameter, which it owns.
fn verify(last: Pass, build: fn(&mut Sample, Var)) {
    let mut sample = Sample::new();
    let param = sample.param(Kind::Counted);
    build(&mut sample, param);
    sample.finish().verify(last);
}

#[track_caller]
fn assert_fault(last: Pass, words: &str, build: fn(&mut Sample, Var)) {
    let panic = std::panic::catch_unwind(|| verify(last, build)).expect_err(words);
    let message = panic.downcast_ref::<String>().unwrap();
    assert!(message.lines().next().unwrap().contains(words), "{message}");
}

fn unpack(sample: &mut Sample, cell: Var) -> Var {
    sample.value(Op::Unpack(shape(1)), &[cell], Kind::Counted)
}

fn reuse(sample: &mut Sample, cell: Var, fields: &[Var]) {
    sample.value(
        Op::Construct { shape: shape(fields.len()), reuse: Some(cell) },
        fields,
        Kind::Counted,
    );
}

fn cell_with_hole(sample: &mut Sample) -> Var {
    let blank = sample.value(Op::Blank, &[], Kind::Scalar);
    let cell = sample.cell(blank);
    sample.value(Op::Hole { offset: 8 }, &[cell], Kind::Hole)
}

#[test]
fn sound_functions_pass() {
    verify(Words, |sample, list| sample.run(Op::Call(itself()), &[list]));
    verify(TailLoops, |sample, list| {
        let hole = cell_with_hole(sample);
        sample.run(Op::Fill(Width::Word), &[hole, list]);
    });
    verify(Reuse, |sample, list| {
        let rest = unpack(sample, list);
        reuse(sample, list, &[rest]);
    });
    verify(Borrow, |sample, list| {
        sample.borrowed[0] = true;
        let rest = unpack(sample, list);
        sample.run(Op::Call(itself()), &[rest]);
    });
    verify(ReferenceCounting, |sample, list| {
        let rest = unpack(sample, list);
        sample.run(Op::Release { shape: shape(1), kept: vec![true] }, &[list]);
        sample.run(Op::Call(itself()), &[rest]);
    });
}

#[test]
fn faults_in_words() {
    assert_fault(Words, "is not in scope", |sample, _| {
        let unbound = sample.body.vars.push(Kind::Counted);
        sample.cell(unbound);
    });
    assert_fault(Words, "borrowed too early", |sample, _| sample.borrowed[0] = true);
    assert_fault(Borrow, "out of place", |sample, list| sample.run(Op::Drop, &[list]));
    assert_fault(ReferenceCounting, "out of place", |sample, list| reuse(sample, list, &[list]));
    assert_fault(Words, "2 words are given for 1", |sample, list| {
        sample.run(Op::Call(itself()), &[list, list]);
    });
    assert_fault(Words, "wrong number of results", |sample, list| {
        sample.run(Op::Unpack(shape(2)), &[list])
    });
    assert_fault(TailLoops, "is Counted where Scalar is wanted", |sample, list| {
        sample.value(Op::Descend, &[list], Kind::Scalar);
    });
}

#[test]
fn faults_in_holes() {
    assert_fault(TailLoops, "a blank without a hole", |sample, _| {
        let blank = sample.value(Op::Blank, &[], Kind::Scalar);
        sample.cell(blank);
    });
    assert_fault(TailLoops, "never filled", |sample, _| {
        cell_with_hole(sample);
    });
    assert_fault(TailLoops, "filled twice", |sample, list| {
        let hole = cell_with_hole(sample);
        sample.run(Op::Fill(Width::Word), &[hole, list]);
        sample.run(Op::Fill(Width::Word), &[hole, list]);
    });
    assert_fault(TailLoops, "filled on only some paths", |sample, list| {
        let hole = cell_with_hole(sample);
        sample.on_one_path(|sample| sample.run(Op::Fill(Width::Word), &[hole, list]));
    });
}

#[test]
fn faults_in_reuse() {
    assert_fault(Reuse, "has not been unpacked", |sample, list| reuse(sample, list, &[list]));
    assert_fault(Reuse, "is of another size", |sample, list| {
        let rest = unpack(sample, list);
        reuse(sample, list, &[rest, rest]);
    });
    assert_fault(Reuse, "is still in use", |sample, list| {
        unpack(sample, list);
        reuse(sample, list, &[list]);
    });
    assert_fault(Reuse, "is claimed again", |sample, list| {
        let rest = unpack(sample, list);
        reuse(sample, list, &[rest]);
        reuse(sample, list, &[rest]);
    });
}

#[test]
fn faults_in_wide_division_and_selection() {
    assert_fault(Pass::Wide, "2 words are given for 3", |sample, _| {
        let word = sample.nil();
        let op = Op::Wide { operator: Operator::Remainder, divisor: Divisor::LastOperand };
        sample.value(op, &[word, word], Kind::Scalar);
    });
    assert_fault(Pass::Select, "an owned value is selected", |sample, list| {
        let nil = sample.nil();
        sample.value(Op::Select { if_value: 0 }, &[nil, list, nil], Kind::Counted);
    });
}

#[test]
#[should_panic(expected = "a permanent cell is counted")]
fn a_permanent_cell_that_is_counted() {
    let mut sample = Sample::new();
    let nil = sample.nil();
    sample.cell(nil);
    let mut program = sample.finish();
    program.shapes[shape(1)].is_permanent = true;
    program.verify(Words);
}

#[test]
fn faults_in_lending() {
    assert_fault(Borrow, "lent by a tail call", |sample, list| {
        sample.borrowed[0] = true;
        let longer = sample.cell(list);
        sample.run(Op::Call(itself()), &[longer]);
    });
    assert_fault(Borrow, "lent to a call that allocates", |sample, list| {
        sample.borrowed[0] = true;
        let longer = sample.cell(list);
        sample.run(Op::Call(itself()), &[longer]);
        sample.nil();
    });
}

#[test]
fn faults_in_counting() {
    assert_fault(ReferenceCounting, "leaks", |_, _| {});
    assert_fault(ReferenceCounting, "consumed without being owned", |sample, list| {
        sample.run(Op::Drop, &[list]);
        sample.run(Op::Drop, &[list]);
    });
    assert_fault(ReferenceCounting, "may have been freed", |sample, list| {
        let rest = unpack(sample, list);
        sample.run(Op::Drop, &[list]);
        sample.run(Op::Dup, &[rest]);
    });
    assert_fault(ReferenceCounting, "owned on only some paths", |sample, list| {
        sample.on_one_path(|sample| sample.run(Op::Drop, &[list]));
    });
    assert_fault(ReferenceCounting, "released without being unpacked", |sample, list| {
        sample.run(Op::Release { shape: shape(1), kept: vec![false] }, &[list]);
    });
    assert_fault(ReferenceCounting, "a tail call is lost", |sample, list| {
        let nil = sample.nil();
        sample.run(Op::Call(itself()), &[nil]);
        sample.run(Op::Drop, &[list]);
    });
}

/// Makes the sample a copy in the arena.
fn test_for_room(sample: &mut Sample) {
    sample.management = Management::Arena;
    sample.value(Op::IsFull { charge: 0 }, &[], Kind::Scalar);
}

fn mark(sample: &mut Sample) -> Var {
    test_for_room(sample);
    sample.value(Op::Mark, &[], Kind::Mark)
}

#[test]
fn faults_in_rewinds() {
    verify(Arena, |sample, list| {
        let mark = mark(sample);
        sample.cell(list);
        sample.run(Op::Rewind, &[mark]);
        sample.run(Op::Call(itself()), &[list]);
    });
    assert_fault(Arena, "used after a rewind", |sample, list| {
        let (mark, cell) = (mark(sample), sample.cell(list));
        let field = unpack(sample, cell);
        sample.on_one_path(|sample| sample.run(Op::Rewind, &[mark]));
        sample.cell(field);
    });
    assert_fault(Arena, "is Scalar where Mark is wanted", |sample, _| {
        test_for_room(sample);
        let nil = sample.nil();
        sample.run(Op::Rewind, &[nil]);
    });
    assert_fault(Arena, "a rewind follows a hole", |sample, list| {
        let (mark, hole) = (mark(sample), cell_with_hole(sample));
        sample.run(Op::Fill(Width::Word), &[hole, list]);
        sample.run(Op::Rewind, &[mark]);
    });
}

#[test]
fn faults_at_the_boundary_of_the_arena() {
    verify(Arena, |sample, list| {
        test_for_room(sample);
        let cell = sample.cell(list);
        sample.run(Op::Collect(Trigger::Always), &[]);
        sample.run(Op::Take, &[cell]);
    });
    assert_fault(Arena, "leaves the arena without a collection", |sample, list| {
        test_for_room(sample);
        let cell = sample.cell(list);
        sample.on_one_path(|sample| sample.run(Op::Collect(Trigger::Always), &[]));
        sample.run(Op::Take, &[cell]);
    });
    assert_fault(Arena, "does not test whether the arena is full", |sample, list| {
        sample.on_one_path(test_for_room);
        sample.cell(list);
    });
    assert_fault(Arena, "only reads uses the arena", |sample, list| {
        sample.management = Management::Reading;
        sample.cell(list);
    });
    assert_fault(Arena, "out of place", |sample, list| {
        test_for_room(sample);
        sample.run(Op::Drop, &[list]);
    });
}

/// Sets so much of the arena aside, calls itself, and then builds so many cells of 16 bytes.
fn recur(sample: &mut Sample, list: Var, charge: u32, cells: usize) {
    sample.management = Management::Arena;
    sample.value(Op::IsFull { charge }, &[], Kind::Scalar);
    sample.run(Op::Call(itself()), &[list]);
    for _ in 0..cells {
        sample.cell(list);
    }
}

#[test]
fn faults_in_the_overrun() {
    verify(Arena, |sample, list| recur(sample, list, 16, 1));
    assert_fault(Arena, "sets too little", |sample, list| recur(sample, list, 8, 1));
    assert_fault(Arena, "more is built", |sample, list| recur(sample, list, 16, 2));
    assert_fault(Arena, "more is built", |sample, list| {
        test_for_room(sample);
        for _ in 0..5 {
            sample.cell(list);
        }
    });
}

/// Collects, with these slots as its roots.
fn collect(sample: &mut Sample, slots: &[u32]) {
    sample.management = Management::Arena;
    let roots = slots.iter().map(|&slot| Root { slot, kind: RootKind::Value });
    sample.run(Op::Roots(roots.collect()), &[]);
    sample.run(Op::Collect(Trigger::Always), &[]);
}

#[test]
fn faults_in_roots() {
    verify(Roots, |sample, list| {
        sample.run(Op::Save(0), &[list]);
        collect(sample, &[0]);
        let moved = sample.value(Op::Restore(0), &[], Kind::Counted);
        sample.cell(moved);
    });
    assert_fault(Roots, "used when it may have moved", |sample, list| {
        sample.run(Op::Save(0), &[list]);
        sample.on_one_path(|sample| collect(sample, &[0]));
        sample.cell(list);
    });
    assert_fault(Roots, "slot 0 may be out of date", |sample, list| {
        sample.run(Op::Save(0), &[list]);
        collect(sample, &[]);
        sample.value(Op::Restore(0), &[], Kind::Counted);
    });
    assert_fault(Roots, "slot 0 may be out of date", |sample, list| {
        sample.on_one_path(|sample| sample.run(Op::Save(0), &[list]));
        collect(sample, &[0]);
    });
    assert_fault(Roots, "a safepoint has no roots", |sample, _| {
        test_for_room(sample);
        sample.run(Op::Collect(Trigger::Always), &[]);
    });
}

#[test]
#[should_panic(expected = "recycles cells, but never allocates")]
fn recycling_that_no_allocation_follows() {
    let mut program = Sample::new().finish();
    program.functions[itself()].recycled.push(Type::UNIT);
    program.verify(Pass::Recycle);
}
