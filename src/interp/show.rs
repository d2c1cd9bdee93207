//! Writes a value as `notation::print` does, but a function as its source, with the values that it
//! has captured in place of their names. Pending work is on the heap, so depth is no danger.

use super::machine::Machine;
use super::renaming::Renaming;
use super::value::Value;
use crate::front::Elaborated;
use crate::front::common::quotation::{Generator, Holder, Part, Place, Quotation, Quotations};
use crate::kernel::Local;
use crate::shared::notation::{Notation, Piece, Printable};
use std::collections::BTreeSet;
use std::fmt::{Result, Write};

enum Task<'p> {
    Text(&'p str),
    Value(Value<'p>, u32, Standing),
    Source(&'p [Part], Function<'p>),
}

#[derive(Clone, Copy, PartialEq)]
enum Standing {
    Result,
    /// In place of a variable, where it must read as source.
    Substituted,
}

#[derive(Clone)]
struct Function<'p> {
    closure: Value<'p>,
    /// Within its own `fix`, a recursive function goes by name.
    is_within_fix: bool,
    standing: Standing,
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
    /// The free names of the values that have been substituted so far.
    capturable: BTreeSet<&'p str>,
    renaming: Renaming<'p>,
}

/// Writes nothing, and stops if the real output would.
struct Rehearsal<'w>(&'w mut dyn Write);

impl Write for Rehearsal<'_> {
    fn write_str(&mut self, _: &str) -> Result {
        self.0.write_str("")
    }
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
        tasks: Vec::new(),
        capturable: BTreeSet::new(),
        renaming: Renaming::default(),
    };
    if quotations.has_free_names {
        writer.write(value.clone(), notation, &mut Rehearsal(out))?;
        writer.renaming = Renaming::new(writer.capturable.iter().copied(), quotations);
    }
    writer.write(value, notation, out)
}

impl<'p> Writer<'_, 'p> {
    fn write(&mut self, value: Value<'p>, notation: u32, out: &mut dyn Write) -> Result {
        self.tasks.push(Task::Value(value, notation, Standing::Result));
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Text(text) => out.write_str(text)?,
                Task::Value(value, notation, standing) => {
                    self.value(value, notation, standing, out)?
                }
                Task::Source([], _) => {}
                Task::Source([first, rest @ ..], function) => {
                    self.tasks.push(Task::Source(rest, function.clone()));
                    self.part(first, function, out)?;
                }
            }
        }
        Ok(())
    }

    fn value(
        &mut self,
        value: Value<'p>,
        notation: u32,
        standing: Standing,
        out: &mut dyn Write,
    ) -> Result {
        if let Some(Quoted { fits, parts, closure }) = self.quoted(&value) {
            if self.place(notation) > fits {
                self.enclose(out)?;
            }
            self.tasks
                .push(Task::Source(parts, Function { closure, is_within_fix: false, standing }));
            return Ok(());
        }
        let Notation { ty, variants } = &self.notations[notation as usize];
        let mut fields = Vec::new();
        for piece in variants[value.open(*ty, &mut fields)].iter().rev() {
            match piece {
                Piece::Text(text) => self.tasks.push(Task::Text(text)),
                Piece::Field { index, notation } => {
                    self.tasks.push(Task::Value(
                        fields[*index as usize].clone(),
                        *notation,
                        standing,
                    ));
                }
                Piece::Digits => {
                    let Some(magnitude) =
                        value.negated().filter(|_| standing == Standing::Substituted)
                    else {
                        return value.write_digits(*ty, out);
                    };
                    // No language has negative literals.
                    if self.quotations.tighter_than_sums.contains(&notation) {
                        self.enclose(out)?;
                    }
                    write!(out, "0 - {magnitude}")?;
                }
            }
        }
        Ok(())
    }

    fn part(&mut self, part: &'p Part, function: Function<'p>, out: &mut dyn Write) -> Result {
        match part {
            Part::Text(text) => self.renaming.write(text, out)?,
            Part::Free(name) => {
                if function.standing == Standing::Substituted {
                    self.capturable.insert(name);
                }
                out.write_str(name)?;
            }
            Part::Passage(range) => {
                self.tasks.push(Task::Source(&self.quotations.listing[range.clone()], function))
            }
            Part::Variable { name, holder, notation } => {
                let (value, generator) = match holder {
                    Holder::Global(global) => (self.machine.remembered(*global), None),
                    Holder::Local(local) => {
                        (self.known(&function, *local), self.quotations.generators.get(local))
                    }
                };
                match (value, generator) {
                    (None, _) => self.renaming.write(name, out)?,
                    (Some(value), None) => {
                        self.tasks.push(Task::Value(value, *notation, Standing::Substituted))
                    }
                    (Some(value), Some(generator)) => {
                        self.fix(generator, &value, *notation, out)?
                    }
                }
            }
        }
        Ok(())
    }

    /// A recursive function stands for the whole `fix` that binds it.
    fn fix(
        &mut self,
        generator: &Generator,
        value: &Value<'p>,
        notation: u32,
        out: &mut dyn Write,
    ) -> Result {
        if self.place(notation) > generator.fits {
            self.enclose(out)?;
        }
        let Quoted { parts, closure, .. } = self.quoted(value).expect("`fix` binds a closure");
        let function = Function { closure, is_within_fix: true, standing: Standing::Substituted };
        self.tasks.extend([Task::Text(generator.after), Task::Source(parts, function)]);
        self.renaming.write(&generator.before, out)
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
