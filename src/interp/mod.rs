//! `lampc eval`: a plain interpreter of the kernel language, and the oracle for the back end, with
//! which it shares no pass.

mod frames;
mod machine;
mod value;

use crate::kernel::{Program, Shown};
use crate::shared::arguments::Step;
use crate::shared::print::print;
use machine::Machine;
use std::{fmt, io};
use value::Value;

pub enum Stop {
    /// A run-time error, with its whole message.
    Error(String),
    Output(io::Error),
}

pub struct Resources {
    pub stack_bytes: usize,
}

/// Runs the program, and writes its results a line each.
pub fn run(
    program: &Program,
    arguments: &[Vec<Step>],
    resources: Resources,
    out: &mut dyn io::Write,
) -> Result<(), Stop> {
    let mut machine = Machine::new(program, resources);
    let mut show = |output: &Shown, value: Value| {
        let text = fmt::from_fn(|f| print(&program.notations, output.notation, value.clone(), f));
        writeln!(out, "{text}").and_then(|()| out.flush()).map_err(Stop::Output)
    };
    match &program.call {
        Some(call) if !arguments.is_empty() => {
            let values = arguments.iter().map(|steps| Value::build(&program.types, steps));
            let values = values.collect::<Result<_, _>>()?;
            show(&call.output, machine.evaluate(&call.output.value, &call.parameters, values)?)
        }
        _ => program
            .outputs
            .iter()
            .try_for_each(|output| show(output, machine.evaluate(&output.value, &[], Vec::new())?)),
    }
}

/// Rust aborts when an allocation fails. So the interpreter makes sure, often enough, that there
/// is room for what it is about to allocate and more.
fn ensure_room(bytes: usize) -> Result<(), Stop> {
    let mut probe = Vec::<u8>::new();
    let found = probe.try_reserve_exact(bytes + (160 << 20));
    std::hint::black_box(&probe);
    found.map_err(|_| Stop::Error(crate::shared::limits::OUT_OF_MEMORY.into()))
}
