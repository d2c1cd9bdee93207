//! `lampc eval`.

use super::Context;
use crate::cli::Invocation;
use crate::failure::{Failure, Outcome};
use crate::files;
use crate::interp::{self, Resources, Stop};
use crate::shared::{arguments, limits};
use rustix::process::{Resource, getrlimit};
use std::ffi::OsString;
use std::io;
use std::path::Path;

fn wrong_call(message: String) -> Failure {
    Failure::new(2, message)
}

impl Context {
    pub fn evaluate(&self, file: &Path, call: &Invocation, fuel: Option<u64>) -> Outcome {
        self.with_program(file, |program| {
            let signature = &program.signature;
            if call.help {
                return files::print(
                    (arguments::help(&file.to_string_lossy(), signature) + "\n").as_bytes(),
                );
            }
            arguments::check_count(signature, call.arguments.len()).map_err(wrong_call)?;
            arguments::reminder(signature, call.arguments.len())
                .inspect(|note| self.reporter.message(note));
            let texts = call.arguments.iter().map(argument_text).collect::<Outcome<Vec<_>>>()?;
            let steps = texts
                .iter()
                .enumerate()
                .map(|(position, text)| arguments::read(signature, position, text));
            let steps = steps.collect::<Result<Vec<_>, _>>().map_err(wrong_call)?;

            let mut out = io::BufWriter::new(io::stdout().lock());
            interp::run(program, &steps, resources(fuel)?, &mut out).map_err(|stop| match stop {
                Stop::Error(message) => Failure::new(1, message),
                Stop::Output(error) => Failure::of_output(error),
            })
        })
    }
}

fn argument_text(word: &OsString) -> Outcome<String> {
    match word == "-" {
        true => Ok(String::from_utf8_lossy(&files::read("-".as_ref(), u64::MAX)?).into_owned()),
        false => Ok(word.to_string_lossy().into_owned()),
    }
}

pub fn resources(fuel: Option<u64>) -> Outcome<Resources> {
    let setting = std::env::var_os(&*limits::STACK_VARIABLE.to_string_lossy());
    let setting = setting.as_deref().map(|text| text.to_string_lossy());
    // The interpreter's stacks grow by doubling, so they get a smaller share of a capped space.
    let address_space = getrlimit(Resource::As).current.map_or(u64::MAX, |bytes| bytes / 2);
    let stack_bytes = limits::stack_bytes(setting.as_deref(), address_space);
    let stack_bytes = stack_bytes.ok_or_else(|| wrong_call(limits::BAD_STACK_SETTING.into()))?;
    Ok(Resources { stack_bytes, fuel, interrupted: Default::default() })
}
