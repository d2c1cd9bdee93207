//! The sections that compare lampc's executables with those of other compilers.

use crate::measure::{Measurement, geometric_mean, measure_against, measure_together};
use crate::suite::{self, Benchmark};
use crate::toolchain::{Toolchain, needs_zarith};
use crate::{Outcome, table};

const ROUNDS: usize = 3;
/// Below this many megabytes, memory measures a nursery and not a heap.
const SMALLEST_HEAP: f64 = 16.0;
/// Names the `ocamlopt` of an OCaml 5 with Flambda.
const FLAMBDA_VARIABLE: &str = "FLAMBDA_OCAMLOPT";

/// Gives each program's time over the fastest peer's, and then their mean.
pub fn typed(benchmarks: &[&Benchmark]) -> Outcome<Vec<(&'static str, f64)>> {
    let flambda = std::env::var(FLAMBDA_VARIABLE).ok();
    table(&[
        "Program",
        "lampc s",
        "OCaml s",
        "GHC s",
        "Flambda s",
        "Time ratio",
        "lampc MB",
        "Leanest peer MB",
        "Memory ratio",
    ]);
    let (mut times, mut held_out_times, mut memories) = (Vec::new(), Vec::new(), Vec::new());
    for &&Benchmark { name, size, is_held_out, .. } in benchmarks {
        let mut peers = vec![Toolchain::Ocaml, Toolchain::Ghc];
        if !needs_zarith(name) {
            peers.extend(flambda.as_deref().map(Toolchain::Flambda));
        }
        let rivals = peers.iter().map(|peer| peer.build_with_settings(name, size));
        let command = Toolchain::Lampc(&[]).build(name, Some(size))?;
        let (ours, theirs) = measure_against(command, rivals.collect::<Outcome<_>>()?, ROUNDS)?;

        let mut best = Measurement::WORST;
        let mut seconds = vec![String::new(); 3];
        for (&measurement, text) in theirs.iter().zip(&mut seconds) {
            best.improve(measurement);
            *text = format!("{:.2}", measurement.seconds);
        }
        let time = ours.seconds / best.seconds;
        times.push((name, time));
        if is_held_out {
            held_out_times.push(time);
        }
        let mut memory = String::new();
        if ours.megabytes.max(best.megabytes) > SMALLEST_HEAP {
            memories.push(ours.megabytes / best.megabytes);
            memory = format!("{:.2}", ours.megabytes / best.megabytes);
        }
        println!(
            "| {name} {size}{} | {:.2} | {} | {time:.2} | {:.0} | {:.0} | {memory} |",
            if is_held_out { " (held out)" } else { "" },
            ours.seconds,
            seconds.join(" | "),
            ours.megabytes,
            best.megabytes,
        );
    }
    let time = geometric_mean(times.iter().map(|&(_, ratio)| ratio));
    println!("| Geometric mean | | | | | {time:.2} | | | {:.2} |", geometric_mean(memories));
    if !held_out_times.is_empty() {
        println!("| Of those held out | | | | | {:.2} | | | |", geometric_mean(held_out_times));
    }
    times.push(("geometric mean", time));
    Ok(times)
}

pub fn untyped() -> Outcome {
    table(&["Program", "lampc s", "Chez Scheme s, less its start", "Ratio"]);
    let start = measure_together(vec![Toolchain::Chez.build("nothing", None)?], 10)?[0].seconds;
    let mut ratios = Vec::new();
    for name in suite::UNTYPED {
        let commands =
            vec![Toolchain::Lampc(&[]).build(name, None)?, Toolchain::Chez.build(name, None)?];
        let results = measure_together(commands, ROUNDS)?;
        let (ours, theirs) = (results[0].seconds, results[1].seconds - start);
        println!("| {name} | {ours:.2} | {theirs:.2} | {:.2} |", ours / theirs);
        ratios.push(ours / theirs);
    }
    println!("| Geometric mean | | | {:.2} |", geometric_mean(ratios));
    Ok(())
}

pub fn wide() -> Outcome {
    table(&["Program", "lampc s", "C s", "Ratio"]);
    for Benchmark { name, size, .. } in suite::WIDE {
        let size = Some(size);
        let commands =
            vec![Toolchain::Lampc(&[]).build(name, size)?, Toolchain::C.build(name, size)?];
        let results = measure_together(commands, ROUNDS)?;
        let (ours, theirs) = (results[0].seconds, results[1].seconds);
        println!("| {name} | {ours:.2} | {theirs:.2} | {:.2} |", ours / theirs);
    }
    Ok(())
}

pub fn long() -> Outcome {
    table(&["Program", "lampc s", "GHC s", "Ratio"]);
    let Benchmark { name, size, .. } = suite::LONG;
    let mut commands = vec![Toolchain::Lampc(&[]).build(name, Some(size))?];
    commands.extend(Toolchain::Ghc.build_with_settings(name, size)?);
    let results = measure_together(commands, ROUNDS)?;
    let ours = results[0].seconds;
    let theirs = results[1..].iter().map(|result| result.seconds).fold(f64::MAX, f64::min);
    println!("| {name} | {ours:.2} | {theirs:.2} | {:.2} |", ours / theirs);
    Ok(())
}
