//! Runs the cases in tests/cases, and the examples, in every way that a program can be run.
//!
//! A file of cases is named `TOPIC.EXTENSION.cases`. Each case is a line `== title`, the source,
//! an optional line `arguments: a | b`, and then lines `=> output` or one line `!! error`.

#![cfg(feature = "native")]

pub mod support;

use rayon::prelude::*;
use std::path::Path;
use support::Workplace;

fn files(folder: &str) -> Vec<(String, String)> {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut files = Vec::new();
    for path in entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()) {
        let name = path.file_name().unwrap().to_str().unwrap().to_string();
        files.push((name, std::fs::read_to_string(path).unwrap()));
    }
    files
}

fn check_case(extension: &str, text: &str) {
    let (title, text) = text.split_once('\n').unwrap();
    let marked = |mark| text.lines().filter_map(move |line| line.strip_prefix(mark));
    let is_source =
        |line: &&str| !["arguments: ", "=> ", "!! "].iter().any(|mark| line.starts_with(mark));
    let file = format!("case.{extension}");
    let place =
        Workplace::with(&file, text.lines().filter(is_source).collect::<Vec<_>>().join("\n"));
    let arguments: Vec<_> = marked("arguments: ").flat_map(|line| line.split(" | ")).collect();
    let output: String = marked("=> ").map(|line| format!("{line}\n")).collect();
    let error = marked("!! ").next();
    assert!(error.is_some() || !output.is_empty(), "{title} expects nothing");
    for outcome in place.run_every_way(&file, &arguments, b"") {
        assert_eq!(
            (outcome.status, &outcome.stdout),
            (error.is_some().into(), &output),
            "{title}: {}",
            outcome.stderr
        );
        assert!(
            error.is_none_or(|error| outcome.stderr.lines().any(|line| line == error)),
            "{title}: {}",
            outcome.stderr
        );
    }
}

#[test]
fn cases() {
    for (name, text) in files("tests/cases") {
        let extension = name.split('.').nth(1).unwrap();
        let cases: Vec<_> = text.split("\n== ").skip(1).collect();
        assert!(!cases.is_empty());
        cases.into_par_iter().for_each(|case| check_case(extension, case));
    }
}

#[test]
fn examples() {
    let mut report: Vec<_> = files("examples")
        .into_par_iter()
        .map(|(name, text)| {
            let arguments: &[&str] = match name.as_str() {
                "fib.lamp" | "red_black_tree.lamp" => &["20"],
                "tour.lamp" => &["10", "'cons (1, 'nil)"],
                "queens.lamp" => &["6"],
                "merge_sort.lamp" => &["'cons (3, 'cons (1, 'cons (2, 'cons (1, 'nil))))"],
                _ => &[],
            };
            let [eval, others @ ..] =
                Workplace::with(&name, text).run_every_way(&name, arguments, b"");
            assert_eq!((eval.status, eval.stderr.as_str()), (0, ""), "{name}");
            for other in others {
                assert_eq!(other, eval, "{name}");
            }
            format!("{name}\n{}", eval.stdout)
        })
        .collect();
    report.sort();
    insta::assert_snapshot!(report.join("\n"));
}

#[test]
fn benchmarks_at_small_sizes() {
    let mut ours = files("benches/programs");
    ours.extend(files("benches/programs/cliffs"));
    ours.retain(|(name, _)| name.ends_with(".lamp") || name.ends_with(".lp"));
    assert!(ours.iter().any(|(name, _)| name == "list_sort.lp"));
    ours.into_par_iter().for_each(|(name, text)| {
        let (text, arguments) =
            if text.contains("main:") { (text, &["5"][..]) } else { (shrunk(&text), &[][..]) };
        let [eval, others @ ..] = Workplace::with(&name, text).run_every_way(&name, arguments, b"");
        assert_eq!((eval.status, eval.stderr.as_str()), (0, ""), "{name}");
        for other in others {
            assert_eq!(other, eval, "{name}");
        }
    });
}

/// An untyped benchmark takes no argument. Its size is the first number on its last line.
fn shrunk(text: &str) -> String {
    let (definitions, main) = text.trim_end().rsplit_once('\n').unwrap();
    let size = main.split(' ').find(|word| word.parse::<u64>().is_ok()).unwrap();
    format!("{definitions}\n{}", main.replacen(size, "4", 1))
}
