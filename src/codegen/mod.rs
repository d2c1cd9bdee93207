//! Code generation: every version of the program goes through Cranelift into one object file.

mod arithmetic;
mod emitter;
mod function;
mod heap;
mod helpers;
mod loads;
mod symbols;

use crate::ir;
use crate::settings::Settings;
use crate::shared::interface::Interface;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, ir::Function};
use cranelift_module::{FuncId, Module, ModuleReloc};
use cranelift_object::{ObjectBuilder, ObjectModule};
use rayon::prelude::*;
use std::fmt::Write;
use symbols::Symbols;

/// Register allocation takes time in proportion to blocks times live values, so a function with
/// more variables than this, or with this many live at once, is compiled in compact form.
const LARGEST_EXPANDED: usize = 2000;
const MOST_LIVE_EXPANDED: usize = 64;

/// Cranelift's own optimiser is worse than linear too. This counts its instructions.
const LARGEST_OPTIMISED: usize = 20_000;

/// Cranelift's IR for a whole program, not yet compiled.
pub struct Clif {
    module: ObjectModule,
    unoptimised: OwnedTargetIsa,
    functions: Vec<(FuncId, Function)>,
}

struct Compiled {
    id: FuncId,
    code: Vec<u8>,
    relocations: Vec<ModuleReloc>,
    assembly: Option<String>,
}

pub fn translate(versions: &[ir::Program], interface: &Interface, settings: &Settings) -> Clif {
    let builder = ObjectBuilder::new(
        target(settings.optimise, settings),
        "program",
        cranelift_module::default_libcall_names(),
    );
    let mut symbols =
        Symbols::new(ObjectModule::new(builder.expect("a supported target")), interface);
    let mut functions = Vec::new();
    let mut entries = Vec::new();
    for (position, program) in versions.iter().enumerate() {
        symbols.begin_version(program, position > 0);
        for (id, function) in &program.functions {
            let is_compact = !settings.optimise
                || function.body.vars.len() > LARGEST_EXPANDED
                || function.most_live > MOST_LIVE_EXPANDED;
            functions.push(function::translate(&mut symbols, program, id, is_compact));
        }
        entries.push(symbols.helper(helpers::Helper::Start));
        while let Some((helper, id)) = symbols.next_undefined_helper() {
            functions.push((id, helpers::define(&mut symbols, program, helper, id)));
        }
    }
    functions.push(helpers::define_run(&mut symbols, &entries));
    Clif { module: symbols.module, unoptimised: target(false, settings), functions }
}

/// The baseline of the architecture that lampc was built for, so that executables can be copied.
fn target(optimise: bool, settings: &Settings) -> OwnedTargetIsa {
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", if optimise { "speed" } else { "none" }),
        ("enable_verifier", if settings.verify { "true" } else { "false" }),
        ("is_pic", "true"),
        ("unwind_info", "false"),
        // Tail calls need frame pointers, and so do profilers.
        ("preserve_frame_pointers", "true"),
        // A large frame must not step over the stack's guard.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
        ("log2_min_function_alignment", "6"),
    ] {
        flags.set(name, value).expect("a Cranelift setting");
    }
    let isa =
        cranelift_codegen::isa::lookup_by_name(env!("LAMPC_TARGET")).expect("a supported target");
    isa.finish(settings::Flags::new(flags)).expect("consistent settings")
}

impl Clif {
    pub fn text(&self) -> String {
        self.listing(self.functions.iter().map(|(id, function)| (*id, function.to_string())))
    }

    pub fn assembly(mut self) -> String {
        let compiled = self.compile(true);
        self.listing(compiled.into_iter().map(|it| (it.id, it.assembly.unwrap_or_default())))
    }

    pub fn object(mut self) -> Vec<u8> {
        for Compiled { id, code, relocations, .. } in self.compile(false) {
            self.module.define_function_bytes(id, 64, &code, &relocations).expect("defined once");
        }
        self.module.finish().emit().expect("a valid object")
    }

    fn compile(&mut self, with_assembly: bool) -> Vec<Compiled> {
        let (optimised, unoptimised) = (self.module.isa(), &*self.unoptimised);
        let compile = |context: &mut Context, (id, function)| {
            context.clear();
            context.func = function;
            let is_huge = context.func.dfg.num_insts() > LARGEST_OPTIMISED;
            let isa = if is_huge { unoptimised } else { optimised };
            context.set_disasm(with_assembly);
            if let Err(error) = context.compile(isa, &mut ControlPlane::default()) {
                panic!("Cranelift refused a function: {:?}", error.inner);
            }
            let compiled = context.take_compiled_code().expect("just compiled");
            let relocations = compiled.buffer.relocs().iter();
            let relocations =
                relocations.map(|it| ModuleReloc::from_mach_reloc(it, &context.func, id)).collect();
            Compiled {
                id,
                code: compiled.buffer.data().to_vec(),
                relocations,
                assembly: compiled.vcode,
            }
        };
        std::mem::take(&mut self.functions)
            .into_par_iter()
            .map_init(Context::new, compile)
            .collect()
    }

    fn listing(&self, functions: impl Iterator<Item = (FuncId, String)>) -> String {
        functions.fold(String::new(), |mut listing, (id, text)| {
            let name = self.module.declarations().get_function_decl(id).linkage_name(id);
            writeln!(listing, "; {name} (u0:{})\n{text}", id.as_u32())
                .expect("a string takes any text");
            listing
        })
    }
}
