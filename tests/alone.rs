//! lampc needs no other program, and what it makes needs only the kernel.

#![cfg(feature = "native")]

pub mod support;

use std::process::Stdio;
use support::{Workplace, assert_prints, wait_until};
use wait4::Wait4;

const FIB: &str = include_str!("../examples/fib.lamp");
const LISTS: &str = "type List = +{ 'nil: (), 'cons: (Nat, List) }
def Upto: Nat -> List = \\n. if n == 0 then 'nil else 'cons (n, Upto (n - 1))
def Sum: List -> Nat = \\{ 'nil: 0, 'cons (h, t): h + Sum t }
def Deep: Nat -> Nat = \\n. if n == 0 then 0 else Deep (n - 1) % 1000 + 1
def Spin: Nat -> Nat = \\n. if n == 1 then 0 else Spin (Sum (Upto (n % 50 + 2)))\n";

fn built(source: &str) -> Workplace {
    let place = Workplace::with("p.lamp", source);
    assert_prints(place.shell("$LAMPC p.lamp"), "");
    place
}

#[test]
fn lampc_needs_no_program_and_no_temporary_folder() {
    let place = Workplace::with("p.lamp", FIB);
    let bare = "env -i PATH= CC=false TMPDIR=/absent $LAMPC";
    assert_prints(place.shell(&format!("{bare} p.lamp && ./p 10")), "55\n");
    assert_prints(place.shell(&format!("{bare} run p.lamp 10")), "55\n");
    // The interpreter would not finish this.
    let outcome = place.shell(&format!("echo 'Fib 43' | {bare} repl p.lamp | tail -1"));
    assert_prints(outcome, "433494437 : Nat\n");
}

#[test]
fn an_executable_is_static_and_no_part_can_be_both_written_and_run() {
    let segments = "readelf -lW p | awk '/^  [A-Z_]+ +0x/ { $NF = \"\"; print $1, $7 $8 $9 }'";
    assert_prints(built(FIB).shell(segments), "LOAD RE\nLOAD R\nLOAD RW\nGNU_STACK RW\n");
}

#[test]
fn an_executable_names_its_functions_and_can_be_stripped() {
    let place = built(&format!("{LISTS}main: Nat -> Nat = \\n. let s = Sum (Upto n) in s * s * s"));
    let symbols = place.shell("nm p").stdout;
    assert!(symbols.contains(" t Upto.") && symbols.contains(" t lamp_refill"), "{symbols}");
    assert_prints(place.shell("strip p && ./p 3000"), "91216155378375000000\n");
}

#[test]
#[cfg(target_arch = "x86_64")]
fn a_small_program_is_small() {
    let bytes = built(FIB).path("p").metadata().unwrap().len();
    assert!(bytes <= 315_000, "{bytes}");
}

/// The text of a file of /proc about a program that has begun to spin.
fn about_spinning(mut command: std::process::Command, file: &str) -> String {
    let mut child = command.spawn().unwrap();
    let read = |file| std::fs::read_to_string(format!("/proc/{}/{file}", child.id())).unwrap();
    wait_until("it is in the arena", || read("maps").starts_with("0f"));
    let text = read(file);
    child.kill().and_then(|()| child.wait()).unwrap();
    text
}

fn spinning() -> Workplace {
    built(&format!("{LISTS}main: Nat -> Nat = Spin"))
}

#[test]
fn only_the_runtime_maps_anything_among_compact_addresses() {
    let maps = about_spinning(spinning().program("p", &["2"]), "maps");
    let address = |line: &str| u64::from_str_radix(line.split('-').next().unwrap(), 16).unwrap();
    for line in maps.lines().filter(|line| address(line) < 1 << 32) {
        assert_eq!(line.split_whitespace().nth(5), None, "{maps}");
    }
    // The kernel puts this one at random, and only once it is asked for.
    assert!(!maps.contains("[heap]"), "{maps}");
}

/// Then it does not matter what the system gives a mapping that has no preference.
#[test]
fn every_mapping_asks_for_small_pages_or_for_huge_ones() {
    let smaps = about_spinning(spinning().program("p", &["2"]), "smaps");
    let has_huge_pages = std::fs::exists("/sys/kernel/mm/transparent_hugepage").unwrap();
    let (mut is_anonymous, mut seen) = (false, 0);
    for line in smaps.lines() {
        let words: Vec<_> = line.split_whitespace().collect();
        if !words[0].ends_with(':') {
            is_anonymous = words.len() == 5;
        } else if words[0] == "VmFlags:" && is_anonymous {
            assert_eq!(words.contains(&"nh") || words.contains(&"hg"), has_huge_pages, "{smaps}");
            seen += 1;
        }
    }
    assert!(seen >= 4, "{smaps}");
}

/// Runs `p` with the folder for its root. The files there stand in for the kernel's own.
fn in_root(place: &Workplace, files: &[(&str, &str)], argument: &str) -> std::process::Command {
    for (name, text) in files {
        std::fs::create_dir_all(place.path(name).parent().unwrap()).unwrap();
        std::fs::write(place.path(name), text).unwrap();
    }
    place.program("/usr/bin/unshare", &["--map-root-user", "--root=.", "/p", argument])
}

#[test]
#[ignore = "needs user namespaces"]
fn an_executable_runs_in_an_empty_root() {
    let place = built(&format!("{LISTS}main: Nat -> Nat = \\n. let s = Sum (Upto n) in s * s * s"));
    assert_prints(support::run(&mut in_root(&place, &[], "3000")), "91216155378375000000\n");
}

#[test]
#[ignore = "needs user namespaces"]
fn the_stack_stays_within_physical_memory() {
    let place = built(&format!("{LISTS}main: Nat -> Nat = Deep"));
    let mut command = in_root(&place, &[("proc/meminfo", "MemTotal:  524288 kB\n")], "999999999");
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let message = std::io::read_to_string(child.stderr.take().unwrap()).unwrap();
    let bytes = child.wait4().unwrap().rusage.maxrss;
    assert!(message.starts_with("error: stack overflow"), "{message}");
    assert!((256 << 20..512 << 20).contains(&bytes), "{bytes}");
}

#[test]
#[ignore = "needs user namespaces"]
fn under_strict_overcommit_the_stack_is_taken_as_it_is_needed() {
    let strict = [("proc/sys/vm/overcommit_memory", "2\n")];
    // This counts all that is private and writable, which is what the kernel would set aside.
    let status = about_spinning(in_root(&spinning(), &strict, "2"), "status");
    let line = status.lines().find_map(|line| line.strip_prefix("VmData:")).unwrap();
    assert!(line.trim_end_matches("kB").trim().parse::<u32>().unwrap() < 32 << 10, "{line}");

    let place = built(&format!("{LISTS}main: Nat -> Nat = \\n. Deep n * 18446744073709551615"));
    let deep = support::run(&mut in_root(&place, &strict, "10000002"));
    assert_prints(deep, "36893488147419103230\n");
    let endless = support::run(in_root(&place, &strict, "999999999").env("LAMP_STACK_MB", "50"));
    assert!(endless.stderr.starts_with("error: stack overflow"), "{endless:?}");
    assert!(endless.stderr.contains("`Deep`"), "{endless:?}");
}
