//! Each optimisation on a small program: a snapshot of the code without it, and with it.
//!
//! `tests/passes/PASS.lamp` starts with a comment that names the stage to show, and any other
//! flags that keep the listing short.

mod support;

use support::Workplace;

#[test]
fn before_and_after() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/passes")).unwrap() {
        let path = entry.unwrap().path();
        let (pass, source) =
            (path.file_stem().unwrap().to_str().unwrap(), std::fs::read_to_string(&path).unwrap());
        let flags = source.lines().next().unwrap().trim_start_matches('#');
        let place = Workplace::with("p.lamp", &source);
        let off = if pass == "simplify" { "-O0".into() } else { format!("--without {pass}") };
        let [before, after] = [off.as_str(), ""].map(|off| {
            let listing = place.shell(&format!("$LAMPC p.lamp --verify {flags} {off}")).stdout;
            // The first version of the program says enough, without its types and its entry.
            let first = listing.split("\n# ").next().unwrap().split("\nfun ").skip(1);
            first
                .filter(|it| !it.starts_with("entry"))
                .map(|it| format!("fun {it}"))
                .collect::<String>()
        });
        assert!(!before.is_empty() && !after.is_empty() && before != after, "{pass} does nothing");
        insta::assert_snapshot!(
            pass,
            format!("{source}\n--- before\n{before}\n--- after\n{after}")
        );
    }
}
