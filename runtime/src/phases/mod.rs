//! Keeps the results of finished phases, so that the exact version need not repeat them.
//!
//! A result is kept by one more reference, which costs nothing while the program needs it too. One
//! that nothing else needs is given up when the heap has to grow, unless it is small.

mod conversion;
mod plan;

use crate::abi::heap::NOT_A_CELL;
use crate::abi::layout::{Encoding, Version};
use crate::abi::words::{MAX_FLAT_WORDS, small_number};
use crate::heap::{self, HEAP};
use crate::shared::notation::Printable;
use crate::value::{Value, layout};
use crate::{Global, checked, memory};
use alloc::vec::Vec;
use conversion::Conversion;

/// Of all the results that only this module needs.
const MOST_DEAD_BYTES: usize = 512 << 10;
/// The checked heap measures exactly, so there they get next to nothing.
const MOST_CHECKED_DEAD_BYTES: usize = 256;
/// An exact copy of the heap takes at most so many times its size.
const GROWTH_IN_CONVERSION: usize = 2;

#[derive(Clone, Copy)]
enum State {
    Unfinished,
    Kept(Value),
    /// Its size has been paid for, so it stays.
    Small(Value),
    /// It must be computed again.
    Lost,
    /// Only phases that are not repeated read it.
    Needless,
}

#[derive(Default)]
struct Phases {
    version: Option<&'static Version>,
    states: Vec<State>,
    dead_bytes_left: usize,
}

static PHASES: Global<Phases> =
    Global::new(Phases { version: None, states: Vec::new(), dead_bytes_left: 0 });

/// How many of the phases that had finished the exact version does without, and how many not.
#[derive(Default)]
pub struct Outcome {
    pub skipped: usize,
    pub repeated: usize,
}

impl State {
    fn value(self) -> Option<Value> {
        if let State::Kept(value) | State::Small(value) = self { Some(value) } else { None }
    }
}

/// The counted cells that a value is made of at its top.
fn cells(value: Value, ty: u32) -> impl Iterator<Item = u64> {
    let words = value.words.into_iter().zip(&layout(value.version, ty).counted);
    words.filter(|&(word, &is_counted)| is_counted && word & NOT_A_CELL == 0).map(|(word, _)| word)
}

pub fn begin(version: &'static Version) {
    let dead_bytes_left = if checked::is_on() || !memory::can_spare(MOST_DEAD_BYTES) {
        MOST_CHECKED_DEAD_BYTES
    } else {
        MOST_DEAD_BYTES
    };
    let states = alloc::vec![State::Unfinished; version.phases.len()];
    PHASES.with(|phases| *phases = Phases { version: Some(version), states, dead_bytes_left });
}

impl Phases {
    fn ty(&self, phase: usize) -> u32 {
        self.version.expect("`begin` comes first").phases[phase].ty
    }

    fn give_up(&mut self, phase: usize) {
        let Some(value) = self.states[phase].value() else { return };
        self.states[phase] = State::Lost;
        for cell in cells(value, self.ty(phase)) {
            // SAFETY: the state owned a reference to each.
            unsafe { heap::release(cell) };
        }
    }

    /// Whether some part of a result has no references but those that are kept here.
    fn is_dead(&self, value: Value, ty: u32) -> bool {
        cells(value, ty).any(|cell| {
            let mut kept = 0;
            for (phase, state) in self.states.iter().enumerate() {
                if let Some(other) = state.value() {
                    kept += cells(other, self.ty(phase)).filter(|&other| other == cell).count();
                }
            }
            // SAFETY: it is kept alive.
            kept == unsafe { heap::references(cell) }
        })
    }
}

/// Gives up the large results that nothing else needs.
pub fn make_room() {
    PHASES.with(|phases| {
        // A result may hold an earlier one.
        for phase in (0..phases.states.len()).rev() {
            let (State::Kept(value), ty) = (phases.states[phase], phases.ty(phase)) else {
                continue;
            };
            if value.version.numbers.are_counted() || !phases.is_dead(value, ty) {
                continue;
            }
            if let Some(bytes) = size(value, ty, phases.dead_bytes_left) {
                phases.dead_bytes_left -= bytes;
                phases.states[phase] = State::Small(value);
            } else {
                // Measuring takes time too, so the next result gets less of it.
                phases.dead_bytes_left /= 2;
                phases.give_up(phase);
            }
        }
    });
}

/// Of its cells, as if none were shared. `None` if that is over `most`, or it holds a closure.
fn size(value: Value, ty: u32, most: usize) -> Option<usize> {
    let (mut bytes, mut pending, mut fields) = (0, Vec::from([(value, ty)]), Vec::new());
    while let Some((value, ty)) = pending.pop() {
        let layout = layout(value.version, ty);
        if layout.is_number || layout.words == 0 {
            continue;
        }
        let variant = layout.variants.get(value.open(ty, &mut fields))?;
        if let Encoding::Cell(shape) = &variant.encoding {
            bytes += shape.bytes as usize;
        }
        if bytes > most {
            return None;
        }
        // The last field is often the rest of a list, so it goes in first, and waits.
        pending.extend(fields.drain(..).zip(variant.fields.iter().copied()).rev());
    }
    Some(bytes)
}

/// Leaves only true leaks for the checked heap to find.
pub fn give_up_all() {
    PHASES.with(|phases| {
        for phase in 0..phases.states.len() {
            phases.give_up(phase);
        }
    });
}

/// Builds the results again in the exact version's heap.
///
/// # Safety
/// The old heap, of so many bytes, is still mapped, and will not be used again.
pub unsafe fn carry_over(exact: &'static Version, old_bytes: usize) -> Outcome {
    let has_room = memory::has_room_for(GROWTH_IN_CONVERSION * old_bytes);
    let old = PHASES.with(|phases| phases.version).expect("`begin` comes first");
    let (mut conversion, mut outcome) = (Conversion::new(old, exact), Outcome::default());
    PHASES.with_taken(|phases| {
        phases.version = Some(exact);
        // Readers come after what they read.
        for (phase, about) in exact.phases.iter().enumerate().rev() {
            let is_skipped = |&reader: &u32| {
                !matches!(phases.states[reader as usize], State::Unfinished | State::Lost)
            };
            let is_needless =
                about.readers.as_ref().is_some_and(|readers| readers.iter().all(is_skipped));
            phases.states[phase] = match phases.states[phase] {
                State::Unfinished => continue,
                _ if is_needless => State::Needless,
                State::Kept(old) | State::Small(old)
                    if has_room || cells(old, about.ty).count() == 0 =>
                {
                    // SAFETY: the caller's promise.
                    unsafe { conversion.convert(old, about.ty) }.map_or(State::Lost, State::Kept)
                }
                _ => State::Lost,
            };
            match phases.states[phase] {
                State::Lost => outcome.repeated += 1,
                _ => outcome.skipped += 1,
            }
        }
    });
    conversion.finish();
    outcome
}

/// Keeps the transferred value.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_keep(phase: usize) {
    let words = HEAP.with(|heap| heap.transfer);
    PHASES.with(|phases| {
        let value = Value { version: phases.version.expect("`begin` comes first"), words };
        for cell in cells(value, phases.ty(phase)) {
            // SAFETY: generated code passes a live value.
            unsafe { heap::share(cell) };
        }
        phases.states[phase] = State::Kept(value);
    });
}

#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_is_finished(phase: usize) {
    let state = PHASES.with(|phases| phases.states[phase]);
    let is_finished = !matches!(state, State::Unfinished | State::Lost);
    HEAP.with(|heap| heap.transfer[0] = u64::from(is_finished));
}

/// Transfers the result. For one that is needless, any words will do that are no cells.
#[unsafe(no_mangle)] // SAFETY: only the runtime defines `lamp_` symbols.
extern "C" fn lamp_recall(phase: usize) {
    let state = PHASES.with(|phases| core::mem::replace(&mut phases.states[phase], State::Lost));
    let words = state.value().map_or([small_number(0); MAX_FLAT_WORDS], |value| value.words);
    HEAP.with(|heap| heap.transfer = words);
}
