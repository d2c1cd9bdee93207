//! Pages whose cells have different sizes.
//!
//! A few survivors can pin a page that is otherwise free. Cells never move, so the only way to get
//! that memory back for another size is to cut new cells from the gaps between them. Such a page
//! keeps a map of where its cells begin and end. Generated code frees into it as into any other.

use crate::abi::heap::{PAGE_BYTES, Page};
use crate::abi::words::WORD_BYTES;

const PAGE_WORDS: usize = PAGE_BYTES / WORD_BYTES;
const FIRST_WORD: usize = size_of::<Page>() / WORD_BYTES;
const BITS: usize = u64::BITS as usize;

/// A set of the words of a page.
struct Marks {
    bits: [u64; PAGE_WORDS / BITS],
}

impl Marks {
    fn flip(&mut self, word: usize) {
        self.bits[word / BITS] ^= 1 << (word % BITS);
    }

    /// `PAGE_WORDS` if there is none from `word` on.
    fn next(&self, mut word: usize) -> usize {
        while word < PAGE_WORDS {
            let later = self.bits[word / BITS] >> (word % BITS);
            if later != 0 {
                return word + later.trailing_zeros() as usize;
            }
            word = (word + 1).next_multiple_of(BITS);
        }
        PAGE_WORDS
    }
}

/// The first and the last word of each cell that the page has given out.
pub struct CellMap {
    firsts: Marks,
    lasts: Marks,
    pub cells: usize,
}

impl CellMap {
    /// Of a page that is full of cells of one size.
    pub fn uniform(cell_bytes: usize) -> Self {
        let empty = || Marks { bits: [0; PAGE_WORDS / BITS] };
        let mut map = Self { firsts: empty(), lasts: empty(), cells: 0 };
        map.fill_gaps(cell_bytes, |_| {});
        map
    }

    pub fn remove(&mut self, offset: usize) {
        let first = offset / WORD_BYTES;
        self.firsts.flip(first);
        self.lasts.flip(self.lasts.next(first));
        self.cells -= 1;
    }

    /// How many cells of this size the gaps have room for.
    pub fn room(&self, cell_bytes: usize) -> usize {
        let (mut room, mut word) = (0, FIRST_WORD);
        while word < PAGE_WORDS {
            let end = self.firsts.next(word);
            room += (end - word) * WORD_BYTES / cell_bytes;
            word = self.lasts.next(end) + 1;
        }
        room
    }

    /// Adds as many cells as fit, and tells the offset of each, in order.
    pub fn fill_gaps(&mut self, cell_bytes: usize, mut add: impl FnMut(usize)) {
        let (words, mut word) = (cell_bytes / WORD_BYTES, FIRST_WORD);
        while word < PAGE_WORDS {
            let end = self.firsts.next(word);
            while word + words <= end {
                self.firsts.flip(word);
                self.lasts.flip(word + words - 1);
                self.cells += 1;
                add(word * WORD_BYTES);
                word += words;
            }
            word = self.lasts.next(end) + 1;
        }
    }
}
