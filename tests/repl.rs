//! `lampc repl`, with piped input and on a pseudo-terminal.

#![cfg(feature = "native")]

pub mod support;

use rexpect::session::{PtySession, spawn_command};
use rustix::process::{Pid, Signal, kill_process};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use support::{Workplace, run_with, wait_until};
use wait_timeout::ChildExt;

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
    command
        .env("TERM", "xterm")
        .env("HOME", place.path(""))
        .env("NO_COLOR", "1")
        .env("XDG_STATE_HOME", place.path("state"));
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
fn a_definition_that_a_reload_breaks_is_set_aside_until_another_mends_it() {
    let sound = "fun f with x = x + 40 in 0";
    for language in ["lambda-plus", "lambda-plus-2026"] {
        let place = Workplace::with("p.lp", sound);
        let mut session = terminal(&place, &["repl", "--lang", language, "p.lp"]);
        converse(&mut session, "> ", "let y = f 2\r", "y = 42");
        converse(&mut session, "> ", "let z = y * 2\r", "z = 84");
        converse(&mut session, "> ", "let kept = 70 + 7\r", "kept = 77");
        for broken in ["let f = 1 in 0", "let g = 1 in 0", "0"] {
            std::fs::write(place.path("p.lp"), broken).unwrap();
            converse(&mut session, "> ", ":reload\r", "`y` does not evaluate, and is set aside");
            session.exp_string("`z` does not evaluate, and is set aside").unwrap();
            converse(&mut session, "> ", "let more = kept + 1\r", "more = 78");
            converse(&mut session, "> ", "y\r", "its definition in <input 1> does not evaluate");
            std::fs::write(place.path("p.lp"), sound).unwrap();
            converse(&mut session, "> ", ":reload\r", "Loaded 1 definition");
            converse(&mut session, "> ", "z + 1\r", "85");
        }
    }
}

#[test]
fn ctrl_c_sets_aside_a_definition_that_a_reload_has_made_endless() {
    let place = Workplace::with("p.lp", "fun f with x = x + 40 in 0");
    let mut session = terminal(&place, &["repl", "p.lp"]);
    converse(&mut session, "> ", "let y = 70 + 7\r", "y = 77");
    converse(&mut session, "> ", "let y = f 2\r", "y = 42");
    std::fs::write(place.path("p.lp"), "fun f with x = f (0 - x) in 0").unwrap();
    converse(&mut session, "> ", ":reload\r", "Loaded 1 definition");
    session.send_control('c').unwrap();
    session
        .exp_string("is set aside until it does; meanwhile its uses mean the earlier `y`")
        .unwrap();
    converse(&mut session, "> ", "y + 1\r", "78");
}

#[test]
fn a_loaded_definition_that_is_stuck_fails_no_other_input() {
    for (file, text, input, output) in [
        ("p.lp", "let a = 1 in let bad = !Nil in let b = 2 in 0", "a + b\n", "3"),
        ("p.toy", "let a = 1 in let bad = 1 1 in let b = 2 in 0", "a + b\n", "3"),
        ("p.stlc", "a = 1;; bad = head (nil Nat);; b = 2;;", "succ b;;\n", "- : Nat = 3"),
    ] {
        let place = Workplace::with(file, text);
        let outcome = run_with(&mut place.lampc(&["repl", file]), input.as_bytes());
        assert_eq!(outcome.stdout, format!("Loaded 3 definitions from {file}\n{output}\n"));
        assert!(outcome.stderr.starts_with(&format!("{file}:1:")), "{outcome:?}");
        assert!(
            outcome.stderr.ends_with("`bad` does not evaluate, and is set aside until it does\n")
        );
    }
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

const SLOW: &str = "def Count: Nat -> Nat = \\n. if n == 0 then 0 else Count (n - 1)\n";

/// `Count` would take the interpreter longer than a test may run.
#[test]
fn a_long_evaluation_is_finished_as_native_code() {
    let place = Workplace::with("lib.lamp", SLOW);
    let input = b"(Count 3000000000, True)\n1 / Count 3000000000\n";
    let outcome = run_with(&mut place.lampc(&["repl", "lib.lamp"]), input);
    assert!(outcome.stdout.ends_with("lib.lamp\n(0, True) : (Nat, Bool)\n"), "{outcome:?}");
    assert_eq!(outcome.stderr, "<input 2>:1:3: error: division by zero\n");

    let input = b"fun f with n = if n then f (n - 1) else 7 in\n\nlet x = 1 in f 2000000000 @ x";
    let outcome = run_with(&mut place.lampc(&["repl", "--lang", "lambda-plus"]), input);
    assert_eq!((outcome.stdout.as_str(), outcome.stderr.as_str()), ("7 @ 1\n", ""));
}

#[test]
fn the_interpreter_goes_on_where_native_code_cannot() {
    let place = Workplace::with("lib.lamp", SLOW);
    let answer =
        |script: &str| place.shell(&format!("{script} repl lib.lamp 2>&1 | tail -1")).stdout;
    // Native code would take more open files than this. The two are closed because the terminal of
    // a test that runs beside this one is inherited.
    let limited = "echo 'Count 3000000' | prlimit --nofile=5 $LAMPC 3>&- 4>&-";
    assert_eq!(answer(limited), "0 : Nat\n");
    let function = r"printf '%s' 'let k = Count 3000000 in ((\x. x + k) : Nat -> Nat)'";
    assert_eq!(answer(&format!("{function} | $LAMPC")), "(\\x. x + 0) : Nat -> Nat\n");
    let outcome = place.shell("echo 'Count 9000000' | $LAMPC repl --fuel 3000000 lib.lamp");
    assert!(outcome.stderr.starts_with("error: out of fuel"));
}

#[test]
fn ctrl_c_stops_native_code_and_leaves_nothing() {
    let place = Workplace::with("lib.lamp", "def Spin: Nat -> Nat = \\n. Spin (1 - n)");
    let mut session = terminal(&place, &["repl", "lib.lamp"]);
    converse(&mut session, "> ", "Spin 0\r", "\n");
    let is_spinning = || support::running_in(&place).contains(&"repl\0".into());
    wait_until("native code runs", is_spinning);
    session.send_control('c').unwrap();
    session.exp_string("interrupted").unwrap();
    converse(&mut session, "> ", ":type Spin\r", "Nat -> Nat");
    assert!(!is_spinning());
}

#[test]
fn lines_typed_ahead_are_kept() {
    let place = Workplace::with("lib.lamp", SLOW);
    let mut session = terminal(&place, &["repl", "lib.lamp"]);
    converse(&mut session, "> ", "Count 9000000\r20 + 1\r30 + 1\r", "0 : Nat");
    session.exp_string("21 : Nat").unwrap();
    session.exp_string("31 : Nat").unwrap();
}

#[test]
fn a_byte_that_is_not_utf8_costs_only_its_line() {
    let place = Workplace::with("lib.lamp", "def Kept: Nat = 6 * 7");
    let mut session = terminal(&place, &["repl", "lib.lamp"]);
    session.exp_string("> ").unwrap();
    let mut keyboard = session.process().get_file_handle().unwrap();
    keyboard.write_all(b"1 # caf\xff").unwrap();
    session.exp_string("not UTF-8").unwrap();
    converse(&mut session, "> ", "Kept\r", "42 : Nat");
}

#[test]
fn a_paste_holds_as_many_inputs_as_it_looks_like() {
    let place = Workplace::with("lib.lamp", SLOW);
    let mut session = terminal(&place, &["repl", "lib.lamp"]);
    let paste = "10 + 1\n20\n+ 1\nCount\n  3 + 31\ndef A: Nat = B\n\n# why\ndef B: Nat = 40 +\n1\nA\n:type True";
    converse(&mut session, "> ", &format!("\x1b[200~{paste}\x1b[201~\r"), "11 : Nat");
    for answer in ["21 : Nat", "31 : Nat", "A : Nat", "B : Nat", "41 : Nat", "Bool"] {
        assert_eq!(session.exp_string(answer).unwrap().trim(), "", "before {answer}");
    }
}

#[test]
fn a_paste_of_lambda_plus_is_cut_at_each_definition() {
    let place = Workplace::with("other", "");
    let mut session = terminal(&place, &["repl", "--lang", "lambda-plus-2026"]);
    let paste = "let a = 10\nlet b = a + 1\n#let c =\n  b + 1\nlet d = c in\nlet e = d in\ne + 1\n#clear\n14";
    converse(&mut session, "> ", &format!("\x1b[200~{paste}\x1b[201~\r"), "a = 10");
    session.exp_string("b = 11").unwrap();
    for answer in ["c = 12", "13", "14"] {
        assert_eq!(session.exp_string(answer).unwrap().trim(), "", "before {answer}");
    }
}

#[test]
fn load_reads_what_tab_completes() {
    let place = Workplace::with("my (first) 'try'.lamp", "def A: Nat = 1");
    std::fs::write(place.path("b c.lamp"), "def B: Nat = 1\ndef C: Nat = 1").unwrap();
    let mut session = terminal(&place, &["repl"]);
    for keys in [":load my\t\r", ":load \"my\t\r", ":l ~/my (f\t\r"] {
        converse(&mut session, "> ", keys, "Loaded 1 definition");
    }
    for keys in [":load b\\ c.lamp\r", ":load '~/b c.lamp'\r"] {
        converse(&mut session, "> ", keys, "Loaded 2 definitions");
    }
}

#[test]
fn ctrl_c_ends_a_piped_session_that_is_waiting() {
    let place = Workplace::with("empty", "");
    let mut command = place.lampc(&["repl"]);
    let mut repl = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    repl.stdin.as_ref().unwrap().write_all(b"1\n").unwrap();
    BufReader::new(repl.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    let input = repl.stdin.take();
    // The first may come while it is still busy with the line.
    let status = (0..100).find_map(|_| {
        kill_process(Pid::from_child(&repl), Signal::INT).unwrap();
        repl.wait_timeout(std::time::Duration::from_millis(100)).unwrap()
    });
    drop(input);
    repl.wait().unwrap();
    assert_eq!(status.and_then(|status| status.signal()), Some(Signal::INT.as_raw()));
}

#[test]
fn a_definition_is_held_until_what_it_lacks_arrives() {
    let input = r"def Even: Nat -> Bool = \n. if n == 0 then True else Odd (n - 1)
Even 2
def Odd: Nat -> Bool = \n. if n == 0 then False else Even (n - 1)
Even 10
type Tree = +{ 'node: (Nat, Forest) }
def Root: Tree -> Nat = \{ 'node (n, _): n }
type Forest = +{ 'nil: (), 'cons: (Tree, Forest) }
def Even: Nat -> Bool = \n. Odde n
Even 3
def Wrong: Nat = Later
def Later: Bool = True
def Refused: Nat = Absent + unbound
def A: Nat = B
def B: Nat = C
:load c.lamp
A";
    let place = Workplace::with("input", input);
    let outcome = place.shell("echo 'def C: Nat = 7' > c.lamp; $LAMPC repl < input 2>&1");
    insta::assert_snapshot!("held", outcome.stdout);
}
