//! Numbers of more than a word. `fast_product.rs` is a crate of its own, which `product` calls.

pub mod exact;
#[cfg(all(target_arch = "x86_64", not(test)))]
mod product;
mod wide;
