//! Times lampc's executables beside their peers'. docs/performance.md has the method.
//!
//! `cargo bench` runs everything. Words after `--` choose programs, by name, and sections:
//! `speed`, `untyped`, `wide`, `cliffs`, `eval`, `compiling`, `exact`, `large`, `passes`,
//! `editing` and `page`. The last four run only when asked for.

mod chart;
#[path = "../../tests/support/client.rs"]
mod client;
mod cliffs;
mod editing;
#[path = "../../tests/support/large.rs"]
mod large;
mod measure;
mod page;
mod peers;
mod suite;
mod toolchain;

use measure::{Measurement, geometric_mean, instructions, measure_together};
use std::error::Error;
use std::path::Path;
use std::process::Command;
use suite::{Benchmark, HIGHER_ORDER, TYPED};
use toolchain::Toolchain;

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

const SECTIONS: [&str; 11] = [
    "speed",
    "untyped",
    "wide",
    "cliffs",
    "eval",
    "compiling",
    "exact",
    "large",
    "passes",
    "editing",
    "page",
];

fn main() -> Outcome {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let (sections, names): (Vec<&str>, Vec<&str>) =
        words.iter().map(String::as_str).partition(|word| SECTIONS.contains(word));
    let all = || TYPED.iter().chain(&HIGHER_ORDER);
    if let Some(name) = names.iter().find(|&&name| all().all(|benchmark| benchmark.name != name)) {
        return Err(format!("`{name}` is neither a benchmark nor a section").into());
    }
    let chosen: Vec<_> = if names.is_empty() {
        TYPED.iter().collect()
    } else {
        all().filter(|benchmark| names.contains(&benchmark.name)).collect()
    };
    let runs = |section| {
        sections.contains(&section)
            || (sections.is_empty() && !matches!(section, "large" | "passes" | "editing" | "page"))
    };
    measure::lift_stack_limit()?;
    if runs("speed") {
        let ratios = peers::typed(&chosen)?;
        if names.is_empty() {
            let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/speed.svg");
            std::fs::write(path, chart::draw(&ratios))?;
        }
    }
    if runs("untyped") {
        peers::untyped()?;
    }
    if runs("wide") {
        peers::wide()?;
        peers::long()?;
    }
    if runs("cliffs") {
        cliffs::compare()?;
    }
    if runs("large") {
        large_programs()?;
    }
    if runs("eval") {
        interpreter(&chosen)?;
    }
    if runs("compiling") {
        compiling(&chosen)?;
    }
    if runs("exact") {
        exact_version(&chosen)?;
    }
    if runs("editing") {
        editing::keystrokes()?;
    }
    if runs("page") {
        page::compare(&chosen)?;
    }
    if runs("passes") {
        passes(&chosen)?;
    }
    Ok(())
}

fn table(columns: &[&str]) {
    println!("\n| {} |\n| --- |{}", columns.join(" | "), " ---: |".repeat(columns.len() - 1));
}

/// Compiles each hard shape of program at its full size and at a tenth of it.
fn large_programs() -> Outcome {
    table(&["Program", "Compiling s", "MB", "Time over a tenth's", "Memory over a tenth's"]);
    for large::Large { name, size, write } in large::PROGRAMS {
        let commands = [size / 10, size]
            .map(|size| toolchain::compile_text(&write(size).0, &format!("{name}{size}")));
        let results = measure_together(commands.into_iter().collect::<Outcome<_>>()?, 1)?;
        let (tenth, Measurement { seconds, megabytes }) = (&results[0], &results[1]);
        let (time, memory) = (seconds / tenth.seconds, megabytes / tenth.megabytes);
        println!("| {name} {size} | {seconds:.2} | {megabytes:.0} | {time:.1} | {memory:.1} |");
    }
    Ok(())
}

fn interpreter(benchmarks: &[&Benchmark]) -> Outcome {
    table(&["Program", "`lampc eval` s", "Native s", "Ratio"]);
    for &&Benchmark { name, small_size, .. } in benchmarks {
        let mut eval = Command::new(toolchain::LAMPC);
        eval.arg("eval").arg(toolchain::source(name, "lamp")).arg(small_size.to_string());
        let results =
            measure_together(vec![eval, Toolchain::Lampc(&[]).build(name, Some(small_size))?], 3)?;
        let (eval, native) = (results[0].seconds, results[1].seconds);
        println!("| {name} {small_size} | {eval:.2} | {native:.4} | {:.0} |", eval / native);
    }
    Ok(())
}

fn compiling(benchmarks: &[&Benchmark]) -> Outcome {
    table(&["Compiling and linking", "lampc ms", "ocamlopt ms", "Ratio"]);
    let mut ratios = Vec::new();
    for Benchmark { name, .. } in benchmarks {
        let commands =
            [Toolchain::Lampc(&[]), Toolchain::Ocaml].map(|toolchain| toolchain.compiler(name));
        let results = measure_together(commands.into_iter().collect::<Outcome<_>>()?, 7)?;
        let (ours, theirs) = (results[0].seconds * 1e3, results[1].seconds * 1e3);
        println!("| {name} | {ours:.0} | {theirs:.0} | {:.2} |", ours / theirs);
        ratios.push(ours / theirs);
    }
    println!("| Geometric mean | | | {:.2} |", geometric_mean(ratios));

    let commands = [3, 30].map(|copies| {
        toolchain::compile_text(&suite::combined(copies * TYPED.len())?, &copies.to_string())
    });
    let results = measure_together(commands.into_iter().collect::<Outcome<_>>()?, 3)?;
    let (small, large) = (results[0].seconds, results[1].seconds);
    println!(
        "\nThe suite as one program, 3 and 30 times over: {small:.2} s and {large:.2} s, a ratio of {:.1}.",
        large / small
    );
    Ok(())
}

/// Counts each program's instructions after an overflow, over those on words without the arena.
fn exact_version(benchmarks: &[&Benchmark]) -> Outcome {
    table(&["Program", "Instructions, exact over counted on words"]);
    let mut ratios = Vec::new();
    for &&Benchmark { name, small_size, .. } in benchmarks {
        let on_words = Toolchain::Lampc(&["--without", "arena"]).build(name, Some(small_size))?;
        let exact = toolchain::build_overflowing(name, small_size)?;
        let ratio = instructions(&exact)? / instructions(&on_words)?;
        println!("| {name} | {ratio:.2} |");
        ratios.push(ratio);
    }
    println!("| Geometric mean | {:.2} |", geometric_mean(ratios));
    Ok(())
}

/// Counts each program's instructions with one pass turned off, over those with all of them.
fn passes(benchmarks: &[&Benchmark]) -> Outcome {
    let passes = lampc::optional_passes();
    let flags: Vec<_> = passes.iter().map(|pass| ["--without", pass]).collect();
    let mut slowdowns = vec![Vec::new(); passes.len() + 1];
    for &&Benchmark { name, small_size, .. } in benchmarks.iter().filter(|it| !it.is_held_out) {
        let count = |flags| instructions(&Toolchain::Lampc(flags).build(name, Some(small_size))?);
        let with_all = count(&[])?;
        let variants = [&["-O0"][..]].into_iter().chain(flags.iter().map(|flags| &flags[..]));
        for (all, flags) in slowdowns.iter_mut().zip(variants) {
            all.push((name, count(flags)? / with_all));
        }
    }
    table(&["Without", "Instructions, geometric mean", "Most affected"]);
    for (pass, mut slowdowns) in ["any (-O0)"].into_iter().chain(passes).zip(slowdowns) {
        slowdowns.sort_by(|a, b| b.1.total_cmp(&a.1));
        let worst: Vec<_> =
            slowdowns.iter().take(3).map(|(name, ratio)| format!("{name} {ratio:.2}")).collect();
        println!(
            "| {pass} | {:.2} | {} |",
            geometric_mean(slowdowns.iter().map(|&(_, ratio)| ratio)),
            worst.join(", ")
        );
    }
    Ok(())
}
