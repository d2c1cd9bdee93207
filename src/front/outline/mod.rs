//! What can be told of a text without parsing it: which language it is in, and where its top-level
//! parts lie. This looks at the tokens of all the languages, so it stands above them.

pub mod language;
#[cfg(feature = "native")]
pub mod parts;
