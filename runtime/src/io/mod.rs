//! Input, output and reports.

pub mod reporting;
pub mod streams;
