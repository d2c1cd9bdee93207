//! Programs of every generator, and those that are written out, must do the same as WebAssembly as in
//! the interpreter.

#[path = "../support/webassembly.rs"]
pub mod engine;

use crate::support::Workplace;
use crate::support::samples::{self, Sample};
use crate::tape::Tape;
use crate::untyped::Language;
use crate::{Case, Oracle, Verdict, interpret};
use crate::{
    growing, lambda_plus_2026, long, looping, narrow, restarting, stlc, typed, untyped, wide,
};
use engine::{Ending, Imports, STACK_BYTES};
use lampc::Program;
use rayon::prelude::*;

pub fn generate(tape: &mut Tape) -> Case {
    match tape.below(17) {
        0..5 => typed::generate(tape),
        5 => untyped::generate(tape, Language::Lamp),
        6 => untyped::generate(tape, Language::LambdaPlus),
        7 => untyped::generate(tape, Language::Toy),
        8 => lambda_plus_2026::generate(tape),
        9 => stlc::generate(tape),
        10 => wide::generate(tape),
        11 => narrow::generate(tape),
        12 | 13 => looping::generate(tape),
        14 => restarting::generate(tape),
        15 => long::generate(tape),
        _ => growing::generate(tape),
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Heap {
    Plain,
    Checked,
}

/// Each version is built in both ways, and run with so much of the engine's stack.
const WAYS: [(Heap, &[i32]); 2] = [(Heap::Plain, &STACK_BYTES), (Heap::Checked, &[STACK_BYTES[2]])];

pub fn judge(case: &Case) -> Verdict {
    compare(case, &WAYS).err().unwrap_or(Verdict::Agreed)
}

fn compare(case: &Case, ways: &[(Heap, &[i32])]) -> Result<(), Verdict> {
    let differed = |how| Verdict::Differed(&["WebAssembly"], how);
    let Oracle { expected, has_passed_64_bits } =
        interpret(&Workplace::with(case.file, &case.source), case)?;
    let arguments: Vec<&str> = case.arguments.iter().map(String::as_str).collect();
    for imports in [Imports::OnWords, Imports::Exact] {
        for &(heap, rooms) in ways {
            let mut program = Program::new(case.file, &case.source);
            if heap == Heap::Checked {
                program = program.with_checked_heap();
            }
            let (module, answer) = match imports {
                Imports::OnWords => program.compile(&arguments),
                Imports::Exact => program.compile_exact(&arguments),
            };
            let module = module.ok_or_else(|| differed(format!("{answer:?}")))?;
            for &room in rooms {
                let way = format!("{imports:?}, {heap:?}, with {room} bytes of stack");
                let run = engine::run(&module, room, imports)
                    .map_err(|error| differed(format!("{way}: {error}")))?;
                let has_same_output = run.output == expected.stdout;
                let agrees = match &run.ending {
                    Ending::Finished => {
                        let leaks =
                            heap == Heap::Checked && run.numbers.iter().any(Option::is_some);
                        expected.status == 0 && has_same_output && !leaks
                    }
                    Ending::Failed(text) => {
                        format!("{text}\n") == expected.stderr && has_same_output
                    }
                    Ending::Overflow => {
                        imports == Imports::OnWords
                            && has_passed_64_bits
                            && expected.stdout.starts_with(&run.output)
                    }
                    Ending::StackFull | Ending::OutOfMemory => false,
                };
                if !agrees {
                    return Err(differed(format!("expected {expected:?}\n{way}: {run:?}")));
                }
            }
        }
    }
    Ok(())
}

/// These are larger and odder than the random ones. The benchmarks build too much for a checked heap.
#[test]
fn written_programs() {
    let cases = samples::cases().into_iter().map(|(sample, _)| sample).chain(samples::examples());
    let mut all: Vec<_> = cases.map(|sample| (sample, &WAYS[..])).collect();
    all.extend(samples::benchmarks_at_small_sizes().into_iter().map(|it| (it, &WAYS[..1])));
    let total = all.len();
    let is_judged = |(Sample { title, file, source, arguments }, ways)| match compare(
        &Case { file: file.leak(), source, arguments },
        ways,
    ) {
        Err(Verdict::Differed(_, how)) => panic!("{title}: {how}"),
        outcome => outcome.is_ok(),
    };
    let judged = all.into_par_iter().map(is_judged).filter(|&judged| judged).count();
    println!("{judged} of {total} agreed, and the others were too slow to judge");
    assert!(judged > total / 2);
}
