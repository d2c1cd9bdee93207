//! Has Cranelift compile its IR, function by function and in parallel.

use super::sites::{self, Placed};
use super::symbols::{self, Symbols};
use super::{copies, select::select};
use crate::abi::interface::Interface;
use crate::back::cfg::FunctionId;
use crate::back::machine;
use crate::back::parallel::{self, Threads};
use crate::back::settings::Settings;
use crate::kernel;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable, OptLevel};
use cranelift_codegen::{Context, ir::Function};
use cranelift_module::{FuncId, Module, ModuleReloc};
use cranelift_object::{ObjectBuilder, ObjectModule};
use std::cmp::Reverse;

/// Cranelift's own optimiser is worse than linear. This counts its instructions.
const LARGEST_OPTIMISED: usize = 20_000;
/// Fewer variables than this are compiled before another thread would have started.
const LEAST_PER_THREAD: usize = 250;
const STACK_BYTES: usize = 8 << 20;
/// A cache line, so that a function's speed does not depend on what comes before it.
const FUNCTION_ALIGNMENT: u64 = 64;

/// A whole program whose symbols are declared, and whose functions are yet to be compiled.
pub struct Clif<'a> {
    kernel: &'a kernel::Program,
    settings: &'a Settings,
    module: ObjectModule,
    versions: Vec<Symbols<'a>>,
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
    sites: Vec<Placed>,
    assembly: String,
}

/// The baseline of the architecture that lampc was built for, so that executables can be copied.
fn target(level: OptLevel, pins_register: bool, settings: &Settings) -> OwnedTargetIsa {
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", level.to_string().as_str()),
        ("enable_verifier", &settings.verify.to_string()),
        ("enable_pinned_reg", &pins_register.to_string()),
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

impl<'a> Clif<'a> {
    pub fn new(
        kernel: &'a kernel::Program,
        programs: &'a [machine::Program],
        settings: &'a Settings,
    ) -> Self {
        let isa = target(OptLevel::None, false, settings);
        let builder = ObjectBuilder::new(isa, "program", cranelift_module::default_libcall_names());
        let mut module = ObjectModule::new(builder.expect("a supported target"));
        let (mut versions, mut entries) = (Vec::new(), Vec::new());
        for (program, suffix) in programs.iter().zip(["", ".exact"]) {
            let symbols = Symbols::declare(&mut module, program, suffix);
            entries.push(symbols.function(program.entry));
            versions.push(symbols);
        }
        symbols::define_entries(&mut module, &entries);
        let compact = programs.iter().find(|program| program.data.address.is_some());
        let interface = Interface {
            notations: kernel.notations.clone(),
            signature: kernel.signature.clone(),
            versions: programs.iter().map(|program| program.version.clone()).collect(),
            compact_data: compact.map(|program| program.data.bytes.clone()).unwrap_or_default(),
            checked_heap: settings.checked_heap,
            serialises_reports: settings.serialises_reports,
            parent: settings.parent,
        };
        symbols::define_interface(&mut module, &interface);
        Self { kernel, settings, module, versions }
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        for (symbols, id) in self.definitions() {
            let mut function = Function::new();
            select(symbols, id, &mut function);
            // These are the numbers of sites, and would put a wide margin on every line.
            function.srclocs.clear();
            text += &self.listing(symbols.function(id), &function.to_string());
        }
        text
    }

    pub fn assembly(&self) -> String {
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
        let first_entry = self.versions[0].function(self.versions[0].program.entry);
        let mut product = self.module.finish();
        sites::write(&all_sites, first_entry, &self.kernel.origins, &mut product);
        product.emit().expect("a valid object")
    }

    /// The functions that need code.
    fn definitions(&self) -> Vec<(&Symbols<'a>, FunctionId)> {
        let mut all = Vec::new();
        for symbols in &self.versions {
            let ids = symbols.program.called_functions().into_iter();
            let defined = ids.filter(|&id| !symbols.program.functions[id].is_import);
            all.extend(defined.map(|id| (symbols, id)));
        }
        all
    }

    fn compile(&self, wanted: Wanted) -> Vec<Compiled> {
        let settings = self.settings;
        let targets = |level| [false, true].map(|pins| target(level, pins, settings));
        let (optimising, plain) = (targets(OptLevel::Speed), targets(OptLevel::None));
        let compile_one = |kept: &mut Option<Context>, (symbols, id): (&Symbols, FunctionId)| {
            let context = kept.get_or_insert_with(Context::new);
            context.clear();
            let sites = select(symbols, id, &mut context.func);
            let pins = usize::from(symbols.program.functions[id].pins_register);
            if settings.optimise && context.func.dfg.num_insts() <= LARGEST_OPTIMISED {
                if let Err(error) =
                    context.optimize(&*optimising[pins], &mut ControlPlane::default())
                {
                    panic!("Cranelift refused a function: {error:?}");
                }
                copies::insert(&mut context.func);
            }
            context.set_disasm(wanted == Wanted::Assembly);
            if let Err(error) = context.compile(&*plain[pins], &mut ControlPlane::default()) {
                panic!("Cranelift refused a function: {:?}", error.inner);
            }
            take_code(context, symbols.function(id), &sites)
        };
        let size = |&(symbols, id): &(&Symbols, _)| symbols.program.functions[id].body.vars.len();
        let mut functions = self.definitions();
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

fn take_code(context: &mut Context, id: FuncId, sites: &[sites::Site]) -> Compiled {
    let compiled = context.take_compiled_code().expect("just compiled");
    let for_module = |relocation| ModuleReloc::from_mach_reloc(relocation, &context.func, id);
    Compiled {
        id,
        sites: sites::place(sites, id, &compiled),
        code: compiled.buffer.data().to_vec(),
        relocations: compiled.buffer.relocs().iter().map(for_module).collect(),
        assembly: compiled.vcode.unwrap_or_default(),
    }
}
