//! Generates programs for the arena: loops that carry lists, trees and closures from round to
//! round, and make garbage on the way. Some of their cells are static, cached or given as arguments.

use crate::Case;
use crate::tape::Tape;

pub const LIBRARY: &str = "type List = +{ 'nil: (), 'cons: (Nat, List) }
type Tree = +{ 'leaf: Nat, 'node: (Tree, Bool, Tree), 'list: List, 'later: Nat -> Nat, 'none: () }
type Peano = +{ 'zero: (), 'next: Peano }
type Maybe = +{ 'no: (), 'yes: (List, Tree) }
def Range: Nat -> List = \\n. if n == 0 then 'nil else 'cons (n, Range (n - 1))
def Take: Nat -> List -> List = \\n. \\{
  'nil: 'nil, 'cons (h, t): if n == 0 then 'nil else 'cons (h, Take (n - 1) t) }
def Map: (Nat -> Nat) -> List -> List = \\f. \\{ 'nil: 'nil, 'cons (h, t): 'cons (f h, Map f t) }
def Keep: (Nat -> Nat) -> List -> List = \\f. \\{
  'nil: 'nil, 'cons (h, t): if f h % 3 == 0 then Keep f t else 'cons (h, Keep f t) }
def Onto: List -> List -> List = \\done. \\{ 'nil: done, 'cons (h, t): Onto ('cons (h, done)) t }
def Hash: List -> Nat = \\{ 'nil: 1, 'cons (h, t): (h + 31 * Hash t) % 10007 }
def Full: Nat -> Tree -> Tree = \\n. \\t. if n == 0 then t else Full (n - 1) ('node (t, n == 2, t))
def Prune: Nat -> Tree -> Tree = \\n. \\t. match t {
  'node (l, b, r): if n == 0 then 'none else 'node (Prune (n - 1) l, b, r), _: t }
def Weigh: Nat -> Tree -> Nat = \\n. \\{
  'leaf k: k % 10007, 'list xs: Hash xs, 'later f: f n, 'none: 5,
  'node (l, b, r):
    if n == 0 then 7 else (Weigh (n - 1) l + (if b then 2 else 3) * Weigh (n - 1) r) % 10007 }
def Count: Nat -> Peano = \\n. if n == 0 then 'zero else 'next (Count (n - 1))
def Uncount: Peano -> Nat = \\{ 'zero: 0, 'next p: 1 + Uncount p }
def Find: Nat -> Tree -> List -> Maybe = \\n. \\t. \\{
  'nil: 'no,
  'cons (h, r): if h % 4 == n % 4 then 'yes ('cons (n, r), 'node (t, True, 'leaf h)) else Find n t r }
def CachedList: List = Map (\\x. x * x) (Range 9)
def CachedTree: Tree = Full 3 ('list (Onto CachedList (Range 2)))
def CachedNumber: Nat = Hash (Range 12)
";

/// `#N`, `#L`, `#T` and `#F` stand for a number, a list, a tree and a function. The forms of each
/// that have no such parts come first. No list is longer than twelve, but for what `Onto` adds.
const NUMBERS: [&str; 15] = [
    "n",
    "k",
    "3",
    "CachedNumber",
    "(Hash #L)",
    "(Weigh 3 #T)",
    "(#F #N)",
    "((#N + #N) % 10007)",
    "(Uncount (Count (#N % 5)))",
    "(if #N % 2 == 0 then #N else #N)",
    "(match #L { 'nil: #N, 'cons (h, xs): (h + #N) % 10007 })",
    "(match Find #N #T #L { 'no: #N, 'yes (xs, t): #N })",
    "(let xs = #L in let k = #N in (k + #N) % 10007)",
    "(let t = #T in #N)",
    "(if n == 7 then (#N + 4294967296) * 4294967296 / 3 % 10007 else #N)",
];
const LISTS: [&str; 12] = [
    "xs",
    "given",
    "CachedList",
    "('cons (1, 'cons (2, 'nil)) : List)",
    "(Range (#N % 7))",
    "(Take 12 ('cons (#N, #L)))",
    "(Map (\\k. #N) #L)",
    "(Keep #F #L)",
    "(Take 12 (Onto #L #L))",
    "(Onto 'nil #L)",
    "(if #N % 3 == 0 then #L else #L)",
    "(match #T { 'list xs: xs, 'node (t, _, _): #L, _: #L })",
];
const TREES: [&str; 13] = [
    "t",
    "t",
    "CachedTree",
    "('none : Tree)",
    "('leaf #N : Tree)",
    "('leaf (18446744073709551615 - #N) : Tree)",
    "('list #L : Tree)",
    "('later #F : Tree)",
    "('node (#T, #N < 5, #T) : Tree)",
    "(Full (#N % 40) #T)",
    "(Prune 2 #T)",
    "(match #T { 'node (t, _, _): #T, _: #T })",
    "(match Find #N #T #L { 'no: #T, 'yes (xs, t): #T })",
];
/// None captures `f` or `t`, which could make a chain of calls as long as the run.
const FUNCTIONS: [&str; 7] = [
    "f",
    "f",
    "((\\x. x) : Nat -> Nat)",
    "((\\x. (x + n) % 10007) : Nat -> Nat)",
    "(let a = #N in ((\\x. (x + a) % 10007) : Nat -> Nat))",
    "(let a = #L in ((\\x. (x + Hash a) % 10007) : Nat -> Nat))",
    "(let a = #L in let b = #N in ((\\x. Hash (Take (x % 3) ('cons (b, a)))) : Nat -> Nat))",
];
const SIMPLE_FORMS: usize = 4;

const ROUNDS: [&str; 6] = [
    "@ given (n - 1) #N #L #T #F",
    "@ given (n - 1) #N #L #T #F",
    "@ given (n - 1) #N xs t f",
    "@ given (n - 1) k (Onto xs #L) t f",
    "@ given (n - 1) #N ('cons (#N, xs)) #T f",
    "(#N + @ given (n - 1) #N #L #T #F) % 10007",
];

pub fn generate(tape: &mut Tape) -> Case {
    let mut source = LIBRARY.to_string();
    for name in ["Ping", "Pong"] {
        let rounds = [(); 2].map(|()| {
            // Most are tail calls, and keep the list short.
            let forms = if tape.one_in(6) { &ROUNDS[..] } else { &ROUNDS[..3] };
            let round = tape.pick(forms).replace('@', tape.pick(&["Ping", "Pong"]));
            fill(tape, &round, 3)
        });
        let [first, second] = rounds;
        let test = fill(tape, "#N", 1);
        source += &format!(
            "def {name}: List -> Nat -> Nat -> List -> Tree -> (Nat -> Nat) -> Nat =
  \\given. \\n. \\k. \\xs. \\t. \\f.
  if n == 0 then (k + Hash xs + Weigh 4 t + f 1) % 10007
  else if {test} % 3 == 0 then {first}
  else {second}\n"
        );
    }
    source += "main: Nat -> List -> List = \\n. \\given.
  Map (\\k. Ping given n k (Range k) ('leaf k) (\\x. x + k)) (Range 3)\n";
    let rounds = tape.pick(&["6", "40", "40", "400"]);
    Case {
        file: "case.lamp",
        source,
        arguments: vec![rounds.into(), "'cons (4, 'cons (5, 'nil))".into()],
    }
}

pub fn fill(tape: &mut Tape, form: &str, depth: usize) -> String {
    let mut pieces = form.split('#');
    let mut text = pieces.next().unwrap().to_string();
    for piece in pieces {
        let forms = match &piece[..1] {
            "N" => &NUMBERS[..],
            "L" => &LISTS,
            "T" => &TREES,
            _ => &FUNCTIONS,
        };
        let form = tape.pick(if depth == 0 { &forms[..SIMPLE_FORMS] } else { forms });
        text += &fill(tape, form, depth.saturating_sub(1));
        text += &piece[1..];
    }
    text
}
