//! Types as the user wrote them. Each carries its kernel type, which decides equality, and keeps
//! its names for messages.

use super::ast::{self, Item, Name, TypeKind};
use crate::front::common::syntax::{too_deep, within_limit};
use crate::front::common::{Checked, Reported, reject};
use crate::kernel::types::{Structure, Type, Types, Variant};
use crate::text::diagnostic::Diagnostic;
use crate::text::limits;
use crate::text::source::Span;
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;

/// A type is cut short in a message once its text is this long.
const LONGEST_SHOWN: usize = 120;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Written(u32);
entity_impl!(Written);

impl Written {
    pub const NAT: Written = Written(0);
    pub const BOOL: Written = Written(1);
}

pub enum WrittenKind<'a> {
    Nat,
    Bool,
    /// Once the equations are solved, a name leads straight to a type that is not a name.
    Name(&'a str, Written),
    Function(Written, Written),
    Tuple(Vec<Written>),
    /// Sorted by label, as the kernel's variants are.
    Sum(Vec<Case<'a>>),
    /// Has an error in it, or mentions a type that has.
    Broken,
}

pub struct Case<'a> {
    pub label: Name<'a>,
    pub payload: Written,
}

/// `type name = body`, and the node that the name stands for.
struct Equation<'t, 'a> {
    node: Written,
    name: Name<'a>,
    body: &'t ast::Type<'a>,
}

pub struct WrittenTypes<'a> {
    kinds: PrimaryMap<Written, WrittenKind<'a>>,
    kernel: PrimaryMap<Written, Type>,
    names: FxHashMap<&'a str, Written>,
}

impl<'a> WrittenTypes<'a> {
    /// Reads the type equations among `items`.
    pub fn new(items: &[Item<'a>], types: &mut Types, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut this = Self {
            kinds: [WrittenKind::Nat, WrittenKind::Bool].into_iter().collect(),
            kernel: PrimaryMap::new(),
            names: [("Nat", Written::NAT), ("Bool", Written::BOOL)].into_iter().collect(),
        };
        let mut equations = Vec::new();
        for item in items {
            let (name, body) = match item {
                Item::Type(name, body) => (name, Some(body)),
                Item::BrokenType(name) => (name, None),
                _ => continue,
            };
            if matches!(name.text, "Nat" | "Bool") {
                let message = format!("`{}` is built in, and cannot be redefined", name.text);
                diagnostics.push(Diagnostic::error(name.span, message));
                continue;
            }
            let node = this.kinds.push(WrittenKind::Broken);
            this.names.insert(name.text, node);
            if let Some(body) = body {
                equations.push(Equation { node, name: *name, body });
            }
        }
        for &Equation { node, name, body } in &equations {
            if let Ok(target) = this.read(body, 0, diagnostics) {
                this.kinds[node] = WrittenKind::Name(name.text, target);
            }
        }
        for &Equation { node, name, .. } in &equations {
            this.shorten_aliases(node, name, diagnostics);
        }
        this.spread_breakage();
        this.solve(types);
        this
    }

    /// For annotations, once the equations are known.
    pub fn resolve(
        &mut self,
        ty: &ast::Type<'a>,
        types: &mut Types,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Checked<Written> {
        let written = self.read(ty, 0, diagnostics);
        self.intern_new_types(types);
        let written = written?;
        if self.is_broken(written) { Err(Reported) } else { Ok(written) }
    }

    pub fn tuple(&mut self, fields: Vec<Written>, types: &mut Types) -> Written {
        let written = self.kinds.push(WrittenKind::Tuple(fields));
        self.intern_new_types(types);
        written
    }

    pub fn kernel(&self, ty: Written) -> Type {
        self.kernel[ty]
    }

    /// Never a name.
    pub fn unfold(&self, ty: Written) -> &WrittenKind<'a> {
        &self.kinds[self.target(ty)]
    }

    /// Cut short if it is long.
    pub fn show(&self, ty: Written) -> String {
        let mut text = String::new();
        if self.write(ty, &mut text).is_none() {
            text += "...";
        }
        text
    }

    /// `None` if it stops early.
    fn write(&self, ty: Written, text: &mut String) -> Option<()> {
        if text.len() >= LONGEST_SHOWN {
            return None;
        }
        match &self.kinds[ty] {
            WrittenKind::Nat => *text += "Nat",
            WrittenKind::Bool => *text += "Bool",
            WrittenKind::Broken => *text += "?",
            WrittenKind::Name(name, _) => *text += name,
            WrittenKind::Function(from, to) => {
                let grouped = matches!(self.kinds[*from], WrittenKind::Function(..));
                *text += if grouped { "(" } else { "" };
                self.write(*from, text)?;
                *text += if grouped { ") -> " } else { " -> " };
                self.write(*to, text)?;
            }
            WrittenKind::Tuple(fields) => {
                *text += "(";
                for (index, field) in fields.iter().enumerate() {
                    *text += if index == 0 { "" } else { ", " };
                    self.write(*field, text)?;
                }
                *text += ")";
            }
            WrittenKind::Sum(cases) => {
                let mut as_written: Vec<_> = cases.iter().collect();
                as_written.sort_by_key(|case| case.label.span.start);
                *text += "+{";
                for (index, case) in as_written.into_iter().enumerate() {
                    *text +=
                        &format!("{} '{}: ", if index == 0 { "" } else { "," }, case.label.text);
                    self.write(case.payload, text)?;
                }
                *text += if cases.is_empty() { "}" } else { " }" };
            }
        }
        Some(())
    }

    fn read(
        &mut self,
        ty: &ast::Type<'a>,
        depth: usize,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Checked<Written> {
        if depth > limits::NESTING {
            return reject(diagnostics, too_deep(ty.span));
        }
        let kind = match &*ty.kind {
            TypeKind::Name(name) => {
                return match self.names.get(name) {
                    Some(&named) => Ok(named),
                    None => reject(diagnostics, self.unknown(name, ty.span)),
                };
            }
            TypeKind::Function(from, to) => WrittenKind::Function(
                self.read(from, depth + 1, diagnostics)?,
                self.read(to, depth + 1, diagnostics)?,
            ),
            TypeKind::Tuple(fields) => {
                within_limit(fields.len(), limits::FIELDS, "fields", ty.span, diagnostics)?;
                let fields = fields.iter().map(|field| self.read(field, depth + 1, diagnostics));
                WrittenKind::Tuple(fields.collect::<Checked<_>>()?)
            }
            TypeKind::Sum(written) => {
                within_limit(written.len(), limits::LABELS, "labels", ty.span, diagnostics)?;
                let mut cases = Vec::new();
                for (label, payload) in written {
                    cases.push(Case {
                        label: *label,
                        payload: self.read(payload, depth + 1, diagnostics)?,
                    });
                }
                cases.sort_by_key(|case| case.label.text);
                if let Some([first, again]) =
                    cases.array_windows().find(|[a, b]| a.label.text == b.label.text)
                {
                    let message = format!("the label `'{}` is in this sum twice", first.label.text);
                    let error = Diagnostic::error(again.label.span, message).label("again here");
                    return reject(diagnostics, error.related(first.label.span, "first here"));
                }
                WrittenKind::Sum(cases)
            }
        };
        Ok(self.kinds.push(kind))
    }

    fn unknown(&self, name: &str, span: Span) -> Diagnostic {
        let error = Diagnostic::error(span, format!("there is no type named `{name}`")).undefined();
        match name {
            "Int" | "Integer" => error.help("the type of numbers is `Nat`"),
            "Unit" => error.help("the unit type is written `()`"),
            _ => error.suggest(name, self.names.keys().copied()),
        }
    }

    /// Points `node`, and the names it leads through, at the type where the chain ends.
    fn shorten_aliases(&mut self, node: Written, name: Name, diagnostics: &mut Vec<Diagnostic>) {
        let mut chain = Vec::new();
        let mut end = node;
        // Marking the chain as it is walked makes a circle end at one of its own links.
        while let WrittenKind::Name(text, next) = self.kinds[end] {
            self.kinds[end] = WrittenKind::Broken;
            chain.push((end, text));
            end = next;
        }
        if chain.iter().any(|&(link, _)| link == end) {
            let message = format!("the type `{}` only leads round a circle of names", name.text);
            let help = "a recursive type must go through a sum, a tuple or a function";
            diagnostics.push(Diagnostic::error(name.span, message).help(help));
            return;
        }
        for (link, text) in chain {
            self.kinds[link] = WrittenKind::Name(text, end);
        }
    }

    fn children(&self, ty: Written) -> Vec<Written> {
        match &self.kinds[ty] {
            WrittenKind::Nat | WrittenKind::Bool | WrittenKind::Broken => Vec::new(),
            WrittenKind::Name(_, target) => vec![*target],
            WrittenKind::Function(from, to) => vec![*from, *to],
            WrittenKind::Tuple(fields) => fields.clone(),
            WrittenKind::Sum(cases) => cases.iter().map(|case| case.payload).collect(),
        }
    }

    fn is_broken(&self, ty: Written) -> bool {
        matches!(self.kinds[ty], WrittenKind::Broken)
    }

    fn spread_breakage(&mut self) {
        let mut parents: SecondaryMap<Written, Vec<Written>> = SecondaryMap::new();
        for ty in self.kinds.keys() {
            for child in self.children(ty) {
                parents[child].push(ty);
            }
        }
        let mut broken: Vec<Written> = self.kinds.keys().filter(|&ty| self.is_broken(ty)).collect();
        while let Some(ty) = broken.pop() {
            self.kinds[ty] = WrittenKind::Broken;
            broken.append(&mut parents[ty]);
        }
    }

    fn target(&self, ty: Written) -> Written {
        if let WrittenKind::Name(_, target) = self.kinds[ty] { target } else { ty }
    }

    fn structure(&self, ty: Written, types: &Types, kernel: impl Fn(Written) -> Type) -> Structure {
        match self.unfold(ty) {
            WrittenKind::Nat | WrittenKind::Broken | WrittenKind::Name(..) => Structure::Nat,
            WrittenKind::Bool => types[Type::BOOL].clone(),
            WrittenKind::Function(from, to) => Structure::Function(kernel(*from), kernel(*to)),
            WrittenKind::Tuple(fields) => {
                Structure::Tuple(fields.iter().copied().map(kernel).collect())
            }
            WrittenKind::Sum(cases) => Structure::Sum(
                cases
                    .iter()
                    .map(|case| Variant::new(format!("'{}", case.label.text), kernel(case.payload)))
                    .collect(),
            ),
        }
    }

    fn solve(&mut self, types: &mut Types) {
        let unknown = |ty: Written| types.unknown(ty.index());
        let equations = self.kinds.keys().map(|ty| self.structure(ty, types, unknown)).collect();
        self.kernel = types.solve(equations).into_iter().collect();
    }

    /// New types come after their children, so they need no solving.
    fn intern_new_types(&mut self, types: &mut Types) {
        for ty in (self.kernel.len()..self.kinds.len()).map(Written::new) {
            if self.children(ty).into_iter().any(|child| self.is_broken(child)) {
                self.kinds[ty] = WrittenKind::Broken;
            }
            let structure = self.structure(ty, types, |child| self.kernel[child]);
            self.kernel.push(types.intern(structure));
        }
    }
}
