//! A property of the whole compiler: a program with mutated tokens gets messages with positions, or
//! compiles. Nothing panics on it, be it the checker, the formatter, `derive` or the language server.
//!
//! `MUTANTS` in the environment sets how many are made of each program.

#![cfg(feature = "native")]

#[path = "support/client.rs"]
pub mod client;
pub mod support;

use client::Client;
use fastrand::Rng;
use lampc::{Format, Program};
use rayon::prelude::*;
use serde_json::json;
use support::{LAMPC, Workplace};

/// Compiling takes far longer than all else, so later mutants are only checked.
const USUAL_MUTANTS: u64 = 400;
const ODD_TOKENS: [&str; 9] = ["λ", "é", "\0", "'", "\"", "+{}", "()", "\u{fffd}", "\t"];
const INTERNAL_ERROR: i32 = -32603;
const QUESTIONS: [&str; 8] = [
    "hover",
    "references",
    "rename",
    "completion",
    "documentSymbol",
    "inlayHint",
    "codeAction",
    "formatting",
];

fn mutate(text: &str, seed: u64) -> String {
    let is_word =
        |byte: &u8| byte.is_ascii_alphanumeric() || b"'_".contains(byte) || !byte.is_ascii();
    let chunks = text.as_bytes().chunk_by(|a, b| is_word(a) && is_word(b) || b" \n".contains(b));
    let mut tokens: Vec<&str> = chunks.map(|chunk| str::from_utf8(chunk).unwrap()).collect();
    let words: Vec<usize> =
        (0..tokens.len()).filter(|&at| is_word(&tokens[at].as_bytes()[0])).collect();
    let mut random = Rng::with_seed(seed);
    for _ in 0..random.u32(1..4) {
        let (at, other) = (random.usize(..tokens.len()), random.usize(..tokens.len()));
        // One word for another mostly keeps the syntax, and so gets as far as the checker.
        let [word, other_word] = [(); 2].map(|()| words[random.usize(..words.len())]);
        match random.u32(..10) {
            0 => tokens[at] = "",
            1 => tokens.insert(at, tokens[other]),
            2 => tokens.swap(at, other),
            3 => tokens[at] = tokens[other],
            4 => tokens[at] = ODD_TOKENS[other % ODD_TOKENS.len()],
            5 | 6 => tokens[word] = ["typo ", "'typo ", "Typo "][other % 3],
            _ => tokens[word] = tokens[other_word],
        }
    }
    tokens.concat()
}

/// Tells whether the mutant is a program.
fn check_mutant(name: &str, text: &str, seed: u64) -> bool {
    let program = Program::new(name, text);
    let program = if seed.is_multiple_of(8) { program.strict() } else { program };
    let answer = program.dump("kernel", &[]);
    for message in
        answer.messages.iter().filter(|message| message.severity != lampc::Severity::Note)
    {
        assert!(message.rendered.contains(name), "{}", message.rendered);
    }
    program.format();
    program.typing_tree("main", Format::Text);
    program.evaluation_tree("main", Format::Text);
    answer.is_success()
}

fn compile_mutant(name: &str, text: &str, seed: u64) {
    let stage = if seed % 16 == 1 { "obj" } else { "ir" };
    let script = format!(
        "$LAMPC {name} --verify --emit {stage} -o out && $LAMPC eval --show-functions --fuel 0 {name}"
    );
    let outcome = Workplace::with(name, text).shell(&script);
    assert!((0..=1).contains(&outcome.status), "{outcome:?}");
}

fn question_mutant(client: &mut Client, name: &str, text: &str, seed: u64) {
    let (uri, mut random) = (format!("file:///{name}"), Rng::with_seed(seed));
    client.version += 1;
    client.open(&uri, "", text);
    let lines = text.lines().count();
    let params = json!({
        "textDocument": { "uri": uri },
        "position": { "line": random.usize(..=lines), "character": random.usize(..70) },
        "range": { "start": { "line": 0, "character": 0 }, "end": { "line": lines, "character": 0 } },
        "context": { "includeDeclaration": true, "diagnostics": [], "triggerKind": 1 },
        "options": { "tabSize": 2, "insertSpaces": true },
        "newName": "x",
    });
    for question in QUESTIONS {
        let response = client.request(&format!("textDocument/{question}"), params.clone());
        assert_ne!(response["error"]["code"], INTERNAL_ERROR, "{question}");
    }
}

fn try_mutants_of(folder: &str) {
    let mutants = std::env::var("MUTANTS").map_or(USUAL_MUTANTS, |count| count.parse().unwrap());
    for entry in std::fs::read_dir(format!("{}/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap() {
        let entry = entry.unwrap();
        let name = entry.file_name().into_string().unwrap();
        let original = std::fs::read_to_string(entry.path()).unwrap();
        let is_program = |client: &mut Client, seed: u64| {
            let text = mutate(&original, seed);
            let work = std::panic::AssertUnwindSafe(|| {
                let is_program = check_mutant(&name, &text, seed);
                if is_program && seed < USUAL_MUTANTS {
                    compile_mutant(&name, &text, seed);
                }
                question_mutant(client, &name, &text, seed);
                is_program
            });
            std::panic::catch_unwind(work).unwrap_or_else(|_| panic!("seed {seed}:\n{text}"))
        };
        let start_server = || Client::with_text(LAMPC, "").0;
        let outcomes = (0..mutants).into_par_iter().map_init(start_server, is_program);
        let programs = outcomes.filter(|&is_program| is_program).count() as u64;
        assert!((1..mutants).contains(&programs), "{name}: the mutants should be of both kinds");
    }
}

#[test]
fn mutated_examples_never_panic() {
    try_mutants_of("examples");
}

#[test]
fn nor_do_programs_that_lean_on_inference() {
    try_mutants_of("tests/mutation");
}
