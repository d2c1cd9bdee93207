//! A module's side of allocation. Pages are as in an executable, but each keeps to its size class.

use super::{call_host, stop};
use crate::abi::heap::{CLASSES, EXACT_CLASSES, Heap, PAGE_BYTES, Page, REVISITED_PART};
use crate::abi::words::{GRAIN_BYTES, Unsigned, WORD_BYTES};
use crate::back::cfg::Var;
use crate::back::expand::Emitter;
use crate::back::machine::Binary;
use crate::back::machine::Comparison::{AtLeast, Below};
use crate::back::wasm::host::{self, Stop};
use std::mem::offset_of;

/// The addresses of the `Heap`, and of the `Pages` after it.
pub const HEAP: usize = 64;
const PAGES: usize = HEAP + size_of::<Heap>();

#[repr(C)]
struct Pages {
    /// For each class, the list of pages with enough freed cells to be worth a visit.
    ready: [Unsigned; CLASSES],
    /// The memory that has never been used.
    fresh_start: Unsigned,
    fresh_end: Unsigned,
}

/// Growing the memory is slow, so it grows by this much more than is needed.
const SPARE_BYTES: usize = 4 << 20;
const NEXT_READY: usize = offset_of!(Page, next_ready);

pub fn refill(out: &mut Emitter, class: Var) {
    out.add_to(HEAP, offset_of!(Heap, refilled), PAGE_BYTES);
    sort_ready_pages(out);
    let (size, list) = (cell_bytes(out, class), out.multiply(class, WORD_BYTES));
    let fitting = out.binary(Binary::Divide, PAGE_BYTES - size_of::<Page>(), size);
    let capacity = out.binary(Binary::Maximum, fitting, 1);
    let (empty, done) = (out.join(1), out.join(2));

    let page = out.load(list, PAGES + offset_of!(Pages, ready));
    let [is_ready, none_is_ready] = out.branch(page);
    out.enter(is_ready);
    let rest = out.load(page, NEXT_READY);
    out.store(list, PAGES + offset_of!(Pages, ready), rest);
    let threshold = out.load(page, offset_of!(Page, threshold));
    let countdown = out.load(page, offset_of!(Page, countdown));
    let free_cells = out.subtract(threshold, countdown);
    let is_empty = out.equals(free_cells, capacity);
    out.jump_if(is_empty, empty, &[page]);
    let cells = out.load(page, offset_of!(Page, freed));
    out.jump(done, &[page, cells]);

    // A cell that is too large for a page gets a run of pages to itself.
    out.enter(none_is_ready);
    let bytes = out.add(size, size_of::<Page>() + PAGE_BYTES - 1);
    let bytes = out.mask(bytes, !(PAGE_BYTES as u64 - 1));
    let page = take_fresh(out, bytes);
    out.store(page, offset_of!(Page, class), class);
    out.jump(empty, &[page]);

    let [page] = out.enter_with(empty);
    let cells = link_in_order(out, page, size, capacity);
    out.jump(done, &[page, cells]);

    let [page, cells] = out.enter_with(done);
    let rounded_up = out.add(capacity, REVISITED_PART - 1);
    let threshold = out.binary(Binary::Divide, rounded_up, REVISITED_PART);
    out.store(page, offset_of!(Page, threshold), threshold);
    out.store(page, offset_of!(Page, countdown), threshold);
    out.store(page, offset_of!(Page, freed), 0);
    out.store(list, HEAP + offset_of!(Heap, available), cells);
}

/// Moves each page whose countdown has run out to the list of its class.
fn sort_ready_pages(out: &mut Emitter) {
    let first = out.load(HEAP, offset_of!(Heap, ready));
    out.store(HEAP, offset_of!(Heap, ready), 0);
    out.walk_list(first, NEXT_READY, |out, page| {
        let class = out.load(page, offset_of!(Page, class));
        let list = out.multiply(class, WORD_BYTES);
        out.push_on(list, PAGES + offset_of!(Pages, ready), page, NEXT_READY);
    });
}

/// The inverse of `size_class`. Each class after the exact ones doubles the size.
fn cell_bytes(out: &mut Emitter, class: Var) -> Var {
    let is_exact = out.compare(class, Below, EXACT_CLASSES);
    let exact = out.select(is_exact, class, EXACT_CLASSES);
    let (again, [grains, reached]) = out.begin_loop([exact, exact]);
    let next = [out.add(grains, grains), out.add(reached, 1)];
    let is_larger = out.compare(reached, Below, class);
    out.jump_if(is_larger, again, &next);
    out.multiply(grains, GRAIN_BYTES)
}

/// Makes a list of all the cells of a page, and returns the first.
fn link_in_order(out: &mut Emitter, page: Var, size: Var, capacity: Var) -> Var {
    let (first, bytes) = (out.add(page, size_of::<Page>()), out.multiply(size, capacity));
    let end = out.add(first, bytes);
    let (again, [cell]) = out.begin_loop([first]);
    let next = out.add(cell, size);
    out.store(cell, 0, next);
    let has_next = out.compare(next, Below, end);
    out.jump_if(has_next, again, &[next]);
    out.store(cell, 0, 0);
    first
}

/// Returns the address of so many bytes that have never been used.
pub fn take_fresh(out: &mut Emitter, bytes: Var) -> Var {
    let [start_field, end_field] = [offset_of!(Pages, fresh_start), offset_of!(Pages, fresh_end)];
    let (start, end) = (out.load(PAGES, start_field), out.load(PAGES, end_field));
    let (left, done) = (out.subtract(end, start), out.join(1));
    let is_enough = out.compare(left, AtLeast, bytes);
    out.jump_if(is_enough, done, &[start]);

    let wanted = out.add(bytes, SPARE_BYTES);
    let pages = out.binary(Binary::Divide, wanted, host::PAGE_BYTES);
    let first_page = call_host(out, &host::GROW, &[pages])[0];
    let is_refused = out.equals(first_page, -1);
    out.rarely(is_refused, |out| stop(out, Stop::OutOfMemory));
    let end_page = out.add(first_page, pages);
    let [start, end] = [first_page, end_page].map(|page| out.multiply(page, host::PAGE_BYTES));
    out.store(PAGES, end_field, end);
    out.jump(done, &[start]);

    let [start] = out.enter_with(done);
    let rest = out.add(start, bytes);
    out.store(PAGES, start_field, rest);
    start
}
