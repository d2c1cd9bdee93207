//! Pages whose cells have different sizes.
//!
//! A few survivors can pin a page that is otherwise free. Cells never move, so the only way to get
//! that memory back for another size is to cut new cells from the gaps between them. Such a page
//! keeps a map of where its cells begin and end. Generated code frees into it as into any other.

use crate::abi::heap::{PAGE_BYTES, Page};
use crate::abi::words::GRAIN_BYTES;

const PAGE_GRAINS: usize = PAGE_BYTES / GRAIN_BYTES;
const FIRST_GRAIN: usize = size_of::<Page>() / GRAIN_BYTES;
const BITS: usize = u64::BITS as usize;

/// A set of the grains of a page.
struct Marks {
    bits: [u64; PAGE_GRAINS / BITS],
}

impl Marks {
    fn flip(&mut self, grain: usize) {
        self.bits[grain / BITS] ^= 1 << (grain % BITS);
    }

    /// `PAGE_GRAINS` if there is none from `grain` on.
    fn next(&self, mut grain: usize) -> usize {
        while grain < PAGE_GRAINS {
            let later = self.bits[grain / BITS] >> (grain % BITS);
            if later != 0 {
                return grain + later.trailing_zeros() as usize;
            }
            grain = (grain + 1).next_multiple_of(BITS);
        }
        PAGE_GRAINS
    }
}

/// The first and the last grain of each cell that the page has given out.
pub struct CellMap {
    firsts: Marks,
    lasts: Marks,
    pub cells: usize,
}

impl CellMap {
    /// The map of a page that is full of cells of one size.
    pub fn uniform(cell_bytes: usize) -> Self {
        let empty = || Marks { bits: [0; PAGE_GRAINS / BITS] };
        let mut map = Self { firsts: empty(), lasts: empty(), cells: 0 };
        map.fill_gaps(cell_bytes, |_| {});
        map
    }

    pub fn remove(&mut self, offset: usize) {
        let first = offset / GRAIN_BYTES;
        self.firsts.flip(first);
        self.lasts.flip(self.lasts.next(first));
        self.cells -= 1;
    }

    /// How many cells of this size the gaps have room for.
    pub fn room(&self, cell_bytes: usize) -> usize {
        let (mut room, mut grain) = (0, FIRST_GRAIN);
        while grain < PAGE_GRAINS {
            let end = self.firsts.next(grain);
            room += (end - grain) * GRAIN_BYTES / cell_bytes;
            grain = self.lasts.next(end) + 1;
        }
        room
    }

    /// Adds as many cells as fit, and tells the offset of each, in order.
    pub fn fill_gaps(&mut self, cell_bytes: usize, mut add: impl FnMut(usize)) {
        let (grains, mut grain) = (cell_bytes / GRAIN_BYTES, FIRST_GRAIN);
        while grain < PAGE_GRAINS {
            let end = self.firsts.next(grain);
            while grain + grains <= end {
                self.firsts.flip(grain);
                self.lasts.flip(grain + grains - 1);
                self.cells += 1;
                add(grain * GRAIN_BYTES);
                grain += grains;
            }
            grain = self.lasts.next(end) + 1;
        }
    }
}
