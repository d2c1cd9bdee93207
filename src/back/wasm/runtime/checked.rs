//! A module's checked heap. It counts the live cells, and poisons each that is freed. It never uses
//! memory again, so it is only for short runs.

use super::call_host;
use super::heap::take_fresh;
use crate::abi::heap::{CHECKED_PREFIX_BYTES, LIVE, POISON};
use crate::abi::words::WORD_BYTES;
use crate::back::cfg::Var;
use crate::back::expand::Emitter;
use crate::back::machine::Comparison::{Below, NotEqual};
use crate::back::wasm::host;

/// The addresses of the numbers of live cells, and of permanent ones.
const LIVE_CELLS: usize = 16;
const PERMANENT_CELLS: usize = 24;

pub fn allocate(out: &mut Emitter, bytes: Var) {
    let bytes = out.add(bytes, CHECKED_PREFIX_BYTES + WORD_BYTES - 1);
    let bytes = out.mask(bytes, !(WORD_BYTES as u64 - 1));
    let block = take_fresh(out, bytes);
    let (cell, end) = (out.add(block, CHECKED_PREFIX_BYTES), out.add(block, bytes));
    out.store(block, 0, end);
    out.store(block, WORD_BYTES, LIVE);
    poison(out, cell, end);
    out.add_to(LIVE_CELLS, 0, 1);
    out.transfer(&[cell]);
}

pub fn free(out: &mut Emitter, cell: Var) {
    let block = out.subtract(cell, CHECKED_PREFIX_BYTES);
    let (end, state) = (out.load(block, 0), out.load(block, WORD_BYTES));
    let is_free = out.equals(state, POISON);
    fault_if(out, is_free, "double free");
    let is_static = out.compare(state, NotEqual, LIVE);
    fault_if(out, is_static, "a constant was freed");
    poison(out, block, end);
    out.add_to(LIVE_CELLS, 0, -1);
}

pub fn check_use(out: &mut Emitter, cell: Var) {
    let header = out.load(cell, 0);
    let is_free = out.equals(header, POISON);
    fault_if(out, is_free, "use after free");
}

pub fn excuse_permanent(out: &mut Emitter, most: Var) {
    let so_far = out.load(PERMANENT_CELLS, 0);
    let is_within_bound = out.compare(so_far, Below, most);
    out.when(is_within_bound, |out| {
        out.add_to(PERMANENT_CELLS, 0, 1);
        out.add_to(LIVE_CELLS, 0, -1);
    });
}

pub fn report_leaks(out: &mut Emitter) {
    let live_cells = out.load(LIVE_CELLS, 0);
    fault_if(out, live_cells, "cells leaked");
}

pub fn poison(out: &mut Emitter, start: Var, end: Var) {
    let (again, [address]) = out.begin_loop([start]);
    let is_inside = out.compare(address, Below, end);
    let [inside, done] = out.branch(is_inside);
    out.enter(inside);
    out.store(address, 0, POISON);
    let next = out.add(address, WORD_BYTES);
    out.jump(again, &[next]);
    out.enter(done);
}

fn fault_if(out: &mut Emitter, condition: Var, what: &str) {
    out.rarely(condition, |out| {
        let text = out.text(format!("heap check failed: {what}").as_bytes());
        call_host(out, &host::FAIL, &text);
    });
}
