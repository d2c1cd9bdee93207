//! Finds the part of a type that does not fit, and writes both types without the rest.

use super::types::{Field, Shape, Type, Types, as_written, find};
use crate::front::common::elision::{Place, in_place};

/// Whether the first type will do for the second.
pub type Fits<'a> = fn(&Types<'a>, Type, Type) -> bool;

/// The text of the part in each type, and the places around it, from the inside out.
type Difference = ([String; 2], Vec<Place>);

impl<'a> Types<'a> {
    pub fn difference(&self, fits: Fits<'a>, found: Type, wanted: Type) -> [String; 2] {
        let (parts, places) = self.misfit(fits, found, wanted);
        parts.map(|part| in_place(part, &places))
    }

    fn misfit(&self, fits: Fits<'a>, found: Type, wanted: Type) -> Difference {
        let is_same: Fits = |_, one, other| one == other;
        let inner = match (self.shape(found), self.shape(wanted)) {
            (Shape::Function(parameter, _), Shape::Function(given, _))
                if !fits(self, given, parameter) =>
            {
                let ([given, parameter], places) = self.misfit(fits, given, parameter);
                Some(within(([parameter, given], places), Place::Parameter))
            }
            (Shape::Function(_, found), Shape::Function(_, wanted)) => {
                Some(within(self.misfit(fits, found, wanted), Place::Result))
            }
            (Shape::List(found), Shape::List(wanted)) => {
                let place = Place::Between("List (".into(), ")".into());
                Some(within(self.misfit(is_same, found, wanted), place))
            }
            (Shape::Tuple(found), Shape::Tuple(wanted)) => {
                Some(self.in_tuples(fits, &found, &wanted))
            }
            (Shape::Record(found), Shape::Record(wanted)) => {
                self.in_fields(fits, ["{", "}"], &found, &wanted)
            }
            (Shape::Variant(found), Shape::Variant(wanted)) => {
                self.in_fields(is_same, ["<", ">"], &found, &wanted)
            }
            _ => None,
        };
        inner.unwrap_or_else(|| ([found, wanted].map(|ty| self.show_briefly(ty)), Vec::new()))
    }

    fn in_tuples(&self, fits: Fits<'a>, found: &[Type], wanted: &[Type]) -> Difference {
        for (index, (&one, &other)) in found.iter().zip(wanted).enumerate() {
            if !fits(self, one, other) {
                let place = Place::field(["{", "}"], index, wanted.len());
                return within(self.misfit(fits, one, other), place);
            }
        }
        ([found, wanted].map(|fields| format!("{{...{} fields...}}", fields.len())), Vec::new())
    }

    fn in_fields(
        &self,
        fits: Fits<'a>,
        brackets: [&str; 2],
        found: &[Field],
        wanted: &[Field],
    ) -> Option<Difference> {
        let place = |label, size| Place::labelled(brackets, &format!("{label} : "), size);
        let having = |field: Field, size| {
            in_place(self.show_briefly(field.ty), &[place(field.label.to_owned(), size)])
        };
        let lacking = |label| format!("{}... no {label}{}", brackets[0], brackets[1]);
        for (_, field) in as_written(wanted) {
            let Some(index) = find(found, field.label) else {
                return Some(([lacking(field.label), having(field, wanted.len())], Vec::new()));
            };
            if !fits(self, found[index].ty, field.ty) {
                let inner = self.misfit(fits, found[index].ty, field.ty);
                return Some(within(inner, place(field.label.to_owned(), wanted.len())));
            }
        }
        let extra = *found.iter().find(|field| find(wanted, field.label).is_none())?;
        Some(([having(extra, found.len()), lacking(extra.label)], Vec::new()))
    }
}

fn within((parts, mut places): Difference, place: Place) -> Difference {
    places.push(place);
    (parts, places)
}
