//! How stlc's values are written: as results, and as source where a function has captured them.

use super::types::{Field, Shape, Type, Types, as_written};
use crate::front::notation::{FUNCTION, add, enclosed_if, field, reserve, text};
use crate::front::quote::{APPLICATION, ATOM, Context};
use crate::front::recursion::Access;
use crate::kernel::{Program, types as kernel};
use crate::shared::interface::Piece;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Style {
    /// `[1; 2]`, `<a = 1>`
    Result,
    /// `cons 1 (cons 2 (nil Nat))`, `<a = 1> as <a : Nat>`
    Source(Context),
}

impl Style {
    fn at(self, level: u8) -> Self {
        if self == Style::Result { self } else { Style::Source(Context::at(level)) }
    }

    fn context(self) -> Context {
        if let Style::Source(context) = self { context } else { Context::WHOLE }
    }
}

/// Writes only the label of a variant.
pub fn labels(program: &mut Program, ty: kernel::Type, cases: &[Field]) -> u32 {
    add(program, ty, cases.iter().map(|case| vec![text(&format!("`{}`", case.label))]).collect())
}

#[derive(Default)]
pub struct Notations<'a> {
    strings: &'a [&'a str],
    known: FxHashMap<(Type, Style), u32>,
}

impl<'a> Notations<'a> {
    pub fn new(strings: &'a [&'a str]) -> Self {
        Self { strings, ..Self::default() }
    }

    pub fn of(&mut self, program: &mut Program, types: &Types, ty: Type, style: Style) -> u32 {
        if let Some(&known) = self.known.get(&(ty, style)) {
            return known;
        }
        let id = reserve(program, types.kernel(ty), style.context());
        self.known.insert((ty, style), id);
        let mut part =
            |index, ty, level| field(index, self.of(program, types, ty, style.at(level)));
        let applied = |pieces| enclosed_if(style.context().encloses(APPLICATION), pieces);
        program.notations[id as usize].variants = match types.shape(ty) {
            Shape::Base(_) if ty == Type::NAT => vec![vec![Piece::Digits]],
            Shape::Base(_) if ty == Type::BOOL => vec![vec![text("false")], vec![text("true")]],
            Shape::Base(_) => self.string(program, types.kernel(ty)),
            Shape::Function(..) => vec![vec![text(FUNCTION)]],
            Shape::Tuple(parts) => {
                vec![braces((0..).zip(&*parts).map(|(index, &ty)| vec![part(index, ty, 0)]))]
            }
            Shape::Record(fields) => {
                let labelled = |(index, it): (_, Field)| {
                    vec![text(it.label), text(" = "), part(index, it.ty, 0)]
                };
                vec![braces(as_written(&fields).into_iter().map(labelled))]
            }
            Shape::Variant(cases) => {
                let end = match style {
                    Style::Result => ">".into(),
                    Style::Source(_) => format!("> as {}", types.show(ty)),
                };
                let case = |it: &Field| {
                    applied(vec![text(&format!("<{} = ", it.label)), part(0, it.ty, 0), text(&end)])
                };
                cases.iter().map(case).collect()
            }
            Shape::List(element) if style == Style::Result => {
                let head = part(0, element, 0);
                let rest = reserve(program, types.kernel(ty), Context::WHOLE);
                let list = |before, empty| {
                    vec![vec![text(before), head.clone(), field(1, rest)], vec![text(empty)]]
                };
                program.notations[rest as usize].variants = list("; ", "]");
                list("[", "nil")
            }
            Shape::List(element) => vec![
                applied(vec![text("cons "), part(0, element, ATOM), text(" "), part(1, ty, ATOM)]),
                applied(vec![text(&format!("nil {}", types.show_argument(element)))]),
            ],
        };
        id
    }

    /// For the local of a variable.
    pub fn of_held(
        &mut self,
        program: &mut Program,
        types: &Types,
        (ty, access): (Type, Access),
        context: Context,
    ) -> u32 {
        let value = self.of(program, types, ty, Style::Source(context));
        if access == Access::Direct {
            return value;
        }
        let [thunk, delayable] =
            [Access::Thunk, Access::Delayable].map(|it| it.local_type(program, types.kernel(ty)));
        let delayed = reserve(program, thunk, context);
        program.notations[delayed as usize].variants = vec![vec![text(FUNCTION)]];
        match access {
            Access::Delayable => {
                add(program, delayable, vec![vec![field(0, delayed)], vec![field(0, value)]])
            }
            _ => delayed,
        }
    }

    /// The quotes go around the whole string, and not around its parts.
    fn string(&self, program: &mut Program, ty: kernel::Type) -> Vec<Vec<Piece>> {
        let bare = reserve(program, ty, Context::WHOLE);
        let literals = self.strings.iter().map(|literal| vec![text(literal)]);
        let variants: Vec<_> =
            [vec![field(0, bare), field(1, bare)]].into_iter().chain(literals).collect();
        let quoted = variants
            .iter()
            .map(|pieces| [&[text("\"")], &pieces[..], &[text("\"")]].concat())
            .collect();
        program.notations[bare as usize].variants = variants;
        quoted
    }
}

fn braces(items: impl Iterator<Item = Vec<Piece>>) -> Vec<Piece> {
    [vec![text("{")], items.collect::<Vec<_>>().join(&text(", ")), vec![text("}")]].concat()
}
