//! Finds the types whose cells need no counting, because there are only ever a few of them. Such
//! cells are also called *immortal*.
//!
//! A syntax tree that a program spells out, or a table that it builds once, is read far more often
//! than it is made. If a type's cells are all static, or built by code that runs only a bounded
//! number of times, then never freeing them costs a constant amount of memory. Such a type is
//! *permanent*, and its values are plain words:
//!
//! ```text
//! fun Eval(*term):                       fun Eval(term):
//!   let a, b = unpack term                 let a, b = unpack term
//!   release [keeps 0 1] term               let x = call Eval a
//!   let x = call Eval a
//! ```
//!
//! Only cells that exist when all types are counted are tallied. So a permanent type is boxed just
//! if it was then, though its narrower contents might now let it be flat and widen another.
//!
//! A permanent cell would keep alive whatever it holds, so all its fields must be permanent too.

use super::Layouts;
use crate::abi::layout::Encoding;
use crate::abi::words::fits_small;
use crate::back::anf::Op;
use crate::back::cfg::{FunctionId, runs::UNBOUNDED};
use crate::back::graph::reachable;
use crate::kernel::types::Type;
use cranelift_entity::{EntitySet, SecondaryMap};

/// The most fields that may be left unfreed, for each type.
pub const MOST_FIELDS: usize = 4096;

/// Gives those that are boxed. `layouts` are those that hold when no type is permanent.
pub fn find(layouts: &mut Layouts, functions: &[FunctionId]) -> EntitySet<Type> {
    let program = layouts.program;
    let fields_built = fields_built(layouts, functions);
    let mut pending = Vec::new();
    // If the key is counted, so are these.
    let mut dependents: SecondaryMap<Type, Vec<Type>> = SecondaryMap::new();
    for ty in program.types.all() {
        let is_counted_number = program.types.is_number(ty) && layouts.numbers.are_counted();
        if is_counted_number || fields_built[ty] > MOST_FIELDS {
            pending.push(ty);
        }
        for variant in layouts.variants(ty) {
            let fields = program.fields(ty, variant);
            // A sum may hold a closure without a cell, and then counts it as it does its own cells.
            if let [only] = fields[..]
                && program.types.is_function(only)
            {
                dependents[ty].push(only);
            }
            for field in fields {
                dependents[field].push(ty);
            }
        }
    }
    let counted = reachable(pending, &dependents);
    let mut permanent = EntitySet::new();
    for ty in program.types.all() {
        if !counted.contains(ty) && layouts.representation(ty).is_boxed {
            permanent.insert(ty);
        }
    }
    permanent
}

/// For each type, a bound on the fields of all its cells that are built at run time.
fn fields_built(layouts: &mut Layouts, functions: &[FunctionId]) -> SecondaryMap<Type, usize> {
    let program = layouts.program;
    let runs = program.most_runs(functions);
    let mut built: SecondaryMap<Type, usize> = SecondaryMap::new();
    let mut arguments = Vec::new();
    for &id in functions {
        let body = &program.functions[id].body;
        let mut constants = EntitySet::new();
        for statement in body.statements() {
            let ty = body.vars[statement.result()];
            match statement.op {
                Op::Number(ref value) if i64::try_from(value).is_ok_and(fits_small) => {
                    constants.insert(statement.result());
                }
                Op::Construct(_) if statement.args.iter().all(|&arg| constants.contains(arg)) => {
                    constants.insert(statement.result());
                }
                Op::Construct(variant) if makes_cell(layouts, ty, variant) => {
                    let fields = runs[id].saturating_mul(statement.args.len());
                    built[ty] = built[ty].saturating_add(fields);
                }
                Op::Effect(_) => arguments.push(ty),
                _ => {}
            }
        }
    }
    // The runtime builds the arguments of `main`, of any size.
    let mut seen = EntitySet::new();
    while let Some(ty) = arguments.pop() {
        if !seen.insert(ty) {
            continue;
        }
        for variant in layouts.variants(ty) {
            if makes_cell(layouts, ty, variant) {
                built[ty] = UNBOUNDED;
            }
            arguments.extend(program.fields(ty, variant));
        }
    }
    built
}

fn makes_cell(layouts: &mut Layouts, ty: Type, variant: u32) -> bool {
    layouts.program.types.has_values(ty)
        && matches!(layouts.layout(ty).encoding(variant), Encoding::Cell(_) | Encoding::Number)
}
