//! Has Cranelift compile its IR, function by function and in parallel.

use super::sites::{Found, SiteTable};
use super::{copies, thread};
use crate::back::parallel::{self, Threads};
use crate::back::settings::{Pass, Settings};
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable, OptLevel};
use cranelift_codegen::{Context, ir::Function};
use cranelift_module::{FuncId, Module, ModuleReloc};
use cranelift_object::{ObjectBuilder, ObjectModule};
use std::cmp::Reverse;

/// Cranelift's own optimiser is worse than linear. This counts its instructions.
const LARGEST_OPTIMISED: usize = 20_000;
/// Fewer instructions than this are compiled before another thread would have started.
const LEAST_PER_THREAD: usize = 500;
const STACK_BYTES: usize = 8 << 20;
/// A cache line, so that a function's speed does not depend on what comes before it.
const FUNCTION_ALIGNMENT: u64 = 64;

/// Cranelift's IR for a whole program, not yet compiled.
pub struct Clif {
    module: ObjectModule,
    settings: Settings,
    functions: Vec<Definition>,
    site_table: SiteTable,
}

pub struct Definition {
    pub id: FuncId,
    pub function: Function,
    pub registers: Registers,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Registers {
    AllFree,
    /// To the top of the arena.
    OnePinned,
}

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Code,
    Assembly,
}

struct Compiled {
    id: FuncId,
    code: Vec<u8>,
    relocations: Vec<ModuleReloc>,
    sites: Vec<Found>,
    assembly: String,
}

pub fn new_module(settings: &Settings) -> ObjectModule {
    let isa = target(OptLevel::None, Registers::AllFree, settings);
    let builder = ObjectBuilder::new(isa, "program", cranelift_module::default_libcall_names());
    ObjectModule::new(builder.expect("a supported target"))
}

/// The baseline of the architecture that lampc was built for, so that executables can be copied.
fn target(level: OptLevel, registers: Registers, settings: &Settings) -> OwnedTargetIsa {
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", level.to_string().as_str()),
        ("enable_verifier", &settings.verify.to_string()),
        ("enable_pinned_reg", &(registers == Registers::OnePinned).to_string()),
        // Every symbol is in the one executable, so it is reached directly and not through a table.
        ("is_pic", "false"),
        ("unwind_info", "false"),
        // Tail calls need frame pointers, and so do profilers.
        ("preserve_frame_pointers", "true"),
        // A large frame must not step over the stack's guard.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
        ("log2_min_function_alignment", &FUNCTION_ALIGNMENT.ilog2().to_string()),
    ] {
        flags.set(name, value).expect("a Cranelift setting");
    }
    let isa =
        cranelift_codegen::isa::lookup_by_name(env!("LAMPC_TARGET")).expect("a supported target");
    isa.finish(settings::Flags::new(flags)).expect("consistent settings")
}

impl Clif {
    pub fn new(
        module: ObjectModule,
        functions: Vec<Definition>,
        site_table: SiteTable,
        settings: &Settings,
    ) -> Self {
        Self { module, settings: settings.clone(), functions, site_table }
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        for Definition { id, function, .. } in &self.functions {
            // These are keys into the table of sites, and would put a wide margin on every line.
            let mut function = function.clone();
            function.srclocs.clear();
            text += &self.listing(*id, &function.to_string());
        }
        text
    }

    pub fn assembly(mut self) -> String {
        let functions = self.compile(Wanted::Assembly);
        functions.iter().map(|function| self.listing(function.id, &function.assembly)).collect()
    }

    pub fn object(mut self) -> Vec<u8> {
        let mut all_sites = Vec::new();
        for Compiled { id, code, relocations, sites, .. } in self.compile(Wanted::Code) {
            all_sites.extend(sites);
            self.module
                .define_function_bytes(id, FUNCTION_ALIGNMENT, &code, &relocations)
                .expect("defined once");
        }
        let mut product = self.module.finish();
        self.site_table.write(&all_sites, &mut product);
        product.emit().expect("a valid object")
    }

    fn compile(&mut self, wanted: Wanted) -> Vec<Compiled> {
        let (settings, site_table) = (&self.settings, &self.site_table);
        let targets = |level| {
            [Registers::AllFree, Registers::OnePinned]
                .map(|registers| target(level, registers, settings))
        };
        let (optimising, plain) = (targets(OptLevel::Speed), targets(OptLevel::None));
        let compile_one = |kept: &mut Option<Context>, Definition { id, function, registers }| {
            let context = kept.get_or_insert_with(Context::new);
            context.clear();
            context.func = function;
            if settings.optimise && context.func.dfg.num_insts() <= LARGEST_OPTIMISED {
                if settings.runs(Pass::Thread) {
                    thread::thread_jumps(&mut context.func);
                }
                let optimiser = &*optimising[registers as usize];
                if let Err(error) = context.optimize(optimiser, &mut ControlPlane::default()) {
                    panic!("Cranelift refused a function: {error:?}");
                }
                copies::insert(&mut context.func);
            }
            context.set_disasm(wanted == Wanted::Assembly);
            compile(context, &*plain[registers as usize], id, site_table)
        };
        let size = |definition: &Definition| definition.function.dfg.num_insts();
        let mut functions = std::mem::take(&mut self.functions);
        let wanted = functions.iter().map(size).sum::<usize>().div_ceil(LEAST_PER_THREAD);
        // The largest go first, so that the threads end together.
        functions.sort_by_key(|function| Reverse(size(function)));
        let threads = Threads { wanted, stack_bytes: STACK_BYTES };
        let mut compiled = parallel::map(functions, threads, compile_one);
        compiled.sort_by_key(|function| function.id);
        compiled
    }

    fn listing(&self, id: FuncId, text: &str) -> String {
        let name = self.module.declarations().get_function_decl(id).linkage_name(id);
        format!("; {name} (u0:{})\n{text}\n", id.as_u32())
    }
}

fn compile(context: &mut Context, isa: &dyn TargetIsa, id: FuncId, table: &SiteTable) -> Compiled {
    if let Err(error) = context.compile(isa, &mut ControlPlane::default()) {
        panic!("Cranelift refused a function: {:?}", error.inner);
    }
    let compiled = context.take_compiled_code().expect("just compiled");
    let for_module = |relocation| ModuleReloc::from_mach_reloc(relocation, &context.func, id);
    Compiled {
        id,
        sites: table.find(id, &compiled),
        code: compiled.buffer.data().to_vec(),
        relocations: compiled.buffer.relocs().iter().map(for_module).collect(),
        assembly: compiled.vcode.unwrap_or_default(),
    }
}
