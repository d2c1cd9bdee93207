//! Finds where two types differ, and writes each without what they share.
//!
//! ```text
//! +{ 'off: (), 'level: Nat }       +{ 'level: Nat, ... }
//! +{ 'off: (), 'level: Bool }      +{ 'level: Bool, ... }
//! ```

use super::{Written, WrittenKind, WrittenTypes};
use crate::front::common::elision::{Place, in_place};
use rustc_hash::FxHashSet;

/// Two recursive types can have as many pairs of parts as the product of their sizes.
const MOST_PAIRS: usize = 100_000;
const SUM: [&str; 2] = ["+{ ", " }"];

pub struct Difference {
    pub texts: [String; 2],
    /// Whether the two types, written whole, would show only names there.
    pub is_behind_names: bool,
}

/// The same part of each type.
struct Pair {
    types: [Written; 2],
    /// The position of the pair that these are parts of, and their place in it.
    within: Option<(usize, Place)>,
}

enum Comparison<'a> {
    /// The outermost forms agree, and these parts are left to compare.
    Parts(Vec<([Written; 2], Place)>),
    /// Only one of two sums has this label.
    Label(&'a str),
    Forms,
}

impl<'a> WrittenTypes<'a> {
    /// The search is breadth first, so it finds the outermost difference.
    pub fn difference(&self, types: [Written; 2]) -> Option<Difference> {
        let mut pairs = vec![Pair { types, within: None }];
        let mut seen = FxHashSet::default();
        for position in 0..MOST_PAIRS {
            let types = pairs.get(position)?.types;
            let (texts, is_behind_names) = match self.compare(types) {
                Comparison::Parts(parts) => {
                    for (types, place) in parts {
                        if seen.insert(types.map(|ty| self.end_of_links(ty))) {
                            pairs.push(Pair { types, within: Some((position, place)) });
                        }
                    }
                    continue;
                }
                Comparison::Label(label) => {
                    (types.map(|ty| self.only_label(ty, label)), self.has_name(types))
                }
                Comparison::Forms => self.forms(types),
            };
            return Some(self.in_context(Difference { texts, is_behind_names }, &pairs, position));
        }
        None
    }

    fn compare(&self, [one, other]: [Written; 2]) -> Comparison<'a> {
        use WrittenKind::{Broken, Function, Labels, Sum, Tuple, Unknown};
        if self.are_known_equal(one, other) {
            return Comparison::Parts(Vec::new());
        }
        match (self.unfold(one), self.unfold(other)) {
            (Unknown | Broken, _) | (_, Unknown | Broken) => Comparison::Parts(Vec::new()),
            (&Function(a, b), &Function(c, d)) => {
                Comparison::Parts(vec![([a, c], Place::Parameter), ([b, d], Place::Result)])
            }
            (Tuple(ones), Tuple(others)) if ones.len() == others.len() => {
                let mut parts = Vec::new();
                for (index, (&a, &b)) in ones.iter().zip(others).enumerate() {
                    parts.push(([a, b], Place::field(["(", ")"], index, ones.len())));
                }
                Comparison::Parts(parts)
            }
            (Sum(_) | Labels(_), Sum(_) | Labels(_)) => self.compare_sums(one, other),
            _ => Comparison::Forms,
        }
    }

    fn compare_sums(&self, one: Written, other: Written) -> Comparison<'a> {
        for (has, lacks) in [(one, other), (other, one)] {
            // An inferred sum would gain the label.
            if self.inferred_sum(lacks).is_some() {
                continue;
            }
            for case in self.cases(has) {
                if self.payload(lacks, case.label.text).is_none() {
                    return Comparison::Label(case.label.text);
                }
            }
        }
        let (cases, mut parts) = (self.cases(one), Vec::new());
        for case in &cases {
            if let Some(payload) = self.payload(other, case.label.text) {
                let place = Place::labelled(SUM, &format!("'{}: ", case.label.text), cases.len());
                parts.push(([case.payload, payload], place));
            }
        }
        Comparison::Parts(parts)
    }

    fn only_label(&self, sum: Written, label: &str) -> String {
        let Some(payload) = self.payload(sum, label) else {
            return format!("+{{ ... no '{label} }}");
        };
        let place = Place::labelled(SUM, &format!("'{label}: "), self.cases(sum).len());
        in_place(self.show(payload), &[place])
    }

    /// Two names say nothing of how they differ, so those are unfolded. Tells whether they were.
    fn forms(&self, types: [Written; 2]) -> ([String; 2], bool) {
        let (types, are_names) = match types.map(|ty| self.named(ty)) {
            [Some(one), Some(other)] => ([one, other], true),
            _ => (types, false),
        };
        let texts = types.map(|ty| match self.unfold(ty) {
            WrittenKind::Tuple(fields) if self.is_cut_short(ty) => {
                format!("(...{} fields...)", fields.len())
            }
            _ => self.show(ty),
        });
        (texts, are_names)
    }

    /// `inner` is the difference in the pair at `position`.
    fn in_context(&self, inner: Difference, pairs: &[Pair], mut position: usize) -> Difference {
        let (mut places, mut is_behind_names) = (Vec::new(), inner.is_behind_names);
        while let Some((outer, place)) = &pairs[position].within {
            places.push(place.clone());
            is_behind_names |= self.has_name(pairs[*outer].types);
            position = *outer;
        }
        Difference { texts: inner.texts.map(|text| in_place(text, &places)), is_behind_names }
    }

    fn has_name(&self, types: [Written; 2]) -> bool {
        types.into_iter().any(|ty| self.named(ty).is_some())
    }

    /// What it stands for, if it is a name.
    fn named(&self, ty: Written) -> Option<Written> {
        match self.kinds[self.end_of_links(ty)] {
            WrittenKind::Name(_, target) => Some(target),
            _ => None,
        }
    }
}
