//! Recursion that never ends: the warning beforehand, and what a stack overflow names.

#![cfg(feature = "native")]

pub mod support;

use rayon::prelude::*;
use support::Workplace;

/// The help of each warning.
fn warnings(file: &str, source: &str) -> Vec<String> {
    let answer = lampc::Program::new(file, source).check();
    assert!(answer.is_success(), "{source}: {:?}", answer.messages);
    let about_calls =
        answer.messages.into_iter().filter(|message| message.text.contains("calls itself"));
    about_calls.map(|message| message.help.unwrap()).collect()
}

#[test]
fn a_call_with_the_same_arguments_gets_a_warning() {
    let nearer = "nearer to the base case";
    for (file, source, help) in [
        ("p.lamp", "def F: Nat -> Nat = \\n. if n == 0 then 1 else n * F n - 1", "`F (n - 1)`?"),
        ("p.lamp", "def P: Nat -> Nat -> Nat = \\b. \\e. b * P b e/2", "`P b (e / 2)`?"),
        ("p.lamp", "def P = \\b. \\e. b * P b e - b", "`P b (e - b)`?"),
        ("p.lamp", "def F: Nat -> Nat = \\n. F n + F (n - 1)", nearer),
        ("p.lamp", "def F: Nat -> Nat = \\n. (F n) - 1", nearer),
        ("p.lamp", "def F: Nat -> Nat = \\n. let m = n in F m", nearer),
        ("p.lp", "fun f with a, n = a * f a n - 1 in f 1 2", "`f a (n - 1)`?"),
        ("p.lp", "fix (lambda f. lambda n. f n)", nearer),
        ("p.stlc", "letrec f: Nat -> Nat = lambda n: Nat. succ (f n) in f;;", nearer),
    ] {
        let found = warnings(file, source);
        assert!(matches!(&found[..], [only] if only.ends_with(help)), "{source}: {found:?}");
    }
}

#[test]
fn calls_that_may_return_get_none() {
    let stream = "type S = +{ 'more: (Nat, Nat -> S) }\n";
    for source in [
        "def F: Nat -> S = \\n. 'more (n, \\_. F n)",
        "def F: Nat -> S = \\n. 'more (n, \\n. F n)",
        "def F: Nat -> Nat = \\n. if n == 0 then 0 else let n = n - 1 in F n",
        "def F: Nat -> Nat -> Nat = \\a. \\b. if a < b then F b a else a",
        "def F: Nat -> Nat -> Nat = \\a. \\b. let g = F a in if b == 0 then a else g (b - 1)",
        "def F: Nat -> Nat = \\n. G n\ndef G: Nat -> Nat = \\n. n",
        "def F: S -> Nat = \\s. match s { 'more (n, _): if n == 0 then 0 else F ('more (0, \\_. s)) }",
    ] {
        assert_eq!(warnings("p.lamp", &format!("{stream}{source}")), [""; 0], "{source}");
    }
}

#[test]
fn a_stack_overflow_names_what_was_recursing() {
    let list = "type L = +{ 'nil: (), 'cons: (Nat, L) }\n";
    let helper = "def Deep: Nat -> Nat = \\n. if n == 0 then 0 else Deep (n - 1) % 9\n";
    let cases: [(&str, String, &[&str]); 10] = [
        ("p.lamp", "def F: Nat -> Nat = \\n. n * F n - 1\nmain: Nat = F 3".into(), &["1:5: note: `F`"]),
        ("p.lamp", "def F: Nat -> Nat = \\n. 1 + F (n + 1)\nmain: Nat = F 3".into(), &["1:5: note: `F`"]),
        ("p.lamp", format!("{list}def G: Nat -> L = \\n. 'cons (n, G (n + 1))\nmain: L = G 0"), &["2:5: note: `G`"]),
        ("p.lamp", "def A: Nat -> Nat = \\n. B n % 5\ndef B: Nat -> Nat = \\n. A (n + 1) % 7\nmain: Nat = A 0".into(), &["1:5: note: `A`", "2:5: note: `B`"]),
        ("p.lamp", format!("{helper}def F: Nat -> Nat = \\n. F (Deep 50 + n + 1) % 7\nmain: Nat = F 0"), &["2:5: note: `F`"]),
        ("p.lamp", "def X: Nat = X + 1\nmain: Nat = X".into(), &["1:5: note: `X`"]),
        ("p.lamp", "def F = \\n. F (n * 18446744073709551616 % 7) - 1\nmain = F 1".into(), &["1:5: note: `F`"]),
        ("p.lp", "let one = 1 in\nfun f with a, b = f b (a + one) - 1 in f 0 0".into(), &["2:5: note: `f`"]),
        ("p.toy", "(fun x -> x x) (fun y -> y y - 1)".into(), &["1:16: note: this function"]),
        ("p.stlc", "letrec f: Nat -> Nat = lambda n: Nat. pred (f (succ n)) in f 0;;".into(), &["1:8: note: `f`"]),
    ];
    cases.into_par_iter().for_each(|(file, source, notes)| {
        let place = Workplace::with(file, &source);
        let notes: String =
            notes.iter().map(|note| format!("{file}:{note} was recursing\n")).collect();
        for way in ["eval", "run -O0", "run"] {
            let outcome = place.shell(&format!("LAMP_STACK_MB=4 $LAMPC {way} {file}"));
            let ending = format!("set LAMP_STACK_MB (default 2048).\n{notes}");
            assert!(
                outcome.status == 1 && outcome.stderr.ends_with(&ending),
                "{way} {source}: {}",
                outcome.stderr
            );
        }
    });
}
