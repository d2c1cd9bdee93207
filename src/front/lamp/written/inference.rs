//! Unification. An inferred type starts `Unknown`, and each use tells more of it, or links it to
//! another type that it must equal. A declared type never changes.
//!
//! Two types are linked before their parts are compared (Huet, 1976). So unification ends even on
//! recursive types, and takes nearly linear time. The occurs check waits until the end.

use super::{Case, Written, WrittenKind, WrittenTypes};
use crate::front::common::syntax::{Name, within_limit};
use crate::kernel::types::Type;
use crate::text::diagnostic::Diagnostic;
use crate::text::limits;
use crate::text::source::Span;
use cranelift_entity::{EntitySet, SecondaryMap};
use std::collections::BTreeMap;

/// A type that is no link, and the use that made another type lead to it.
#[derive(Clone, Copy)]
pub struct Known {
    pub ty: Written,
    pub inferred_at: Option<Span>,
}

/// The parts in which two types differ.
pub struct Clash<'a> {
    pub expected: Known,
    pub found: Known,
    /// A declared sum, and a label that it lacks.
    pub missing_label: Option<(Written, &'a str)>,
}

#[derive(Clone, Copy)]
pub enum Use<'a> {
    Function,
    Tuple(usize),
    Label(Name<'a>),
    /// It is matched with no branches.
    Sum,
}

/// What a unification has done, so that one which fails can leave the types as they were.
pub enum Change<'a> {
    Replaced(Written, WrittenKind<'a>),
    GainedLabel(Written, &'a str),
}

/// The pairs of parts that are yet to be unified.
type Parts = Vec<(Written, Written)>;

impl<'a> WrittenTypes<'a> {
    pub fn unknown(&mut self) -> Written {
        self.kinds.push(WrittenKind::Unknown)
    }

    /// An unknown type becomes one of this form, and an inferred sum gains the label. Any other type
    /// stays as it is.
    pub fn use_as(&mut self, form: Use<'a>, ty: Written, at: Span) -> Known {
        let mut known = self.follow(Known { ty, inferred_at: None });
        if let WrittenKind::Unknown = self.kinds[known.ty] {
            let kind = match form {
                Use::Function => WrittenKind::Function(self.unknown(), self.unknown()),
                Use::Tuple(size) => WrittenKind::Tuple((0..size).map(|_| self.unknown()).collect()),
                Use::Label(_) | Use::Sum => WrittenKind::Labels(BTreeMap::new()),
            };
            let to = self.kinds.push(kind);
            self.kinds[known.ty] = WrittenKind::Link { to, at };
            known = Known { ty: to, inferred_at: Some(at) };
        }
        if let Use::Label(label) = form
            && self.payload(known.ty, label.text).is_none()
        {
            let payload = self.unknown();
            if let WrittenKind::Labels(cases) = &mut self.kinds[known.ty] {
                cases.insert(label.text, Case { label, payload });
            }
        }
        known
    }

    /// `at` is the expression that needs the two to be equal.
    pub fn unify(&mut self, expected: Written, found: Written, at: Span) -> Result<(), Clash<'a>> {
        self.changes.clear();
        let whole = |ty| Known { ty, inferred_at: None };
        let mut pending = vec![(whole(expected), whole(found))];
        while let Some((expected, found)) = pending.pop() {
            let (expected, found) = (self.follow(expected), self.follow(found));
            match self.merge(expected.ty, found.ty, at) {
                Ok(parts) => {
                    let within = |(one, other)| {
                        (Known { ty: one, ..expected }, Known { ty: other, ..found })
                    };
                    pending.extend(parts.into_iter().rev().map(within));
                }
                Err(missing_label) => {
                    self.undo();
                    return Err(Clash { expected, found, missing_label });
                }
            }
        }
        Ok(())
    }

    /// Follows links, and shortens them for the next time.
    fn follow(&mut self, start: Known) -> Known {
        let mut known = start;
        while let WrittenKind::Link { to, at } = self.kinds[known.ty] {
            known = Known { ty: to, inferred_at: Some(at) };
        }
        let mut link = start.ty;
        while let (&WrittenKind::Link { to, .. }, Some(at)) = (&self.kinds[link], known.inferred_at)
            && to != known.ty
        {
            self.link(link, known.ty, at);
            link = to;
        }
        known
    }

    fn link(&mut self, from: Written, to: Written, at: Span) {
        let old = std::mem::replace(&mut self.kinds[from], WrittenKind::Link { to, at });
        self.changes.push(Change::Replaced(from, old));
    }

    fn undo(&mut self) {
        while let Some(change) = self.changes.pop() {
            match change {
                Change::Replaced(ty, old) => self.kinds[ty] = old,
                Change::GainedLabel(sum, label) => {
                    if let WrittenKind::Labels(cases) = &mut self.kinds[sum] {
                        cases.remove(label);
                    }
                }
            }
        }
    }

    /// Makes one type of two that are no links, if their outermost forms agree. The error may name a
    /// sum and a label that it lacks.
    fn merge(
        &mut self,
        expected: Written,
        found: Written,
        at: Span,
    ) -> Result<Parts, Option<(Written, &'a str)>> {
        use WrittenKind::{Broken, Function, Labels, Sum, Tuple, Unknown};
        if expected == found || self.are_known_equal(expected, found) {
            return Ok(Parts::new());
        }
        let is_declared = |ty| self.kernel[ty].is_some();
        // The one that says less is linked to the other.
        let keeps_found = match (self.unfold(expected), self.unfold(found)) {
            (_, Unknown) => false,
            (Unknown, _) => true,
            (Broken, _) | (_, Broken) => return Ok(Parts::new()),
            _ if is_declared(expected) && is_declared(found) => return Err(None),
            (Labels(one), Labels(other)) => other.len() > one.len(),
            _ => is_declared(found),
        };
        let (from, to) = if keeps_found { (expected, found) } else { (found, expected) };
        let parts = match (self.unfold(from), self.unfold(to)) {
            (Unknown, _) => Parts::new(),
            (&Function(a, b), &Function(c, d)) => vec![(a, c), (b, d)],
            (Tuple(one), Tuple(other)) if one.len() == other.len() => {
                one.iter().copied().zip(other.iter().copied()).collect()
            }
            (Labels(cases), Labels(_) | Sum(_)) => {
                self.merge_labels(cases.values().copied().collect(), to)?
            }
            _ => return Err(None),
        };
        self.link(from, to, at);
        Ok(parts.into_iter().map(|(a, b)| if keeps_found { (a, b) } else { (b, a) }).collect())
    }

    fn merge_labels(
        &mut self,
        cases: Vec<Case<'a>>,
        sum: Written,
    ) -> Result<Parts, Option<(Written, &'a str)>> {
        let mut parts = Parts::new();
        for case in cases {
            match (self.payload(sum, case.label.text), &mut self.kinds[sum]) {
                (Some(payload), _) => parts.push((case.payload, payload)),
                (None, WrittenKind::Labels(cases)) => {
                    cases.insert(case.label.text, case);
                    self.changes.push(Change::GainedLabel(sum, case.label.text));
                }
                (None, _) => return Err(Some((sum, case.label.text))),
            }
        }
        Ok(parts)
    }

    /// Gives every inferred type its kernel type. A sum has just the labels that it has gained, and
    /// a type that is still unknown is `()`.
    pub fn finish_inference(&mut self, diagnostics: &mut Vec<Diagnostic>) {
        let mut places: SecondaryMap<Written, Option<Span>> = SecondaryMap::new();
        let mut inferred = Vec::new();
        for ty in self.kinds.keys() {
            let known = self.follow(Known { ty, inferred_at: None });
            places[known.ty] = known.inferred_at.or(places[known.ty]);
            if known.ty == ty && self.kernel[ty].is_none() {
                inferred.push(ty);
            }
        }
        self.break_cycles(&inferred, &places, diagnostics);
        for &ty in &inferred {
            if let WrittenKind::Labels(cases) = &self.kinds[ty] {
                let place = places[ty].unwrap_or_default();
                self.kinds[ty] =
                    match within_limit(cases.len(), limits::LABELS, "labels", place, diagnostics) {
                        Ok(()) => WrittenKind::Sum(cases.values().copied().collect()),
                        Err(_) => WrittenKind::Broken,
                    };
            }
        }
        self.solve(&inferred);
    }

    /// The occurs check. A type may contain itself only through a label.
    fn break_cycles(
        &mut self,
        inferred: &[Written],
        places: &SecondaryMap<Written, Option<Span>>,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        enum Visit {
            Enter(Written),
            Leave(Written),
        }
        let (mut entered, mut left) = (EntitySet::new(), EntitySet::new());
        let mut pending: Vec<Visit> = inferred.iter().rev().map(|&ty| Visit::Enter(ty)).collect();
        // Of the types on the path, as some of a cycle's have no place of their own.
        let mut path: Vec<Option<Span>> = Vec::new();
        while let Some(visit) = pending.pop() {
            match visit {
                Visit::Leave(ty) => {
                    left.insert(ty);
                    path.pop();
                }
                Visit::Enter(ty) if left.contains(ty) || self.kernel[ty].is_some() => {}
                Visit::Enter(ty) if entered.insert(ty) => {
                    path.push(places[ty].or(path.last().copied().flatten()));
                    pending.push(Visit::Leave(ty));
                    if let WrittenKind::Function(..) | WrittenKind::Tuple(_) = self.kinds[ty] {
                        let children = self.children(ty).into_iter();
                        pending
                            .extend(children.map(|child| Visit::Enter(self.end_of_links(child))));
                    }
                }
                Visit::Enter(ty) => {
                    let place = places[ty].or(path.last().copied().flatten()).unwrap_or_default();
                    let error = Diagnostic::error(
                        place,
                        format!("this needs a type that contains itself: `{}`", self.show(ty)),
                    );
                    diagnostics.push(error.help("an inferred type may be recursive only through a label; declare this one with `type`"));
                    self.kinds[ty] = WrittenKind::Broken;
                    left.insert(ty);
                }
            }
        }
    }

    /// Whether both are wholly known, and the same.
    pub fn are_known_equal(&self, one: Written, other: Written) -> bool {
        let known = |ty| self.kernel[self.end_of_links(ty)].filter(|_| !self.is_broken(ty));
        known(one).is_some() && known(one) == known(other)
    }

    pub fn may_be_unit(&self, ty: Written) -> bool {
        self.is_broken(ty)
            || self.kernel[self.end_of_links(ty)].is_none_or(|known| known == Type::UNIT)
    }
}
