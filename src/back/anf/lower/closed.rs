//! Finds the recursive lambdas that capture nothing. That must be known before one is lowered, as
//! the lambdas inside it then need not capture it in turn.

use super::is_short;
use crate::kernel::{self, Expr, Kind, Local};
use cranelift_entity::{EntitySet, SecondaryMap};

/// The depth of a constant, which is in reach everywhere.
const ANYWHERE: usize = usize::MAX;

/// Gives the name by which each calls itself.
pub fn recursions(kernel: &kernel::Program) -> EntitySet<Local> {
    let mut finder = Finder { depths: SecondaryMap::new(), closed: EntitySet::new() };
    for definition in kernel.globals.values() {
        finder.outermost(&definition.body, 0);
    }
    for output in kernel.outputs.iter().chain(kernel.call.iter().map(|call| &call.output)) {
        finder.outermost(&output.value, 0);
    }
    finder.closed
}

struct Finder {
    /// How many lambdas lie around the place where each local is bound.
    depths: SecondaryMap<Local, usize>,
    closed: EntitySet<Local>,
}

impl Finder {
    /// The least depth of a local that an expression needs.
    fn outermost(&mut self, expr: &Expr, depth: usize) -> usize {
        match &*expr.kind {
            Kind::Local(local) => return self.depths[*local],
            Kind::Let(local, value, body) => {
                let of_value = self.outermost(value, depth);
                let is_constant = of_value == ANYWHERE && may_be_constant(value);
                self.depths[*local] = if is_constant { ANYWHERE } else { depth };
                return of_value.min(self.outermost(body, depth));
            }
            Kind::Lambda(lambda) => {
                for local in lambda.itself.into_iter().chain([lambda.parameter]) {
                    self.depths[local] = depth + 1;
                }
                let of_body = self.outermost(&lambda.body, depth + 1);
                if of_body <= depth {
                    return of_body;
                }
                self.closed.extend(lambda.itself);
                return ANYWHERE;
            }
            Kind::Match(_, branches) => {
                for local in branches.iter().flat_map(|branch| branch.pattern.locals()) {
                    self.depths[local] = depth;
                }
            }
            _ => {}
        }
        let mut least = ANYWHERE;
        for child in expr.children() {
            least = least.min(self.outermost(child, depth));
        }
        least
    }
}

fn may_be_constant(value: &Expr) -> bool {
    let contents = if let Kind::Inject(_, payload) = &*value.kind { payload } else { value };
    match &*contents.kind {
        Kind::Number(number) => is_short(number),
        kind => matches!(kind, Kind::Lambda(_)),
    }
}
