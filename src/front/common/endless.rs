//! Warns of a function that calls itself with the very arguments that it was given. Nothing can be
//! different the second time, so that call never returns.
//!
//! ```text
//! def F: Nat -> Nat = \n. if n == 0 then 1 else n * F n - 1
//! ```
//!
//! A call under a further lambda is left alone, since that is how an endless stream is made.

use crate::kernel::{Branch, Expr, Global, Kind, Local, Pattern, Program};
use crate::text::diagnostic::Diagnostic;
use crate::text::source::{Source, Span};
use rustc_hash::FxHashMap;

/// One step of the way from a function's name to its body.
#[derive(Clone, Copy)]
enum Step {
    Global(Global),
    Itself(Local),
    Apply(Local),
    /// An untyped function is wrapped in a variant of the type of all values.
    Unwrap(u32),
    /// The function has no name.
    Unknown,
}

struct Search<'a> {
    program: &'a Program,
    source: &'a Source,
    /// From the last step that is not `Apply` or `Unwrap`, these lead to the body being searched.
    steps: Vec<Step>,
    /// What each variable of a `let` stands for.
    values: FxHashMap<Local, &'a Expr>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

pub fn warn(program: &Program, source: &Source, diagnostics: &mut Vec<Diagnostic>) {
    let mut search =
        Search { program, source, steps: Vec::new(), values: FxHashMap::default(), diagnostics };
    for (global, definition) in &program.globals {
        search.after(&[Step::Global(global)], &definition.body);
    }
    for output in &program.outputs {
        search.after(&[Step::Unknown], &output.value);
    }
}

impl<'a> Search<'a> {
    /// Searches an expression that these further steps lead to.
    fn after(&mut self, steps: &[Step], expr: &'a Expr) {
        let before = self.steps.len();
        self.steps.extend(steps);
        match &*expr.kind {
            Kind::Lambda(lambda) => {
                let steps: Vec<Step> = lambda
                    .itself
                    .map(Step::Itself)
                    .into_iter()
                    .chain([Step::Apply(lambda.parameter)])
                    .collect();
                self.after(&steps, &lambda.body);
            }
            Kind::Inject(variant, payload) if matches!(*payload.kind, Kind::Lambda(_)) => {
                self.after(&[Step::Unwrap(*variant)], payload)
            }
            _ => self.body(expr, expr.span),
        }
        self.steps.truncate(before);
    }

    /// `around` is the place of the nearest expression that has one.
    fn body(&mut self, expr: &'a Expr, around: Span) {
        let span = if expr.is_written() { expr.span } else { around };
        match &*expr.kind {
            Kind::Lambda(_) => self.after(&[Step::Unknown], expr),
            Kind::Let(local, value, body) => {
                self.body(value, span);
                self.values.insert(*local, self.resolve(value));
                self.body(body, span);
            }
            _ => {
                for child in expr.children() {
                    self.body(child, span);
                }
            }
        }
        if let Kind::Apply(_, argument) = &*expr.kind
            && self.retraces(expr, &self.steps)
        {
            self.diagnostics.push(self.warning(span, argument.span));
        }
    }

    fn resolve(&self, mut expr: &'a Expr) -> &'a Expr {
        while let Kind::Let(_, _, body) = &*expr.kind {
            expr = body;
        }
        match &*expr.kind {
            Kind::Local(local) => self.values.get(local).copied().unwrap_or(expr),
            _ => expr,
        }
    }

    fn retraces(&self, expr: &'a Expr, steps: &[Step]) -> bool {
        let Some((&last, earlier)) = steps.split_last() else { return false };
        match (last, &*self.resolve(expr).kind) {
            (Step::Global(wanted), Kind::Global(found)) => wanted == *found,
            (Step::Itself(wanted), Kind::Local(found)) => wanted == *found,
            (Step::Apply(parameter), Kind::Apply(function, argument)) => {
                is_local(self.resolve(argument), parameter) && self.retraces(function, earlier)
            }
            (Step::Unwrap(variant), Kind::Match(subject, branches)) => {
                branches.first().is_some_and(|first| unwraps(first, variant))
                    && self.retraces(subject, earlier)
            }
            _ => false,
        }
    }

    /// The function's name, and then its parameters.
    fn names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for &step in self.steps.iter().rev() {
            match step {
                Step::Global(global) => names.push(&*self.program.globals[global].name),
                Step::Itself(local) | Step::Apply(local) => {
                    names.push(&self.program.locals[local].name)
                }
                Step::Unwrap(_) | Step::Unknown => {}
            }
            if matches!(step, Step::Global(_) | Step::Itself(_)) {
                break;
            }
        }
        names.reverse();
        names
    }

    fn warning(&self, call: Span, last_argument: Span) -> Diagnostic {
        let mut names = self.names();
        let arguments = if names.len() > 2 { "arguments" } else { "argument" };
        let message =
            format!("`{}` calls itself with the very {arguments} that it was given", names[0]);
        let last = names.pop().unwrap_or_default();
        let help = match operation_at(&self.source.text[last_argument.end as usize..]) {
            Some(operation) => format!(
                "a call binds tighter than any operator; did you mean `{} ({last} {operation})`?",
                names.join(" ")
            ),
            None => "a recursive call needs an argument that is nearer to the base case".into(),
        };
        Diagnostic::warning(call, message).label("this call can never return").help(help)
    }
}

fn is_local(expr: &Expr, wanted: Local) -> bool {
    matches!(*expr.kind, Kind::Local(found) if found == wanted)
}

fn unwraps(branch: &Branch, wanted: u32) -> bool {
    let Pattern::Inject(variant, payload) = &branch.pattern else { return false };
    *variant == wanted && matches!(**payload, Pattern::Bind(local) if is_local(&branch.body, local))
}

/// The operator and operand at the start of a text, if they would make a likely argument: `- 1`.
fn operation_at(text: &str) -> Option<String> {
    let mut characters = text.trim_start().chars();
    let operator = characters.next().filter(|symbol| "-−+/%".contains(*symbol))?;
    let rest = characters.as_str().trim_start();
    let is_in_word =
        |character: char| character.is_ascii_alphanumeric() || "_'".contains(character);
    let (operand, after) =
        rest.split_at(rest.find(|character| !is_in_word(character)).unwrap_or(rest.len()));
    let is_number = operand.starts_with(|first: char| first.is_ascii_digit());
    let is_variable =
        operand.starts_with(char::is_lowercase) && !after.trim_start().starts_with('(');
    if is_number || (is_variable && operator != '+') {
        Some(format!("{operator} {operand}"))
    } else {
        None
    }
}
