//! Writes a value as `notation::print` does, but a function as its source, with the values that it
//! has captured in place of their names. Pending work is on the heap, so depth is no danger.

use super::machine::Machine;
use super::value::Value;
use crate::front::Elaborated;
use crate::front::common::quotation::{Holder, Part, Place, Quotation, Quotations};
use crate::kernel::Local;
use crate::shared::notation::{Notation, Piece, Printable};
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

/// The source of a function, and the closure that holds the values of its variables.
struct Quoted<'p> {
    /// The tightest place that takes it without parentheses.
    fits: Place,
    parts: &'p [Part],
    closure: Value<'p>,
}

struct Writer<'m, 'p> {
    notations: &'p [Notation],
    quotations: &'p Quotations,
    machine: &'m Machine<'p>,
    tasks: Vec<Task<'p>>,
}

pub fn show<'p>(
    Elaborated { program, quotations, .. }: &'p Elaborated,
    machine: &Machine<'p>,
    notation: u32,
    value: Value<'p>,
    out: &mut dyn Write,
) -> Result {
    let mut writer = Writer {
        notations: &program.notations,
        quotations,
        machine,
        tasks: vec![Task::Value(value, notation)],
    };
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
        if let Some(Quoted { fits, parts, closure }) = self.quoted(&value) {
            if self.place(notation) > fits {
                self.enclose(out)?;
            }
            self.tasks.push(Task::Source(parts, Function { closure, is_within_fix: false }));
            return Ok(());
        }
        let Notation { ty, variants } = &self.notations[notation as usize];
        let mut fields = Vec::new();
        for piece in variants[value.open(*ty, &mut fields)].iter().rev() {
            match piece {
                Piece::Text(text) => self.tasks.push(Task::Text(text)),
                Piece::Field { index, notation } => {
                    self.tasks.push(Task::Value(fields[*index as usize].clone(), *notation));
                }
                Piece::Digits => {
                    if self.place(notation) == Place::Argument && value.is_negative() {
                        self.enclose(out)?;
                    }
                    value.write_digits(*ty, out)?;
                }
            }
        }
        Ok(())
    }

    fn part(&mut self, part: &'p Part, function: Function<'p>, out: &mut dyn Write) -> Result {
        let task = match part {
            Part::Text(text) => Task::Text(text),
            Part::Passage(range) => Task::Source(&self.quotations.listing[range.clone()], function),
            Part::Variable { name, holder, notation } => {
                let (value, generator) = match holder {
                    Holder::Global(global) => (self.machine.remembered(*global), None),
                    Holder::Local(local) => {
                        (self.known(&function, *local), self.quotations.generators.get(local))
                    }
                };
                match (value, generator) {
                    (None, _) => Task::Text(name),
                    (Some(value), None) => Task::Value(value, *notation),
                    (Some(value), Some(generator)) => {
                        if self.place(*notation) > Place::Operand {
                            self.enclose(out)?;
                        }
                        let Quoted { parts, closure, .. } =
                            self.quoted(&value).expect("`fix` binds a closure");
                        let body = Task::Source(parts, Function { closure, is_within_fix: true });
                        self.tasks.extend([Task::Text(")"), body]);
                        Task::Text(generator)
                    }
                }
            }
        };
        self.tasks.push(task);
        Ok(())
    }

    fn quoted(&self, value: &Value<'p>) -> Option<Quoted<'p>> {
        let mut closure = value.clone();
        loop {
            match self.quotations.lambdas.get(&closure.lambda()?.parameter)? {
                Quotation::Wrapper(inner) => closure = self.machine.captured(&closure, *inner)?,
                Quotation::Source(fits, parts) => {
                    return Some(Quoted { fits: *fits, parts, closure });
                }
            }
        }
    }

    fn known(&self, function: &Function<'p>, local: Local) -> Option<Value<'p>> {
        if function.closure.lambda()?.itself != Some(local) {
            return self.machine.captured(&function.closure, local);
        }
        if function.is_within_fix { None } else { Some(function.closure.clone()) }
    }

    fn place(&self, notation: u32) -> Place {
        self.quotations.places.get(&notation).copied().unwrap_or_default()
    }

    /// Puts parentheses around whatever is written or pushed next.
    fn enclose(&mut self, out: &mut dyn Write) -> Result {
        self.tasks.push(Task::Text(")"));
        out.write_char('(')
    }
}
