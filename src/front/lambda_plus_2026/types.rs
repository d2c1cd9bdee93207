//! The types that inference finds, and their unification. Each remembers the place in the source
//! that gave it its form, so that a clash can show both of its causes.

use super::ast::Constructor;
use super::print::{View, type_text};
use crate::text::source::Span;
use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Type(u32);
entity_impl!(Type);

enum State<'a> {
    /// With its name, if an annotation gave it one.
    Unknown(Option<&'a str>),
    SameAs(Type),
    Known {
        constructor: Constructor,
        parts: Vec<Type>,
        origin: Span,
    },
}

/// The parts at which two types could not be made equal.
pub enum Clash {
    Different { expected: Type, found: Type },
    Infinite { unknown: Type, whole: Type },
}

#[derive(Default)]
pub struct Types<'a> {
    states: PrimaryMap<Type, State<'a>>,
    /// As in the course, a type variable means one type throughout a program.
    variables: FxHashMap<&'a str, Type>,
    /// The other unknowns get names in the order that they are shown.
    names: RefCell<Names>,
}

#[derive(Default)]
struct Names {
    given: FxHashMap<Type, String>,
    tried: usize,
}

impl<'a> Types<'a> {
    pub fn unknown(&mut self) -> Type {
        self.states.push(State::Unknown(None))
    }

    pub fn variable(&mut self, name: &'a str) -> Type {
        *self.variables.entry(name).or_insert_with(|| self.states.push(State::Unknown(Some(name))))
    }

    pub fn known(&mut self, constructor: Constructor, parts: &[Type], origin: Span) -> Type {
        self.states.push(State::Known { constructor, parts: parts.into(), origin })
    }

    pub fn constructor(&self, ty: Type) -> Option<Constructor> {
        match self.states[self.follow(ty)] {
            State::Known { constructor, .. } => Some(constructor),
            _ => None,
        }
    }

    pub fn origin(&self, ty: Type) -> Option<Span> {
        match self.states[self.follow(ty)] {
            State::Known { origin, .. } => Some(origin),
            _ => None,
        }
    }

    /// If it fails, the types stay as they were.
    pub fn unify(&mut self, expected: Type, found: Type) -> Result<(), Clash> {
        let mut replaced = Vec::new();
        let outcome = self.unify_noting(expected, found, &mut replaced);
        if outcome.is_err() {
            for (ty, state) in replaced {
                self.states[ty] = state;
            }
        }
        outcome
    }

    fn unify_noting(
        &mut self,
        expected: Type,
        found: Type,
        replaced: &mut Vec<(Type, State<'a>)>,
    ) -> Result<(), Clash> {
        let mut pending = vec![(expected, found)];
        // Types share their parts, so the same two can come up exponentially often.
        let mut seen = FxHashSet::default();
        while let Some((expected, found)) = pending.pop() {
            let (expected, found) = (self.follow(expected), self.follow(found));
            if expected == found || !seen.insert((expected, found)) {
                continue;
            }
            let (unknown, whole) = match (&self.states[expected], &self.states[found]) {
                (
                    State::Known { constructor, parts, .. },
                    State::Known { constructor: other, parts: others, .. },
                ) => {
                    if constructor != other {
                        return Err(Clash::Different { expected, found });
                    }
                    pending.extend(parts.iter().copied().zip(others.iter().copied()).rev());
                    continue;
                }
                // Of two unknowns, one with a name is kept.
                (State::Unknown(None), _) | (_, State::Known { .. }) => (expected, found),
                _ => (found, expected),
            };
            if self.occurs(unknown, whole) {
                return Err(Clash::Infinite { unknown, whole });
            }
            let before = std::mem::replace(&mut self.states[unknown], State::SameAs(whole));
            replaced.push((unknown, before));
        }
        Ok(())
    }

    fn occurs(&self, unknown: Type, whole: Type) -> bool {
        let (mut pending, mut seen) = (vec![whole], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            let ty = self.follow(ty);
            if ty == unknown {
                return true;
            }
            if let State::Known { parts, .. } = &self.states[ty]
                && seen.insert(ty)
            {
                pending.extend(parts);
            }
        }
        false
    }

    fn follow(&self, mut ty: Type) -> Type {
        while let State::SameAs(other) = self.states[ty] {
            ty = other;
        }
        ty
    }

    /// It ends in `…` if it would be longer than `most` characters.
    pub fn text(&self, ty: Type, most: usize) -> String {
        type_text(ty, most, &|ty| match &self.states[self.follow(ty)] {
            State::Known { constructor, parts, .. } => View::Built(*constructor, parts.clone()),
            State::Unknown(Some(name)) => View::Name(format!("'{name}")),
            _ => View::Name(format!("'{}", self.name(self.follow(ty)))),
        })
    }

    /// `a` to `z`, then `a1`, and so on, but for those that the program uses.
    fn name(&self, unknown: Type) -> String {
        let names = &mut *self.names.borrow_mut();
        while !names.given.contains_key(&unknown) {
            let (letter, round) = (char::from(b'a' + (names.tried % 26) as u8), names.tried / 26);
            let name = if round == 0 { letter.into() } else { format!("{letter}{round}") };
            names.tried += 1;
            if !self.variables.contains_key(&*name) {
                names.given.insert(unknown, name);
            }
        }
        names.given[&unknown].clone()
    }
}
