//! Chooses among the arms of a switch: by comparisons in a chain, by halving, or through a table.

use super::emitter::Emitter;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

const LONGEST_CHAIN: usize = 3;
/// A jump table is an indirect branch, which costs as much as several comparisons.
const SMALLEST_TABLE: usize = 12;
const MOST_ENTRIES_PER_CASE: usize = 8;

#[derive(Clone, Copy)]
pub struct Target {
    pub value: u32,
    pub block: Block,
}

/// The targets are sorted by value.
pub fn choose(out: &mut Emitter, on: Value, targets: &[Target], default: Block) {
    if targets.len() <= LONGEST_CHAIN {
        for target in targets {
            let differs = out.compare(IntCC::NotEqual, on, target.value.into());
            let next = out.block(0);
            out.branch_likely(differs, next, target.block);
            out.enter(next);
        }
        out.jump(default, &[]);
        return;
    }
    let first = targets[0].value;
    let span = (targets[targets.len() - 1].value - first) as usize;
    if targets.len() >= SMALLEST_TABLE && span <= MOST_ENTRIES_PER_CASE * targets.len() {
        let index = out.add(on, -i64::from(first));
        let index = out.ins().ireduce(I32, index);
        let mut table = vec![default; span + 1];
        for target in targets {
            table[(target.value - first) as usize] = target.block;
        }
        out.jump_through_table(index, &table, default);
        return;
    }
    let (lower, upper) = targets.split_at(targets.len() / 2);
    let is_lower = out.compare(IntCC::UnsignedLessThan, on, upper[0].value.into());
    let rest = out.block(0);
    out.require(is_lower, rest);
    choose(out, on, lower, default);
    out.enter(rest);
    choose(out, on, upper, default);
}
