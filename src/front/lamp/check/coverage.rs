//! Checks that each match covers every value. That waits until the types are known, because a sum
//! that no one named can gain labels until the end.

use crate::front::lamp::typed::{Branch, ExprId, Fault, Kind, Tree};
use crate::front::lamp::written::{Written, WrittenKind};
use crate::kernel::decision::Decisions;
use crate::kernel::{Pattern, Program};
use crate::text::diagnostic::{Diagnostic, Remedy};
use crate::text::source::Span;

/// A longer pattern is cut short in a message.
const LONGEST_MISSED: usize = 300;

struct Match<'t, 'a> {
    subject: Written,
    branches: &'t [Branch<'a>],
    /// Errors about the match as a whole point here.
    head: Span,
    whole: Span,
}

pub fn check(tree: &mut Tree, diagnostics: &mut Vec<Diagnostic>) {
    let program = Program { types: tree.types.kernel_types.clone(), ..Program::new() };
    for id in tree.exprs.keys() {
        if let Some(found) = as_match(tree, id)
            && let Err(error) = check_match(tree, &program, found, diagnostics)
        {
            let fault = Fault { message: error.message.clone(), is_mismatch: false };
            tree.exprs[id].fault.get_or_insert(fault);
            diagnostics.push(*error);
        }
    }
}

/// Patterns for all that a match misses. If they are too many, the last is `_`.
pub fn missing_patterns(tree: &Tree, id: ExprId) -> Option<Vec<String>> {
    const MOST_PATTERNS: usize = 100;
    let Match { subject, branches, .. } = as_match(tree, id)?;
    let program = Program { types: tree.types.kernel_types.clone(), ..Program::new() };
    if let Some(patterns) = every_label(tree, subject, branches) {
        return Some(patterns);
    }
    let subject = tree.types.kernel(subject);
    let mut patterns: Vec<Pattern> = branches
        .iter()
        .map(|branch| tree.kernel_pattern(&branch.pattern))
        .collect::<Option<_>>()?;
    let mut missing = Vec::new();
    loop {
        let mut decisions = Decisions::new(&program.types, subject, patterns.iter());
        let root = decisions.coverage_graph()?;
        let Some(mut missed) = decisions.missed(root) else { return Some(missing) };
        if missing.len() == MOST_PATTERNS {
            missed = Pattern::Wildcard;
        }
        missing.push(program.pattern(&missed, subject).to_string());
        patterns.push(missed);
    }
}

/// What a match with no branches misses is just `_`, which tells less than the labels do.
fn every_label(tree: &Tree, subject: Written, branches: &[Branch]) -> Option<Vec<String>> {
    if !branches.is_empty() || !matches!(tree.types.unfold(subject), WrittenKind::Sum(_)) {
        return None;
    }
    let mut patterns = Vec::new();
    for case in tree.types.cases(subject) {
        if tree.types.kernel_types.has_values(tree.types.kernel(case.payload)) {
            let payload = if tree.types.may_be_unit(case.payload) { "" } else { " _" };
            patterns.push(format!("'{}{payload}", case.label.text));
        }
    }
    Some(patterns)
}

fn as_match<'t, 'a>(tree: &'t Tree<'a>, id: ExprId) -> Option<Match<'t, 'a>> {
    let span = tree.exprs[id].span;
    match &tree.exprs[id].kind {
        Kind::Match(subject, branches) => {
            let subject = &tree.exprs[*subject];
            Some(Match {
                subject: subject.ty,
                branches,
                whole: span,
                head: Span { end: subject.span.end, ..span },
            })
        }
        Kind::MatchLambda(subject, branches) => Some(Match {
            subject: *subject,
            branches,
            whole: span,
            head: branches.first().map_or(span, |first| span.to(first.pattern.span)),
        }),
        _ => None,
    }
}

fn check_match(
    tree: &Tree,
    program: &Program,
    Match { subject, branches, head, whole }: Match,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(), Box<Diagnostic>> {
    let patterns: Option<Vec<Pattern>> =
        branches.iter().map(|branch| tree.kernel_pattern(&branch.pattern)).collect();
    let Some(patterns) = patterns.filter(|_| !tree.types.is_broken(subject)) else { return Ok(()) };
    let (written, subject) = (subject, tree.types.kernel(subject));
    let mut decisions = Decisions::new(&program.types, subject, patterns.iter());
    let graph = decisions.graph();
    for row in graph.iter().flat_map(|&root| decisions.unreachable_rows(root)) {
        let warning = Diagnostic::warning(branches[row].pattern.span, "this branch is never taken");
        warnings.push(warning.label("earlier branches match all that it does"));
    }
    let Some(root) = graph.or_else(|| decisions.coverage_graph()) else {
        let message = "this match is past the limit of what can be checked for missing cases";
        return Err(Box::new(Diagnostic::error(head, message).help("end it with a `_` branch")));
    };
    let Some(missed) = decisions.missed(root) else { return Ok(()) };
    let inferred_label = match (&missed, tree.types.unfold(written)) {
        (Pattern::Inject(variant, _), WrittenKind::Sum(cases))
            if tree.types.is_inferred(written) =>
        {
            Some(cases[*variant as usize].label)
        }
        _ => None,
    };
    let mut missed = match every_label(tree, written, branches) {
        Some(labels) => labels.join("`, `"),
        None => program.pattern(&missed, subject).to_string(),
    };
    if missed.len() > LONGEST_MISSED {
        missed = format!("{missed:.LONGEST_MISSED$}...");
    }
    let mut error = Diagnostic::error(head, format!("this match has no branch for `{missed}`"));
    if let Some(label) = inferred_label {
        error = error.related(label.span, format!("`'{}` comes from here", label.text));
    }
    Err(Box::new(
        error
            .label("some values are not covered")
            .help("add a branch for them")
            .remedy(Remedy::Cover(whole)),
    ))
}
