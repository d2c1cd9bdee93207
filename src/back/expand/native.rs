//! The target of executables, where the runtime is a library that the code is linked with.

use super::emitter::{Callee, Checks, Emitter, Helper, Import, Runtime, Service, Target};
use super::emitter::{FoundRoot, Walk};
use crate::abi::arena::{self, ListedRoot};
use crate::abi::heap::COMPACT_START;
use crate::back::anf::Effect;
use crate::back::cfg::{Var, Vars};
use crate::back::low;
use crate::back::machine::{Convention, Op};
use crate::back::settings::Settings;
use crate::shared::report::Report;
use std::mem::offset_of;

/// More stack than the runtime needs for anything that it does in the depth of a run on machine
/// words.
const RUNTIME_STACK_BYTES: u32 = 16 << 10;

pub fn target<'a>(program: &low::Program, settings: &'a Settings) -> Target<'a> {
    Target {
        heap_address: None,
        data_address: if program.version.is_compact { Some(COMPACT_START as u64) } else { None },
        arena_limit: arena::LIMIT as u64,
        deepest_frame: None,
        most_parameters: usize::MAX,
        rounds_per_call: None,
        checks: Checks::of(settings),
        runtime: Box::new(Linked { settings }),
    }
}

struct Linked<'a> {
    settings: &'a Settings,
}

impl Runtime for Linked<'_> {
    fn perform(&self, out: &mut Emitter, effect: &Effect, operand: &[Var], results: usize) -> Vars {
        out.transfer(operand);
        let (name, args) = match *effect {
            Effect::HasArguments => ("lamp_has_arguments", vec![]),
            Effect::Argument(position) => ("lamp_argument", vec![out.constant(position.into())]),
            Effect::Print(notation) => ("lamp_print", vec![out.constant(notation.into())]),
            Effect::Fail(notation, ref report) => {
                let [text, length] = out.text(&written_form(report, self.settings));
                ("lamp_fail", vec![out.constant(notation.into()), text, length])
            }
        };
        out.request(Service::Other(name, args.len()), &args, results)
    }

    fn callee(&self, service: Service) -> Callee {
        let (name, params) = service.signature();
        // On x86-64 the runtime's own function preserves every register.
        if service == Service::WideDivision && cfg!(target_arch = "x86_64") {
            Callee::Import(Import { name, params, results: 0, convention: Convention::PreserveAll })
        } else {
            Callee::Helper(Helper::Request(service))
        }
    }

    fn serve(&self, out: &mut Emitter, service: Service, params: &[Var]) {
        // A full stack makes a compact version start again, which must not cut the runtime short.
        if out.program.version.is_compact {
            out.emit(Op::Probe(RUNTIME_STACK_BYTES), &[], 0);
        }
        let (name, count) = service.signature();
        let import = Import { name, params: count, results: 0, convention: Convention::C };
        out.call(Callee::Import(import), params);
    }

    fn prepare_arena(&self, out: &mut Emitter, _: Var) -> Var {
        let overrun = out.program.version.overrun.unwrap_or_default();
        let bytes = out.constant(overrun.bytes(arena::BYTES, arena::MOST_FRAMES) as u64);
        out.request(Service::Other("lamp_map_arena", 1), &[bytes], 1)[0]
    }

    /// The search begins at the collector's own frame, which has the address of the safepoint.
    fn walk(&self, out: &mut Emitter, [_, outermost]: [Var; 2], most: Var) -> Walk {
        let args = [out.compute(Op::Frame, &[]), outermost, most];
        let found = out.request(Service::Other("lamp_find_roots", args.len()), &args, 5);
        Walk { frames: found[0], end: found[1], holes: found[2], bounds: [found[3], found[4]] }
    }

    fn for_each_root(&self, out: &mut Emitter, walk: Walk, work: &dyn Fn(&mut Emitter, FoundRoot)) {
        let (again, [listed]) = out.begin_loop([walk.bounds[0]]);
        let is_last = out.equals(listed, walk.bounds[1]);
        let [done, more] = out.branch(is_last);
        out.enter(more);
        let root = FoundRoot {
            frame: out.load(listed, offset_of!(ListedRoot, frame)),
            slot: out.load(listed, offset_of!(ListedRoot, slot)),
            kind: out.load(listed, offset_of!(ListedRoot, kind)),
            marker: out.load(listed, offset_of!(ListedRoot, marker)),
        };
        work(out, root);
        let next = out.add(listed, size_of::<ListedRoot>());
        out.jump(again, &[next]);
        out.enter(done);
    }
}

#[cfg_attr(not(feature = "native"), allow(unused_variables))]
fn written_form(report: &Report, settings: &Settings) -> Vec<u8> {
    #[cfg(feature = "native")]
    if settings.serialises_reports {
        return postcard::to_allocvec(report).expect("plain data");
    }
    report.to_string().into_bytes()
}
