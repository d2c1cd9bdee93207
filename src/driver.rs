//! The back end's pipeline, from a kernel program to an object file.

use crate::ir::TooLarge;
use crate::kernel::{self, types::Type};
use crate::settings::{Pass, Settings};
use crate::shared::{abi::Numbers, interface::Interface};
use crate::{anf, closures, codegen, ir, opt};

/// A point at which to stop and give the program as it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Stage {
    /// Checked and without sugar
    Kernel,
    /// A-normal form, optimised, before closure conversion
    Anf,
    /// First-order, with reference counting
    Ir,
    /// Cranelift's input
    Clif,
    /// Cranelift's output
    Asm,
    /// The object file, not linked
    Obj,
}

pub fn compile(
    kernel: &kernel::Program,
    stop: Stage,
    settings: &Settings,
) -> Result<Vec<u8>, TooLarge> {
    settings.verify.then(|| kernel.verify());
    if stop == Stage::Kernel {
        return Ok(kernel.to_string().into());
    }

    let mut anf = anf::lower(kernel);
    settings.verify.then(|| anf.verify());
    settings.optimise.then(|| opt::optimise(&mut anf, settings));
    if stop == Stage::Anf {
        return Ok(anf.to_string().into());
    }

    let dispatchers = closures::add_dispatchers(&mut anf);
    settings.optimise.then(|| {
        opt::optimise_dispatchers(&mut anf, &dispatchers.of_several_arguments(), settings)
    });
    dispatchers.connect(&mut anf);
    settings.verify.then(|| anf.verify());
    settings.optimise.then(|| opt::optimise_first_order(&mut anf, settings));

    let numbers =
        settings.runs(Pass::Words).then_some(Numbers::Words).into_iter().chain([Numbers::Exact]);
    let shown = shown_types(kernel);
    let versions =
        numbers.map(|it| ir::build(&anf, &shown, it, settings)).collect::<Result<Vec<_>, _>>()?;
    if stop == Stage::Ir {
        return Ok(versions.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n").into());
    }

    let clif = codegen::translate(&versions, &interface(kernel, &versions, settings), settings);
    Ok(match stop {
        Stage::Clif => clif.text().into(),
        Stage::Asm => clif.assembly().into(),
        _ => clif.object(),
    })
}

fn shown_types(kernel: &kernel::Program) -> Vec<Type> {
    let printed = kernel.notations.iter().map(|notation| notation.ty);
    printed.chain(kernel.signature.forms.iter().map(|form| form.ty)).map(Type::from_u32).collect()
}

fn interface(kernel: &kernel::Program, versions: &[ir::Program], settings: &Settings) -> Interface {
    Interface {
        notations: kernel.notations.clone(),
        signature: kernel.signature.clone(),
        versions: versions.iter().map(|program| program.version.clone()).collect(),
        checked_heap: settings.checked_heap,
    }
}
