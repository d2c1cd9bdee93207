//! Terms for evaluation by substitution. Parts are shared, and annotations are gone.

use crate::derive::cut::Derivation;
use std::rc::Rc;

/// What a term is, apart from its children. Each language has its own forms.
pub trait Form: Clone {
    /// A premise that is not about evaluation.
    type Condition: Derivation + Clone;
    /// What stands between a term and its value.
    const EVALUATES_TO: &'static str;

    /// As far as the form alone decides it.
    fn rule(&self) -> &'static str;
    fn role(&self) -> Role;
    fn variable(&self) -> Option<&str>;
    /// The variables that it binds in one of its children.
    fn bound_in(&self, child: usize) -> Vec<&str>;
    fn text(term: &Term<Self>, width: u16) -> String;
}

#[derive(PartialEq)]
pub enum Role {
    Value,
    /// It is a value if its children are.
    Constructor,
    Computation,
}

#[derive(Clone)]
pub struct Term<F> {
    parts: Rc<Parts<F>>,
}

#[derive(Clone)]
struct Parts<F> {
    form: F,
    children: Vec<Term<F>>,
    is_value: bool,
    /// Set on what has been substituted in, so that later substitutions pass it by.
    is_closed: bool,
}

impl<F: Form> Term<F> {
    pub fn new(form: F, children: Vec<Self>) -> Self {
        let is_value = match form.role() {
            Role::Value => true,
            Role::Constructor => children.iter().all(Term::is_value),
            Role::Computation => false,
        };
        Self { parts: Rc::new(Parts { form, children, is_value, is_closed: false }) }
    }

    pub fn form(&self) -> &F {
        &self.parts.form
    }

    pub fn children(&self) -> &[Self] {
        &self.parts.children
    }

    pub fn is_value(&self) -> bool {
        self.parts.is_value
    }

    pub fn is_closed(&self) -> bool {
        self.parts.is_closed
    }

    pub fn text(&self, width: u16) -> String {
        F::text(self, width)
    }

    /// `[value/name]self`. Adds to `work` the number of nodes that it visits.
    pub fn substitute(&self, name: &str, value: &Self, work: &mut u64) -> Self {
        *work += 1;
        if self.is_closed() {
            return self.clone();
        } else if self.form().variable() == Some(name) {
            return Self { parts: Rc::new(Parts { is_closed: true, ..(*value.parts).clone() }) };
        } else if self.children().is_empty() {
            return self.clone();
        }
        let child = |(index, child): (usize, &Self)| {
            if self.form().bound_in(index).contains(&name) {
                child.clone()
            } else {
                child.substitute(name, value, work)
            }
        };
        Self::new(self.form().clone(), self.children().iter().enumerate().map(child).collect())
    }
}
