//! The programs and their sizes.

use crate::{Outcome, toolchain};

pub struct Benchmark {
    pub name: &'static str,
    pub size: u64,
    /// For the interpreter.
    pub small_size: u64,
}

const fn benchmark(name: &'static str, size: u64, small_size: u64) -> Benchmark {
    Benchmark { name, size, small_size }
}

pub const TYPED: [Benchmark; 15] = [
    benchmark("rbtree", 4_200_000, 100_000),
    benchmark("rbtree_ck", 4_200_000, 100_000),
    benchmark("deriv", 10, 8),
    benchmark("nqueens", 13, 10),
    benchmark("cfold", 20, 17),
    benchmark("binarytrees", 20, 14),
    benchmark("fib", 42, 32),
    benchmark("tak", 11, 9),
    benchmark("collatz", 2_000_000, 50_000),
    benchmark("mergesort", 300_000, 10_000),
    benchmark("pipeline", 5_000, 100),
    benchmark("parser", 3_000, 30),
    benchmark("streams", 8_000, 2_000),
    benchmark("interpreter", 35, 25),
    benchmark("pidigits", 5_000, 2_000),
];

/// These have no twins. They show what the passes on closures buy, and run only when named.
pub const HIGHER_ORDER: [Benchmark; 2] =
    [benchmark("state", 38, 25), benchmark("zip", 20_000_000, 200_000)];

/// These take no argument, so their sizes are in their text.
pub const UNTYPED: [&str; 3] = ["untyped_fib", "list_sort", "church"];

/// One program that holds every benchmark `copies` times, under different names, and runs them all.
pub fn combined(copies: usize) -> Outcome<String> {
    let (mut text, mut calls) = (String::new(), Vec::new());
    for number in 0..copies * TYPED.len() {
        let source =
            std::fs::read_to_string(toolchain::source(TYPED[number % TYPED.len()].name, "lamp"))?;
        for piece in
            source.replace("\nmain:", "\ndef Main:").split_inclusive(|c: char| !c.is_alphanumeric())
        {
            let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
            let is_defined = word.starts_with(char::is_uppercase)
                && !["Nat", "Bool", "True", "False"].contains(&word);
            text += &if is_defined {
                piece.replacen(word, &format!("{word}_{number}"), 1)
            } else {
                piece.into()
            };
        }
        calls.push(format!("Main_{number} n"));
    }
    Ok(format!("{text}\nmain: Nat -> Nat = \\n. {}\n", calls.join(" + ")))
}
