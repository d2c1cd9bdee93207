//! Generates programs of the 2026 lambda-plus that end or get stuck.
//!
//! Expressions are built to types, and recursion counts down. A component that is never projected
//! may loop. With faults, a few expressions are of the wrong type, or are names that are not bound.

use crate::Case;
use crate::tape::Tape;

#[derive(Clone, Copy, PartialEq)]
pub enum Faults {
    None,
    /// Streams are among these, as they have no type.
    Some,
}

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    Bool,
    Unit,
    List(Box<Type>),
    Function(Box<Type>, Box<Type>),
    Pair(Box<Type>, Box<Type>),
    Choice(Box<Type>, Box<Type>),
}

struct Generator<'a> {
    tape: &'a mut Tape,
    faults: Faults,
    /// Variables, and recursive calls with their counter in place.
    scope: Vec<(String, Type)>,
    names: usize,
}

pub fn generate(tape: &mut Tape) -> Case {
    let faults = tape.pick(&[Faults::None, Faults::Some]);
    generate_with(tape, faults)
}

pub fn generate_with(tape: &mut Tape, faults: Faults) -> Case {
    let mut generator = Generator { tape, faults, scope: Vec::new(), names: 0 };
    let ty = if generator.tape.one_in(2) { generator.random_type(2) } else { Type::Int };
    // The annotation shows the edition.
    let source = format!("{} : {}", generator.expr(&ty, 5), ty.text());
    Case { file: "case.lp", source, arguments: Vec::new() }
}

impl Type {
    fn text(&self) -> String {
        match self {
            Type::Int => "Int".into(),
            Type::Bool => "Bool".into(),
            Type::Unit => "()".into(),
            Type::List(element) => format!("List[{}]", element.text()),
            Type::Function(from, to) => format!("({} -> {})", from.text(), to.text()),
            Type::Pair(first, second) => format!("({} * {})", first.text(), second.text()),
            Type::Choice(first, second) => format!("({} + {})", first.text(), second.text()),
        }
    }
}

impl Generator<'_> {
    fn random_type(&mut self, depth: u32) -> Type {
        let part = |generator: &mut Self| Box::new(generator.random_type(depth - 1));
        match self.tape.below(if depth == 0 { 5 } else { 11 }) {
            3 => Type::Bool,
            4 => Type::Unit,
            5 => Type::List(part(self)),
            6 | 7 => Type::Function(part(self), part(self)),
            8 | 9 => Type::Pair(part(self), part(self)),
            10 => Type::Choice(part(self), part(self)),
            _ => Type::Int,
        }
    }

    fn fresh(&mut self) -> String {
        self.names += 1;
        format!("x{}", self.names)
    }

    fn binder(&mut self, name: &str, ty: &Type) -> String {
        if self.tape.one_in(4) { format!("{name}: {}", ty.text()) } else { name.into() }
    }

    fn under(&mut self, bound: &[(&str, &Type)], ty: &Type, depth: u32) -> String {
        let outer = self.scope.len();
        for &(text, ty) in bound {
            self.scope.push((text.into(), ty.clone()));
        }
        let body = self.expr(ty, depth);
        self.scope.truncate(outer);
        body
    }

    /// An atom.
    fn expr(&mut self, ty: &Type, depth: u32) -> String {
        if self.faults == Faults::Some && self.tape.one_in(40) {
            return self.fault(depth / 2);
        }
        let Some(inner) = depth.checked_sub(1) else { return self.leaf(ty) };
        let (name, other) = (self.fresh(), self.random_type(1));
        let text = match self.tape.below(16) {
            0 => return self.leaf(ty),
            1 | 2 => {
                let (binder, value) = (self.binder(&name, &other), self.expr(&other, inner));
                format!("let {binder} = {value} in {}", self.under(&[(&name, &other)], ty, inner))
            }
            3 => {
                let (condition, then) = (self.expr(&Type::Bool, inner), self.expr(ty, inner));
                format!("if {condition} then {then} else {}", self.expr(ty, inner))
            }
            4..=6 if !self.scope.is_empty() => {
                let (subject, of_subject) = self.tape.pick(&self.scope);
                self.take_apart(&subject, &of_subject, ty, inner)
            }
            4..=8 => {
                let of_subject = self.random_type(2);
                let subject = self.expr(&of_subject, inner);
                self.take_apart(&subject, &of_subject, ty, inner)
            }
            9 | 10 => self.recursion(ty, inner),
            11 => self.half_used_pair(ty, inner),
            12 if self.faults == Faults::Some => self.stream(ty, inner),
            _ => return self.construct(ty, inner),
        };
        format!("({text})")
    }

    fn fault(&mut self, depth: u32) -> String {
        let other = self.random_type(1);
        match self.tape.below(8) {
            6 => "unbound".into(),
            7 => format!("(match {} with end)", self.expr(&other, depth)),
            _ => self.expr(&other, depth),
        }
    }

    /// Uses a value in the way that its type allows.
    fn take_apart(&mut self, subject: &str, of_subject: &Type, ty: &Type, depth: u32) -> String {
        let (x, y) = (self.fresh(), self.fresh());
        let (part, of_part) = match of_subject {
            Type::List(element) => {
                let if_nil = self.expr(ty, depth / 2);
                let (y, if_cons) = if self.tape.one_in(8) {
                    (&x, self.under(&[(&x, element)], ty, depth))
                } else {
                    (&y, self.under(&[(&x, element), (&y, of_subject)], ty, depth))
                };
                return format!(
                    "match {subject} with Nil -> {if_nil} | {x} :: {y} -> {if_cons} end"
                );
            }
            Type::Choice(of_x, of_y) => {
                let first = self.under(&[(&x, of_x)], ty, depth);
                let second = self.under(&[(&y, of_y)], ty, depth);
                return format!(
                    "match {subject} with | $1 {x} -> {first} | $2 {y} -> {second} end"
                );
            }
            Type::Function(from, to) => (format!("{subject} {}", self.expr(from, depth)), &**to),
            Type::Pair(first, _) if self.tape.one_in(2) => (format!("{subject}.1"), &**first),
            Type::Pair(_, second) => (format!("{subject}.2"), &**second),
            _ => (subject.into(), of_subject),
        };
        if of_part == ty {
            return part;
        }
        format!("let {x} = {part} in {}", self.under(&[(&x, of_part)], ty, depth))
    }

    fn half_used_pair(&mut self, ty: &Type, depth: u32) -> String {
        let (name, used) = (self.fresh(), self.expr(ty, depth));
        let unused = match self.faults {
            Faults::Some if self.tape.one_in(2) => "1 + true",
            _ => "fix forever is forever",
        };
        match self.tape.below(2) {
            0 => format!("let {name} = ({used}, {unused}) in {name}.1"),
            _ => format!("(lambda {name}. {name}.2) ({unused}, {used})"),
        }
    }

    /// An element of an endless stream, whose rest captures a number and the element before.
    fn stream(&mut self, ty: &Type, depth: u32) -> String {
        let [from, n, element] = [(); 3].map(|()| self.fresh());
        let (start, first) = (self.leaf(&Type::Int), self.expr(ty, depth / 2));
        let next = self.under(&[(&n, &Type::Int), (&element, ty)], ty, depth);
        let rests = ".2".repeat(self.tape.below(4));
        format!(
            "fun rec {from} with {n}, {element} = ({element}, {from} ({n} * 2) {next}) in \
             fun rec at with i, s = if i < 1 then s{rests}.1 else at (i - 1) s.2 in \
             at {} ({from} {start} {first})",
            self.tape.below(4)
        )
    }

    fn recursion(&mut self, ty: &Type, depth: u32) -> String {
        let (f, n, way) = (self.fresh(), self.fresh(), self.tape.below(4));
        let again = format!("({f}{} ({n} - 1))", if way == 3 { ".2" } else { "" });
        let base = self.expr(ty, depth / 2);
        let step = self.under(&[(&n, &Type::Int), (&again, ty)], ty, depth);
        let (body, count) = (format!("if {n} > 0 then {step} else {base}"), self.tape.below(5));
        match way {
            0 => format!("fun rec {} with {n} = {body} in {f} {count}", self.binder(&f, ty)),
            1 => format!("(fix {f} is lambda {n}. {body}) {count}"),
            2 => format!("(fix {f} is let unused = () in lambda {n}. {body}) {count}"),
            _ => format!("(fix {f} is (lambda {n}. {body}, lambda {n}. {f}.1 {n})).1 {count}"),
        }
    }

    fn leaf(&mut self, ty: &Type) -> String {
        let known = self.scope.iter().rev().filter(|(_, found)| found == ty);
        let known: Vec<_> = known.map(|(name, _)| name.clone()).collect();
        if !known.is_empty() && !self.tape.one_in(4) {
            return self.tape.pick(&known);
        }
        let choices: &[&str] = match ty {
            Type::Int => &["0", "1", "2", "(0 - 7)", "4611686018427387903", "18446744073709551616"],
            Type::Bool => &["false", "true"],
            Type::List(_) => &["Nil"],
            _ => return self.construct(ty, 0),
        };
        self.tape.pick(choices).into()
    }

    fn construct(&mut self, ty: &Type, depth: u32) -> String {
        let (left, separator, right) = match ty {
            Type::Unit => return "()".into(),
            Type::Function(from, to) => {
                let name = self.fresh();
                let (binder, body) =
                    (self.binder(&name, from), self.under(&[(&name, from)], to, depth));
                return match self.tape.below(3) {
                    2 => format!("(fun f with {binder} = {body} in f)"),
                    _ => format!("(lambda {binder}. {body})"),
                };
            }
            Type::Choice(first, second) => {
                let (tag, payload) = self.tape.pick(&[("$1", first), ("$2", second)]);
                return format!("({tag} {})", self.expr(payload, depth));
            }
            Type::Int => (ty, self.tape.pick(&[" +", " -", " *"]), ty),
            Type::Bool => (&Type::Int, self.tape.pick(&[" =", " <", " >"]), &Type::Int),
            Type::List(element) => (&**element, " ::", ty),
            Type::Pair(first, second) => (&**first, ",", &**second),
        };
        format!("({}{separator} {})", self.expr(left, depth), self.expr(right, depth))
    }
}

/// A program without faults has a type, and no program that has one gets stuck.
#[test]
fn well_typed_programs_do_not_get_stuck() {
    let (mut accepted, mut stuck) = (0, 0);
    for seed in crate::seeds(300) {
        for faults in [Faults::None, Faults::Some] {
            let Case { file, source, .. } = generate_with(&mut Tape::seeded(seed), faults);
            let place = crate::Workplace::with(file, &source);
            let checked = crate::support::run(&mut place.lampc(&["check", "--types", file]));
            assert!(checked.status == 0 || faults == Faults::Some, "SEED={seed}: {checked:?}");
            let ran = crate::support::run(&mut place.lampc(&["eval", "--fuel=100000", file]));
            let is_stuck = ran.status != 0 && !ran.stderr.contains("out of fuel");
            assert!(checked.status != 0 || !is_stuck, "SEED={seed}: {source}\n{ran:?}");
            accepted += u64::from(checked.status == 0 && faults == Faults::Some);
            stuck += u64::from(is_stuck);
        }
    }
    println!("{accepted} programs that may have faults had a type, and {stuck} were stuck");
    assert!(accepted > 0 && stuck > 0);
}

/// `derive` evaluates by substitution, and shares nothing but the parser with the interpreter.
#[test]
fn derivations_end_in_the_interpreters_result() {
    let mut compared = 0;
    for seed in crate::seeds(300) {
        let Case { file, source, .. } = generate(&mut Tape::seeded(seed));
        let place = crate::Workplace::with(file, &source);
        let ran = place.shell(&format!("$LAMPC eval --fuel 10000 {file}"));
        let tree = place.shell(&format!("$LAMPC derive {file} --depth 1 --width 900")).stdout;
        let root = tree.split_once(" ⇓ ").unwrap().1.split(['\n', '[']).next().unwrap();
        // Only the interpreter leaves out source, and the parentheses of a negative number.
        let plain = |value: &str| value.replace(['(', ')'], "").trim().to_string();
        if !ran.stdout.contains('<') && ran.stdout.len() < 900 && !ran.stderr.contains("fuel") {
            let expected = if ran.status == 0 { plain(&ran.stdout) } else { "?".into() };
            assert_eq!(plain(root), expected, "SEED={seed}: {source}");
            compared += 1;
        }
    }
    assert!(compared > crate::seeds(300).count() / 2);
}

/// Each of these rules gives its conclusion a type that follows from those of its premises. They are
/// compared as text, without parentheses.
fn is_instance(rule: &str, judgment: &str, premises: &[String]) -> bool {
    let (context, _) = judgment.split_once(" ⊢ ").unwrap();
    let ty = &type_in(judgment);
    match (rule, premises) {
        ("T-Int", []) => ty == "Int",
        ("T-True" | "T-False", []) => ty == "Bool",
        ("T-Unit", []) => ty.is_empty(),
        ("T-Nil", []) => ty.starts_with("List["),
        ("T-Var", []) => {
            let name = judgment.split(' ').skip_while(|&word| word != "⊢").nth(1).unwrap();
            let assumed = context.rsplit(", ").find_map(|it| it.strip_prefix(&format!("{name}: ")));
            // A long context is cut short.
            assumed.map_or(context.contains('…'), |it| it.replace(['(', ')'], "") == *ty)
        }
        ("T-Arith", [left, right]) => [left, right, ty] == ["Int"; 3],
        ("T-Rel", [left, right]) => [left, right, ty] == ["Int", "Int", "Bool"],
        ("T-If", [test, then, otherwise]) => test == "Bool" && [then, otherwise] == [ty; 2],
        ("T-Let", [_, body]) | ("T-Fix" | "T-Annot", [body]) => body == ty,
        ("T-Lambda", [body]) => ty.ends_with(&format!(" -> {body}")),
        ("T-App", [function, argument]) => *function == format!("{argument} -> {ty}"),
        ("T-Cons", [head, tail]) => *tail == format!("List[{head}]") && tail == ty,
        ("T-Pair", [first, second]) => *ty == format!("{first} * {second}"),
        ("T-Proj1", [pair]) => pair.starts_with(&format!("{ty} * ")),
        ("T-Proj2", [pair]) => pair.ends_with(&format!(" * {ty}")),
        ("T-Choice1", [payload]) => ty.starts_with(&format!("{payload} + ")),
        ("T-Choice2", [payload]) => ty.ends_with(&format!(" + {payload}")),
        ("T-Match", [list, one, other]) => list.starts_with("List[") && [one, other] == [ty; 2],
        ("T-MatchChoice", [sum, one, other]) => sum.contains(" + ") && [one, other] == [ty; 2],
        ("T-Absurd", [subject]) => subject == "!",
        _ => false,
    }
}

fn type_in(judgment: &str) -> String {
    let (_, ty) = judgment.rsplit_once(" : ").unwrap();
    ty.split("   [").next().unwrap().replace(['(', ')'], "")
}

#[test]
fn each_judgment_that_has_a_type_is_an_instance_of_its_rule() {
    let mut beside_an_error = 0;
    for seed in crate::seeds(200) {
        let Case { file, source, .. } = generate_with(&mut Tape::seeded(seed), Faults::Some);
        let flags = "--typing --depth 999 --size 99999 --width 900";
        let tree =
            crate::Workplace::with(file, &source).shell(&format!("$LAMPC derive {file} {flags}"));
        let mut lines = Vec::new();
        for line in tree.stdout.lines() {
            let text = line.trim_start_matches([' ', '│', '├', '└', '─']);
            lines.push(((line.chars().count() - text.chars().count()) / 3, text));
        }
        for (index, &(depth, judgment)) in lines.iter().enumerate() {
            if judgment.starts_with('✗') {
                continue;
            }
            let above = lines[index + 1..].iter().take_while(|(inner, _)| *inner > depth);
            let fails = above.clone().any(|(_, text)| text.starts_with('✗'));
            assert_eq!(type_in(judgment) == "?", fails, "SEED={seed}: {judgment}");
            if !fails {
                let premises = above.filter(|(inner, _)| *inner == depth + 1);
                let premises: Vec<_> = premises.map(|(_, text)| type_in(text)).collect();
                let rule = judgment.rsplit_once('[').unwrap().1.trim_end_matches(']');
                assert!(is_instance(rule, judgment, &premises), "SEED={seed}: {judgment}");
                beside_an_error += u64::from(tree.status != 0);
            }
        }
    }
    assert!(beside_an_error > 0);
}
