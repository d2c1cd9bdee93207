//! The whole compiler, in order. docs/tour.md follows one program through it.

use crate::back::low::{self, TooLarge, borrow, counting, reuse, tail_loops};
use crate::back::settings::Pass::{Borrow, Inline, RaiseArity, ReferenceCounting, Reuse};
use crate::back::settings::Pass::{Sink, Specialise, TailLoops, Thread, Words};
use crate::back::settings::{Pass, Settings};
use crate::back::{anf, closures, opt::Optimiser};
#[cfg(feature = "native")]
use crate::back::{codegen, link};
use crate::front::{self, Dialect};
use crate::shared::report::Report;
use crate::text::{diagnostic::Diagnostic, source::Source};
use crate::{abi::words::Numbers, kernel};

/// Each sweep inlines the copies that the one before has made.
const COPYING_SWEEPS: usize = 3;

/// Carries a source as far as `goal`. Errors and warnings about it go in `diagnostics`.
pub fn compile(
    source: &Source,
    dialect: Dialect,
    settings: &Settings,
    goal: Goal,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Product, Refusal> {
    // Parse, check and desugar.
    let kernel = front::elaborate(source, dialect, diagnostics).ok_or(Refusal::Rejected)?.program;
    if settings.verify {
        kernel.verify();
    }
    if goal == Goal::Kernel {
        return Ok(Product::Text(kernel.to_string()));
    }

    // Name every value, lift lambdas and compile matches. Optimise while functions are values.
    let mut anf = anf::lower(&kernel);
    let mut optimiser = Optimiser::new(settings, goal.pass());
    optimiser.sweep(&mut anf, &[Inline, Sink, Thread]);
    for _ in 0..COPYING_SWEEPS {
        optimiser.sweep(&mut anf, &[Inline, Sink, Thread, RaiseArity, Specialise]);
    }
    if goal == Goal::Anf {
        return Ok(Product::Text(anf.to_string()));
    }

    // Convert closures, and optimise the first-order program.
    let dispatchers = closures::add_dispatchers(&mut anf);
    optimiser.improve(&mut anf, &dispatchers.of_several_arguments(), &[Inline, Sink, Thread]);
    dispatchers.connect(&mut anf);
    optimiser.sweep(&mut anf, &[Inline, Sink, Thread]);
    let recursive = optimiser.partial_inline(&mut anf);
    optimiser.unroll(&mut anf, &recursive);
    if goal.pass().is_some_and(|pass| pass < Words) {
        return Ok(Product::Text(optimiser.into_snapshot().unwrap_or(anf).to_string()));
    }

    // Lay values out in words, once for each kind of number, and manage their memory.
    let mut versions =
        lower_versions(&kernel, &anf, settings).map_err(|limit| too_large(source, limit))?;
    let low_passes: [(Pass, LowPass); _] = [
        (Words, |_| {}),
        (TailLoops, tail_loops::make_loops),
        (Reuse, reuse::choose_cells),
        (Borrow, borrow::infer),
        (ReferenceCounting, counting::insert_counting),
    ];
    for (pass, run) in low_passes {
        run_on_each(&mut versions, pass, run, settings);
        if goal == Goal::After(pass) {
            let texts: Vec<String> = versions.iter().map(ToString::to_string).collect();
            return Ok(Product::Text(texts.join("\n")));
        }
    }

    // Generate code, and link it with the runtime.
    #[cfg(feature = "native")]
    if let Goal::Native(native) = goal {
        let clif = codegen::translate(&kernel, &versions, settings);
        return Ok(match native {
            Native::Clif => Product::Text(clif.text()),
            Native::Assembly => Product::Text(clif.assembly()),
            Native::Object => Product::Object(clif.object()),
            Native::Executable => {
                Product::Executable(link::link(&clif.object()).map_err(Refusal::Failed)?)
            }
        });
    }
    unreachable!("every other goal is on the way")
}

type LowPass = fn(&mut low::Program);

/// Where to stop.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    Kernel,
    /// Optimised, before closure conversion.
    Anf,
    After(Pass),
    #[cfg(feature = "native")]
    Native(Native),
}

#[cfg(feature = "native")]
#[derive(Clone, Copy, PartialEq)]
pub enum Native {
    Clif,
    Assembly,
    Object,
    Executable,
}

pub enum Product {
    Text(String),
    #[cfg(feature = "native")]
    Object(Vec<u8>),
    #[cfg(feature = "native")]
    Executable(link::Executable),
}

pub enum Refusal {
    /// The diagnostics say why.
    Rejected,
    Failed(Report),
}

impl Goal {
    fn pass(self) -> Option<Pass> {
        if let Goal::After(pass) = self { Some(pass) } else { None }
    }
}

/// In the order that an executable tries them.
fn lower_versions(
    kernel: &kernel::Program,
    anf: &anf::Program,
    settings: &Settings,
) -> Result<Vec<low::Program>, TooLarge> {
    let shown = kernel.printed_or_read_types();
    let mut versions = Vec::new();
    if settings.runs(Words) {
        versions.push(low::lower(anf, &shown, Numbers::Words)?);
    }
    versions.push(low::lower(anf, &shown, Numbers::Exact)?);
    Ok(versions)
}

fn run_on_each(versions: &mut [low::Program], pass: Pass, run: LowPass, settings: &Settings) {
    for version in versions {
        if settings.runs(pass) {
            run(version);
        }
        if settings.verify {
            version.verify(pass);
        }
    }
}

fn too_large(source: &Source, TooLarge { limit }: TooLarge) -> Refusal {
    Refusal::Failed(Report::error(format!("`{}` is too large: the limit is {limit}", source.name)))
}
