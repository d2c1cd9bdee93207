//! Generates programs whose data and depth of recursion grow with their argument.
//!
//! Each is one recursive function over a counter, a list, a big number and a function. Its body is
//! a random run of `let`s around the recursive call, so values of unbounded size die before that
//! call, or are needed after it, in every combination.

use crate::Case;
use crate::tape::Tape;

const LIBRARY: &str = "type List = +{ 'nil: (), 'cons: (Nat, List) }
type Tree = +{ 'leaf: (), 'one: Tree, 'node: (Tree, Nat, Tree) }
type Functions = +{ 'none: (), 'more: (Nat -> Nat, Functions) }
def Range: Nat -> List = \\n. if n == 0 then 'nil else 'cons (n, Range (n - 1))
def Sum: List -> Nat = \\{ 'nil: 0, 'cons (h, t): h + Sum t }
def Length: List -> Nat = \\{ 'nil: 0, 'cons (_, t): 1 + Length t }
def Tail: List -> List = \\{ 'nil: 'nil, 'cons (_, t): t }
def Map: (Nat -> Nat) -> List -> List = \\f. \\{ 'nil: 'nil, 'cons (h, t): 'cons (f h % 1000, Map f t) }
def Without: Nat -> List -> List = \\x. \\{ 'nil: 'nil, 'cons (h, t): if h == x then Without x t else 'cons (h, Without x t) }
def Onto: List -> List -> List = \\done. \\{ 'nil: done, 'cons (h, t): Onto ('cons (h, done)) t }
def Grow: Nat -> Tree = \\n. if n < 2 then 'one 'leaf else 'node (Grow (n / 2), n, Grow (n / 2))
def Flatten: Tree -> List -> List = \\t. \\rest. match t {
  'leaf: rest, 'one inner: Flatten inner rest, 'node (l, x, r): Flatten l ('cons (x, Flatten r rest)) }
def Repeat: (Nat -> Nat) -> Nat -> Functions = \\f. \\n. if n == 0 then 'none else 'more (f, Repeat f (n - 1))
def Chain: Functions -> Nat -> Nat = \\fs. \\x. match fs { 'none: x, 'more (f, rest): Chain rest (f x % 1000) }
def Power: Nat -> Nat = \\n. if n == 0 then 1 else 18446744073709551629 * Power (n - 1)
";

/// Small numbers stay below a few thousand. Big ones and lists are as long as the argument.
#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Small,
    Big,
    List,
    Function,
}

/// In these, `#S`, `#B`, `#L` and `#F` stand for a variable of each sort.
const FORMS: [(Sort, &[&str]); 4] = [
    (
        Sort::Small,
        &[
            "#B % 10",
            "Sum #L % 1000",
            "Length #L",
            "(#S + #S) % 1000",
            "if #B - #B == 0 then #S else 1",
            "if #B < #B then #S else Length #L",
            "#F #S % 1000",
            "Chain (Repeat #F (20 * size)) #S",
            "match #L { 'nil: #S, 'cons (h, _): h }",
            "(#B + #S + 1) % 7",
        ],
    ),
    (Sort::Big, &["#B + 1", "#B + #S", "#B - 3", "#B * 3 / 2", "Huge", "Power size"]),
    (
        Sort::List,
        &[
            "Without #S #L",
            "Map #F #L",
            "Onto 'nil #L",
            "Range size",
            "Tail #L",
            "'cons (#S, #L)",
            "Flatten (Grow size) 'nil",
            "if #S % 2 == 0 then #L else #L",
        ],
    ),
    (
        Sort::Function,
        &[
            "\\x. x + #S",
            "\\x. x + #S + #S * #S + size + n",
            "\\x. if x == 1001 then Length #L else x",
            "\\x. x",
        ],
    ),
];

/// What becomes of the recursive call's result, `r`.
const ENDINGS: [&str; 7] = [
    "r",
    "if r < 5 then #S else r - 1",
    "#S + r",
    "(#B + r) % 1000",
    "if r == 1001 then (#B + 1) % 10 else if r == 1002 then Length #L else r",
    "(r + Length #L) % 1000",
    "#F r % 1000",
];

struct Generator<'a> {
    tape: &'a mut Tape,
    scope: Vec<(String, Sort)>,
}

pub fn generate(tape: &mut Tape) -> Case {
    let parameters =
        [("n", Sort::Small), ("xs", Sort::List), ("big", Sort::Big), ("f", Sort::Function)];
    let scope = parameters.map(|(name, sort)| (name.into(), sort)).into();
    let mut generator = Generator { tape, scope };
    let base = generator.form(Sort::Small);
    let before = generator.lets(8);
    let call = generator.fill("Go size (n - 1) #L #B (\\x. x + #S)");
    let after = generator.lets(2);
    let ending = generator.tape.pick(&ENDINGS);
    let ending = generator.fill(ending);
    // With the first, the program never needs exact numbers.
    let (big, huge) = if generator.tape.one_in(2) {
        ("Power size", "7".repeat(3000))
    } else {
        ("size", "7".into())
    };
    let kept = generator.tape.pick(&["0", "Sum xs", "big % 10"]);
    let doublings = generator.doublings();
    let mut source = format!(
        "{LIBRARY}def Huge: Nat = {huge}
def Go: Nat -> Nat -> List -> Nat -> (Nat -> Nat) -> Nat = \\size. \\n. \\xs. \\big. \\f.
  if n == 0 then {base} else{before}
  let r = {call} in{after}
  {ending}
main: Nat -> Nat = \\size. let xs = Range size in let big = {big} in{doublings}
  Go size size xs big (\\x. x) + {kept} + (if size == 0 then doubled size else 0)\n"
    );
    if big == "size" {
        source = source.replace("18446744073709551629 *", "1 +").replace("* 3 / 2", "/ 2");
    }
    Case { file: "case.lamp", source, arguments: Vec::new() }
}

impl Generator<'_> {
    fn lets(&mut self, most: usize) -> String {
        let mut text = String::new();
        for _ in 0..self.tape.below(most + 1) {
            let sort = self.tape.pick(&[
                Sort::Small,
                Sort::Big,
                Sort::List,
                Sort::Small,
                Sort::List,
                Sort::Function,
            ]);
            let ty = match sort {
                Sort::Small | Sort::Big => "Nat",
                Sort::List => "List",
                Sort::Function => "Nat -> Nat",
            };
            let name = format!("v{}", self.scope.len());
            text += &format!("\n  let {name}: {ty} = {} in", self.form(sort));
            self.scope.push((name, sort));
        }
        text
    }

    fn form(&mut self, sort: Sort) -> String {
        let (_, forms) = FORMS[sort as usize];
        let form = self.tape.pick(forms);
        self.fill(form)
    }

    /// Prefers the latest variables, so that earlier ones die.
    fn fill(&mut self, form: &str) -> String {
        let mut pieces = form.split('#');
        let mut text = String::from(pieces.next().unwrap());
        for piece in pieces {
            let (sort, _) = FORMS["SBLF".find(&piece[..1]).unwrap()];
            let names = self.scope.iter().rev().filter(|(_, found)| *found == sort);
            let names: Vec<&String> = names.map(|(name, _)| name).collect();
            text += names[self.tape.below(names.len()).min(self.tape.below(names.len()))];
            text += &piece[1..];
        }
        text
    }

    /// Local functions, each of which calls the one before twice. Inlining them all would double
    /// the code at each step. The last is `doubled`.
    fn doublings(&mut self) -> String {
        let mut text = String::from("\n  let doubled: Nat -> Nat = \\x. x * 3 % 1001 in");
        if self.tape.one_in(4) {
            for _ in 0..self.tape.below(24) {
                let body = self.tape.pick(&[
                    "doubled (doubled x)",
                    "doubled x + doubled (x + 1)",
                    "if x < 5 then doubled x else doubled (x - 5)",
                ]);
                text += &format!("\n  let doubled: Nat -> Nat = \\x. {body} in");
            }
        }
        text
    }
}
