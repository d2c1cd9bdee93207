//! If-conversion. Where both arms of a test do a little arithmetic and then the same thing, it does
//! the arithmetic of both, and *selects* the operands without a branch:
//!
//! ```text
//! switch odd                               let n = + [unless 0] count, 1, odd
//!   | 0: return call Ones m, count         let c = select [if 0] odd, count, n
//!   | 1: let n = + count, 1                return call Ones m, c
//!        return call Ones m, n
//! ```
//!
//! Such a test usually depends on data, so a processor often guesses it wrong. Arithmetic of the
//! arm that is not taken may overflow, so it is told of the test.

use super::{Block, Body, Condition, Constant, Function, Kind, Op, Program, Signedness, Statement};
use crate::back::cfg::{BlockId, End, Var, Vars};
use crate::kernel::Operator;
use cranelift_entity::{EntitySet, SecondaryMap};

/// Of operations that are done in vain, and of selections.
const MOST_SPECULATED: usize = 4;
const MOST_SELECTED: usize = 2;
/// A larger factor might often overflow in vain, which is slow.
const LARGEST_FACTOR: u64 = 16;

pub fn convert(program: &mut Program) {
    for function in program.functions.values_mut() {
        convert_in(function);
    }
}

fn convert_in(function: &mut Function) {
    let mut converter = Converter {
        outliving: function.outliving_its_frame(),
        constants: SecondaryMap::new(),
        body: &mut function.body,
    };
    for statement in converter.body.statements() {
        if let Op::Constant(Constant::Word(word)) = statement.op {
            converter.constants[statement.results[0]] = Some(word);
        }
    }
    let mut has_converted = false;
    // Inner tests first.
    for block in converter.body.blocks.keys().rev() {
        has_converted |= converter.convert(block).is_some();
    }
    if has_converted {
        function.body.tidy();
    }
}

struct Converter<'a> {
    body: &'a mut Body,
    /// Only these counted values can be selected, as nobody here must release the one left over.
    outliving: EntitySet<Var>,
    constants: SecondaryMap<Var, Option<u64>>,
}

/// An arm, less the statements that can be done whichever arm is taken.
struct Ending {
    /// If there is one, the block returns its results.
    last: Option<Statement>,
    end: End,
}

impl Ending {
    fn operands(&self) -> &[Var] {
        self.last.as_ref().map_or(self.end.args(), |last| &last.args)
    }

    fn is_like(&self, other: &Ending) -> bool {
        match (&self.last, &other.last, &self.end, &other.end) {
            (Some(one), Some(other), ..) => {
                one.op == other.op && matches!(one.op, Op::Call(_) | Op::Construct { .. })
            }
            (None, None, End::Return(_), End::Return(_)) => true,
            (None, None, End::Jump(one, _), End::Jump(other, _)) => one == other,
            _ => false,
        }
    }
}

/// Makes an overflow of the statement count only where its arm would have been taken.
fn add_condition(statement: &mut Statement, on: Var, condition: Condition) {
    if let Op::Arithmetic { operator, signedness, .. } = statement.op
        && (matches!(operator, Operator::Add | Operator::Multiply)
            || (operator, signedness) == (Operator::Subtract, Signedness::Signed))
    {
        statement.op = Op::Speculated { operator, signedness, conditions: Vec::new() };
    }
    if let Op::Speculated { conditions, .. } = &mut statement.op {
        conditions.push(condition);
        statement.args.push(on);
    }
}

impl Converter<'_> {
    /// `None` if the block does not end in such a test.
    fn convert(&mut self, id: BlockId) -> Option<()> {
        let end = &self.body.blocks[id].end;
        let End::Switch { on, cases, .. } = end else { return None };
        let [first, second] = end.successors().collect::<Vec<_>>()[..] else { return None };
        let (on, value) = (*on, cases[0].value);
        let (mut statements, mut ending) = self.split(&self.body.blocks[first])?;
        let (more_statements, other) = self.split(&self.body.blocks[second])?;
        let in_first_arm = statements.len();
        statements.extend(more_statements);
        let is_work = |statement: &&Statement| !matches!(statement.op, Op::Constant(_));
        if !ending.is_like(&other) || statements.iter().filter(is_work).count() > MOST_SPECULATED {
            return None;
        }

        let mut operands = Vars::from(ending.operands());
        let mut differing = Vec::new();
        for (position, (&one, &other)) in operands.iter().zip(other.operands()).enumerate() {
            if !self.are_equal(one, other, &statements) {
                differing.push((position, [on, one, other]));
            }
        }
        let can_select = |&var: &Var| match self.body.vars[var] {
            Kind::Scalar => true,
            Kind::Counted => self.outliving.contains(var),
            Kind::Token | Kind::Hole | Kind::Mark => false,
        };
        if differing.len() > MOST_SELECTED
            || !differing.iter().all(|(_, args)| args.iter().all(can_select))
        {
            return None;
        }

        let (one_arm, other_arm) = statements.split_at(in_first_arm);
        let arms =
            [(one_arm, other_arm, Condition::Is(value)), (other_arm, one_arm, Condition::IsNot(value))];
        for (arm, opposite, condition) in arms {
            for mut statement in arm.iter().cloned() {
                let is_twin = |it: &Statement| self.are_equal(statement.results[0], it.results[0], &statements);
                if !opposite.iter().any(is_twin) {
                    add_condition(&mut statement, on, condition);
                }
                self.body.blocks[id].statements.push(statement);
            }
        }
        for (position, args) in differing {
            let is_counted = args.iter().any(|&arg| self.body.vars[arg] == Kind::Counted);
            let kind = if is_counted { Kind::Counted } else { Kind::Scalar };
            operands[position] = self.body.push(id, Op::Select { if_value: value }, &args, kind);
            self.outliving.insert(operands[position]);
        }
        match (ending.last.take(), &mut ending.end) {
            (Some(last), _) => {
                self.body.blocks[id].statements.push(Statement { args: operands, ..last })
            }
            (None, End::Return(args) | End::Jump(_, args)) => *args = operands,
            (None, _) => unreachable!("`is_like` accepts no other"),
        }
        self.body.blocks[id].end = ending.end;
        Some(())
    }

    fn split(&self, arm: &Block) -> Option<(Vec<Statement>, Ending)> {
        let last = arm.tail().filter(|last| !self.can_speculate(last));
        let before = &arm.statements[..arm.statements.len() - usize::from(last.is_some())];
        let has = |wanted: &[Operator]| {
            before.iter().any(|statement| {
                matches!(statement.op, Op::Arithmetic { operator, .. } | Op::Speculated { operator, .. }
                    if wanted.contains(&operator))
            })
        };
        // On the wrong arm a difference can wrap around, and then anything added to it overflows.
        let may_overflow = has(&[Operator::Subtract]) && has(&[Operator::Add, Operator::Multiply]);
        if may_overflow || !before.iter().all(|statement| self.can_speculate(statement)) {
            return None;
        }
        Some((before.to_vec(), Ending { last: last.cloned(), end: arm.end.clone() }))
    }

    fn can_speculate(&self, statement: &Statement) -> bool {
        let Op::Arithmetic { operator, .. } = statement.op else {
            return matches!(statement.op, Op::Constant(_) | Op::Select { .. } | Op::Speculated { .. });
        };
        let right = self.constants[statement.args[1]];
        match operator {
            Operator::Multiply => right.is_some_and(|factor| factor <= LARGEST_FACTOR),
            Operator::Divide | Operator::Remainder => right.is_some_and(u64::is_power_of_two),
            _ => true,
        }
    }

    /// Whether both arms have computed the same thing, by one of these statements each.
    fn are_equal(&self, one: Var, other: Var, statements: &[Statement]) -> bool {
        let definition = |var| statements.iter().find(|statement| statement.results[0] == var);
        match (definition(one), definition(other)) {
            _ if one == other => true,
            (Some(one), Some(other)) => {
                let mut args = one.args.iter().zip(&other.args);
                one.op == other.op
                    && args.all(|(&one, &other)| self.are_equal(one, other, statements))
            }
            _ => false,
        }
    }
}
