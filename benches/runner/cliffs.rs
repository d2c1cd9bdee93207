//! Times programs on which a guess of the optimiser could go wrong, with each guess and without it.

use crate::measure::{Measurement, measure_together};
use crate::toolchain::Toolchain;
use crate::{Outcome, table};

const ROUNDS: usize = 7;
const GUESSES: [&str; 3] = ["arena", "select", "words"];

/// In `benches/programs/cliffs/`, with their sizes.
const PROGRAMS: [(&str, u64); 9] = [
    ("late_results", 10_000_000),
    ("survivors", 60_000_000),
    ("warm_up", 8_000_000),
    ("growing_chain", 4_000_000),
    ("wide_state", 60_000_000),
    ("last_overflow", 50),
    ("guarded_sum", 200_000_000),
    ("full_words", 100_000),
    ("deep_frames", 5_000_000),
];

pub fn compare() -> Outcome {
    table(&["Program", "Time over the best without one guess", "That guess", "MB", "MB at `-O0`"]);
    for (name, size) in PROGRAMS {
        let build =
            |flags: &[&str]| Toolchain::Lampc(flags).build(&format!("cliffs/{name}"), Some(size));
        let mut commands = vec![build(&[])?];
        for guess in GUESSES {
            commands.push(build(&["--without", guess])?);
        }
        let results = measure_together(commands, ROUNDS)?;
        let Measurement { seconds, megabytes } = results[0];
        let others = results[1..].iter().map(|other| other.seconds).zip(GUESSES);
        let (best, guess) = others.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are guesses");
        let plain = measure_together(vec![build(&["-O0"])?], 1)?[0].megabytes;
        println!("| {name} | {:.2} | `{guess}` | {megabytes:.0} | {plain:.0} |", seconds / best);
    }
    Ok(())
}
