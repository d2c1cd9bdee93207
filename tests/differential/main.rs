//! Differential testing: random programs must do the same in the interpreter, at -O0 and optimised.
//!
//! `CASES` says how many to run, and `SEED` where to start. docs/testing.md has more.

#![cfg(feature = "native")]

mod cliffs;
mod growing;
mod hazards;
mod lambda_plus_2026;
mod long;
mod looping;
mod narrow;
mod resources;
mod restarting;
mod stlc;
#[path = "../support/mod.rs"]
pub mod support;
mod tape;
mod typed;
mod types;
mod untyped;
mod webassembly;
mod wide;

use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;
use support::Workplace;
use support::trace::run_traced;
use tape::Tape;
use typed::Annotations;
use untyped::Language;

pub struct Case {
    file: &'static str,
    source: String,
    arguments: Vec<String>,
}

enum Verdict {
    Agreed,
    /// The interpreter took too long to serve as the oracle.
    Skipped,
    /// The flags that went wrong, and how.
    Differed(&'static [&'static str], String),
}

/// Every program is built in the first two ways, and in one of the others.
const WAYS: [&[&str]; 11] = [
    &["--verify", "--checked-heap", "-O0"],
    &["--verify", "--checked-heap"],
    &[],
    &["--verify"],
    &["--verify", "--checked-heap", "--without", "arena"],
    &["--verify", "--without", "inline,unroll"],
    &["--verify", "--without", "raise-arity"],
    &["--without", "arena"],
    &["--verify", "--checked-heap", "--without", "words"],
    &["--without", "words"],
    &["--verify", "--checked-heap", "--without", "inline,unroll"],
];

/// Given the ways in which to build the case.
type Judge = fn(&Case, &[&'static [&'static str]]) -> Verdict;

/// What the interpreter makes of a case.
struct Oracle {
    /// As an executable would leave it.
    expected: support::Outcome,
    has_passed_64_bits: bool,
}

fn interpret(place: &Workplace, case: &Case) -> Result<Oracle, Verdict> {
    let mut eval = place.lampc(&["eval", case.file]);
    eval.args(&case.arguments).env("LAMP_TRACE", "2");
    let Some(mut expected) = support::run_for(&mut eval, b"", Duration::from_secs(1)) else {
        return Err(Verdict::Skipped);
    };
    let has_passed_64_bits = expected.stderr.contains("note: a number passed 64 bits");
    // Warnings come from the compiler, so only the last line can come from the program.
    let last_line =
        expected.stderr.trim_end().lines().last().filter(|line| line.contains(": error: "));
    if expected.status != 0 && last_line.is_none() {
        return Err(Verdict::Differed(&["eval"], format!("{expected:?}")));
    }
    expected.stderr = last_line
        .filter(|_| expected.status != 0)
        .map_or(String::new(), |line| format!("{line}\n"));
    Ok(Oracle { expected, has_passed_64_bits })
}

fn compare(case: &Case, ways: &[&'static [&'static str]]) -> Verdict {
    let place = Workplace::with(case.file, &case.source);
    let arguments: Vec<&str> = case.arguments.iter().map(String::as_str).collect();
    let Oracle { expected, has_passed_64_bits } = match interpret(&place, case) {
        Ok(oracle) => oracle,
        Err(verdict) => return verdict,
    };
    for &flags in ways {
        let built = support::run(&mut place.lampc(&[flags, &[case.file, "-o", "prog"]].concat()));
        if built.status != 0 {
            return Verdict::Differed(flags, format!("{built:?}"));
        }
        let (found, trace) = run_traced(&mut place.program("prog", &arguments));
        if found != expected {
            return Verdict::Differed(flags, format!("expected {expected:?}\nfound {found:?}"));
        }
        if let Some(line) = trace.restart.filter(|_| !has_passed_64_bits) {
            return Verdict::Differed(flags, format!("every number fits a word, but: {line}"));
        }
    }
    Verdict::Agreed
}

fn shrink_and_report(
    generate: fn(&mut Tape) -> Case,
    judge: Judge,
    seed: u64,
    choices: Vec<usize>,
    flags: &'static [&'static str],
) -> ! {
    let ways = if flags == ["eval"] { &[][..] } else { &[flags] };
    let smallest = tape::shrink(choices, |choices| {
        let mut tape = Tape::replay(choices);
        match judge(&generate(&mut tape), ways) {
            Verdict::Differed(..) => Some(tape.used()),
            Verdict::Agreed | Verdict::Skipped => None,
        }
    });
    let case = generate(&mut Tape::replay(smallest));
    let how =
        if let Verdict::Differed(_, how) = judge(&case, ways) { how } else { "not again".into() };
    panic!(
        "SEED={seed} differs with {flags:?} and arguments {:?}:\n{}\n{how}",
        case.arguments, case.source
    );
}

fn seeds(default_cases: u64) -> Range<u64> {
    let setting =
        |name, default| std::env::var(name).map_or(default, |text| text.parse().expect("a number"));
    let first = setting("SEED", 0);
    first..first + setting("CASES", default_cases)
}

fn campaign(generate: fn(&mut Tape) -> Case, judge: Judge, default_cases: u64) {
    let seeds = seeds(default_cases);
    let cases = seeds.end - seeds.start;
    let skipped = AtomicU64::new(0);
    let failure = seeds.par_bridge().find_map_any(|seed| {
        let mut tape = Tape::seeded(seed);
        let ways = [WAYS[0], WAYS[1], WAYS[2 + seed as usize % (WAYS.len() - 2)]];
        match judge(&generate(&mut tape), &ways) {
            Verdict::Agreed => {}
            Verdict::Skipped => {
                skipped.fetch_add(1, Ordering::Relaxed);
            }
            Verdict::Differed(flags, _) => return Some((seed, tape.used(), flags)),
        }
        None
    });
    if let Some((seed, choices, flags)) = failure {
        eprintln!("SEED={seed} fails; shrinking it");
        shrink_and_report(generate, judge, seed, choices, flags);
    }
    let skipped = skipped.into_inner();
    println!("{} programs agreed, and {skipped} were too slow to judge", cases - skipped);
    assert!(skipped <= cases.div_ceil(20), "too many programs were skipped");
}

#[test]
fn space_and_growth() {
    campaign(growing::generate, |case, _| resources::judge(case), 60);
}

/// The first two have the checked arena, which is tiny, and closes and opens at random.
fn compare_in_arenas(case: &Case, _: &[&'static [&'static str]]) -> Verdict {
    compare(case, &[&["--verify", "--checked-heap"], &["--verify"], &[]])
}

#[test]
fn arena() {
    campaign(looping::generate, compare_in_arenas, 60);
}

#[test]
fn restarts() {
    campaign(restarting::generate, compare_in_arenas, 60);
}

#[test]
#[ignore = "needs valgrind"]
fn no_cliffs() {
    campaign(cliffs::generate, |case, _| cliffs::judge(case), 8);
}

#[test]
fn typed_lamp() {
    campaign(typed::generate, compare, 300);
}

#[test]
fn inferred_lamp() {
    campaign(|tape| typed::generate_with(tape, Annotations::LeftOut), compare, 60);
}

/// A program means the same without its local annotations, and without the checker.
#[test]
fn types_do_not_change_results() {
    let needs_inference = |&seed: &u64| {
        let [written, left_out] = [Annotations::Written, Annotations::LeftOut].map(|annotations| {
            let Case { file, source, arguments } =
                typed::generate_with(&mut Tape::seeded(seed), annotations);
            (Workplace::with(file, source), arguments)
        });
        let eval = |place: &Workplace, flags: &[&str], arguments: &[String]| {
            let outcome = support::run(
                place
                    .lampc(&["eval", "--fuel=100000"])
                    .args(flags)
                    .arg("case.lamp")
                    .args(arguments),
            );
            assert!(
                !outcome.stderr.lines().any(|line| line.starts_with("error: expected")),
                "SEED={seed}: {}",
                outcome.stderr
            );
            (outcome.status, outcome.stdout)
        };
        let (place, arguments) = &written;
        let expected = eval(place, &[], arguments);
        assert_eq!(eval(&left_out.0, &[], arguments), expected, "SEED={seed}");

        // Without types, `main` takes no arguments.
        let source = std::fs::read_to_string(place.path("case.lamp")).unwrap();
        std::fs::write(place.path("case.lamp"), with_arguments_in_place(&source, arguments))
            .unwrap();
        assert_eq!(eval(place, &["--unchecked", "--lang=lamp"], &[]), expected, "SEED={seed}");
        left_out
            .0
            .shell("$LAMPC derive --typing --depth 1 case.lamp")
            .stderr
            .contains("needs a type annotation")
    };
    assert!((0..300_u64).into_par_iter().filter(needs_inference).count() > 100);
}

fn with_arguments_in_place(source: &str, arguments: &[String]) -> String {
    let applied: String = arguments.iter().map(|argument| format!(" ({argument})")).collect();
    format!("{}\nmain = Main{applied}", source.replace("\nmain:", "\ndef Main:"))
}

#[test]
fn wide_division() {
    campaign(wide::generate, compare, 100);
}

#[test]
fn narrow_fields() {
    campaign(narrow::generate, compare, 100);
}

#[test]
fn long_numbers() {
    campaign(long::generate, compare, 60);
}

#[test]
fn untyped_lamp() {
    campaign(|tape| untyped::generate(tape, Language::Lamp), compare, 60);
}

#[test]
fn lambda_plus() {
    campaign(|tape| untyped::generate(tape, Language::LambdaPlus), compare, 60);
}

#[test]
fn lambda_plus_2026() {
    campaign(lambda_plus_2026::generate, compare, 100);
}

#[test]
fn toy() {
    campaign(|tape| untyped::generate(tape, Language::Toy), compare, 60);
}

#[test]
fn stlc() {
    campaign(stlc::generate, compare, 60);
}

#[test]
fn compiled_to_webassembly() {
    campaign(webassembly::generate, |case, _| webassembly::judge(case), 300);
}

/// Agreement says nothing about a pass that the random programs never set off.
#[test]
fn the_generator_reaches_every_pass() {
    let some_program = |is_wanted: &(dyn Fn(&Workplace, &Case) -> bool + Sync)| {
        (0..100_u64).into_par_iter().any(|seed| {
            let case = typed::generate(&mut Tape::seeded(seed));
            is_wanted(&Workplace::with(case.file, &case.source), &case)
        })
    };
    for pass in lampc::optional_passes() {
        let is_changed = |place: &Workplace, case: &Case| {
            let ir = |flags: &[&str]| {
                let outcome = support::run(
                    place.lampc(&["--emit=machine", "--verify", case.file]).args(flags),
                );
                assert_eq!(outcome.status, 0, "{flags:?}: {}", outcome.stderr);
                outcome.stdout
            };
            ir(&[]) != ir(&["--without", pass])
        };
        assert!(some_program(&is_changed), "no program needs `{pass}`");
    }
    let outgrows_words = |place: &Workplace, case: &Case| {
        let result = support::run(place.lampc(&["eval", case.file]).args(&case.arguments)).stdout;
        result.split(|character: char| !character.is_ascii_digit()).any(|digits| digits.len() > 20)
    };
    assert!(some_program(&outgrows_words), "no program needs the restart");
}

#[test]
fn the_generators_cross_every_boundary() {
    let traces = |generate: fn(&mut Tape) -> Case| -> Vec<_> {
        let trace = |seed| {
            let Case { file, source, arguments } = generate(&mut Tape::seeded(seed));
            let place = Workplace::with(file, source);
            // A program may double a list in each round.
            let mut run = place.lampc(&["run", "--verify", file]);
            run_traced(run.args(arguments).env("LAMP_MEMORY_MB", "200")).1
        };
        (0..40_u64).into_par_iter().map(trace).collect()
    };
    let loops = traces(looping::generate);
    let promoting = loops.iter().filter(|trace| trace.bytes_promoted > 1000);
    let handing_over = promoting.filter(|trace| trace.closings > 1).count();
    assert!(handing_over > 5, "few programs hand over: {loops:?}");
    let restarts = traces(restarting::generate).into_iter().filter(|it| it.restart.is_some());
    assert!(restarts.count() > 20, "few programs start again");
}

/// The root of an evaluation tree holds the interpreter's result, or `?` where that fails.
#[test]
fn derivations() {
    let is_compared = |&seed: &u64| {
        let Case { file, source, arguments } = typed::generate(&mut Tape::seeded(seed));
        let place = Workplace::with(file, &source);
        let result = support::run(place.lampc(&["eval", file]).args(&arguments)).stdout;
        let flags = ["derive", file, "--depth=1", "--width=900"];
        let tree = support::run(place.lampc(&flags).args(&arguments)).stdout;
        let root = tree.split_once(" ⇒ ").unwrap().1.split_once("   [").unwrap().0;
        let is_comparable = !result.contains("<function>") && result.len() < 900;
        let expected = if result.is_empty() { "?".into() } else { as_source(result.trim()) };
        assert!(!is_comparable || root == expected, "SEED={seed}: {root} for {result}");
        is_comparable
    };
    assert!((0..200_u64).into_par_iter().filter(is_compared).count() > 100);
}

/// The interpreter writes `'a ('b x)` where source needs only `'a 'b x`. Those are its only
/// parentheses that are not a tuple's.
fn as_source(value: &str) -> String {
    let mut text = String::new();
    // For each open parenthesis, where it is in `text` unless it is known to be a tuple's.
    let mut open: Vec<Option<usize>> = Vec::new();
    for character in value.chars() {
        match character {
            '(' => open.push(Some(text.len())),
            ',' => *open.last_mut().unwrap() = None,
            ')' if let Some(Some(start)) = open.last().copied()
                && text[start..].starts_with("('") =>
            {
                open.pop();
                text.remove(start);
                continue;
            }
            ')' => {
                open.pop();
            }
            _ => {}
        }
        text.push(character);
    }
    text
}
