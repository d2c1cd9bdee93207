//! lampc and its executables under a grader: with limits, odd signals and streams, and killed.

#![cfg(feature = "native")]

pub mod support;

use rustix::process::{Pid, Signal, kill_process};
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::{Child, Stdio};
use support::{LAMPC, Workplace, assert_fails, assert_prints, running_in, wait_until};

const FIB: &str = include_str!("../examples/fib.lamp");
const LISTS: &str = "type List = +{ 'nil: (), 'cons: (Nat, List) }
def Upto: Nat -> List = \\n. if n == 0 then 'nil else 'cons (n, Upto (n - 1))
def Sum: List -> Nat = \\{ 'nil: 0, 'cons (h, t): h + Sum t }
def Deep: Nat -> Nat = \\n. if n == 0 then 0 else Deep (n - 1) % 1000 + 1\n";
const WAYS: [&str; 3] = ["$LAMPC eval p.lamp", "$LAMPC run p.lamp", "./p"];

fn built(source: &str) -> Workplace {
    let place = Workplace::with("p.lamp", source);
    assert_eq!(place.shell("mkdir tmp && $LAMPC p.lamp").status, 0);
    place
}

fn kill_and_find_nothing(place: &Workplace, mut lampc: Child, signal: Signal) {
    kill_process(Pid::from_child(&lampc), signal).unwrap();
    lampc.wait().unwrap();
    wait_until("all has ended", || running_in(place).is_empty());
    assert_eq!(std::fs::read_dir(place.path("tmp")).unwrap().count(), 0);
}

#[test]
fn a_program_ends_with_the_lampc_that_runs_it() {
    let place = built("def Spin: Nat -> Nat = \\n. Spin (1 - n)\nmain: Nat = Spin 0");
    for signal in [Signal::KILL, Signal::TERM, Signal::USR1] {
        for format in ["human", "json"] {
            let mut command = place.lampc(&["--message-format", format, "run", "p.lamp"]);
            let lampc = command.env("TMPDIR", place.path("tmp")).spawn().unwrap();
            wait_until("it runs", || running_in(&place).contains(&"p.lamp\0".into()));
            kill_and_find_nothing(&place, lampc, signal);
        }
    }
}

#[test]
fn small_programs_run_under_small_caps() {
    let place = built(FIB);
    for cap in ["-v 524288", "-v 200000", "-d 500000", "-d 120000"] {
        for way in WAYS {
            let script = format!("ulimit {cap}; RAYON_NUM_THREADS=32 {way} 10");
            assert_prints(place.shell(&script), "55\n");
        }
    }
    assert_prints(place.shell("ulimit -d 500000; LAMP_STACK_MB=4000 ./p 10"), "55\n");
}

/// The limit does not hold for root, who must become someone else.
#[test]
fn work_goes_on_without_a_second_thread() {
    let place = Workplace::with("p.lamp", include_str!("../examples/evaluator.lamp"));
    let user = if rustix::process::geteuid().is_root() { "setpriv --reuid 54321" } else { "" };
    for arguments in ["eval p.lamp", "p.lamp --emit asm"] {
        let usual = place.shell(&format!("$LAMPC {arguments}"));
        let script =
            format!("chmod a+rx .; cp $LAMPC .; {user} prlimit --nproc=1 ./lampc {arguments}");
        assert_prints(place.shell(&script), &usual.stdout);
    }
}

/// The variable stands in for a container's limit, whose reading has its own tests.
#[test]
fn stack_and_heap_share_a_limit_on_memory() {
    use wait4::Wait4;
    let grow = "def F: List -> Nat -> Nat = \\l. \\n. if n == 0 then Sum l else";
    for (definition, error) in [
        (format!("{grow} F l (n + 1) % 7"), "stack overflow"),
        (format!("{grow} F ('cons (n, l)) n"), "out of memory"),
        (format!("{grow} F ('cons (n, l)) (n * 1000000007)"), "out of memory"),
        (format!("{grow} F l (n * n)"), "out of memory"),
        (format!("{grow} let more = Upto 20 in F l (n + 1) % 7 + Sum more"), "out of memory"),
    ] {
        let place = built(&format!("{LISTS}{definition}\nmain: Nat = F 'nil 3"));
        for mut command in [place.lampc(&["eval", "p.lamp"]), place.program("p", &[])] {
            let mut child =
                command.env("LAMP_MEMORY_MB", "64").stderr(Stdio::piped()).spawn().unwrap();
            let message = std::io::read_to_string(child.stderr.take().unwrap()).unwrap();
            let usage = child.wait4().unwrap();
            assert!(message.starts_with(&format!("error: {error}")), "{definition}: {message}");
            // The rest is the code of lampc itself.
            assert!(usage.rusage.maxrss < 72 << 20, "{definition}: {}", usage.rusage.maxrss);
        }
    }
}

#[test]
fn either_stack_or_heap_may_have_most_of_the_limit() {
    let main =
        "main: Nat -> Nat = \\n. let deep = Deep n in let l = Upto n in deep + Sum l + Sum l";
    let place = built(&format!("{LISTS}{main}"));
    assert_prints(place.shell("LAMP_MEMORY_MB=100 ./p 4000000"), "16000004001000\n");
}

#[test]
fn signals_that_the_parent_has_blocked_or_ignored() {
    let place = built(&format!("{LISTS}main: Nat -> Nat = \\n. Deep n * 18446744073709551615"));
    for setting in ["--block-signal", "--ignore-signal=ILL,SEGV,CHLD"] {
        for way in WAYS {
            assert_prints(place.shell(&format!("env {setting} {way} 2")), "36893488147419103230\n");
            let outcome = place.shell(&format!("env {setting} LAMP_STACK_MB=1 {way} 9999999"));
            assert!(outcome.stderr.starts_with("error: stack overflow"), "{way}: {outcome:?}");
        }
    }
}

#[test]
fn an_output_that_is_open_already_is_added_to() {
    let place = built(FIB);
    let kernel = place.shell("$LAMPC p.lamp --emit kernel").stdout;
    for (output, redirection) in
        [("/dev/stdout", ">>"), ("/dev/stderr", "2>>"), ("/dev/fd/5", "5>>"), ("link", ">>")]
    {
        let script = format!(
            "ln -sf /dev/stdout link; echo old > log; $LAMPC p.lamp --emit kernel -o {output} {redirection} log; cat log"
        );
        assert_prints(place.shell(&script), &format!("old\n{kernel}"));
    }
}

#[test]
fn a_source_can_be_a_named_pipe() {
    let place = built(FIB);
    let feed = "rm -f pipe.lamp; mkfifo pipe.lamp; cat p.lamp > pipe.lamp &";
    assert_prints(
        place.shell(&format!("{feed} timeout 60 $LAMPC pipe.lamp -o p && ./p 10")),
        "55\n",
    );
    let script = format!("{feed} echo ':load p.lamp' | timeout 60 $LAMPC repl pipe.lamp | tail -1");
    assert_prints(place.shell(&script), "Loaded 1 definition from p.lamp\n");
}

#[test]
fn streams_that_do_not_block() {
    let place = built(&format!("{LISTS}main: Nat -> List = Upto"));
    let list = place.shell("./p 100000").stdout;
    for (mut command, input, expected) in [
        (place.lampc(&["eval", "p.lamp", "-"]), "100000", list.clone()),
        (place.program("p", &["-"]), "100000", list),
        (place.lampc(&["repl"]), "1 + 2\n", "3 : Nat\n".into()),
    ] {
        let (mut ours, theirs) = UnixStream::pair().unwrap();
        theirs.set_nonblocking(true).unwrap();
        command.stdin(OwnedFd::from(theirs.try_clone().unwrap())).stdout(OwnedFd::from(theirs));
        let mut child = command.spawn().unwrap();
        drop(command);
        // Each pause leaves it time to find the stream not ready.
        let pause = || std::thread::sleep(std::time::Duration::from_millis(300));
        pause();
        ours.write_all(input.as_bytes()).unwrap();
        ours.shutdown(std::net::Shutdown::Write).unwrap();
        pause();
        let mut output = String::new();
        ours.read_to_string(&mut output).unwrap();
        assert!(child.wait().unwrap().success() && output == expected, "{output:.100}");
    }
}

#[test]
fn a_closed_standard_output_is_an_error() {
    let place = built("main: Nat = 1");
    for way in WAYS.into_iter().chain(["$LAMPC p.lamp --emit anf", "$LAMPC --version"]) {
        assert_fails(
            place.shell(&format!("{way} >&-")),
            1,
            "cannot write the result: Bad file descriptor",
        );
    }
    assert_prints(place.shell("$LAMPC p.lamp >&- && $LAMPC eval p.lamp 1<> /dev/null"), "");
}

#[test]
fn a_limit_on_the_size_of_files_is_an_error_and_leaves_nothing() {
    let place = built(&format!("{LISTS}main: Nat -> List = Upto"));
    let limited =
        |script: &str| place.shell(&format!("ulimit -f 256; export TMPDIR=tmp; {script}"));
    assert_fails(
        limited("$LAMPC run p.lamp 1"),
        1,
        "cannot run the program: File too large; raise `ulimit -f`, or use `lampc eval`, which makes no file",
    );
    assert_fails(limited("$LAMPC p.lamp -o tmp/p"), 1, "cannot write `tmp/p`: File too large");
    for way in ["$LAMPC eval p.lamp", "./p"] {
        let outcome = limited(&format!("{way} 100000 > out"));
        assert_fails(outcome, 1, "cannot write the result: File too large");
    }
    let session = limited("echo 'Deep 3000000' | $LAMPC repl p.lamp | tail -1");
    assert_prints(session, "1000 : Nat\n");
    assert_prints(place.shell("ls -A tmp"), "");
}

/// The kernel answers so under binfmt_misc, before Linux 3.17, and in some sandboxes.
const REFUSALS: [&str; 3] =
    ["execveat:error=ENOENT", "memfd_create:error=ENOSYS", "memfd_create:error=EPERM"];

/// With `-D`, lampc is the process that was started, and strace runs beside it.
fn refusing(refusal: &str) -> String {
    format!("strace -D -f -o /dev/null -e trace=execveat,memfd_create -e inject={refusal}")
}

#[test]
#[ignore = "needs strace"]
fn a_program_that_cannot_start_from_memory_starts_from_a_file() {
    let place = built(FIB);
    for refusal in REFUSALS {
        let lampc = format!("TMPDIR=tmp {} $LAMPC", refusing(refusal));
        assert_prints(place.shell(&format!("echo 10 | {lampc} run p.lamp -")), "55\n");
        assert!(
            place.shell(&format!("{lampc} run p.lamp --help")).stdout.contains("Usage: p.lamp")
        );
        // The interpreter would not finish this.
        let session = place.shell(&format!("echo 'Fib 43' | {lampc} repl p.lamp | tail -1"));
        assert_prints(session, "433494437 : Nat\n");
        assert_prints(place.shell("ls -A tmp"), "");

        let outcome =
            place.shell(&format!("TMPDIR=absent {} $LAMPC run p.lamp", refusing(refusal)));
        assert!(outcome.status == 1 && outcome.stderr.contains("set TMPDIR"), "{outcome:?}");
    }
}

#[test]
#[ignore = "needs strace"]
fn a_killed_lampc_leaves_no_temporary_file() {
    let place = built("def Spin: Nat -> Nat = \\n. Spin (1 - n)\nmain: Nat = Spin 0");
    let script = format!("TMPDIR=tmp exec {} {LAMPC} run p.lamp", refusing(REFUSALS[0]));
    let lampc = place.program("/bin/sh", &["-c", &script]).spawn().unwrap();
    wait_until("it runs", || running_in(&place).contains(&"p.lamp\0".into()));
    kill_and_find_nothing(&place, lampc, Signal::KILL);
}

#[test]
#[ignore = "needs user namespaces"]
fn a_program_runs_as_the_first_process_of_a_namespace() {
    assert_prints(built(FIB).shell("unshare --map-root-user --pid $LAMPC run p.lamp 10"), "55\n");
}

/// Its version 7.2 enters a signal's handler with the stack misaligned.
#[test]
#[cfg(target_arch = "x86_64")]
#[ignore = "needs qemu-user"]
fn signals_are_handled_under_qemu() {
    let place = built(
        "type Tree = +{ 'leaf: Nat, 'node: (Tree, Tree) }
        def Make: Nat -> Nat -> Tree = \\x. \\d.
          if d == 0 then 'leaf x else 'node (Make (x + 1) (d - 1), Make (x * 2) (d - 1))
        def Sum: Tree -> Nat = \\{ 'leaf x: x, 'node (a, b): Sum a + Sum b }
        def Loop: Nat -> Nat -> Nat = \\n. \\x. if n == 0 then x else Loop (n - 1) (Sum (Make x 8))
        main: Nat -> Nat = \\n. Loop n 1",
    );
    assert_prints(place.shell("qemu-x86_64 ./p 8"), "6733893650619386145598053130121\n");
    let deep = built(&format!("{LISTS}main: Nat -> Nat = Deep"));
    let outcome = deep.shell("LAMP_STACK_MB=1 qemu-x86_64 ./p 9999999");
    assert!(outcome.stderr.starts_with("error: stack overflow"), "{outcome:?}");
}
