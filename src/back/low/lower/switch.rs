//! Lowers a switch on variants to tests on words, leaving out those that decide nothing.
//!
//! ```text
//! switch list | 'nil: A | 'cons: B        switch is_cell list | 0: immediate list; A | 1: B
//! ```

use super::Lowering;
use crate::abi::layout::Encoding;
use crate::abi::words::{BIG_NUMBER, Numbers};
use crate::back::cfg::{BlockId, Case, End, Var};
use crate::back::low::layout::Layout;
use crate::back::low::{Inspection, Kind, Op};
use smallvec::smallvec;

#[derive(Clone, PartialEq)]
enum Test {
    Impossible,
    Goto(BlockId),
    /// Goes to a block with the machine word that a small number stands for.
    Untag(BlockId),
    Unbox(BlockId),
    /// Inspects the word, and goes on with the test for the outcome, or else with the last.
    Branch(Inspection, Vec<(u32, Test)>, Box<Test>),
}

impl Test {
    fn branch(inspection: Inspection, mut cases: Vec<(u32, Test)>, mut default: Test) -> Test {
        cases.retain(|(_, next)| *next != Test::Impossible && *next != default);
        if default == Test::Impossible
            && let Some((_, last)) = cases.pop()
        {
            cases.retain(|(_, next)| *next != last);
            default = last;
        }
        if cases.is_empty() { default } else { Test::Branch(inspection, cases, Box::new(default)) }
    }

    fn if_cell(cell: Test, otherwise: Test) -> Test {
        Test::branch(Inspection::IsCell, vec![(0, otherwise)], cell)
    }

    fn if_small_number(number: Test, otherwise: Test) -> Test {
        Test::branch(Inspection::IsSmallNumber, vec![(1, number)], otherwise)
    }
}

impl Lowering<'_, '_> {
    pub(super) fn lower_switch(
        &mut self,
        on: Var,
        cases: &[Case],
        default: Option<BlockId>,
    ) -> End {
        let ty = self.source.vars[on];
        if !self.tables.source.types.has_values(ty) {
            return End::Unreachable;
        }
        let layout = self.tables.layouts.layout(ty);
        if layout.is_boxed {
            let test = test_of_boxed(&layout, self.numbers(), cases, default);
            return self.emit_test(self.block, self.words[on][0], test);
        }
        match cases {
            [only] if default.is_none() || layout.encodings.len() == 1 => End::goto(only.arm),
            _ => End::Switch { on: self.words[on][0], cases: cases.to_vec(), default },
        }
    }

    /// Takes the machine word out of a sum that is known to hold one, outside the arm that says so.
    pub(super) fn untag(&mut self, word: Var) -> Var {
        let after = self.body.new_block();
        let test = Test::if_small_number(Test::Untag(after), Test::Unbox(after));
        self.body.blocks[self.block].end = self.emit_test(self.block, word, test);
        self.block = after;
        let number = self.body.blocks[after].params[0];
        self.untagged.insert(word, number, self.scope);
        number
    }

    fn jump_with_number(&mut self, block: BlockId, op: Op, word: Var, target: BlockId) -> End {
        if self.body.blocks[target].params.is_empty() {
            self.body.new_param(target, Kind::Scalar);
        }
        End::Jump(target, smallvec![self.body.push(block, op, &[word], Kind::Scalar)])
    }

    /// Gives the end of `block`.
    fn emit_test(&mut self, block: BlockId, word: Var, test: Test) -> End {
        let (inspection, outcomes, otherwise) = match test {
            Test::Impossible => return End::Unreachable,
            Test::Goto(arm) => return End::goto(arm),
            Test::Untag(arm) => return self.jump_with_number(block, Op::Untag, word, arm),
            Test::Unbox(arm) => return self.jump_with_number(block, Op::Unbox, word, arm),
            Test::Branch(inspection, outcomes, otherwise) => (inspection, outcomes, *otherwise),
        };
        let on = self.body.push(block, Op::Inspect(inspection), &[word], Kind::Scalar);
        let mut cases = Vec::new();
        for (value, next) in outcomes {
            let arm = self.body.new_block();
            // `if_cell` and `if_small_number` both list the outcome that is no cell.
            if matches!(inspection, Inspection::IsCell | Inspection::IsSmallNumber) {
                self.body.append(arm, &[], Op::Immediate, &[word]);
            }
            self.body.blocks[arm].end = self.emit_test(arm, word, next);
            cases.push(Case { value, arm });
        }
        let default = self.body.new_block();
        self.body.blocks[default].end = self.emit_test(default, word, otherwise);
        End::Switch { on, cases, default: Some(default) }
    }
}

fn test_of_boxed(
    layout: &Layout,
    numbers: Numbers,
    cases: &[Case],
    default: Option<BlockId>,
) -> Test {
    let default = default.map_or(Test::Impossible, Test::Goto);
    let mut targets = vec![default.clone(); layout.encodings.len()];
    for case in cases {
        targets[layout.position(case.value)] = Test::Goto(case.arm);
    }
    let (mut immediates, mut cells) = (Vec::new(), Vec::new());
    let (mut number, mut closure) = (Test::Impossible, Test::Impossible);
    for (encoding, target) in layout.encodings.iter().zip(targets) {
        match encoding {
            Encoding::Immediate { tag } => immediates.push((*tag, target)),
            Encoding::Cell(shape) => cells.push((shape.tag.unwrap_or(0).into(), target)),
            Encoding::Number => number = target,
            Encoding::Closure => closure = target,
            Encoding::Flat { .. } => unreachable!("the type is boxed"),
        }
    }
    let mut big_number = number.clone();
    if let Test::Goto(arm) = number
        && number != default
        && !numbers.are_counted()
    {
        (number, big_number) = (Test::Untag(arm), Test::Unbox(arm));
    }
    cells.push((BIG_NUMBER.into(), big_number));
    // A closure can have any tag that is left. Failing that, `_` should take the most cases.
    let by_tag = |inspection, cases: Vec<(u32, Test)>| {
        let has_default = cases.iter().any(|(_, target)| *target == default);
        let others = if closure == Test::Impossible && has_default { &default } else { &closure };
        Test::branch(inspection, cases, others.clone())
    };
    let immediates = by_tag(Inspection::ImmediateTag, immediates);
    let cells = by_tag(Inspection::CellTag, cells);
    // The kind of word that the switch asks for is tested first.
    if immediates == Test::Impossible || immediates == number {
        Test::if_cell(cells, number)
    } else if number == default {
        Test::if_cell(cells, Test::if_small_number(number, immediates))
    } else {
        Test::if_small_number(number, Test::if_cell(cells, immediates))
    }
}
