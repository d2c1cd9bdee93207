//! A *cliff* is a program that one of the optimiser's guesses makes much slower. This generates long
//! runs that keep little, much or all of what they build, and counts their instructions with each
//! guess and without it.

use crate::support::{self, Workplace, trace::run_traced};
use crate::tape::Tape;
use crate::{Case, Verdict};

const GUESSES: [&str; 3] = ["arena", "select", "words"];
const MOST_RATIO: f64 = 1.25;
/// A late overflow costs the whole run on words, which is no longer than the exact one.
const MOST_RATIO_AFTER_RESTART: f64 = 1.0 + MOST_RATIO;
/// For each step: the arena may promote a few MiB before it closes.
const SPARE_INSTRUCTIONS: f64 = 12e6;
const STEPS: usize = 3;

const LIBRARY: &str = "type List = +{ 'nil: (), 'cons: (Nat, List) }
type Tree = +{ 'leaf: Nat, 'node: (Tree, Tree) }
type Wide = (Nat, Nat, Nat, Nat, Nat, Nat, Nat, Nat, Nat, Nat)
def Range: Nat -> List = \\n. if n == 0 then 'nil else 'cons (n, Range (n - 1))
def Sum: List -> Nat = \\{ 'nil: 0, 'cons (h, t): h + Sum t }
def Turn: Nat -> List -> List = \\k. \\xs. match xs {
  'cons (a, 'cons (b, t)): 'cons (b, 'cons ((a + k) % 1024, t)), _: xs }
def Put: Nat -> Nat -> Tree -> Tree = \\k. \\leaf. \\t. if k < 2 then 'leaf leaf else match t {
  'leaf _: Put k leaf ('node (t, t)),
  'node (l, r): if k % 2 == 0 then 'node (Put (k / 2) leaf l, r) else 'node (l, Put (k / 2) leaf r) }
def Size: Tree -> Nat = \\{ 'leaf k: k % 2, 'node (l, r): Size l + Size r }
def Bump: Nat -> Wide -> Wide = \\k. \\w. let (a, b, c, d, e, f, g, h, i, j) = w in
  if k % 2 == 0 then (a + j, b, c, d, e, f, g, h, i, j) else (a, b + j, c, d, e, f, g, h, i, j)
def Add: Nat -> Nat -> Nat = \\d. \\w. if d == 18446744073709551615 then d else d + w
def Fact: Nat -> Nat = \\n. if n == 0 then 1 else n * Fact (n - 1)
";

/// What one round makes of each thing that a loop carries.
const NUMBERS: [&str; 4] = [
    "k",
    "(Sum (Range (n % 8)))",
    "(Sum (Range (n % 40)))",
    "(Add (if n % 2 == 0 then top else k) (n % 8) % 1000)",
];
const LISTS: [&str; 6] = [
    "xs",
    "('cons (k, xs))",
    "(if n % 16 == 0 then 'cons (k, xs) else xs)",
    "(if n < 50000 then 'cons (k, xs) else xs)",
    "(if n % 20000 == 0 then Range 20000 else xs)",
    "(Turn n xs)",
];
const TREES: [&str; 4] =
    ["t", "(Put (n % 32) k t)", "(Put (n * 7919 % 65536) k t)", "(Put (n % 8) (top - k) t)"];
const TUPLES: [&str; 2] = ["w", "(Bump n w)"];
const LAST_ANSWERS: [&str; 2] = ["0", "Fact 25"];

pub fn generate(tape: &mut Tape) -> Case {
    let (mut source, mut steps) = (LIBRARY.to_string(), String::new());
    for step in 0..STEPS {
        let next = [&NUMBERS[..], &LISTS, &TREES, &TUPLES].map(|forms| tape.pick(forms)).join(" ");
        source += &format!(
            "def Step{step}: Nat -> Nat -> Nat -> List -> Tree -> Wide -> (Nat, List, Tree, Wide) =
  \\top. \\n. \\k. \\xs. \\t. \\w. if n == 0 then (k, xs, t, w) else Step{step} top (n - 1) {next}\n"
        );
        steps += &format!("let (k, xs, t, w) = Step{step} top n k xs t w in ");
    }
    source += &format!(
        "main: Nat -> Nat -> (Nat, Nat, Wide, Nat) = \\top. \\n.
  let k = 1 in let xs = Range {} in let t: Tree = 'leaf 0 in let w = (n, n, n, n, n, n, n, n, n, n) in
  {steps}(Sum xs, Size t, w, {})\n",
        tape.pick(&["3", "50000"]),
        tape.pick(&LAST_ANSWERS)
    );
    Case { file: "case.lamp", source, arguments: vec![u64::MAX.to_string(), "400000".into()] }
}

pub fn judge(case: &Case) -> Verdict {
    let place = Workplace::with(case.file, &case.source);
    let (expected, ours) = count_instructions(&place, case, &[]);
    let arguments: Vec<_> = case.arguments.iter().map(String::as_str).collect();
    let (_, trace) = run_traced(&mut place.program("prog", &arguments));
    let most_ratio = if trace.restart.is_some() { MOST_RATIO_AFTER_RESTART } else { MOST_RATIO };
    for guess in GUESSES {
        let (found, theirs) = count_instructions(&place, case, &["--without", guess]);
        if found != expected {
            return Verdict::Differed(&[], format!("{expected}, and without {guess}, {found}"));
        }
        if ours > most_ratio * theirs + STEPS as f64 * SPARE_INSTRUCTIONS {
            let how = format!("{ours} instructions, and without {guess}, {theirs}");
            return Verdict::Differed(&[], how);
        }
    }
    Verdict::Agreed
}

/// Gives the output too.
fn count_instructions(place: &Workplace, case: &Case, flags: &[&str]) -> (String, f64) {
    let built = support::run(place.lampc(&[case.file, "-o", "prog"]).args(flags));
    assert_eq!(built.status, 0, "{}", built.stderr);
    let ran = place.shell(&format!(
        "valgrind --tool=callgrind --callgrind-out-file=/dev/null ./prog {}",
        case.arguments.join(" ")
    ));
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    let (_, count) = ran.stderr.lines().find_map(|line| line.split_once("Collected : ")).unwrap();
    (ran.stdout, count.trim().parse().unwrap())
}
