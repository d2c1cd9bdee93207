//! A plain interpreter of the kernel language. It is the oracle for the back end, with which it
//! shares no pass.

mod frames;
mod machine;
mod renaming;
pub mod resources;
mod show;
mod value;

use crate::front::Elaborated;
use crate::kernel::{Local, Shown, types::Type};
use crate::shared::arguments;
use crate::shared::report::Report;
use crate::shared::signature::Signature;
use machine::Machine;
use resources::Resources;
use std::fmt::{self, Write};
use value::Value;

/// Why a run did not finish.
pub enum Stop {
    Error(Report),
    /// The output refused more text, and knows why.
    Output,
}

impl From<Report> for Stop {
    fn from(report: Report) -> Self {
        Self::Error(report)
    }
}

/// An argument of `main`, which has been checked against its type.
pub type Argument<'a> = Vec<arguments::Instruction<'a>>;

pub fn read_arguments<'a>(
    signature: &Signature,
    texts: &[&'a str],
) -> Result<Vec<Argument<'a>>, Report> {
    arguments::check_count(signature, texts.len())?;
    let read = |(position, text): (usize, &&'a str)| arguments::read(signature, position, text);
    texts.iter().enumerate().map(read).collect()
}

/// Runs the program, and writes its results a line each. A function is written as its source if
/// the program has quotations.
pub fn run<'p>(
    elaborated: &'p Elaborated,
    arguments: &[Argument],
    resources: Resources,
    out: &mut dyn Write,
) -> Result<(), Stop> {
    let program = &elaborated.program;
    let mut machine = Machine::new(program, resources.clone());
    let mut print = |output: &'p Shown, parameters: &[Local], arguments| {
        let value = machine.evaluate(&output.value, parameters, arguments)?;
        show::show(elaborated, &machine, output.notation, value, out)
            .and_then(|()| out.write_char('\n'))
            .map_err(|fmt::Error| Stop::Output)
    };
    if let Some(call) = &program.call
        && !arguments.is_empty()
    {
        let mut values = Vec::new();
        for (argument, &position) in arguments.iter().zip(&program.signature.parameters) {
            let value = Value::build(&program.types, argument, &resources)?;
            if !value.fits_word(Type::from_u32(program.signature.types[position as usize].ty)) {
                resources.note_number_past_64_bits();
            }
            values.push(value);
        }
        return print(&call.output, &call.parameters, values);
    }
    for output in &program.outputs {
        print(output, &[], Vec::new())?;
    }
    Ok(())
}
