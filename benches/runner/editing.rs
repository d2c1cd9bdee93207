//! Times the language server's answer to a keystroke, and watches its memory.

use crate::client::Client;
use crate::measure::measure_together;
use crate::toolchain::LAMPC;
use crate::{Outcome, suite, table};
use serde_json::json;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

const LINES: usize = 5000;
const EDITS: usize = 10_000;
/// Keystrokes and runs of `lampc check` take turns, as the machine's speed drifts.
const EDITS_PER_CHECK: usize = 100;

pub fn keystrokes() -> Outcome {
    let mut programs = 1;
    while suite::combined(programs)?.lines().count() < LINES {
        programs += 1;
    }
    let text = suite::combined(programs)?;
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("edited.lamp");
    std::fs::write(&file, &text)?;
    let (mut client, _) = Client::with_text(LAMPC, &text);
    let (mut keystrokes, mut checks, mut megabytes) = (Vec::new(), Vec::new(), Vec::new());
    for edit in 0..EDITS {
        let change = json!({ "text": format!("def Typed: Nat = {edit}\n{text}") });
        let start = Instant::now();
        client.change(change);
        client.diagnostics();
        keystrokes.push(start.elapsed().as_secs_f64());
        if edit % EDITS_PER_CHECK == 0 {
            let mut check = Command::new(LAMPC);
            check.arg("check").arg(&file);
            checks.push(measure_together(vec![check], 1)?[0].seconds);
        }
        if [EDITS / 100, EDITS - 1].contains(&edit) {
            megabytes.push(resident_megabytes(client.server.id())?);
        }
    }
    let (keystroke, check) = (median(keystrokes) * 1e3, median(checks) * 1e3);
    table(&[
        "Lines",
        "Keystroke ms",
        "`lampc check` ms",
        "Ratio",
        "MB after 100 edits",
        "MB after 10,000",
    ]);
    let lines = text.lines().count();
    println!(
        "| {lines} | {keystroke:.1} | {check:.1} | {:.2} | {:.1} | {:.1} |",
        keystroke / check,
        megabytes[0],
        megabytes[1]
    );
    Ok(())
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn resident_megabytes(process: u32) -> Outcome<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status"))?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).ok_or("no VmRSS")?;
    Ok(line.trim_end_matches("kB").trim().parse::<f64>()? / 1024.0)
}
