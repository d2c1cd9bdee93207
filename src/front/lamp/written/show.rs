//! Writes a type for a person, under the names that the source gave it.

use super::{Case, Written, WrittenKind, WrittenTypes};
use rustc_hash::FxHashMap;

/// A type is cut short in a message once its text is this long.
const LONGEST_SHOWN: usize = 120;
/// One that was asked for, or is meant to be copied, gets more room.
const LONGEST_ADVISED: usize = 2000;

/// How to write a type that no use has decided.
#[derive(Clone, Copy, PartialEq)]
pub enum Open {
    Blank,
    /// A variable for each: `a -> b -> a`.
    Letters,
    /// As what it becomes in the end.
    Unit,
}

struct Writer<'t, 'a> {
    types: &'t WrittenTypes<'a>,
    open: Open,
    text: String,
    letters: FxHashMap<Written, String>,
    /// The types being written, from the outermost in.
    path: Vec<Written>,
}

impl WrittenTypes<'_> {
    pub fn show(&self, ty: Written) -> String {
        self.show_with(ty, Open::Blank)
    }

    pub fn is_cut_short(&self, ty: Written) -> bool {
        self.show(ty).ends_with("...")
    }

    /// Cut short if it is long.
    pub fn show_with(&self, ty: Written, open: Open) -> String {
        let mut writer = Writer {
            types: self,
            open,
            text: String::new(),
            letters: FxHashMap::default(),
            path: Vec::new(),
        };
        if writer.ty(ty).is_none() {
            writer.text += "...";
        }
        writer.text
    }
}

/// Each gives `None` if it stops early.
impl Writer<'_, '_> {
    /// An inferred type that contains itself has no name, so it gets one: `(+{ 'more: a } as a)`.
    fn ty(&mut self, ty: Written) -> Option<()> {
        let longest = if self.open == Open::Blank { LONGEST_SHOWN } else { LONGEST_ADVISED };
        if self.text.len() >= longest || self.path.len() >= longest {
            return None;
        }
        let (ty, start) = (self.types.end_of_links(ty), self.text.len());
        if self.path.contains(&ty) || self.letters.contains_key(&ty) {
            self.letter(ty);
            return Some(());
        }
        self.path.push(ty);
        self.form(ty)?;
        self.path.pop();
        if let Some(letter) = self.letters.get(&ty)
            && !matches!(self.types.kinds[ty], WrittenKind::Unknown)
        {
            self.text.insert(start, '(');
            self.text += &format!(" as {letter})");
        }
        Some(())
    }

    fn form(&mut self, ty: Written) -> Option<()> {
        let types = self.types;
        match &types.kinds[ty] {
            WrittenKind::Nat => self.text += "Nat",
            WrittenKind::Bool => self.text += "Bool",
            WrittenKind::Broken => self.text += "?",
            WrittenKind::Name(name, _) => self.text += name,
            WrittenKind::Link { to, .. } => self.ty(*to)?,
            WrittenKind::Unknown => match self.open {
                Open::Blank => self.text += "_",
                Open::Letters => self.letter(ty),
                Open::Unit => self.text += "()",
            },
            WrittenKind::Function(from, to) => {
                let from = types.end_of_links(*from);
                let is_grouped = matches!(types.kinds[from], WrittenKind::Function(..))
                    && !self.path.contains(&from);
                self.text += if is_grouped { "(" } else { "" };
                self.ty(from)?;
                self.text += if is_grouped { ") -> " } else { " -> " };
                self.ty(*to)?;
            }
            WrittenKind::Tuple(fields) => {
                self.text += "(";
                for (index, field) in fields.iter().enumerate() {
                    self.text += if index == 0 { "" } else { ", " };
                    self.ty(*field)?;
                }
                self.text += ")";
            }
            WrittenKind::Sum(_) | WrittenKind::Labels(_) => self.sum(&types.cases(ty))?,
        }
        Some(())
    }

    fn sum(&mut self, cases: &[Case]) -> Option<()> {
        self.text += "+{";
        for (index, case) in cases.iter().enumerate() {
            self.text += &format!("{} '{}: ", if index == 0 { "" } else { "," }, case.label.text);
            self.ty(case.payload)?;
        }
        self.text += if cases.is_empty() { "}" } else { " }" };
        Some(())
    }

    fn letter(&mut self, ty: Written) {
        let next = self.letters.len();
        let letter = ('a'..='z').nth(next).map_or(format!("t{next}"), String::from);
        self.text += self.letters.entry(ty).or_insert(letter);
    }
}
