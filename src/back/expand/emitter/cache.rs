//! Values that are computed when they are first needed: definitions and big literals.

use super::{Emitter, Helper, Service, Style};
use crate::abi::words::WORD_BYTES;
use crate::back::cfg::{FunctionId, Var, Vars};
use crate::back::low::Kind;
use dashu_int::IBig;

impl Emitter<'_> {
    pub fn cached(&mut self, definition: FunctionId) -> Vars {
        if self.style == Style::Outlined {
            return self.call_helper(Helper::Cached(definition), &[]);
        }
        let is_empty = self.is_uncached(definition);
        self.rarely(is_empty, |out| {
            out.call_helper(Helper::FillCache(definition), &[]);
        });
        self.cached_words(definition)
    }

    pub fn is_uncached(&mut self, definition: FunctionId) -> Var {
        let cache = self.data(self.symbols.caches[&definition]);
        let is_filled = self.load(cache, 0);
        self.is_zero(is_filled)
    }

    fn cached_words(&mut self, definition: FunctionId) -> Vars {
        let cache = self.data(self.symbols.caches[&definition]);
        let words = self.program.functions[definition].results.len();
        (1..=words).map(|index| self.load(cache, WORD_BYTES * index)).collect()
    }

    pub(super) fn fill_cache(&mut self, definition: FunctionId) {
        let words = self.call_function(definition, &[]);
        let cache = self.data(self.symbols.caches[&definition]);
        self.store(cache, 0, 1);
        for (index, word) in (1..).zip(words) {
            self.store(cache, WORD_BYTES * index, word);
        }
    }

    pub fn literal(&mut self, value: &IBig) -> Var {
        let cache = self.data(self.symbols.literals[value]);
        let known = self.load(cache, 0);
        let is_empty = self.is_zero(known);
        self.rarely(is_empty, |out| {
            let bytes = out.text(&value.to_le_bytes());
            let built = out.request(Service::Literal, &bytes, 1);
            out.store(cache, 0, built[0]);
        });
        self.load(cache, 0)
    }

    /// Drops what the caches hold, so that the checked heap finds only true leaks.
    pub(super) fn empty_caches(&mut self) {
        self.style = Style::Outlined;
        for cache in self.symbols.literals.clone().into_values() {
            let cache = self.data(cache);
            let number = self.load(cache, 0);
            self.rarely(number, |out| out.drop(number));
        }
        for (definition, cache) in self.symbols.caches.clone() {
            let cache = self.data(cache);
            let is_filled = self.load(cache, 0);
            self.rarely(is_filled, |out| {
                let kinds = &out.program.functions[definition].results;
                for (word, &kind) in out.cached_words(definition).into_iter().zip(kinds) {
                    if kind == Kind::Counted {
                        out.drop(word);
                    }
                }
            });
        }
    }
}
