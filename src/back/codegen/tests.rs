//! The checked heap finds each kind of fault, in executables that are miscounted on purpose.

use crate::back::cfg::Var;
use crate::back::expand::{expand, native};
use crate::back::link::{Products, link};
use crate::back::low::sample::{Sample, shape};
use crate::back::low::{Constant, Kind, Op, StaticCell, StaticId};
use crate::back::settings::Settings;
use crate::kernel;

/// Runs a program that builds a cell and then does `work`. Gives its status and standard error.
fn run(work: fn(&mut Sample, Var)) -> (i32, String) {
    let mut sample = Sample::new();
    let nil = sample.nil();
    let cell = sample.cell(nil);
    work(&mut sample, cell);
    let mut program = sample.finish();
    program.statics.push(StaticCell { shape: shape(1), fields: vec![Constant::Word(1)] });
    let settings = Settings { checked_heap: true, ..Settings::default() };
    let program = expand(&program, &native::target(&program, &settings), &settings);
    let object = super::Clif::new(&kernel::Program::new(), &[program], &settings).object();
    let executable = link(&object, Products::Short).unwrap();
    let ended = crate::launch::command(&executable, &[]).unwrap().output().unwrap();
    (ended.status.code().unwrap(), String::from_utf8(ended.stderr).unwrap())
}

#[track_caller]
fn assert_fault(what: &str, work: fn(&mut Sample, Var)) {
    assert_eq!(run(work), (70, format!("heap check failed: {what}\n")));
}

#[test]
fn a_balanced_program_passes() {
    assert_eq!(run(|sample, cell| sample.run(Op::Drop, &[cell])), (0, String::new()));
}

#[test]
fn a_leak() {
    assert_fault("1 cells leaked", |_, _| {});
}

#[test]
fn a_double_free() {
    assert_fault("double free", |sample, cell| {
        sample.run(Op::Free(shape(1)), &[cell]);
        sample.run(Op::Free(shape(1)), &[cell]);
    });
}

#[test]
fn a_count_after_free() {
    assert_fault("use after free", |sample, cell| {
        sample.run(Op::Drop, &[cell]);
        sample.run(Op::Dup, &[cell]);
    });
}

#[test]
fn a_read_after_free() {
    assert_fault("use after free", |sample, cell| {
        sample.run(Op::Drop, &[cell]);
        let field = sample.value(Op::Unpack(shape(1)), &[cell], Kind::Counted);
        sample.run(Op::Drop, &[field]);
    });
}

#[test]
fn a_constant_that_is_freed() {
    assert_fault("a constant was freed", |sample, _| {
        let constant = Op::Constant(Constant::Static(StaticId::from_u32(0)));
        let constant = sample.value(constant, &[], Kind::Counted);
        sample.run(Op::Drop, &[constant]);
    });
}
