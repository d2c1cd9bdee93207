//! Makes the quotations by which the interpreter shows functions. An elaborator notes in `Links`
//! what it made of each variable and lambda, a printer writes the program into a `Listing`, and
//! `Links::attach` joins the two by their spans.

use super::syntax::Name;
use crate::kernel::quotation::{Holder, Part, Place, Quotation};
use crate::kernel::{Local, Program};
use crate::source::Span;
use rustc_hash::FxHashMap;

/// Levels of precedence run from 0, for forms that reach as far right as they can, up to these.
pub const APPLICATION: u8 = 8;
pub const ATOM: u8 = 9;

/// What may stand at some point without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Context {
    /// The loosest level.
    pub level: u8,
    /// Whether a form that reaches to the right may, whatever the level.
    pub is_open: bool,
}

impl Context {
    pub const WHOLE: Self = Self::at(0);

    pub const fn at(level: u8) -> Self {
        Self { level, is_open: level == 0 }
    }

    pub fn encloses(self, level: u8) -> bool {
        if level == 0 { !self.is_open } else { level < self.level }
    }

    /// The context that a form of this level is in, once it has the parentheses that it needs.
    pub fn around(self, level: u8) -> Self {
        if self.encloses(level) { Self::WHOLE } else { self }
    }

    pub fn place(self) -> Place {
        match self {
            _ if self.is_open => Place::Open,
            _ if self.encloses(APPLICATION) => Place::Argument,
            _ => Place::Operand,
        }
    }
}

#[derive(Default)]
pub struct Listing {
    parts: Vec<Part>,
    /// The position of each variable among the parts.
    variables: Vec<(usize, Span, Context)>,
    functions: Vec<(Span, Vec<Part>)>,
}

impl Listing {
    pub fn text(&mut self, text: &str) {
        self.parts.push(Part::Text(text.into()));
    }

    pub fn text_if(&mut self, is_needed: bool, text: &str) {
        if is_needed {
            self.text(text);
        }
    }

    pub fn variable(&mut self, name: Name, context: Context) {
        self.variables.push((self.position(), name.span, context));
        self.text(name.text);
    }

    pub fn position(&self) -> usize {
        self.parts.len()
    }

    pub fn since(&self, start: usize) -> Part {
        Part::Passage(start..self.position())
    }

    /// Gives the text of the function that is linked to `span`.
    pub fn function(&mut self, span: Span, parts: Vec<Part>) {
        self.functions.push((span, parts));
    }

    pub fn into_text(self) -> String {
        let text = |part| if let Part::Text(text) = part { Some(text) } else { None };
        self.parts.into_iter().filter_map(text).collect()
    }
}

/// `Type` is what a language needs to know of a value in order to write it.
pub struct Links<Type> {
    pub variables: FxHashMap<Span, (Holder, Type)>,
    /// A lambda is known by its parameter.
    pub functions: FxHashMap<Span, Local>,
    /// Lambdas that stand for `fix g`, each with the local that holds `g`.
    pub unrollings: Vec<(Local, Local, Type)>,
}

impl<Type> Default for Links<Type> {
    fn default() -> Self {
        let (variables, functions, unrollings) = Default::default();
        Self { variables, functions, unrollings }
    }
}

impl<Type: Copy> Links<Type> {
    pub fn attach(
        self,
        Listing { mut parts, variables, functions }: Listing,
        program: &mut Program,
        mut notation: impl FnMut(&mut Program, Type, Context) -> u32,
    ) {
        for (position, span, context) in variables {
            if let Some(&(holder, ty)) = self.variables.get(&span)
                && let Part::Text(name) = &mut parts[position]
            {
                let (name, notation) = (std::mem::take(name), notation(program, ty, context));
                parts[position] = Part::Variable { name, holder, notation };
            }
        }
        program.quotations.listing = parts;
        for (span, parts) in functions {
            let quotation = Quotation::Source(Place::Open, parts);
            program.quotations.lambdas.extend(self.functions.get(&span).map(|&it| (it, quotation)));
        }
        for (lambda, generator, ty) in self.unrollings {
            let generator = Part::Variable {
                name: program.locals[generator].name.clone(),
                holder: Holder::Local(generator),
                notation: notation(program, ty, Context::at(ATOM)),
            };
            let parts = vec![Part::Text("fix ".into()), generator];
            program.quotations.lambdas.insert(lambda, Quotation::Source(Place::Operand, parts));
        }
    }
}
