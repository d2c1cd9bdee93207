//! Keeps the listings in the README and docs/ true.
//!
//! In a `console` block, each line that starts with `$ ` is run, and what follows is its output.
//! A line `...` stands for any lines that are left out.

#![cfg(feature = "native")]

pub mod support;

use std::path::Path;
use support::{LAMPC, Workplace};

fn matches(listing: &str, output: &str) -> bool {
    let mut passages = listing.split("...\n");
    let first = passages.next().and_then(|first| output.strip_prefix(first));
    let rest = passages.fold(first, |rest, passage| Some(rest?.split_once(passage)?.1));
    rest.is_some_and(|rest| rest.is_empty() || listing.ends_with("...\n"))
}

#[test]
fn console_listings_are_true() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut commands = 0;
    for page in pages
        .chain([root.join("README.md")])
        .filter(|page| page.extension().is_some_and(|extension| extension == "md"))
    {
        let place = Workplace::with("empty", "");
        std::os::unix::fs::symlink(root.join("examples"), place.path("examples")).unwrap();
        let text = std::fs::read_to_string(&page).unwrap();
        for block in text.split("```console").skip(1).map(|rest| rest.split_once("```").unwrap().0)
        {
            for exchange in block.replace("\n$ ", "\n\0").split('\0').skip(1) {
                let (command, listing) = exchange.split_once('\n').unwrap();
                // Machine code differs from one architecture to the next.
                if command.contains("--emit asm") && cfg!(not(target_arch = "x86_64")) {
                    continue;
                }
                let folder = Path::new(LAMPC).parent().unwrap().display();
                let output =
                    place.shell(&format!("PATH='{folder}':$PATH; ({command}) 2>&1")).stdout;
                assert!(matches(listing, &output), "{page:?}: `{command}` now prints\n{output}");
                commands += 1;
            }
        }
    }
    assert!(commands > 10);
}
