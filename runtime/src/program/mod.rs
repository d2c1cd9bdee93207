//! What the runtime knows of the program: its entry points, its code and the layout of its values.

pub mod exports;
pub mod sites;
pub mod value;
