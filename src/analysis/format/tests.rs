//! Formatting keeps the tree and the comments, and a second run changes nothing.

use super::documents::WIDTH;
use crate::front::lamp::{lexer, parse::parse, print};
use crate::front::tests::{lamp::random_expr, without_spans};
use crate::front::{Dialect, Language, Strictness};
use crate::text::{source::Source, stack::with_stack_for};
use fastrand::Rng;
use std::path::Path;

const GAPS: [&str; 9] = [
    "\n",
    "\n\n\n",
    "\t",
    " # $\n",
    "#$ , \n\n",
    "\n# $\n",
    "\n\n  ## $ é\n# $\n\n",
    " # $\n\n# $\n",
    "\u{a0}",
];

fn format(text: &str) -> String {
    let dialect = Dialect { language: Some(Language::Lamp), ..Dialect::default() };
    super::format(&Source::new("p.lamp", text.as_bytes()), dialect)
        .unwrap_or_else(|_| panic!("refused:\n{text}"))
}

fn tree(text: &str) -> String {
    let work = || without_spans(&parse(text, Language::Lamp, Strictness::Lenient, &mut Vec::new()));
    with_stack_for(text.len(), work).unwrap()
}

fn comments(text: &str) -> Vec<&str> {
    text.lines().filter_map(|line| Some(line[line.find('#')?..].trim_end())).collect()
}

fn check(text: &str) -> String {
    let formatted = format(text);
    assert_eq!(tree(&formatted), tree(text), "{text}\nbecame\n{formatted}");
    assert_eq!(comments(&formatted), comments(text), "{text}\nbecame\n{formatted}");
    assert_eq!(format(&formatted), formatted, "from\n{text}");
    assert!(formatted.lines().all(|line| !line.trim_start().starts_with(',')), "{formatted}");
    assert!(!formatted.contains("\n\n\n") && !formatted.contains(" \n"), "{formatted}");
    formatted
}

/// The same tokens, with one gap in `rarity` holding comments or line breaks, and trailing commas.
fn scattered(text: &str, random: &mut Rng, rarity: u32) -> String {
    let (mut scattered, mut previous) = (String::new(), "");
    for lexeme in lexer::scan(text) {
        let token = &text[lexeme.span.range()];
        let has_comma = [")", "}"].contains(&token)
            && !["(", "{", ","].contains(&previous)
            && random.u32(..4) == 0;
        for token in [","].into_iter().filter(|_| has_comma).chain([token]) {
            let gap =
                if random.u32(..rarity) == 0 { GAPS[random.usize(..GAPS.len())] } else { " " };
            scattered += &gap.replace('$', &scattered.len().to_string());
            scattered += token;
        }
        previous = token;
    }
    scattered + ["", "\n\n", " # the end", "\n\n# the end\n\n"][random.usize(..4)]
}

#[test]
fn random_programs() {
    for seed in 0..1500 {
        let random = &mut Rng::with_seed(seed);
        let text = format!("main = {}", print::text(&random_expr(random, 5)));
        check(&text);
        check(&scattered(&text, random, [1, 4, 30][seed as usize % 3]));
    }
}

#[test]
fn examples_and_benchmarks() {
    let mut files = 0;
    for folder in ["examples", "benches/programs", "tests/passes"] {
        for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).read_dir().unwrap() {
            let path = entry.unwrap().path();
            if path.extension().is_some_and(|extension| extension == "lamp") {
                let text = std::fs::read_to_string(&path).unwrap();
                assert!(
                    check(&text).lines().all(|line| line.len() <= WIDTH || line.contains('#')),
                    "{path:?}"
                );
                for rarity in [1, 10] {
                    check(&scattered(&text, &mut Rng::with_seed(rarity.into()), rarity));
                }
                files += 1;
            }
        }
    }
    assert!(files > 50);
}

#[test]
fn a_comment_stays_with_the_code_before_it() {
    for (text, formatted) in [
        ("main = ( 1 # one\n, 2 # two\n)", "main =\n  (\n    1, # one\n    2 # two\n  )\n"),
        ("main = 6 * 7 + # why\n1", "main =\n  6 * 7 + # why\n    1\n"),
        ("main = 6 * 7 # why\n+ 1", "main =\n  6 * 7 # why\n    + 1\n"),
    ] {
        assert_eq!(check(text), formatted);
    }
}

#[test]
fn long_chains_do_not_march_to_the_right() {
    let nested = |link: &str, last: &str, close: &str| {
        format!("main = {}{last}{}", link.repeat(2000), close.repeat(2000))
    };
    for text in [
        nested("'cons (12, ", "'nil", ")"),
        nested("Cons 12 (", "Nil", ")"),
        nested("'a ('b (1, ", "'z", "))"),
        nested("(1, ", "()", ")"),
        nested("'s ", "'z", ""),
        nested("if x == 1 then 2 else ", "3", ""),
        nested("let x = 1 in ", "x", ""),
        nested("\\x. ", "x", ""),
        nested("x * 2 + ", "x", ""),
    ] {
        for line in check(&text).lines() {
            assert!(line.len() <= WIDTH && !line.starts_with("      "), "{text:.30}: {line}");
        }
    }
}
