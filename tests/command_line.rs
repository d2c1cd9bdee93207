//! The commands, their files and their failures.

#![cfg(feature = "native")]

pub mod support;

use std::fs;
use support::{Workplace, assert_fails, assert_prints, run, run_with};

const DOUBLE: &str = "# café\nmain: Nat -> Nat =\n\t\\n. n * 2\n";

fn double() -> Workplace {
    Workplace::with("double.lamp", DOUBLE)
}

#[test]
fn the_default_output_is_the_stem_and_run_leaves_nothing() {
    let place = double();
    assert_prints(place.shell("mkdir tmp; export TMPDIR=$PWD/tmp; $LAMPC run double.lamp 1; $LAMPC double.lamp; ./double 4; ls -A . tmp"), "2\n8\n.:\ndouble\ndouble.lamp\ntmp\n\ntmp:\n");
}

#[test]
fn standard_input_can_be_the_source_or_an_argument() {
    let place = double();
    for command in ["run", "eval"] {
        assert_prints(run_with(&mut place.lampc(&[command, "-", "5"]), DOUBLE.as_bytes()), "10\n");
        assert_prints(run_with(&mut place.lampc(&[command, "double.lamp", "-"]), b" 6\n"), "12\n");
    }
}

#[test]
fn wrong_arguments_name_the_expected_type() {
    let place = Workplace::with(
        "p.lamp",
        "type L = +{ 'nil: (), 'cons: (Nat, L) }\nmain: L -> Nat -> L = \\l. \\n. l",
    );
    let wrong = "argument 1 must be a value of type L";
    for command in ["run", "eval"] {
        let given = |arguments: &[&str]| run(place.lampc(&[command, "p.lamp"]).args(arguments));
        assert_fails(
            given(&["'cons (True, 'nil)", "1"]),
            2,
            &format!("{wrong}: found True where Nat belongs"),
        );
        assert_fails(given(&["'cons (1,", "1"]), 2, &format!("{wrong}: the text ends too early"));
        assert_fails(
            given(&["'nil", "-1"]),
            2,
            "argument 2 must be a value of type Nat: unexpected `-`",
        );
        assert_fails(
            given(&["'nil"]),
            2,
            "`main` has type L -> Nat -> L and takes 2 arguments, but got 1",
        );
        assert!(
            given(&["--help"])
                .stdout
                .starts_with("Usage: p.lamp <L> <Nat>\n\nmain: L -> Nat -> L\n")
        );
    }
}

#[test]
fn missing_files_get_one_sentence() {
    let place = double();
    assert_fails(
        place.shell("$LAMPC absent.lamp"),
        2,
        "cannot read `absent.lamp`: No such file or directory",
    );
    assert_fails(
        place.shell("$LAMPC double.lamp -o absent/p"),
        1,
        "cannot write `absent/p`: No such file or directory",
    );
    assert_fails(
        place.shell("mkdir d; $LAMPC double.lamp -o d"),
        1,
        "cannot write `d`: Is a directory",
    );
}

#[test]
fn the_output_never_replaces_the_source() {
    let place = Workplace::with("double", DOUBLE);
    for (script, output) in [
        ("$LAMPC double", "double"),
        ("ln -s double soft; $LAMPC double -o soft", "soft"),
        ("ln double hard; $LAMPC double --emit anf -o hard", "hard"),
        ("$LAMPC - -o double < double", "double"),
    ] {
        assert_fails(
            place.shell(script),
            2,
            &format!("`{output}` is the source file; name another output with -o"),
        );
    }
    assert_eq!(fs::read_to_string(place.path("double")).unwrap(), DOUBLE);
}

#[test]
fn a_failed_build_leaves_the_earlier_executable() {
    let place = double();
    let script = "$LAMPC double.lamp; echo 'main: Nat = True' | $LAMPC - -o double || ./double 3";
    assert_eq!(place.shell(script).stdout, "6\n");
}

#[test]
fn builds_do_not_collide_and_are_reproducible() {
    let place = Workplace::with("p.lamp", include_str!("../examples/evaluator.lamp"));
    let script =
        "for o in a b c c c; do $LAMPC p.lamp -o $o & done; wait; cmp a b && cmp a c && ls -A";
    assert_prints(place.shell(script), "a\nb\nc\np.lamp\n");
}

#[test]
fn every_stage_can_be_emitted() {
    let place = double();
    for (stage, text) in [
        ("kernel", "def main"),
        ("anf", "fun entry"),
        ("ir", "exact numbers"),
        ("machine", "load64"),
        ("clif", "function u0"),
        ("asm", "block0"),
    ] {
        assert!(
            run(&mut place.lampc(&["double.lamp", "--emit", stage])).stdout.contains(text),
            "{stage}"
        );
    }
    assert_prints(place.shell("$LAMPC double.lamp --emit obj && head -c4 double.o"), "\x7fELF");
}

#[test]
fn check_reports_every_file_without_colour() {
    let outcome = double().shell(
        "echo 'main: Nat = a' > a.lamp; cp a.lamp b.lamp; $LAMPC check a.lamp double.lamp b.lamp",
    );
    assert_eq!(outcome.status, 1);
    assert!(outcome.stderr.contains("a.lamp:1:13") && outcome.stderr.contains("b.lamp:1:13"));
    assert!(!outcome.stderr.contains('\x1b'));
}

#[test]
fn a_terminal_gets_colour_unless_it_is_refused() {
    let place = Workplace::with("a.lamp", "main: Nat = a");
    let on_terminal = |setting| {
        let script = format!(
            "unset NO_COLOR CLICOLOR; TERM=xterm {setting} script -qec '$LAMPC check a.lamp' /dev/null"
        );
        place.shell(&script).stdout
    };
    assert!(on_terminal("").contains('\x1b'));
    assert!(on_terminal("NO_COLOR=1").starts_with("error: "));
}

#[test]
fn sources_read_the_same_however_they_were_saved() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{DOUBLE}");
    let saved: [Vec<u8>; 9] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(DOUBLE, u16::to_le_bytes),
        DOUBLE.replace('\n', "\r\n").into(),
        DOUBLE.replace('\n', "\r").into(),
        DOUBLE.trim_end().into(),
        DOUBLE.chars().map(|latin1| latin1 as u8).collect(),
        "main: Nat\u{a0}→ Nat = λn. match (’a (n * 3 − n) : +{ ’a: Nat }) { 'a x: x }".into(),
    ];
    for bytes in saved {
        assert_prints(
            run(&mut Workplace::with("p.lamp", bytes).lampc(&["eval", "p.lamp", "21"])),
            "42\n",
        );
    }
}

#[test]
fn definitions_without_main_can_be_checked_but_not_built() {
    for definitions in ["def A: Nat = 1", "def A = 1"] {
        let place = Workplace::with("a.lamp", definitions);
        assert_prints(place.shell("$LAMPC check a.lamp"), "");
        assert!(
            place.shell("$LAMPC a.lamp").stderr.starts_with("error: the program has no `main`")
        );
    }
}

#[test]
fn fuel_ends_an_endless_program() {
    let place = Workplace::with(
        "p.lamp",
        "def F: Nat -> Nat = \\n. if n == 9 then n else F (n + 1)\nmain: Nat -> Nat = F",
    );
    assert_prints(place.shell("$LAMPC eval --fuel 12 p.lamp 0"), "9\n");
    assert_fails(
        place.shell("$LAMPC eval --fuel 11 p.lamp 0"),
        1,
        "out of fuel: the program did not end within 11 calls",
    );
    assert_eq!(place.shell("$LAMPC eval --fuel 100000 p.lamp 10").status, 1);
}

#[test]
fn every_message_can_be_json() {
    let place = Workplace::with("é \"p\".lamp", "main: Nat = match 1 { _: 1 / 0,\n _: 2 }");
    let messages = |arguments: &str| -> Vec<serde_json::Value> {
        let stderr = place.shell(&format!("$LAMPC --message-format json {arguments}")).stderr;
        stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let summary = |message: &serde_json::Value| {
        ["severity", "file", "line", "column", "message"]
            .map(|key| message[key].to_string())
            .join(" ")
    };
    for command in ["eval *.lamp", "run *.lamp"] {
        assert_eq!(
            messages(command).iter().map(summary).collect::<Vec<_>>(),
            [
                r#""warning" "é \"p\".lamp" 2 2 "this branch is never taken""#,
                r#""error" "é \"p\".lamp" 1 28 "division by zero""#
            ]
        );
    }
    assert_eq!(
        messages("check absent")[0]["message"],
        "cannot read `absent`: No such file or directory"
    );
}

#[test]
fn a_note_and_an_error_from_one_run_are_two_messages() {
    let place =
        Workplace::with("a:1:2: error: b.lamp", "main: Nat -> Nat = let x = 1 / 0 in \\n. n");
    let [eval, run] = ["eval", "run"]
        .map(|way| place.shell(&format!("$LAMPC --message-format json {way} *.lamp")));
    assert_eq!(eval, run);
    let messages: Vec<serde_json::Value> =
        run.stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!((run.status, messages.len()), (1, 2));
    assert_eq!(messages[0]["severity"], "note");
    assert_eq!(messages[1]["file"], "a:1:2: error: b.lamp");
    assert_eq!(messages[1]["message"], "division by zero");
}

#[test]
fn version_help_and_completions() {
    let place = double();
    assert_prints(
        place.shell("$LAMPC --version"),
        concat!("lampc ", env!("CARGO_PKG_VERSION"), "\n"),
    );
    assert!(place.shell("$LAMPC --help").stdout.contains("Examples:"));
    assert!(place.shell("$LAMPC eval --help").stdout.contains("--fuel"));
    let manual = place.shell("$LAMPC --man-page").stdout;
    assert!(manual.contains(".TH lampc 1") && manual.contains("\\-\\-typing"), "{manual}");
    let complete = "COMP_WORDS=(lampc der); COMP_CWORD=1; _lampc lampc der lampc; echo $COMPREPLY";
    assert_prints(
        place.shell(&format!("$LAMPC completions bash > c; bash -c '. ./c; {complete}'")),
        "derive\n",
    );
}

#[test]
fn a_commands_help_shows_only_the_flags_that_it_uses() {
    let place = double();
    let mentions = |command: &str, word: &str| {
        place.shell(&format!("$LAMPC {command} --help")).stdout.matches(word).count()
    };
    assert_eq!(mentions("", "raise-arity"), 1);
    assert_eq!(mentions("run", "--without"), 1);
    for command in ["derive", "eval", "check", "fmt", "lsp", "completions"] {
        assert_eq!(mentions(command, "--without"), 0, "{command}");
    }
    assert_eq!((mentions("check", "--strict"), mentions("fmt", "--strict")), (1, 0));
    assert_prints(place.shell("$LAMPC -O0 check --without inline --verify double.lamp"), "");
    assert_prints(place.shell("echo 'main = 1' | $LAMPC fmt --strict -O0 -"), "main = 1\n");
}

#[test]
fn a_misspelt_command_is_named() {
    let outcome = double().shell("$LAMPC chek double.lamp");
    assert!(outcome.status == 2 && outcome.stderr.starts_with("error: `chek` is no command"));
}

#[test]
fn an_extension_counts_in_capitals_too() {
    assert_prints(
        Workplace::with("P.TOY", "(fun x -> x) true").shell("$LAMPC eval P.TOY"),
        "true\n",
    );
}

#[test]
fn paths_can_be_anything() {
    for stem in ["my first é", "-o", "@a,$(b)'\"%"] {
        let place = Workplace::with(&format!("{stem}.lamp"), DOUBLE);
        assert_prints(run(&mut place.lampc(&["--", &format!("{stem}.lamp")])), "");
        assert_prints(run(&mut place.program(stem, &["2"])), "4\n");
    }
}
