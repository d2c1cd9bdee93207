//! Generates well-typed LAMP programs that end.
//!
//! A definition calls earlier ones freely. It calls itself, or its partner, only with a smaller
//! first argument: a counter less one, or a part of the value that it matched.

use crate::Case;
use crate::tape::Tape;
use crate::types::{Type, UNIT, Universe, curried, label, tuple, write};

#[derive(Clone)]
struct Binding {
    /// A variable or a definition, or a recursive call with its first argument in place.
    text: String,
    ty: Type,
    /// Its first argument is a counter, which must be kept small.
    is_counted: bool,
}

struct Generator<'a> {
    tape: &'a mut Tape,
    universe: Universe,
    scope: Vec<Binding>,
    names: usize,
    /// Bounds the size of one definition.
    fuel: usize,
    annotations: Annotations,
}

/// What becomes of the types within definitions. All else is the same for the same tape.
#[derive(Clone, Copy, PartialEq)]
pub enum Annotations {
    Written,
    LeftOut,
}

pub fn generate(tape: &mut Tape) -> Case {
    generate_with(tape, Annotations::Written)
}

pub fn generate_with(tape: &mut Tape, annotations: Annotations) -> Case {
    let universe = Universe::new(tape);
    let mut source = universe.declarations();
    let mut generator =
        Generator { tape, universe, scope: Vec::new(), names: 0, fuel: 0, annotations };
    for number in 0..generator.tape.below(7) {
        source += &generator.definition(number);
    }
    let arguments = generator.main(&mut source);
    Case { file: "case.lamp", source, arguments }
}

impl Generator<'_> {
    fn definition(&mut self, number: usize) -> String {
        let count = if self.tape.one_in(12) { 7 + self.tape.below(3) } else { self.tape.below(4) };
        let mut parameters: Vec<_> = (0..count).map(|_| self.universe.random(self.tape)).collect();
        let mut result = self.universe.random(self.tape);
        let style = self.tape.below(6);
        let first = match style {
            0 | 1 => None,
            2 | 3 => Some(Type::Nat),
            _ => Some(Type::Sum(self.tape.below(self.universe.sums.len()))),
        };
        if style == 5 {
            result = first.clone().unwrap_or(result);
        }
        let rest = curried(&parameters, &result);
        parameters.splice(..0, first);
        let names: Vec<_> = ["F", "G"][..if style == 3 { 2 } else { 1 }]
            .iter()
            .map(|letter| format!("{letter}{number}"))
            .collect();
        let ty = curried(&parameters, &result);

        let mut text = String::new();
        for name in &names {
            self.fuel = 40;
            let body = self.scoped(|this| {
                let variables: Vec<_> = parameters.iter().map(|ty| this.fresh(ty)).collect();
                let body = match style {
                    0 | 1 => this.expr(&result, 4),
                    2 | 3 => this.count_down(&variables[0], &names, &rest, &result),
                    _ => this.recurse_on(&variables[0], &parameters[0], name, &rest, &result),
                };
                variables.iter().map(|variable| format!("\\{variable}. ")).collect::<String>()
                    + &body
            });
            text += &format!("def {name}: {} =\n  {body}\n", self.write(&ty));
        }
        let is_counted = matches!(style, 2 | 3);
        self.scope.extend(names.into_iter().map(|text| Binding {
            text,
            ty: ty.clone(),
            is_counted,
        }));
        text
    }

    fn count_down(
        &mut self,
        counter: &str,
        group: &[String],
        rest: &Type,
        result: &Type,
    ) -> String {
        let base = self.expr(result, 2);
        for name in group {
            self.offer(format!("({name} ({counter} - 1))"), rest);
        }
        let test =
            self.tape.pick(&["# == 0", "# < 1", "# - 1 == 0", "2 > #"]).replace('#', counter);
        format!("if {test} then {base} else {}", self.recursive_step(result))
    }

    fn recurse_on(
        &mut self,
        subject: &str,
        ty: &Type,
        name: &str,
        rest: &Type,
        result: &Type,
    ) -> String {
        let Type::Sum(sum) = ty else { unreachable!("recursion is on sums") };
        let rows = self.rows(*sum).into_iter().map(|(variant, depth)| {
            self.scoped(|this| {
                let outer = this.scope.len();
                let pattern = this.injection_pattern(*sum, variant, depth, false);
                let parts: Vec<_> = this.scope[outer..]
                    .iter()
                    .filter(|binding| binding.ty == *ty)
                    .cloned()
                    .collect();
                for part in &parts {
                    this.offer(format!("({name} {})", part.text), rest);
                }
                format!("{pattern}: {}", this.recursive_step(result))
            })
        });
        format!("match {subject} {{ {} }}", rows.collect::<Vec<_>>().join(",\n    "))
    }

    /// Favours the shapes that reuse and tail recursion modulo constructor look for.
    fn recursive_step(&mut self, ty: &Type) -> String {
        self.fuel += 10;
        if self.tape.one_in(3) { self.construct(ty, 2) } else { self.expr(ty, 3) }
    }

    /// Calls every definition, with some of the inputs coming from the command line.
    fn main(&mut self, source: &mut String) -> Vec<String> {
        let definitions = self.scope.clone();
        let (mut parameters, mut arguments, mut lambdas) = (Vec::new(), Vec::new(), String::new());
        for index in 0..self.tape.below(6) {
            let ty = if index == 0 { Type::Nat } else { self.universe.random(self.tape) };
            if let Some(value) = self.universe.value(self.tape, &ty, 3) {
                lambdas += &format!("\\{}. ", self.fresh(&ty));
                arguments.push(value);
                parameters.push(ty);
            }
        }
        let (mut lets, mut shown, mut types) = (String::new(), Vec::new(), Vec::new());
        let extra = self.universe.random(self.tape);
        for definition in definitions.iter().map(Some).chain([None]) {
            self.fuel = 25;
            let (mut value, mut ty) = match definition {
                Some(definition) => (definition.text.clone(), definition.ty.clone()),
                None => (
                    format!("({}{})", self.expr(&extra, 4), self.annotation(&extra)),
                    extra.clone(),
                ),
            };
            let mut is_counted = definition.is_some_and(|binding| binding.is_counted);
            while let Type::Function(from, to) = ty {
                value =
                    format!("{value} {}", self.argument(&from, std::mem::take(&mut is_counted), 3));
                ty = *to;
            }
            let name = self.fresh(&ty);
            lets += &format!("\n  let {name} = {value} in");
            // A value that is not shown can be unique at its last use.
            if definition.is_none() || !self.tape.one_in(4) {
                shown.push(name);
                types.push(ty);
            }
        }
        shown.extend(["0".into(), "0".into()]);
        types.extend([Type::Nat, Type::Nat]);
        let ty = self.write(&curried(&parameters, &Type::Tuple(types)));
        *source += &format!("main: {ty} = {lambdas}{lets}\n  {}\n", tuple(shown));
        arguments
    }

    fn expr(&mut self, ty: &Type, depth: usize) -> String {
        self.fuel = self.fuel.saturating_sub(1);
        let depth = if self.fuel == 0 { 0 } else { depth };
        let found = match self.tape.below(if depth == 0 { 3 } else { 12 }) {
            0 | 3 => None,
            1 | 2 | 4..=7 => self.eliminate(ty, depth),
            8 => Some(self.let_in(ty, depth - 1)),
            9 => {
                let [test, yes, no] = [&Type::Bool, ty, ty].map(|ty| self.expr(ty, depth - 1));
                Some(format!("(if {test} then {yes} else {no})"))
            }
            _ => Some(self.matching(ty, depth - 1)),
        };
        found.unwrap_or_else(|| self.construct(ty, depth))
    }

    /// Something in scope, applied to however many arguments give the wanted type.
    fn eliminate(&mut self, wanted: &Type, depth: usize) -> Option<String> {
        let mut options = Vec::new();
        for (index, binding) in self.scope.iter().enumerate().rev() {
            let is_shadowed =
                self.scope[index + 1..].iter().any(|later| later.text == binding.text);
            let (mut ty, mut parameters) = (&binding.ty, Vec::new());
            loop {
                let is_cheap = depth > 0 || parameters.is_empty();
                if ty == wanted
                    && is_cheap
                    && !is_shadowed
                    && !(binding.is_counted && parameters.is_empty())
                {
                    options.push((binding.clone(), parameters.clone()));
                }
                let Type::Function(from, to) = ty else { break };
                parameters.push((**from).clone());
                ty = to;
            }
        }
        let count = Some(options.len()).filter(|&count| count > 0)?;
        let (binding, parameters) =
            options.swap_remove(self.tape.below(count).min(self.tape.below(count)));
        let arguments = parameters.iter().enumerate();
        let arguments = arguments.map(|(position, ty)| {
            format!(" {}", self.argument(ty, position == 0 && binding.is_counted, depth - 1))
        });
        let arguments: String = arguments.collect();
        Some(if arguments.is_empty() {
            binding.text
        } else {
            format!("({}{arguments})", binding.text)
        })
    }

    fn argument(&mut self, ty: &Type, is_counter: bool, depth: usize) -> String {
        let value = self.expr(ty, depth);
        if is_counter { format!("(({value} + 2) % 4)") } else { value }
    }

    fn construct(&mut self, ty: &Type, depth: usize) -> String {
        let less = depth.saturating_sub(1);
        match ty {
            Type::Nat if depth == 0 || self.tape.below(5) == 0 => self.universe.number(self.tape),
            Type::Nat => {
                let [left, right] = [(); 2].map(|()| self.expr(ty, less));
                match self.tape.pick(&["+", "-", "*", "+", "-", "/", "%"]) {
                    divide @ ("/" | "%") if !self.tape.one_in(20) => {
                        format!("({left} {divide} ({right} + 1))")
                    }
                    operator => format!("({left} {operator} {right})"),
                }
            }
            Type::Bool if depth == 0 => self.tape.pick(&["False", "True"]).into(),
            Type::Bool => {
                let form = self.tape.pick(&[
                    "# == #",
                    "# - # == 0",
                    "# < #",
                    "# <= #",
                    "# > #",
                    "# >= #",
                    "# != #",
                    "# && #",
                    "# || #",
                ]);
                let operand = if form.contains(['&', '|']) { Type::Bool } else { Type::Nat };
                let [left, right] = [(); 2].map(|()| self.expr(&operand, less));
                format!("({})", form.replacen('#', &left, 1).replacen('#', &right, 1))
            }
            Type::Tuple(fields) => {
                tuple(fields.iter().map(|field| self.expr(field, depth.min(less + 1))))
            }
            Type::Function(from, to) => self.scoped(|this| match &**from {
                Type::Sum(sum) if depth > 0 && this.tape.one_in(3) => {
                    format!("(\\{})", this.branches(*sum, to, less))
                }
                _ => format!("(\\{}. {})", this.variable(from), this.expr(to, depth)),
            }),
            Type::Sum(sum) => {
                let count = self.universe.sums[*sum].len();
                let variant =
                    if depth == 0 { 0 } else { self.tape.below(count).max(self.tape.below(count)) };
                match self.universe.sums[*sum][variant].clone() {
                    payload if payload == UNIT => label(variant),
                    payload @ Type::Tuple(_) if !self.tape.one_in(5) => {
                        format!("({} {})", label(variant), self.construct(&payload, less))
                    }
                    payload => format!("({} {})", label(variant), self.expr(&payload, less)),
                }
            }
        }
    }

    fn let_in(&mut self, ty: &Type, depth: usize) -> String {
        let bound = if self.tape.one_in(3) { ty.clone() } else { self.universe.random(self.tape) };
        let (value, annotation) = (self.expr(&bound, depth), self.annotation(&bound));
        self.scoped(|this| {
            format!(
                "(let {}{annotation} = {value} in {})",
                this.variable(&bound),
                this.expr(ty, depth)
            )
        })
    }

    fn matching(&mut self, ty: &Type, depth: usize) -> String {
        let mut types: Vec<_> = self.scope.iter().rev().map(|binding| binding.ty.clone()).collect();
        types.retain(|ty| matches!(ty, Type::Sum(_) | Type::Tuple(_)));
        types.truncate(4);
        types.push(self.universe.random(self.tape));
        let subject_type = if self.tape.one_in(4) {
            Type::Tuple(vec![self.tape.pick(&types), self.tape.pick(&types)])
        } else {
            self.tape.pick(&types)
        };
        let subject = self.eliminate(&subject_type, depth).filter(|_| !self.tape.one_in(4));
        let subject = subject.unwrap_or_else(|| {
            format!("({}{})", self.expr(&subject_type, depth), self.annotation(&subject_type))
        });
        if let Type::Sum(sum) = subject_type {
            return format!("(match {subject} {})", self.branches(sum, ty, depth));
        }
        let rows = (0..=self.tape.below(4)).rev().map(|left| {
            let nesting = if left == 0 { 0 } else { 2 };
            self.scoped(|this| {
                format!("{}: {}", this.pattern(&subject_type, nesting, true), this.expr(ty, depth))
            })
        });
        format!("(match {subject} {{ {} }})", rows.collect::<Vec<_>>().join(", "))
    }

    fn branches(&mut self, sum: usize, ty: &Type, depth: usize) -> String {
        let mut rows = self.rows(sum);
        let has_default = self.tape.one_in(3);
        rows.truncate(if has_default { rows.len().div_ceil(2) } else { rows.len() });
        let mut branches = Vec::new();
        let mut rows: Vec<_> = rows.into_iter().map(Some).collect();
        if has_default {
            rows.push(None);
        }
        for row in rows {
            branches.push(self.scoped(|this| {
                let pattern = match row {
                    Some((variant, nesting)) => this.injection_pattern(sum, variant, nesting, true),
                    None => this.pattern(&Type::Sum(sum), 0, true),
                };
                format!("{pattern}: {}", this.expr(ty, depth))
            }));
        }
        format!("{{ {} }}", branches.join(", "))
    }

    /// A few nested and overlapping rows, then one for each variant: each as a variant and a depth.
    fn rows(&mut self, sum: usize) -> Vec<(usize, usize)> {
        let count = self.universe.sums[sum].len();
        let nested: Vec<_> = (0..self.tape.below(3)).map(|_| (self.tape.below(count), 2)).collect();
        nested.into_iter().chain((0..count).rev().map(|variant| (variant, 0))).collect()
    }

    fn injection_pattern(
        &mut self,
        sum: usize,
        variant: usize,
        depth: usize,
        may_shadow: bool,
    ) -> String {
        let payload = self.universe.sums[sum][variant].clone();
        format!("{} ({})", label(variant), self.pattern(&payload, depth, may_shadow))
    }

    /// At depth 0 it cannot fail.
    fn pattern(&mut self, ty: &Type, depth: usize, may_shadow: bool) -> String {
        match (ty, self.tape.below(8)) {
            (_, 0) => "_".into(),
            (Type::Tuple(fields), 2..) => {
                tuple(fields.iter().map(|field| self.pattern(field, depth, may_shadow)))
            }
            (Type::Sum(sum), 4..) if depth > 0 => {
                let variant = self.tape.below(self.universe.sums[*sum].len());
                self.injection_pattern(*sum, variant, depth - 1, may_shadow)
            }
            _ if may_shadow => self.variable(ty),
            _ => self.fresh(ty),
        }
    }

    /// One of a few short names, which often shadows another.
    fn variable(&mut self, ty: &Type) -> String {
        let name = String::from(self.tape.pick(&["x", "y", "z", "u", "v", "w"]));
        self.offer(name.clone(), ty);
        name
    }

    fn fresh(&mut self, ty: &Type) -> String {
        self.names += 1;
        self.offer(format!("p{}", self.names), ty);
        format!("p{}", self.names)
    }

    fn offer(&mut self, text: String, ty: &Type) {
        self.scope.push(Binding { text, ty: ty.clone(), is_counted: false });
    }

    fn scoped<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.scope.len();
        let result = work(self);
        self.scope.truncate(outer);
        result
    }

    fn annotation(&mut self, ty: &Type) -> String {
        let annotation = format!(": {}", self.write(ty));
        if self.annotations == Annotations::Written { annotation } else { String::new() }
    }

    fn write(&mut self, ty: &Type) -> String {
        write(ty, self.tape.one_in(3))
    }
}
