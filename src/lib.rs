//! lampc is an optimising native compiler for LAMP and four sibling teaching languages. This
//! library checks and interprets their programs, compiles them to WebAssembly, serves an editor,
//! draws derivations, and shows the compiler's stages. Text goes in and data comes out; nothing here
//! reads or writes a file.
//!
//! ```
//! let program = lampc::Program::new("double.lamp", "main: Nat -> Nat = \\n. 2 * n");
//! assert_eq!(program.evaluate(&["21"], None).output, "42\n");
//!
//! let answer = lampc::Program::new("wrong.lamp", "main: Nat = True").check();
//! assert_eq!(answer.messages[0].text, "expected `Nat`, found `Bool`");
//! ```
//!
//! Without its default features it has no command line, and makes no executables.
//!
//! To read the compiler, start with docs/reading.md.

#![deny(unsafe_code)]
#![warn(missing_docs)]
#![cfg_attr(
    not(feature = "native"),
    allow(dead_code, reason = "the commands use more of the core")
)]

extern crate alloc;

// The runtime compiles these two as well.
#[path = "../runtime/src/abi/mod.rs"]
mod abi;
#[path = "../runtime/src/shared/mod.rs"]
mod shared;

#[cfg(feature = "native")]
#[allow(unsafe_code, reason = "it is kept with the runtime for that")]
#[path = "../runtime/src/command/launch.rs"]
mod launch;

mod analysis;
mod back;
#[cfg(feature = "native")]
mod cli;
mod derive;
mod facade;
mod front;
mod interp;
mod kernel;
mod lsp;
mod pipeline;
mod text;

#[cfg(feature = "native")]
pub use cli::run_command_line;
pub use derive::Format;
pub use facade::{Answer, Hover, LanguageServer, Program, optional_passes, pass_summary};
pub use front::Language;
pub use shared::report::Position;
pub use text::diagnostic::Severity;
pub use text::message::Message;
