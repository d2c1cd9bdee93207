//! Each optimisation on a small program, and the flags that turn one off or show what it did.
//!
//! `tests/passes/PASS.lamp` starts with a comment that names the stage to show, and any other
//! flags that keep the listing short.

#![cfg(feature = "native")]

pub mod support;

use support::Workplace;

fn sample(pass: &str) -> String {
    std::fs::read_to_string(format!("{}/tests/passes/{pass}.lamp", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

fn listing(source: &str, flags: &str) -> String {
    let outcome =
        Workplace::with("p.lamp", source).shell(&format!("$LAMPC p.lamp --verify {flags}"));
    assert_eq!(outcome.status, 0, "{flags}: {}", outcome.stderr);
    outcome.stdout
}

/// One version of the program says enough, without its types. Few passes need its entry, its
/// shapes of cell, or the copies for the arena.
fn abridged(listing: &str, pass: &str) -> String {
    let version = listing.split("\n# ").next().unwrap();
    let is_shown = |text: &str| {
        let name = text.split('(').next().unwrap();
        if name.starts_with("entry") {
            pass == "flow"
        } else {
            pass == "arena" || !(name.ends_with(".arena") || name.ends_with(".enter"))
        }
    };
    let is_shape = |paragraph: &str| paragraph.starts_with("cell ") && pass == "narrow";
    let mut paragraphs: Vec<&str> = version.split("\n\n").map(str::trim_end).collect();
    paragraphs.retain(|text| text.strip_prefix("fun ").is_some_and(is_shown) || is_shape(text));
    paragraphs.iter().map(|text| format!("{text}\n")).collect()
}

#[test]
fn before_and_after() {
    for pass in lampc::optional_passes().into_iter().chain(["simplify"]) {
        let source = sample(pass);
        let flags = source.lines().next().unwrap().trim_start_matches('#');
        let off = if pass == "simplify" { "-O0".into() } else { format!("--without {pass}") };
        let before = abridged(&listing(&source, &format!("{flags} {off}")), pass);
        let after = abridged(&listing(&source, flags), pass);
        assert!(!before.is_empty() && !after.is_empty() && before != after, "{pass} does nothing");
        insta::assert_snapshot!(
            pass,
            format!("{source}\n--- before\n{before}\n--- after\n{after}")
        );
    }
}

#[test]
fn a_dump_shows_what_its_pass_did() {
    for pass in lampc::optional_passes() {
        let dump = |flags| listing(&sample(pass), &format!("--dump-after {pass} {flags}"));
        let (with, without) = (dump(String::new()), dump(format!("--without {pass}")));
        assert!(!with.contains("changed nothing") && with != without, "{pass}");
        let works_on_anf = !with.starts_with("# with ");
        assert_eq!(without.contains("changed nothing"), works_on_anf, "{pass}");
    }
}

#[test]
fn a_dump_shows_nothing_of_later_passes() {
    let source = sample("tail-loops");
    for (pass, has, lacks) in [
        ("words", "unpack", ".loop"),
        ("tail-loops", ".loop", "release"),
        ("borrow", ".loop", "release"),
        ("reference-counting", "release", "apply"),
    ] {
        let dump = listing(&source, &format!("--dump-after {pass}"));
        assert!(dump.contains(has) && !dump.contains(lacks), "{pass}:\n{dump}");
    }
    let converted = listing(&sample("specialise"), "--dump-after closures -O0");
    assert!(converted.contains("call apply") && !converted.contains("= apply"));
    // The guard has been inlined, but the worker has not yet been copied into itself.
    let calls = |pass| {
        listing(&sample("unroll"), &format!("--dump-after {pass}")).matches("call F").count()
    };
    assert!(calls("partial-inline") < calls("unroll"));
}

#[test]
fn without_inline_not_even_a_tiny_function_is_inlined() {
    let source = "def Next: Nat -> Nat = \\n. n + 1\ndef Two: Nat = 2\nmain: Nat = Next Two";
    let code = listing(source, "--emit ir --without inline");
    assert!(code.contains("call Next") && code.contains("cached Two"), "{code}");
}

#[test]
fn the_name_of_a_removed_pass_is_accepted() {
    let source = sample("borrow");
    for pass in ["sink", "phases"] {
        let without = listing(&source, &format!("--emit ir --without {pass}"));
        assert_eq!(without, listing(&source, "--emit ir"));
        assert!(listing(&source, &format!("--dump-after {pass}")).contains("changed nothing"));
    }
}

#[test]
fn unroll_does_not_need_partial_inline() {
    let calls = |passes| {
        let flags = format!("--dump-after unroll --without {passes}");
        listing(&sample("unroll"), &flags).matches("call F").count()
    };
    assert!(calls("partial-inline") > calls("partial-inline,unroll"));
}

#[test]
fn a_pass_answers_to_its_alias() {
    for (pass, alias) in [("raise-arity", "fuse"), ("partial-inline", "peel")] {
        let without = |name| listing(&sample(pass), &format!("--emit ir --without {name}"));
        assert_eq!(without(alias), without(pass));
    }
}

/// The copy of `Add` for `Twice` gives a lambda of its own, which the switch on what `Pick` leads to
/// does not list.
#[test]
fn a_copy_from_before_flow_gets_no_new_callers() {
    let source = "def Add: (Nat -> Nat) -> Nat -> Nat -> Nat =
          \\f. \\n. if n == 0 then (\\x. f x + n) else Add f (n - 1)
        def Twice: Nat -> Nat = \\x. 2 * x
        def Pick: Nat -> (Nat -> Nat) -> Nat -> Nat -> Nat =
          \\n. if n == 0 then Add else if n == 1 then Pick 0 else Pick (n - 2)
        main: Nat -> (Nat, Nat) = \\n. (Add Twice n n, Pick n Twice n 1)";
    let place = Workplace::with("p.lamp", source);
    let outcome = place.shell("$LAMPC run --verify --without raise-arity p.lamp 3");
    assert_eq!(outcome.stdout, "(6, 2)\n", "{}", outcome.stderr);
}

#[test]
fn a_function_that_builds_a_node_again_is_inlined_into_the_recursion() {
    let tree = include_str!("../benches/programs/rbtree_del.lamp");
    let code = listing(tree, "--emit anf");
    let insertion = code.split("\nfun ").find(|function| function.starts_with("Ins.")).unwrap();
    assert!(insertion.contains("call Ins") && !insertion.contains("call Balance"), "{insertion}");
}

#[test]
fn an_untyped_function_is_specialised_though_its_call_may_fail() {
    let source = "fun map with f, l = if isnil l then Nil else (f !l) @ (map f (#l)) in
        fun scale with l = if isnil l then Nil else map (lambda x. x * !l) (scale (#l)) in
        scale (1 @ 2 @ Nil)";
    let code = listing(source, "--lang lambda-plus --emit anf");
    assert!(!code.contains("= closure"), "{code}");
}

#[test]
fn a_closure_holds_a_bare_number_if_it_captures_no_other_value() {
    let stream = "fun rec from with n = (n, from (n + 1)) in from 1";
    let number_of_capture = |flags: &str| {
        let code = listing(stream, &format!("--lang lambda-plus-2026 --dump-after unwrap {flags}"));
        code.lines()
            .any(|line| line.starts_with("fun from._") && line.contains("(v0: Int, v1: ())"))
    };
    assert!(number_of_capture("") && !number_of_capture("--without unwrap"));
}
