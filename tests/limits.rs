//! Very large programs and values, and what happens when resources run out.

#![cfg(feature = "native")]

#[path = "support/large.rs"]
mod large;
pub mod support;

use rayon::prelude::*;
use support::{Outcome, Workplace, assert_prints};

const LIST: &str = "type List = +{ 'nil: (), 'cons: (Nat, List) }
def Upto: Nat -> List = \\n. if n == 0 then 'nil else 'cons (n, Upto (n - 1))
def Sum: List -> Nat = \\{ 'nil: 0, 'cons (h, t): h + Sum t }\n";

/// Runs a script with `$RUN` as each of the interpreter, -O0 and the optimised executable.
fn each_way(source: &str, script: &str) -> [Outcome; 3] {
    let place = Workplace::with("p.lamp", format!("{LIST}{source}"));
    assert_eq!(place.shell("$LAMPC p.lamp -o fast && $LAMPC -O0 p.lamp -o plain").status, 0);
    ["$LAMPC eval p.lamp", "./plain", "./fast"].map(|way| place.shell(&script.replace("$RUN", way)))
}

#[track_caller]
fn assert_all_print(outcomes: [Outcome; 3], text: &str) {
    for Outcome { status, stdout, stderr } in outcomes {
        assert_eq!((status, stdout.trim(), stderr.as_str()), (0, text, ""));
    }
}

#[track_caller]
fn assert_all_fail(outcomes: [Outcome; 3], message: &str) {
    for outcome in outcomes {
        assert!(outcome.status == 1 && outcome.stderr.starts_with(message), "{outcome:?}");
    }
}

#[test]
fn large_programs() {
    large::PROGRAMS.par_iter().for_each(|program| {
        let (source, result) = (program.write)(program.size);
        let place = Workplace::with("p.lamp", source);
        for way in ["eval", "run -O0", "run --checked-heap", "run"] {
            let outcome = place.shell(&format!("$LAMPC {way} p.lamp 1"));
            assert!(
                outcome.status == 0 && outcome.stdout.trim() == result,
                "{} in {way}: {:.500}",
                program.name,
                outcome.stderr
            );
        }
    });
}

#[test]
fn programs_past_a_limit_are_refused_by_name() {
    let nesting = "the nesting limit is 100000 levels";
    for (source, message) in [
        (format!("main: Nat = {}", "(".repeat(1_000_000)), nesting),
        (format!("main: Nat = 0{}", "+1".repeat(1_000_000)), nesting),
        (format!("main: {}Nat = 0", "Nat->".repeat(200_000)), nesting),
        (
            format!("type N = +{{ 's: N }} main: N -> Nat = \\{{ {}_: 0 }}", "'s ".repeat(200_000)),
            nesting,
        ),
        (format!("main: ({}) = 0", "Nat,".repeat(10_001)), "10001 fields, and the limit is 10000"),
        (
            format!("main: +{{{}}} = 0", "'a:(),".repeat(10_001)),
            "10001 labels, and the limit is 10000",
        ),
        (" ".repeat(17 << 20), "the limit is 16 MiB"),
    ] {
        let outcome = Workplace::with("p.lamp", source).shell("$LAMPC p.lamp");
        assert!(outcome.status == 1 && outcome.stderr.contains(message), "{:.500}", outcome.stderr);
    }
}

#[test]
fn programs_just_inside_the_nesting_limit_compile() {
    let source = format!(
        "type N = +{{ 'z: (), 's: N }} main: Nat = match ({}'z : N) {{ 'z: 0, _: 1 }}",
        "'s ".repeat(99_990)
    );
    assert_all_print(each_way(&source, "$RUN"), "1");
}

#[test]
fn a_list_of_five_million_is_printed_read_and_freed() {
    let place = Workplace::with(
        "sum.lamp",
        format!("{LIST}main: List -> Nat = \\l. match l {{ 'nil: 0, 'cons (h, _): h }}"),
    );
    let script = format!(
        "$RUN 5000000 > list && for way in eval run; do $LAMPC $way {} - < list; done",
        place.path("sum.lamp").display()
    );
    assert_all_print(each_way("main: Nat -> List = Upto", &script), "5000000\n5000000");
}

#[test]
fn recursion_ten_million_deep() {
    assert_all_print(
        each_way("main: Nat -> Nat = \\n. Sum (Upto n)", "$RUN 10000000"),
        "50000005000000",
    );
}

#[test]
fn tail_calls_take_no_stack() {
    let source = "type Step = +{ 'go: Nat -> Step -> Nat }
        def Ping: Nat -> List -> Nat = \\n. \\l. if n == 0 then Sum l else Pong n l 1 2 3 4 5 6 7
        def Pong: Nat -> List -> Nat -> Nat -> Nat -> Nat -> Nat -> Nat -> Nat -> Nat =
          \\n. \\l. \\a. \\b. \\c. \\d. \\e. \\f. \\g. if Sum l > 99 then Pong n l g a b c d e f else Ping (n - 1) (Upto 2)
        def Make: Nat -> Step = \\k. 'go (\\n. \\{ 'go next: if n == 0 then k else next (n - 1) (Make n) })
        main: Nat -> Nat = \\n. Ping n 'nil + (match Make 0 { 'go f: f n (Make 0) })";
    assert_all_print(each_way(source, "LAMP_STACK_MB=1 $RUN 300000"), "5");
}

#[test]
fn building_and_dropping_a_list_a_million_times_needs_no_more_memory() {
    let source = "def Loop: Nat -> Nat -> Nat = \\n. \\total. if n == 0 then total else Loop (n - 1) (total + Sum (Upto 100))
        main: Nat -> Nat = \\n. Loop n 0";
    let place = Workplace::with("p.lamp", format!("{LIST}{source}"));
    let outcome = place.shell("$LAMPC p.lamp && $LAMPC -O0 p.lamp -o plain && ulimit -v 30000 && ./p 1000000 && ./plain 1000000");
    assert_eq!(outcome.stdout, "5050000000\n5050000000\n");
}

#[test]
fn runaway_recursion_is_a_stack_overflow() {
    for body in ["1 + F (n + 1)", "2 * F (n - 1)", "Sum (G n)", "Itself"] {
        let source = format!(
            "def F: Nat -> Nat = \\n. {body}\ndef G: Nat -> List = \\n. 'cons (n, G (n + 1))\ndef Itself: Nat = Itself + 1\nmain: Nat = F 0"
        );
        assert_all_fail(
            each_way(&source, "LAMP_STACK_MB=64 $RUN"),
            "error: stack overflow\nThe recursion is too deep, or never ends. To allow more, set LAMP_STACK_MB",
        );
    }
    assert_all_fail(
        each_way("def F: Nat -> Nat = \\n. F (n + 1) + 1\nmain: Nat = F 0", "$RUN"),
        "error: stack overflow",
    );
}

#[test]
fn runaway_recursion_fills_the_stack_once() {
    let source = "def F: Nat -> List = \\n. 'cons (Sum (Upto 3) + Sum (F (n + 1)), 'nil)
        main: Nat = Sum (F 0)";
    // The trace would come first.
    assert_all_fail(
        each_way(source, "LAMP_TRACE=1 LAMP_STACK_MB=64 $RUN"),
        "error: stack overflow",
    );
}

#[test]
fn a_helper_of_the_base_case_takes_no_room_in_a_recursion() {
    let sums: String = (0..12).map(|i| format!("let a{i} = Sum (Upto (k + {i})) in ")).collect();
    let quotients: String = (0..12).map(|i| format!("a{i} / {} + ", i + 2)).collect();
    let source = format!(
        "def Report: Nat -> Nat = \\k. {sums}{quotients}0
        def Go: Nat -> Nat -> Nat = \\k. \\n. if n == 0 then Report k else (Go k (n - 1) + n) % 1000
        main: Nat -> Nat = \\n. Go (n % 100) n"
    );
    let place = Workplace::with("p.lamp", format!("{LIST}{source}"));
    for level in ["-O0", "-O1"] {
        let outcome =
            place.shell(&format!("$LAMPC {level} p.lamp && LAMP_STACK_MB=50 ./p 1000000"));
        assert_prints(outcome, "25\n");
    }
}

#[test]
fn a_cap_on_memory_is_respected() {
    let capped = "ulimit -v 1000000; $RUN";
    assert_all_print(each_way("main: Nat = Sum (Upto 100)", capped), "5050");
    assert_all_fail(
        each_way("def F: Nat -> Nat = \\n. F (n + 1) + 1\nmain: Nat = F 0", capped),
        "error: stack overflow",
    );
    for growth in ["F ('cons (1, l)) n", "F ('cons (n, l)) (n * 1000000007)"] {
        let source = format!(
            "def F: List -> Nat -> Nat = \\l. \\n. if n == 0 then Sum l else {growth}\nmain: Nat = F 'nil 2"
        );
        assert_all_fail(each_way(&source, capped), "error: out of memory");
    }
    let place = Workplace::with("p.lamp", "main: Nat = 7");
    assert_eq!(place.shell("ulimit -v 1000000; $LAMPC run p.lamp").stdout, "7\n");
}

#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_is_not() {
    let script = "{ $RUN; echo \" $?\" > status; } | head -c1; cat status";
    assert_all_print(each_way("main: List = Upto 100000", script), "' 0");
    assert_all_fail(
        each_way("main: Nat = 1", "$RUN > /dev/full"),
        "error: cannot write the result: No space left on device",
    );
}

/// So large a stack leaves the compact version 1 GiB of heap, and this list takes more.
#[test]
fn a_heap_that_outgrows_the_compact_version() {
    let source = "type Wide = +{ 'nil: (), 'cons: (Nat, Nat, Nat, Nat, Nat, Nat, Nat, Wide) }
        def Fill: Nat -> Wide -> Wide = \\n. \\rest.
            if n == 0 then rest else Fill (n - 1) ('cons (n, n, n, n, n, n, n, rest))
        def Count: Wide -> Nat = \\{ 'nil: 0, 'cons (_, _, _, _, _, _, _, rest): 1 + Count rest }
        main: Nat -> Nat = \\n. Count (Fill n 'nil)";
    let script = "$LAMPC p.lamp && LAMP_TRACE=1 LAMP_STACK_MB=6144 ./p 17000000";
    let outcome = Workplace::with("p.lamp", source).shell(script);
    assert_eq!((outcome.status, outcome.stdout.trim()), (0, "17000000"), "{}", outcome.stderr);
    assert!(outcome.stderr.starts_with("note: the heap outgrew"), "{}", outcome.stderr);
}

/// Two such bytes, where a tag would be, look like the tag of a big number.
#[test]
fn the_last_of_256_labels_twice_in_a_cell() {
    let labels: String = (0..256).map(|index| format!("'e{index:03}: (), ")).collect();
    let source = format!(
        "type E = +{{ {labels} }}\ntype T = +{{ 'a: Nat, 'b: (E, E, T) }}\nmain: T -> T = \\t. t"
    );
    let value = "'b ('e255, 'e255, 'a 1)";
    assert_all_print(each_way(&source, &format!("$RUN \"{value}\"")), value);
}
