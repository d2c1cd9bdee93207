//! What lampc says about each case in tests/diagnostics, as a snapshot with the source beside it.
//!
//! A file is named `TOPIC.EXTENSION.cases`, and a case starts with `== title`, and any flags.

#![cfg(feature = "native")]

pub mod support;

use support::Workplace;

#[test]
fn messages() {
    for entry in
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/diagnostics")).unwrap()
    {
        let path = entry.unwrap().path();
        let topic = path.file_stem().unwrap().to_str().unwrap();
        let file = format!("case.{}", topic.split_once('.').unwrap().1);
        let mut report = String::new();
        for case in std::fs::read_to_string(&path).unwrap().split("\n== ").skip(1) {
            let (title, source) = case.split_once('\n').unwrap_or((case, ""));
            let place = Workplace::with(&file, source);
            let flags = title.split(' ').filter(|word| word.starts_with("--"));
            let outcome = support::run(place.lampc(&["check", &file]).args(flags));
            assert_eq!(
                outcome.status,
                outcome.stderr.lines().any(|line| line.starts_with("error")).into(),
                "{title}"
            );
            assert!(outcome.stderr.contains(&format!("{file}:")), "{title} gives no position");
            report += &format!("== {title}\n{}", outcome.stderr);
        }
        insta::assert_snapshot!(topic, report);
    }
}
