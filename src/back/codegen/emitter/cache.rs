//! The cache of a definition that is computed when it is first needed: a word that says whether it
//! is filled, and then the words of the value.

use super::{Emitter, Style};
use crate::abi::words::WORD_BYTES;
use crate::back::cfg::FunctionId;
use crate::back::codegen::helper::Helper;
use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;

impl Emitter<'_> {
    pub fn cached(&mut self, definition: FunctionId, words: usize) -> Vec<Value> {
        if self.style == Style::Compact {
            return self.call_helper(Helper::Cached(definition, words), &[]);
        }
        let cache = self.address(self.symbols.version.caches[&definition]);
        let filled = self.load(cache, 0);
        let is_empty = self.compare(IntCC::Equal, filled, 0);
        self.rarely(is_empty, |this| {
            this.call_helper(Helper::FillCache(definition), &[]);
        });
        self.cached_words(cache, words)
    }

    pub fn cached_words(&mut self, cache: Value, words: usize) -> Vec<Value> {
        (1..=words).map(|index| self.load(cache, WORD_BYTES * index)).collect()
    }

    pub fn fill_cache(&mut self, definition: FunctionId) {
        let words = self.call(self.symbols.version.functions[definition], &[]);
        let (cache, filled) =
            (self.address(self.symbols.version.caches[&definition]), self.word(1));
        for (index, word) in [filled].into_iter().chain(words).enumerate() {
            self.store(cache, WORD_BYTES * index, word);
        }
    }
}
