//! Dead branch elimination: removes the arms that no value reaches, as `values` has found. In an
//! untyped program those are most of the checks that a value is a number, a list or a function.
//!
//! ```text
//! fun Double(n): switch n                   fun Double(n): switch n
//!   | Number: ..                              | Number: ..
//!   | _: fail "expected a number"
//! ```

use super::values::{Values, has_labels};
use crate::back::anf::Program;
use crate::back::cfg::{End, FunctionId};

/// Tells whether it has removed any.
pub fn remove_arms(program: &mut Program, id: FunctionId, values: &Values) -> bool {
    let mut has_removed = false;
    for block in program.functions[id].body.blocks.keys() {
        let body = &program.functions[id].body;
        let End::Switch { on, ref cases, default } = body.blocks[block].end else { continue };
        if !has_labels(program, body.vars[on]) {
            continue;
        }
        let mut possible = cases.clone();
        possible.retain(|case| values.may_have(id, on, case.value));
        let possible_default = default.filter(|_| values.may_have_other(id, on, cases));
        if possible.len() < cases.len() || possible_default != default {
            let end = End::Switch { on, cases: possible, default: possible_default };
            program.functions[id].body.blocks[block].end = end;
            has_removed = true;
        }
    }
    has_removed
}
