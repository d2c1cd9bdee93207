//! A property of the whole compiler: a program with mutated tokens gets diagnostics that can be
//! rendered, or compiles. It never panics.

use crate::driver::{Stage, compile};
use crate::front::{Dialect, elaborate};
use crate::report::render;
use crate::settings::Settings;
use crate::source::Source;
use annotate_snippets::Renderer;
use rayon::prelude::*;

fn words(text: &str) -> Vec<&str> {
    let is_word =
        |byte: &u8| byte.is_ascii_alphanumeric() || b"'_".contains(byte) || !byte.is_ascii();
    let chunks = text.as_bytes().chunk_by(|a, b| is_word(a) && is_word(b) || b" \n".contains(b));
    chunks.map(|chunk| str::from_utf8(chunk).unwrap()).collect()
}

#[test]
fn mutated_examples_never_panic() {
    let settings =
        Settings { optimise: true, without: Vec::new(), verify: true, checked_heap: false };
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap() {
        let path = entry.unwrap().path();
        let text = std::fs::read_to_string(&path).unwrap();
        let compiles = |&seed: &u64| {
            let (mut random, mut tokens) = (fastrand::Rng::with_seed(seed), words(&text));
            for _ in 0..random.u32(1..3) {
                let (at, other) = (random.usize(..tokens.len()), random.usize(..tokens.len()));
                match random.u32(..5) {
                    0 => _ = tokens.remove(at),
                    1 => tokens.insert(at, tokens[other]),
                    2 => tokens.swap(at, other),
                    3 => tokens[at] = tokens[other],
                    _ => {
                        tokens[at] =
                            ["λ", "é", "\0", "'", "\"", "+{}", "()", "\u{fffd}", "\t"][other % 9]
                    }
                }
            }
            let source = Source::new(&path.to_string_lossy(), tokens.concat().as_bytes());
            let (program, diagnostics) = elaborate(
                &source,
                Dialect {
                    strict: seed % 8 == 0,
                    show_functions: seed % 2 == 0,
                    ..Dialect::default()
                },
            );
            assert!(
                diagnostics
                    .iter()
                    .all(|it| render(it, &source, Renderer::plain()).contains(&source.name))
            );
            let stop = if seed % 16 == 1 { Stage::Obj } else { Stage::Ir };
            program.is_some_and(|program| compile(&program, stop, &settings).is_ok())
        };
        let compiled = (0..400_u64).into_par_iter().filter(compiles).count();
        assert!((1..400).contains(&compiled), "{path:?}: the mutants should be of both kinds");
    }
}
