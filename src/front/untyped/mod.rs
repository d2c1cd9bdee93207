//! The one elaboration of untyped LAMP, both editions of lambda-plus and the toy calculus. Every
//! value has the same kernel type, a recursive sum, and each operation checks the variant that it
//! needs.
//!
//! ```text
//! \n. n + 1      \n. number ((match n { number m: m, other: fail "..." other }) + 1)
//! ```

pub mod ast;
mod elaborate;
mod notation;
pub mod print;
mod rules;
mod values;

pub use elaborate::elaborate;
pub use rules::Rules;
