//! The playground in a browser, against executables. It needs `web/build` first.

use crate::measure::{geometric_mean, measure};
use crate::suite::Benchmark;
use crate::toolchain::{self, Toolchain};
use crate::{Outcome, table};
use std::path::Path;
use std::process::Command;

const ROUNDS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Start {
    AsWritten,
    WithOverflow,
}

pub fn compare(benchmarks: &[&Benchmark]) -> Outcome {
    compare_from(Start::AsWritten, benchmarks)?;
    compare_from(Start::WithOverflow, benchmarks)
}

fn compare_from(start: Start, benchmarks: &[&Benchmark]) -> Outcome {
    let heading = if start == Start::AsWritten { "Program" } else { "After a factorial of 25" };
    table(&[heading, "Page s", "Executable s", "Ratio", "Ran"]);
    let (mut ratios, mut held_out, mut interpreted) = (Vec::new(), Vec::new(), 0);
    for &&Benchmark { name, size, is_held_out, .. } in benchmarks {
        let mut executable = match start {
            Start::AsWritten => Toolchain::Lampc(&[]).build(name, Some(size))?,
            Start::WithOverflow => toolchain::build_overflowing(name, size)?,
        };
        // Each is built beside its source.
        let source = Path::new(executable.get_program()).with_extension("lamp");
        let (mut page, mut native, mut is_compiled) = (f64::MAX, f64::MAX, true);
        let mut output = None;
        for _ in 0..ROUNDS {
            let visit = visit(&source, size)?;
            page = page.min(visit.seconds);
            is_compiled &= visit.is_compiled;
            if *output.get_or_insert_with(|| visit.output.clone()) != visit.output {
                return Err(format!("two visits to {name} print different things").into());
            }
        }
        // The executable's rounds are back to back, as a virtual machine may be slow to give fresh
        // memory after a pause.
        for _ in 0..ROUNDS {
            native = native.min(measure(&mut executable, &mut output)?.seconds);
        }
        let how = if is_compiled { "compiled" } else { "interpreted" };
        println!("| {name} {size} | {page:.2} | {native:.2} | {:.2} | {how} |", page / native);
        ratios.push(page / native);
        if is_held_out {
            held_out.push(page / native);
        }
        interpreted += usize::from(!is_compiled);
    }
    println!("| Geometric mean | | | {:.2} | {interpreted} interpreted |", geometric_mean(ratios));
    if !held_out.is_empty() {
        println!("| Of those held out | | | {:.2} | |", geometric_mean(held_out));
    }
    Ok(())
}

struct Visit {
    seconds: f64,
    is_compiled: bool,
    output: String,
}

fn visit(source: &Path, size: u64) -> Outcome<Visit> {
    let mut command = Command::new("npx");
    command.args(["tsx", "tests/time.ts"]).arg(source).arg(size.to_string());
    let ended = command.current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("web")).output()?;
    let text = String::from_utf8(ended.stdout)?;
    let [seconds, summary, output] = text.splitn(3, '\n').collect::<Vec<_>>()[..] else {
        return Err(format!("{command:?}: {}", String::from_utf8_lossy(&ended.stderr)).into());
    };
    let is_compiled = summary.ends_with("as compiled code.");
    Ok(Visit { seconds: seconds.parse()?, is_compiled, output: output.into() })
}
