//! Wall-clock time and peak memory of whole processes.

use crate::Outcome;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use std::process::{Command, Stdio};
use std::time::Instant;
use wait4::Wait4;

#[derive(Clone)]
pub struct Measurement {
    pub seconds: f64,
    pub megabytes: f64,
}

/// OCaml 4 recurses on the system stack.
pub fn lift_stack_limit() -> Outcome {
    let maximum = getrlimit(Resource::Stack).maximum;
    Ok(setrlimit(Resource::Stack, Rlimit { current: maximum, maximum })?)
}

/// Runs the commands in turn, `rounds` times, so that a change in the machine's speed touches all
/// alike. Gives the best of each, and fails unless all print the same.
pub fn measure_together(mut commands: Vec<Command>, rounds: usize) -> Outcome<Vec<Measurement>> {
    let mut best = vec![Measurement { seconds: f64::MAX, megabytes: f64::MAX }; commands.len()];
    let mut first_output = None;
    for _ in 0..rounds {
        for (command, best) in commands.iter_mut().zip(&mut best) {
            let start = Instant::now();
            let mut child = command.stdout(Stdio::piped()).spawn()?;
            let output = std::io::read_to_string(child.stdout.take().ok_or("no pipe")?)?;
            let usage = child.wait4()?;
            best.seconds = best.seconds.min(start.elapsed().as_secs_f64());
            best.megabytes = best.megabytes.min(usage.rusage.maxrss as f64 / 1e6);
            let expected = first_output.get_or_insert_with(|| output.clone());
            if !usage.status.success() || output != *expected {
                return Err(format!(
                    "{command:?}: {}, printed {output:?} for {expected:?}",
                    usage.status
                )
                .into());
            }
        }
    }
    Ok(best)
}

pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let logarithms: Vec<f64> = values.into_iter().map(f64::ln).collect();
    (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
}
