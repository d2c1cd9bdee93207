//! If-conversion. Where both arms of a test do a little arithmetic and then the same thing, it does
//! the arithmetic of both, and *selects* the operands without a branch:
//!
//! ```text
//! switch odd                               let taken = select [if 0] odd, 0, 1
//!   | 0: return call Ones m, count         let n = guarded + count, 1, taken
//!   | 1: let n = + count, 1                return call Ones m, n
//!        return call Ones m, n
//! ```
//!
//! Such a test usually depends on data, so a processor often guesses it wrong. An overflow in the arm
//! that is not taken must not count, so an operation that can overflow is *guarded*.

use super::{Block, Body, Constant, Function, Kind, Op, Program, Signedness, Statement};
use crate::back::cfg::{BlockId, End, Var, Vars};
use crate::kernel::Operator;
use cranelift_entity::{EntitySet, SecondaryMap};

/// How many operations one branch may do in vain, and how many selections it may become.
const MOST_SPECULATED: usize = 4;
const MOST_SELECTED: usize = 2;
/// A larger factor takes a real multiplication, which is too slow to do in vain.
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

/// A switch at the end of a block, whose first arm is for this value.
#[derive(Clone, Copy)]
struct Test {
    block: BlockId,
    on: Var,
    value: u32,
}

#[derive(Clone, Copy)]
enum Arm {
    First,
    Second,
}

/// An arm, less the statements that can be done whichever arm is taken.
struct Ending {
    /// The arm's last statement, if the arm returns its results.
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

fn can_overflow(operator: Operator, signedness: Signedness) -> bool {
    matches!(operator, Operator::Add | Operator::Multiply)
        || (operator, signedness) == (Operator::Subtract, Signedness::Signed)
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
        if !ending.is_like(&other) || self.work_in_vain(&statements, in_first_arm) > MOST_SPECULATED
        {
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

        let (first, second) = statements.split_at(in_first_arm);
        let test = Test { block: id, on, value };
        let mut unchanged = self.speculate(test, Arm::First, first, &statements, second);
        unchanged.extend(self.speculate(test, Arm::Second, second, &statements, first));
        for (position, args) in differing {
            let [_, one, other] = args;
            let serves_both = |&&pair: &&(Var, Var)| pair == (one, other) || pair == (other, one);
            if let Some(&(sum, _)) = unchanged.iter().find(serves_both) {
                operands[position] = sum;
                continue;
            }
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

    /// How many operations only one of the arms needs.
    fn work_in_vain(&self, statements: &[Statement], in_first_arm: usize) -> usize {
        let is_work = |statement: &&Statement| !matches!(statement.op, Op::Constant(_));
        let work = statements.iter().filter(is_work).count();
        // Looking for twins takes more than linear time.
        if work > 2 * MOST_SPECULATED {
            return work;
        }
        let (first, second) = statements.split_at(in_first_arm);
        let has_twin = |one: &&Statement| {
            second.iter().any(|other| self.are_equal(one.results[0], other.results[0], statements))
        };
        work.saturating_sub(2 * first.iter().filter(is_work).filter(has_twin).count())
    }

    /// Moves the statements of an arm before its test. Gives each sum that is now equal to its left
    /// operand if the arm is not taken, with that operand.
    fn speculate(
        &mut self,
        test: Test,
        arm: Arm,
        statements: &[Statement],
        of_both_arms: &[Statement],
        opposite: &[Statement],
    ) -> Vec<(Var, Var)> {
        let mut unchanged = Vec::new();
        for mut statement in statements.iter().cloned() {
            let result = statement.results[0];
            let is_twin = |it: &Statement| self.are_equal(result, it.results[0], of_both_arms);
            let is_needed_anyway = opposite.iter().any(is_twin);
            match statement.op {
                _ if is_needed_anyway => {}
                Op::Arithmetic { operator, signedness, .. }
                    if can_overflow(operator, signedness) =>
                {
                    let one = self.constant(test.block, 1);
                    statement.op = Op::Guarded { operator, signedness };
                    statement.args.push(self.zero_unless_taken(test, arm, one));
                    if operator != Operator::Multiply {
                        unchanged.push((result, statement.args[0]));
                    }
                }
                Op::Guarded { .. } => {
                    statement.args[2] = self.zero_unless_taken(test, arm, statement.args[2]);
                }
                _ => {}
            }
            self.body.blocks[test.block].statements.push(statement);
        }
        unchanged
    }

    fn constant(&mut self, block: BlockId, word: u64) -> Var {
        self.body.push(block, Op::Constant(Constant::Word(word)), &[], Kind::Scalar)
    }

    fn zero_unless_taken(&mut self, Test { block, on, value }: Test, arm: Arm, var: Var) -> Var {
        let zero = self.constant(block, 0);
        let args = match arm {
            Arm::First => [on, var, zero],
            Arm::Second => [on, zero, var],
        };
        self.body.push(block, Op::Select { if_value: value }, &args, Kind::Scalar)
    }

    fn split(&self, arm: &Block) -> Option<(Vec<Statement>, Ending)> {
        let last = arm.tail().filter(|last| !self.can_speculate(last));
        let before = &arm.statements[..arm.statements.len() - usize::from(last.is_some())];
        if !before.iter().all(|statement| self.can_speculate(statement)) {
            return None;
        }
        Some((before.to_vec(), Ending { last: last.cloned(), end: arm.end.clone() }))
    }

    fn can_speculate(&self, statement: &Statement) -> bool {
        let Op::Arithmetic { operator, .. } = statement.op else {
            return matches!(
                statement.op,
                Op::Constant(_) | Op::Select { .. } | Op::Guarded { .. }
            );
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
