//! `lampc repl`, with piped input and on a pseudo-terminal.

#![cfg(feature = "native")]

pub mod support;

use rexpect::session::{PtySession, spawn_command};
use support::{Workplace, run_with};

/// Each file in tests/repl is named for a language, and holds a session's input.
#[test]
fn piped_sessions() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/repl")).unwrap() {
        let path = entry.unwrap().path();
        let language = path.file_stem().unwrap().to_str().unwrap();
        let place = Workplace::with("input", std::fs::read(&path).unwrap());
        let outcome =
            place.shell(&format!("$LAMPC repl --lang {language} --fuel 100000 < input 2>&1"));
        assert_eq!(outcome.status, 0);
        insta::assert_snapshot!(language, outcome.stdout);
    }
}

#[test]
fn a_file_sets_the_language_and_keeps_its_positions() {
    let place = Workplace::with(
        "p.lp",
        "// lists\nfun first with l =\n  !l in\nlet two = 2 in\nfirst (two @ Nil)",
    );
    let outcome = run_with(&mut place.lampc(&["repl", "p.lp"]), b"first (two @ Nil)\nfirst 3\n");
    assert_eq!(outcome.stdout, "Loaded 2 definitions from p.lp\n2\n");
    assert!(outcome.stderr.starts_with("p.lp:3:"), "{outcome:?}");
}

#[test]
fn loading_a_file_again_replaces_it_however_it_is_named() {
    let place = Workplace::with("p.lamp", "def Old: Nat = 1\nmain: Nat = Old + 1");
    let edit = "until grep -q '2 : Nat' out; do sleep 0.05; done; echo 'def New: Nat = 5' > p.lamp";
    let outcome = place.shell(&format!(": > out; (echo main; {edit}; printf ':load ./p.lamp\nNew\nOld\n') | $LAMPC repl p.lamp >> out; cat out"));
    assert!(outcome.stdout.ends_with("2 : Nat\nLoaded 1 definition from ./p.lamp\n5 : Nat\n"));
    assert!(outcome.stderr.starts_with("error: there is no definition named `Old`"));
}

fn terminal(place: &Workplace, arguments: &[&str]) -> PtySession {
    let mut command = place.lampc(arguments);
    command.env("TERM", "xterm").env("NO_COLOR", "1").env("XDG_STATE_HOME", place.path("state"));
    let mut terminal = spawn_command(command, Some(30_000)).unwrap();
    terminal.exp_string("Enter :help").unwrap();
    terminal
}

/// Types at the next prompt, and waits for an answer.
fn converse(terminal: &mut PtySession, prompt: &str, keys: &str, answer: &str) {
    terminal.exp_string("\x1b[?2004h").unwrap();
    terminal.exp_string(prompt).unwrap();
    terminal.send(keys).and_then(|_| terminal.flush()).unwrap();
    terminal.exp_string(answer).unwrap();
}

#[test]
fn editing_completion_and_history() {
    let place = Workplace::with("lib.lamp", "def Triple: Nat -> Nat = \\n. 3 * n");
    let mut session = terminal(&place, &["repl", "lib.lamp"]);
    converse(&mut session, "> ", "Tri\t 5\r", "15 : Nat");
    converse(&mut session, "> ", "\x1b[A0\x012 + \r", "152 : Nat");
    converse(&mut session, "> ", "if False then 1\r", "\n");
    converse(&mut session, "| ", "else 77\r", "77 : Nat");
    std::fs::write(place.path("lib.lamp"), "def Triple: Nat -> Nat = \\n. 333 * n").unwrap();
    converse(&mut session, "> ", ":rel\t\r", "Loaded 1 definition");
    converse(&mut session, "> ", "Triple 2\r", "666 : Nat");
    converse(&mut session, "> ", "\x04", "");
    session.exp_eof().unwrap();

    let mut later = terminal(&place, &["repl", "lib.lamp"]);
    converse(&mut later, "> ", "\x1b[A\r", "666 : Nat");
}

#[test]
fn errors_and_interrupts_keep_the_definitions() {
    let place = Workplace::with("lib.lamp", "def Spin: Nat -> Nat = \\n. Spin (n + 1)");
    let mut session = terminal(&place, &["repl", "lib.lamp"]);
    converse(&mut session, "> ", "def Kept: Nat = 6 * 7\r", "Kept : Nat");
    converse(&mut session, "> ", "1 / 0\r", "division by zero");
    // The warning shows that the line has been read and the terminal is the program's again.
    converse(&mut session, "> ", "match 0 { _: Spin 0, _: 1 }\r", "never taken");
    session.send_control('c').unwrap();
    session.exp_string("interrupted").unwrap();
    converse(&mut session, "> ", "(1 +\r", "\n");
    converse(&mut session, "| ", "\x03", "");
    converse(&mut session, "> ", "Kept\r", "42 : Nat");
    converse(&mut session, "> ", ":quit\r", "");
    session.exp_eof().unwrap();
}
