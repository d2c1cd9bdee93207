//! From the low IR to the machine IR: each operation on cells and numbers becomes loads, stores,
//! arithmetic and branches. Both targets share this, and differ only in a `Target`.
//!
//! ```text
//! drop xs          let bits = xs & 3
//!                  if bits == 0:                           it is a cell
//!                    let count = load32 [xs]
//!                    if count < 8:  call lamp.destroy xs   this was the last reference
//!                    else:          store32 [xs], count - 4
//! ```
//!
//! `function` walks a function of the low IR, and has an `emitter` write each operation out.

mod emitter;
mod function;
mod loads;
pub mod native;
mod outlook;
mod switch;

pub use emitter::{Callee, Checks, Emitter, HALF, Import, Runtime, Service, Target};
pub use emitter::{FoundRoot, Walk};

use super::cfg::FunctionId;
use super::low::{self, Management};
use super::machine::{self, Convention, Function};
use super::settings::Settings;
use cranelift_entity::PrimaryMap;
use emitter::{Helper, Style, Symbols};

/// Register allocation takes time in proportion to blocks times live values, so a function with
/// more variables than this, or with this many live at once, is outlined.
const LARGEST_IN_LINE: usize = 2000;
const MOST_LIVE_IN_LINE: usize = 64;

pub fn expand(program: &low::Program, target: &Target, settings: &Settings) -> machine::Program {
    let mut symbols = Symbols::new(program, target);
    let entry = symbols.declare(Callee::Helper(Helper::Start));
    // To define one function is to declare those that it calls.
    let mut functions = PrimaryMap::new();
    while let Some(&callee) = symbols.callees.get(functions.next_key()) {
        let mut out = Emitter::new(program, target, &mut symbols);
        let results = callee.results(program);
        functions.push(match callee {
            Callee::Function(id) => define(out, id, settings),
            Callee::Helper(helper) => {
                let (name, params, convention) = helper.signature();
                out.define_helper(helper, params);
                Function::new(format!("lamp.{name}"), out.finish(), results, convention)
            }
            Callee::Import(Import { name, params, convention, .. }) => {
                out.take_parameters(params);
                let function = Function::new(name.into(), out.finish(), results, convention);
                Function { is_import: true, ..function }
            }
        });
    }
    machine::Program { version: program.version.clone(), functions, entry, data: symbols.data }
}

fn define(mut out: Emitter, id: FunctionId, settings: &Settings) -> Function {
    let source = &out.program.functions[id];
    let is_huge = source.body.vars.len() > LARGEST_IN_LINE || source.most_live > MOST_LIVE_IN_LINE;
    let is_outlined = is_huge || !settings.optimise;
    if is_outlined {
        out.style = Style::Outlined;
    }
    let slots = function::expand(&mut out, id);
    Function {
        origin: source.origin,
        slots,
        pins_register: source.management == Management::Arena,
        is_outlined,
        ..Function::new(source.name.clone(), out.finish(), source.results.len(), Convention::Tail)
    }
}
