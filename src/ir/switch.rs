//! Lowers a switch on variants to tests on words, leaving out those that decide nothing.
//!
//! ```text
//! switch list | 'nil: A | 'cons: B        switch is_cell list | 0: immediate list; A | 1: B
//! ```

use super::lower::Lowering;
use super::{Inspection, Kind, Op, Statement};
use crate::cfg::{BlockId, End, Var, Vars};
use crate::shared::abi::{BIG_NUMBER, Numbers};
use crate::shared::interface::Encoding;

#[derive(Clone, PartialEq)]
enum Test {
    Impossible,
    Goto(BlockId),
    Branch(Inspection, Vec<(u32, Test)>, Box<Test>),
}

impl Test {
    fn branch(inspection: Inspection, mut cases: Vec<(u32, Test)>, mut default: Test) -> Test {
        cases.retain(|case| case.1 != Test::Impossible && case.1 != default);
        if default == Test::Impossible
            && let Some((_, last)) = cases.pop()
        {
            cases.retain(|case| case.1 != last);
            default = last;
        }
        if cases.is_empty() { default } else { Test::Branch(inspection, cases, Box::new(default)) }
    }
}

impl Lowering<'_, '_> {
    pub fn lower_switch(&mut self, on: Var, cases: &[(u32, BlockId)], default: Option<BlockId>) {
        let ty = self.source.vars[on];
        if !self.shared.source.types.has_values(ty) {
            return;
        }
        let layout = self.shared.layouts.layout(ty);
        if !layout.is_boxed {
            self.body.blocks[self.block].end = match (cases, default) {
                (&[(_, only), ..], None) if cases.len() == 1 => End::Jump(only, Vars::new()),
                (&[(_, only)], _) if layout.encodings.len() == 1 => End::Jump(only, Vars::new()),
                _ => End::Switch { on: self.words[on][0], cases: cases.to_vec(), default },
            };
            return;
        }

        let mut targets =
            vec![default.map_or(Test::Impossible, Test::Goto); layout.encodings.len()];
        cases
            .iter()
            .for_each(|&(variant, arm)| targets[layout.position(variant)] = Test::Goto(arm));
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
        if self.shared.program.version.numbers == Numbers::Exact {
            cells.push((BIG_NUMBER.into(), number.clone()));
        }
        // A closure can have any tag that is left. Failing that, `_` should take the most cases.
        let branch = |inspection, cases: Vec<(u32, Test)>| {
            let common =
                default.map(Test::Goto).filter(|it| cases.iter().any(|case| case.1 == *it));
            let rest = Some(closure.clone()).filter(|it| *it != Test::Impossible).or(common);
            Test::branch(inspection, cases, rest.unwrap_or(Test::Impossible))
        };
        let (immediates, cells) =
            (branch(Inspection::ImmediateTag, immediates), branch(Inspection::CellTag, cells));
        let is_only_number = immediates == Test::Impossible || immediates == number;
        // The kind of word that the switch asks for is tested first.
        let test = if is_only_number {
            Test::branch(Inspection::IsCell, vec![(0, number)], cells)
        } else if default.map(Test::Goto).as_ref() == Some(&number) {
            let others = Test::branch(Inspection::IsSmallNumber, vec![(1, number)], immediates);
            Test::branch(Inspection::IsCell, vec![(0, others)], cells)
        } else {
            let others = Test::branch(Inspection::IsCell, vec![(0, immediates)], cells);
            Test::branch(Inspection::IsSmallNumber, vec![(1, number)], others)
        };
        self.emit_test(self.block, self.words[on][0], test);
    }

    fn emit_test(&mut self, block: BlockId, word: Var, test: Test) {
        self.body.blocks[block].end = match test {
            Test::Impossible => End::Unreachable,
            Test::Goto(arm) => End::Jump(arm, Vars::new()),
            Test::Branch(inspection, cases, default) => {
                let on = self.body.push(block, Op::Inspect(inspection), &[word], Kind::Scalar);
                let mut arm = |test, is_immediate: bool| {
                    let arm = self.body.new_block();
                    let mark = is_immediate.then(|| Statement::new(&[], Op::Immediate, &[word]));
                    self.body.blocks[arm].statements.extend(mark);
                    self.emit_test(arm, word, test);
                    arm
                };
                let is_immediate =
                    matches!(inspection, Inspection::IsCell | Inspection::IsSmallNumber);
                let cases = cases
                    .into_iter()
                    .map(|(value, test)| (value, arm(test, is_immediate)))
                    .collect();
                End::Switch { on, cases, default: Some(arm(*default, false)) }
            }
        };
    }
}
