//! The whole compiler, in order. docs/tour.md follows one program through it.

use crate::back::budget::{Budget, Effort};
use crate::back::expand::{Target, expand, native};
use crate::back::low::{self, TooLarge, arena, borrow, counting, recycle, reuse};
use crate::back::low::{select, tail_loops, wide};
use crate::back::parallel::{self, Threads};
use crate::back::settings::Pass::{Arena, Borrow, InlineLoops, RaiseArity, Recycle};
use crate::back::settings::Pass::{ReferenceCounting, Reuse, Roots, Select};
use crate::back::settings::Pass::{Share, Simplify, Specialise, TailLoops, Thread, Wide, Words};
use crate::back::settings::{Numbers, Pass, Settings};
use crate::back::{anf, closures, machine, opt::Optimiser, wasm};
#[cfg(feature = "native")]
use crate::back::{codegen::Clif, link};
use crate::front::{self, Dialect};
use crate::kernel::{self, listing::Listing};
use crate::shared::{arguments::Instruction, report::Report};
use crate::text::{diagnostic::Diagnostic, source::Source, source::Span, stack::stack_bytes_for};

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
        return Ok(Product::text([kernel.listing()], &kernel));
    }
    // Name every value, lift lambdas and compile matches.
    let written = anf::lower(&kernel);
    // Find the direct calls.
    let mut common = Optimiser::new(written, settings.clone(), goal.pass());
    common.sweep(&[Simplify, Thread]);

    // An executable holds its program on machine words, and again with exact numbers.
    let all_numbers = settings.versions();
    if goal == Goal::Anf || goal.pass().is_some_and(Pass::works_on_anf) {
        let first = optimise(&common, all_numbers[0], goal);
        let listing = if goal == Goal::Anf { first.program.listing() } else { first.dump() };
        return Ok(Product::text([listing], &kernel));
    }
    let threads =
        Threads { wanted: all_numbers.len(), stack_bytes: stack_bytes_for(source.text.len()) };
    let make_version = |(): &mut (), numbers| {
        let mut version = lower(&kernel, optimise(&common, numbers, goal), numbers, goal)?;
        if goal.pass().is_some_and(|last| last <= Pass::LAST_ON_LOW_IR) {
            return Ok((version.program, None));
        }
        let target = native::target(&version.program, settings);
        let expanded = to_machine(&mut version, &target);
        Ok((version.program, Some(expanded)))
    };
    let (mut versions, mut programs) = (Vec::new(), Vec::new());
    for made in parallel::map(all_numbers.to_vec(), threads, make_version) {
        let (low, machine) = made.map_err(|limit| too_large(source, limit))?;
        versions.push(low);
        programs.extend(machine);
    }
    if programs.is_empty() {
        return Ok(Product::text(versions.iter().map(low::Program::listing), &kernel));
    }

    // Generate code, and link it with the runtime.
    #[cfg(feature = "native")]
    if let Goal::Native(native) = goal {
        let clif = Clif::new(&kernel, &programs, settings);
        return Ok(match native {
            Native::Clif => Product::Text(clif.text(), Vec::new()),
            Native::Assembly => Product::Text(clif.assembly(), Vec::new()),
            Native::Object => Product::Object(clif.object()),
            Native::Executable => {
                Product::Executable(link::link(&clif.object(), link::Products::of(&versions))?)
            }
        });
    }
    Ok(Product::text(programs.iter().map(machine::Program::listing), &kernel))
}

/// Makes a module of WebAssembly that runs a program on these arguments, with these numbers.
pub fn compile_to_wasm(
    source: &Source,
    kernel: &kernel::Program,
    arguments: &[Vec<Instruction>],
    numbers: Numbers,
    checked_heap: bool,
) -> Result<Vec<u8>, Report> {
    let (settings, goal) = (wasm::runtime::settings(numbers, checked_heap), Goal::Machine);
    let mut common = Optimiser::new(anf::lower(kernel), settings.clone(), None);
    common.sweep(&[Simplify, Thread]);
    let mut optimiser = optimise(&common, numbers, goal);
    let fragments =
        wasm::runtime::boundary::internalise(&mut optimiser.program, &kernel.notations, arguments);
    let mut version =
        lower(kernel, optimiser, numbers, goal).map_err(|limit| too_large(source, limit))?;
    let target = wasm::runtime::target(&version.program.version, &fragments, &settings);
    Ok(wasm::module(&to_machine(&mut version, &target)))
}

/// Takes one version through the passes on A-normal form, which turn its closures into data.
fn optimise(common: &Optimiser, numbers: Numbers, goal: Goal) -> Optimiser {
    let Effort { settings, specialising_sweeps } =
        Effort::for_version(common.written_size, numbers, &common.settings);
    let mut optimiser = common.branch(numbers, settings);
    for _ in 0..specialising_sweeps {
        optimiser.sweep(&[Simplify, Share, Thread, RaiseArity, Specialise]);
    }
    if goal == Goal::Anf {
        return optimiser;
    }
    optimiser.follow_flow();
    let dispatchers = closures::add_dispatchers(&mut optimiser.program);
    optimiser.improve(&dispatchers.of_several_arguments(), &[Simplify, Thread]);
    dispatchers.connect(&mut optimiser.program);
    optimiser.note_change(Pass::Closures);
    optimiser.sweep(&[Simplify, Thread]);
    optimiser.follow_labels();
    let recursive = optimiser.partial_inline();
    optimiser.unroll(&recursive);
    optimiser
}

/// What follows the laying out of values in words.
const LOW_PASSES: [(Pass, LowPass); 9] = [
    (Wide, |program, _| wide::fuse(program)),
    (TailLoops, tail_loops::make_loops),
    (Borrow, borrow::infer),
    (Select, |program, _| select::convert(program)),
    (Reuse, |program, _| reuse::choose_cells(program)),
    (Recycle, |program, _| recycle::choose_types(program)),
    (ReferenceCounting, |program, _| counting::insert_counting(program)),
    (Arena, |program, _| arena::add_copies(program)),
    (Roots, |program, _| arena::roots::save(program)),
];

type LowPass = fn(&mut low::Program, &mut Budget);

/// One version of the program in the low IR, and what the later passes may do to it.
struct Lowered {
    program: low::Program,
    budget: Budget,
    settings: Settings,
}

fn lower(
    kernel: &kernel::Program,
    Optimiser { program, mut budget, settings, .. }: Optimiser,
    numbers: Numbers,
    goal: Goal,
) -> Result<Lowered, TooLarge> {
    let mut program = low::lower(&program, &kernel.printed_or_read_types(), numbers, &settings)?;
    if settings.verify {
        program.verify(Words);
    }
    budget.open_reserve();
    for (pass, run) in LOW_PASSES {
        if goal.pass().is_some_and(|last| last < pass) {
            break;
        }
        if settings.runs(pass) {
            run(&mut program, &mut budget);
        }
        if settings.verify {
            program.verify(pass);
        }
    }
    Ok(Lowered { program, budget, settings })
}

/// Writes each operation out as loads, stores and branches.
fn to_machine(
    Lowered { program, budget, settings }: &mut Lowered,
    target: &Target,
) -> machine::Program {
    let mut program = expand(program, target, settings);
    if settings.runs(InlineLoops) {
        machine::inline::inline_loops(&mut program, budget);
    }
    if settings.runs(Thread) {
        for function in program.functions.values_mut() {
            machine::thread::thread_jumps(&mut function.body);
        }
    }
    if settings.verify {
        program.verify();
    }
    program
}

/// Where to stop.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    Kernel,
    /// Optimised, before closure conversion.
    Anf,
    After(Pass),
    Machine,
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
    /// With the definition that each line came from, as far as that is known.
    Text(String, Vec<Option<Span>>),
    #[cfg(feature = "native")]
    Object(Vec<u8>),
    #[cfg(feature = "native")]
    Executable(Vec<u8>),
}

impl Product {
    fn text(parts: impl IntoIterator<Item = Listing>, kernel: &kernel::Program) -> Self {
        let mut listing = Listing::default();
        for part in parts {
            listing.append(part);
        }
        let text = listing.text.trim_end().to_string() + "\n";
        let origins = listing.origins.into_iter().take(text.lines().count());
        let extents = origins.map(|origin| Some(kernel.origins.extents[origin?]));
        Self::Text(text, extents.collect())
    }
}

pub enum Refusal {
    /// The diagnostics say why.
    Rejected,
    Failed(Report),
}

impl From<Report> for Refusal {
    fn from(report: Report) -> Self {
        Self::Failed(report)
    }
}

impl Goal {
    fn pass(self) -> Option<Pass> {
        if let Goal::After(pass) = self { Some(pass) } else { None }
    }
}

fn too_large(source: &Source, TooLarge { limit }: TooLarge) -> Report {
    Report::error(format!("`{}` is too large: the limit is {limit}", source.name))
}
