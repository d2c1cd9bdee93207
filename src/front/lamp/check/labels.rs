//! Warns of a label that is matched and never built. An inferred sum gains any label that a pattern
//! names, so a misspelt one is no type error: its branch is just never taken.

use crate::front::lamp::ast::Name;
use crate::front::lamp::typed::{Kind, Pattern, PatternKind, Tree};
use crate::front::lamp::written::Written;
use crate::text::diagnostic::{Diagnostic, is_worth_a_search};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

pub fn warn_of_unbuilt(tree: &Tree, diagnostics: &mut Vec<Diagnostic>) {
    let mut built: FxHashMap<Written, BTreeSet<&str>> = FxHashMap::default();
    let mut patterns: Vec<&Pattern> = Vec::new();
    for expr in tree.exprs.values() {
        match &expr.kind {
            Kind::Inject(label, _) => {
                if let Some(sum) = tree.types.inferred_sum(expr.ty) {
                    built.entry(sum).or_default().insert(label.text);
                }
            }
            Kind::Match(_, branches) | Kind::MatchLambda(_, branches) => {
                patterns.extend(branches.iter().map(|branch| &branch.pattern));
            }
            _ => {}
        }
    }
    while let Some(pattern) = patterns.pop() {
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Bind(_) => {}
            PatternKind::Tuple(fields) => patterns.extend(fields),
            PatternKind::Inject(label, payload) => {
                patterns.push(payload);
                // With no label built at all, it is a function that is not yet called.
                if let Some(sum) = tree.types.inferred_sum(pattern.ty)
                    && let Some(labels) = built.get(&sum)
                    && !labels.contains(label.text)
                {
                    let warning = never_built(*label, labels, diagnostics);
                    diagnostics.push(warning);
                }
            }
        }
    }
}

fn never_built(label: Name, built: &BTreeSet<&str>, earlier: &[Diagnostic]) -> Diagnostic {
    let written = format!("'{}", label.text);
    let warning =
        Diagnostic::warning(label.span, format!("`{written}` is matched, but never built"))
            .label("no value that comes here has this label");
    if !is_worth_a_search(earlier) {
        return warning;
    }
    let built: Vec<String> = built.iter().map(|label| format!("'{label}")).collect();
    warning.suggest(&written, built.iter().map(String::as_str))
}
