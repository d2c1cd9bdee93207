//! A property of the whole compiler: a program with mutated tokens gets messages with positions, or
//! compiles. It never panics.

#![cfg(feature = "native")]

pub mod support;

use lampc::Program;
use rayon::prelude::*;
use support::Workplace;

const MUTANTS: u64 = 400;
const ODD_TOKENS: [&str; 9] = ["λ", "é", "\0", "'", "\"", "+{}", "()", "\u{fffd}", "\t"];

fn mutate(text: &str, seed: u64) -> String {
    let is_word =
        |byte: &u8| byte.is_ascii_alphanumeric() || b"'_".contains(byte) || !byte.is_ascii();
    let chunks = text.as_bytes().chunk_by(|a, b| is_word(a) && is_word(b) || b" \n".contains(b));
    let mut tokens: Vec<&str> = chunks.map(|chunk| str::from_utf8(chunk).unwrap()).collect();
    let mut random = fastrand::Rng::with_seed(seed);
    for _ in 0..random.u32(1..3) {
        let (at, other) = (random.usize(..tokens.len()), random.usize(..tokens.len()));
        match random.u32(..5) {
            0 => {
                tokens.remove(at);
            }
            1 => tokens.insert(at, tokens[other]),
            2 => tokens.swap(at, other),
            3 => tokens[at] = tokens[other],
            _ => tokens[at] = ODD_TOKENS[other % ODD_TOKENS.len()],
        }
    }
    tokens.concat()
}

/// Tells whether the mutant is a program.
fn check_mutant(name: &str, text: &str, seed: u64) -> bool {
    let program = Program::new(name, text);
    let answer =
        if seed.is_multiple_of(8) { program.strict() } else { program }.dump("kernel", &[]);
    for message in
        answer.messages.iter().filter(|message| message.severity != lampc::Severity::Note)
    {
        assert!(message.rendered.contains(name), "seed {seed}: {}", message.rendered);
    }
    if !answer.is_success() {
        return false;
    }
    let stage = if seed % 16 == 1 { "obj" } else { "ir" };
    let script = format!(
        "$LAMPC {name} --verify --emit {stage} -o out && $LAMPC eval --show-functions --fuel 0 {name}"
    );
    let outcome = Workplace::with(name, text).shell(&script);
    assert!((0..=1).contains(&outcome.status), "seed {seed}: {outcome:?}");
    true
}

#[test]
fn mutated_examples_never_panic() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap() {
        let entry = entry.unwrap();
        let name = entry.file_name().into_string().unwrap();
        let text = std::fs::read_to_string(entry.path()).unwrap();
        let is_program = |&seed: &u64| check_mutant(&name, &mutate(&text, seed), seed);
        let programs = (0..MUTANTS).into_par_iter().filter(is_program).count() as u64;
        assert!((1..MUTANTS).contains(&programs), "{name}: the mutants should be of both kinds");
    }
}
