//! Values that are computed when they are first needed. A definition's cache is a word that says
//! whether it is filled, and then the words of the value. A big literal's is the number, or zero.

use super::{Emitter, Style};
use crate::abi::words::WORD_BYTES;
use crate::back::cfg::FunctionId;
use crate::back::codegen::helper::{Helper, RuntimeFunction};
use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use dashu_int::IBig;

impl Emitter<'_> {
    pub fn cached(&mut self, definition: FunctionId, words: usize) -> Vec<Value> {
        if self.style == Style::Outlined {
            return self.call_helper(Helper::Cached(definition, words), &[]);
        }
        let is_empty = self.is_uncached(definition);
        self.rarely(is_empty, |this| {
            this.call_helper(Helper::FillCache(definition), &[]);
        });
        let cache = self.address(self.symbols.version.caches[&definition]);
        self.cached_words(cache, words)
    }

    pub fn is_uncached(&mut self, definition: FunctionId) -> Value {
        let cache = self.address(self.symbols.version.caches[&definition]);
        let filled = self.load(cache, 0);
        self.compare(IntCC::Equal, filled, 0)
    }

    pub fn literal(&mut self, value: &IBig) -> Value {
        let cache = self.address(self.symbols.version.literals[value]);
        let known = self.load(cache, 0);
        let is_empty = self.compare(IntCC::Equal, known, 0);
        self.rarely(is_empty, |this| {
            let bytes = this.text(&value.to_le_bytes());
            let built = this.request(RuntimeFunction::Literal, &bytes, 1);
            this.store(cache, 0, built[0]);
        });
        self.load(cache, 0)
    }

    pub fn cached_words(&mut self, cache: Value, words: usize) -> Vec<Value> {
        (1..=words).map(|index| self.load(cache, WORD_BYTES * index)).collect()
    }

    pub fn fill_cache(&mut self, definition: FunctionId) {
        let words = self.call_function(definition, &[]);
        let (cache, filled) =
            (self.address(self.symbols.version.caches[&definition]), self.word(1));
        for (index, word) in [filled].into_iter().chain(words).enumerate() {
            self.store(cache, WORD_BYTES * index, word);
        }
    }
}
