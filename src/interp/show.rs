//! Writes a value as `shared::print` does, but a function as its source, with the values that it
//! has captured in place of their names. Pending work is on the heap, so depth is no danger.

use super::machine::Machine;
use super::value::Value;
use crate::kernel::quotation::{Holder, Part, Place, Quotation};
use crate::kernel::{Local, Program};
use crate::shared::interface::{Notation, Piece};
use crate::shared::print::Printable;
use std::fmt::{Result, Write};

enum Task<'p> {
    Text(&'p str),
    Value(Value<'p>, u32),
    Source(&'p [Part], Function<'p>),
}

#[derive(Clone)]
struct Function<'p> {
    closure: Value<'p>,
    /// Within its own `fix`, a recursive function goes by name.
    is_within_fix: bool,
}

struct Writer<'m, 'p> {
    program: &'p Program,
    machine: &'m Machine<'p>,
    tasks: Vec<Task<'p>>,
}

pub fn show<'p>(
    program: &'p Program,
    machine: &Machine<'p>,
    notation: u32,
    value: Value<'p>,
    out: &mut dyn Write,
) -> Result {
    let mut writer = Writer { program, machine, tasks: vec![Task::Value(value, notation)] };
    while let Some(task) = writer.tasks.pop() {
        match task {
            Task::Text(text) => out.write_str(text)?,
            Task::Value(value, notation) => writer.value(value, notation, out)?,
            Task::Source([], _) => {}
            Task::Source([first, rest @ ..], function) => {
                writer.tasks.push(Task::Source(rest, function.clone()));
                writer.part(first, function, out)?;
            }
        }
    }
    Ok(())
}

impl<'p> Writer<'_, 'p> {
    fn value(&mut self, value: Value<'p>, notation: u32, out: &mut dyn Write) -> Result {
        if let Some((fits, source)) = self.source(&value, false) {
            self.enclose_if(self.place(notation) > fits, out)?;
            self.tasks.push(source);
            return Ok(());
        }
        let Notation { ty, variants } = &self.program.notations[notation as usize];
        let mut fields = Vec::new();
        for piece in variants[value.open(*ty, &mut fields)].iter().rev() {
            match piece {
                Piece::Text(text) => self.tasks.push(Task::Text(text)),
                Piece::Field { index, notation } => {
                    self.tasks.push(Task::Value(fields[*index as usize].clone(), *notation));
                }
                Piece::Digits => {
                    let is_argument = self.place(notation) == Place::Argument;
                    self.enclose_if(is_argument && value.is_negative(), out)?;
                    value.write_digits(*ty, out)?;
                }
            }
        }
        Ok(())
    }

    fn part(&mut self, part: &'p Part, function: Function<'p>, out: &mut dyn Write) -> Result {
        let quotations = &self.program.quotations;
        let task = match part {
            Part::Text(text) => Task::Text(text),
            Part::Passage(range) => Task::Source(&quotations.listing[range.clone()], function),
            Part::Variable { name, holder, notation } => {
                let (value, generator) = match holder {
                    Holder::Global(global) => (self.machine.remembered(*global), None),
                    Holder::Local(local) => {
                        (self.known(&function, *local), quotations.generators.get(local))
                    }
                };
                match (value, generator) {
                    (None, _) => Task::Text(name),
                    (Some(value), None) => Task::Value(value, *notation),
                    (Some(value), Some(generator)) => {
                        self.enclose_if(self.place(*notation) > Place::Operand, out)?;
                        let (_, body) = self.source(&value, true).expect("`fix` binds a closure");
                        self.tasks.extend([Task::Text(")"), body]);
                        Task::Text(generator)
                    }
                }
            }
        };
        self.tasks.push(task);
        Ok(())
    }

    fn source(&self, value: &Value<'p>, is_within_fix: bool) -> Option<(Place, Task<'p>)> {
        let mut closure = value.clone();
        loop {
            match self.program.quotations.lambdas.get(&closure.lambda()?.parameter)? {
                Quotation::Wrapper(inner) => closure = self.machine.captured(&closure, *inner)?,
                Quotation::Source(fits, parts) => {
                    return Some((*fits, Task::Source(parts, Function { closure, is_within_fix })));
                }
            }
        }
    }

    fn known(&self, function: &Function<'p>, local: Local) -> Option<Value<'p>> {
        match function.closure.lambda()?.itself == Some(local) {
            true => (!function.is_within_fix).then(|| function.closure.clone()),
            false => self.machine.captured(&function.closure, local),
        }
    }

    fn place(&self, notation: u32) -> Place {
        self.program.quotations.places.get(&notation).copied().unwrap_or_default()
    }

    /// Puts parentheses around whatever is written or pushed next.
    fn enclose_if(&mut self, is_needed: bool, out: &mut dyn Write) -> Result {
        if is_needed {
            self.tasks.push(Task::Text(")"));
            out.write_char('(')?;
        }
        Ok(())
    }
}
