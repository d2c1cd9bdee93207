//! The programs and their sizes.

use crate::{Outcome, toolchain};

pub struct Benchmark {
    pub name: &'static str,
    pub size: u64,
    /// For the interpreter, and for counting instructions.
    pub small_size: u64,
    /// Nobody reads or profiles it while tuning, so it shows whether gains carry over.
    pub is_held_out: bool,
}

const fn benchmark(name: &'static str, size: u64, small_size: u64) -> Benchmark {
    Benchmark { name, size, small_size, is_held_out: false }
}

const fn held_out(name: &'static str, size: u64, small_size: u64) -> Benchmark {
    Benchmark { name, size, small_size, is_held_out: true }
}

pub const TYPED: [Benchmark; 40] = [
    benchmark("rbtree", 4_200_000, 100_000),
    benchmark("rbtree_ck", 4_200_000, 100_000),
    benchmark("rbtree_del", 4_200_000, 50_000),
    benchmark("deriv", 10, 8),
    benchmark("nqueens", 13, 10),
    benchmark("cfold", 20, 17),
    benchmark("binarytrees", 21, 14),
    benchmark("fib", 42, 32),
    benchmark("tak", 11, 9),
    benchmark("collatz", 2_000_000, 50_000),
    benchmark("mergesort", 300_000, 10_000),
    benchmark("pipeline", 5_000, 100),
    benchmark("parser", 3_000, 30),
    benchmark("streams", 8_000, 2_000),
    benchmark("interpreter", 35, 25),
    benchmark("pidigits", 5_000, 2_000),
    benchmark("avl", 350_000, 15_000),
    benchmark("sudoku", 3_000, 90),
    benchmark("environments", 5_000, 45),
    benchmark("stack_machine", 150_000, 1_500),
    benchmark("continuations", 5_000, 45),
    benchmark("unify", 8_000, 150),
    benchmark("modular", 50_000, 500),
    benchmark("normalise", 7_000, 80),
    benchmark("compiler", 15_000, 350),
    benchmark("events", 1_000_000, 50_000),
    benchmark("huffman", 2_500_000, 50_000),
    benchmark("kd_tree", 100_000, 3_000),
    benchmark("knapsack", 10_000, 300),
    benchmark("kruskal", 50_000, 4_000),
    held_out("dijkstra", 130_000, 11_000),
    held_out("queries", 3_000, 35),
    held_out("trie", 300_000, 30_000),
    held_out("rewriting", 50_000, 350),
    held_out("pictures", 1_600, 115),
    held_out("sat", 60, 14),
    held_out("life", 220, 80),
    held_out("automata", 200, 25),
    held_out("layout", 25_000, 600),
    held_out("editor", 200_000, 8_000),
];

/// These have no twins. They show what the passes on closures buy, and run only when named.
pub const HIGHER_ORDER: [Benchmark; 2] =
    [benchmark("state", 38, 25), benchmark("zip", 20_000_000, 200_000)];

/// These take no argument, so their sizes are in their text.
pub const UNTYPED: [&str; 8] = [
    "untyped_fib",
    "list_sort",
    "church",
    "closure_lists",
    "closure_trees",
    "differentiate",
    "match_sort",
    "prime_stream",
];

/// These multiply under a modulus that is wider than 32 bits. Each has a twin in C.
pub const WIDE: [Benchmark; 2] =
    [benchmark("fermat", 1_000_000, 1_000), benchmark("congruential", 300_000_000, 100_000)];

/// This multiplies numbers of millions of digits. Its twin uses GHC's `Integer`.
pub const LONG: Benchmark = benchmark("long_products", 100_000_000, 100_000);

/// One program that holds so many of the benchmarks in turn, under different names, and runs them.
pub fn combined(programs: usize) -> Outcome<String> {
    let (mut text, mut calls) = (String::new(), Vec::new());
    for number in 0..programs {
        let source = toolchain::as_definitions(TYPED[number % TYPED.len()].name)?;
        for piece in source.split_inclusive(|c: char| !c.is_alphanumeric()) {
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
