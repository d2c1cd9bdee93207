//! What an executable tells of its run, under `LAMP_TRACE=2`.

use super::{Outcome, run};
use std::process::Command;

const SUMMARY: &str = "note: the arena took ";
const RESTART: &str = "starts again";

#[derive(Debug, Default)]
pub struct Trace {
    pub bytes_built: usize,
    pub collections: usize,
    pub bytes_promoted: usize,
    pub frames_scanned: usize,
    pub closings: usize,
    /// The line that tells of a restart.
    pub restart: Option<String>,
}

/// The outcome is without the trace's lines.
pub fn run_traced(command: &mut Command) -> (Outcome, Trace) {
    let mut outcome = run(command.env("LAMP_TRACE", "2"));
    let mut trace = Trace::default();
    for line in std::mem::take(&mut outcome.stderr).split_inclusive('\n') {
        if let Some(summary) = line.strip_prefix(SUMMARY) {
            let numbers: Vec<_> = summary.split(' ').filter_map(|word| word.parse().ok()).collect();
            [
                trace.bytes_built,
                trace.collections,
                trace.bytes_promoted,
                trace.frames_scanned,
                trace.closings,
            ] = numbers.try_into().unwrap();
        } else if line.contains(RESTART) && trace.restart.is_none() {
            trace.restart = Some(line.trim_end().into());
        } else {
            outcome.stderr += line;
        }
    }
    (outcome, trace)
}
