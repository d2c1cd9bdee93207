//! Code generation: every version of the program goes through Cranelift into one object file.
//!
//! `function` translates the low IR, through an `emitter` that knows how to allocate, count and
//! calculate. `symbols` declares what they refer to, and `clif` has Cranelift compile the result.

mod clif;
mod copies;
mod emitter;
mod error_paths;
mod function;
mod helper;
mod helper_bodies;
mod loads;
mod statics;
mod switch;
mod symbols;
#[cfg(test)]
mod tests;

pub use clif::Clif;

use super::low;
use super::settings::Settings;
use crate::abi::interface::Interface;
use crate::kernel;
use emitter::Style;
use helper::Helper;
use symbols::Symbols;

/// Register allocation takes time in proportion to blocks times live values, so a function with
/// more variables than this, or with this many live at once, is compiled in outlined style.
const LARGEST_EXPANDED: usize = 2000;
const MOST_LIVE_EXPANDED: usize = 64;

pub fn translate(kernel: &kernel::Program, versions: &[low::Program], settings: &Settings) -> Clif {
    let compact = versions.iter().find(|program| program.version.is_compact);
    let interface = Interface {
        static_cells: compact.map_or(Vec::new(), |program| statics::image(program).bytes),
        notations: kernel.notations.clone(),
        signature: kernel.signature.clone(),
        versions: versions.iter().map(|program| program.version.clone()).collect(),
        checked_heap: settings.checked_heap,
        serialises_reports: settings.serialises_reports,
    };
    let mut symbols = Symbols::new(clif::new_module(settings), &interface);
    let mut functions = Vec::new();
    let mut starts = Vec::new();
    for program in versions {
        symbols.begin_version(program, if starts.is_empty() { "" } else { ".exact" });
        for (id, function) in &program.functions {
            functions.push(function::translate(
                &mut symbols,
                program,
                id,
                style(function, settings),
            ));
        }
        starts.push(symbols.helper(Helper::Start));
        while let Some((helper, id)) = symbols.next_undefined_helper() {
            functions.push((id, helper_bodies::define(&mut symbols, program, helper, id)));
        }
    }
    functions.push(helper_bodies::define_run(&mut symbols, &starts));
    Clif::new(symbols.module, functions, settings)
}

fn style(function: &low::Function, settings: &Settings) -> Style {
    let is_huge =
        function.body.vars.len() > LARGEST_EXPANDED || function.most_live > MOST_LIVE_EXPANDED;
    if settings.optimise && !is_huge { Style::Expanded } else { Style::Outlined }
}
