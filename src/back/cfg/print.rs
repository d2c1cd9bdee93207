//! Prints a body with each arm nested in its switch, and each join point after the jumps to it.
//! Variables go by the source's names, and short constants stand where they are used.

use super::{BlockId, Body, Dominators, ENTRY, End, Statement, Var};
use crate::kernel::listing::{Listing, Namesakes, is_numbered};
use crate::kernel::{origins::Origin, print::DEEPEST_INDENT};
use cranelift_entity::SecondaryMap;

const LONGEST_CONSTANT: usize = 24;

/// The parts of the text that depend on which IR this is.
pub trait OpPrinter<Op> {
    /// Adds to the name of a parameter what is known of it.
    fn binder(&self, var: Var, name: &str) -> String;
    /// `names` has the text for each variable.
    fn operation(&self, statement: &Statement<Op>, names: &SecondaryMap<Var, String>) -> String;
    fn is_constant(&self, statement: &Statement<Op>) -> bool;
    fn case(&self, on: Var, value: u32) -> String;
}

#[derive(Clone, Copy, PartialEq)]
pub enum Naming {
    Source,
    /// Variables go by their numbers, as in a verifier's messages.
    Numbers,
}

/// A key that sorts the user's functions by their origins, and before the compiler's own.
pub fn source_order(origin: Option<Origin>) -> impl Ord {
    (origin.is_none(), origin)
}

struct Printer<'a, Op, Ty> {
    body: &'a Body<Op, Ty>,
    ops: &'a dyn OpPrinter<Op>,
    naming: Naming,
    names: SecondaryMap<Var, String>,
    namesakes: Namesakes,
    uses: SecondaryMap<Var, u32>,
    joins: SecondaryMap<BlockId, Vec<BlockId>>,
    listing: Listing,
}

impl<Op, Ty> Body<Op, Ty> {
    pub fn listing(
        &self,
        name: &str,
        origin: Option<Origin>,
        ops: &dyn OpPrinter<Op>,
        naming: Naming,
    ) -> Listing {
        let mut printer = Printer {
            body: self,
            ops,
            naming,
            names: SecondaryMap::new(),
            namesakes: Namesakes::default(),
            uses: self.use_counts(),
            joins: SecondaryMap::new(),
            listing: Listing::default(),
        };
        for var in self.vars.keys() {
            printer.names[var] = var.to_string();
        }
        let (dominators, predecessors) = (Dominators::of(self), self.predecessors());
        for id in self.blocks.keys() {
            if let Some(parent) = dominators.parent(id)
                && matches!(self.blocks[predecessors[id][0]].end, End::Jump(..))
            {
                printer.joins[parent].push(id);
            }
        }
        let params = printer.binders(self.params());
        printer.listing.add(origin, format!("fun {name}({params}):"));
        printer.block(ENTRY, 1, origin);
        printer.listing
    }
}

impl<Op, Ty> Printer<'_, Op, Ty> {
    fn bind(&mut self, var: Var) {
        let Some(name) = self.body.names[var].as_deref().filter(|_| self.naming == Naming::Source)
        else {
            return;
        };
        let is_constant = matches!(name, "blank" | "depth_limit") || is_numbered(name, "static");
        self.names[var] = self.namesakes.distinguish(name, is_constant || is_numbered(name, "v"));
    }

    fn binders(&mut self, vars: &[Var]) -> String {
        let mut binders = Vec::new();
        for &var in vars {
            self.bind(var);
            binders.push(self.ops.binder(var, &self.names[var]));
        }
        binders.join(", ")
    }

    fn list(&self, vars: &[Var]) -> String {
        vars.iter().map(|&var| self.names[var].as_str()).collect::<Vec<_>>().join(", ")
    }

    fn line(&mut self, depth: usize, origin: Option<Origin>, text: &str) {
        let indent = "  ".repeat(depth.min(DEEPEST_INDENT));
        self.listing.add(origin, format!("{indent}{}", text.trim_end()));
    }

    /// A line that has no origin of its own gets that of the statement before it, or else of the
    /// first in its block, or else `origin`.
    fn block(&mut self, id: BlockId, depth: usize, mut origin: Option<Origin>) {
        let block = &self.body.blocks[id];
        let origin_of = |statement: &Statement<Op>| statement.provenance.inner.expand();
        origin = block.statements.iter().find_map(origin_of).or(origin);
        for statement in &block.statements {
            if let Some(text) = self.statement(statement) {
                origin = origin_of(statement).or(origin);
                self.line(depth, origin, &text);
            }
        }
        let end = match &block.end {
            End::Return(vars) => format!("return {}", self.list(vars)),
            End::Jump(target, args) => format!("jump {target}({})", self.list(args)),
            End::Switch { on, .. } => format!("switch {}", self.names[*on]),
            End::Unreachable => "unreachable".into(),
        };
        self.line(depth, origin, &end);
        if let End::Switch { on, cases, default } = &block.end {
            let ops = self.ops;
            let cases = cases.iter().map(|case| (ops.case(*on, case.value), case.arm));
            for (case, arm) in cases.chain(default.map(|arm| ("_".into(), arm))) {
                self.line(depth, origin, &format!("| {case}:"));
                self.block(arm, depth + 2, origin);
            }
        }
        for join in self.joins[id].clone() {
            let params = self.binders(&self.body.blocks[join].params);
            self.line(depth, origin, &format!("join {join}({params}):"));
            self.block(join, depth + 1, origin);
        }
    }

    /// `None` for a constant, which needs no line.
    fn statement(&mut self, statement: &Statement<Op>) -> Option<String> {
        let text = self.ops.operation(statement, &self.names);
        if self.naming == Naming::Source {
            if self.ops.is_constant(statement) && text.len() <= LONGEST_CONSTANT {
                self.names[statement.results[0]] = text;
                return None;
            }
            if statement.results.iter().all(|&result| self.uses[result] == 0) {
                return Some(text);
            }
        }
        for &result in &statement.results {
            self.bind(result);
        }
        Some(if statement.results.is_empty() {
            text
        } else {
            format!("let {} = {text}", self.list(&statement.results))
        })
    }
}

impl<Op> Statement<Op> {
    /// The name of an operation, and then the statement's operands.
    pub fn text(&self, operation: &str, names: &SecondaryMap<Var, String>) -> String {
        let operands: Vec<&str> = self.args.iter().map(|&arg| names[arg].as_str()).collect();
        format!("{operation} {}", operands.join(", ")).trim_end().into()
    }
}
