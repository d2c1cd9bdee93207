//! `lampc eval`: a plain interpreter of the kernel language, and the oracle for the back end, with
//! which it shares no pass.

mod frames;
mod machine;
mod show;
mod value;

use crate::kernel::{Local, Program, Shown};
use crate::shared::arguments::Step;
use machine::Machine;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{fmt, io};
use value::Value;

pub enum Stop {
    /// A run-time error, with its whole message.
    Error(String),
    Output(io::Error),
}

#[derive(Clone)]
pub struct Resources {
    pub stack_bytes: usize,
    /// How many calls may be made.
    pub fuel: Option<u64>,
    /// Another thread, or a signal handler, sets this to stop the run.
    pub interrupted: Arc<AtomicBool>,
}

impl Resources {
    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }
}

/// Runs the program, and writes its results a line each. A function is written as its source if
/// the program has quotations.
pub fn run<'p>(
    program: &'p Program,
    arguments: &[Vec<Step>],
    resources: Resources,
    out: &mut dyn io::Write,
) -> Result<(), Stop> {
    let mut machine = Machine::new(program, resources);
    let mut print = |output: &'p Shown, parameters: &[Local], arguments| {
        let value = machine.evaluate(&output.value, parameters, arguments)?;
        let text =
            fmt::from_fn(|f| show::show(program, &machine, output.notation, value.clone(), f));
        writeln!(out, "{text}").and_then(|()| out.flush()).map_err(Stop::Output)
    };
    match &program.call {
        Some(call) if !arguments.is_empty() => {
            let values = arguments.iter().map(|steps| Value::build(&program.types, steps));
            print(&call.output, &call.parameters, values.collect::<Result<_, _>>()?)
        }
        _ => program.outputs.iter().try_for_each(|output| print(output, &[], Vec::new())),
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
