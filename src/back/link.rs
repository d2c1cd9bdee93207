//! Links an object file with the embedded runtime. Each error is one sentence.

use crate::shared::report::Report;
use crate::text::message::reason;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{fs, io};
use tempfile::TempDir;

const RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.o"));
/// Empty on an architecture that has no use for it.
const FAST_PRODUCT: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/fast_product.o"));
/// The runtime names the function even in a program that can never call it.
const NO_FAST_PRODUCT: &str = "-Wl,--defsym=lamp_fast_product=lamp_panic";
const PROGRAM: &str = "program";
/// Gold and fewer libraries to search save a third of the time, where they are to be had.
const SHORTCUTS: [&str; 6] =
    ["-fuse-ld=gold", "-fno-lto", "-fno-use-linker-plugin", "-nodefaultlibs", "-lc", "-lgcc"];

/// Whether a program may multiply two long numbers. The code for that is as large as all the rest
/// of the runtime.
#[derive(Clone, Copy, PartialEq)]
pub enum Products {
    Short,
    Long,
}

/// It lies in a temporary folder, and is removed when this is dropped.
#[derive(Debug)]
pub struct Executable {
    folder: TempDir,
}

impl Executable {
    pub fn path(&self) -> PathBuf {
        self.folder.path().join(PROGRAM)
    }
}

/// Works in a private folder under fixed names, so that no name of the user's reaches the linker,
/// builds never collide, and the same input gives the same bytes.
pub fn link(object: &[u8], products: Products) -> Result<Executable, Report> {
    let mut objects = vec![("program.o", object), ("runtime.o", RUNTIME)];
    let mut arguments = vec!["-o", PROGRAM, "-Wl,--gc-sections,--strip-debug"];
    if products == Products::Long && !FAST_PRODUCT.is_empty() {
        objects.push(("fast_product.o", FAST_PRODUCT));
    } else {
        arguments.push(NO_FAST_PRODUCT);
    }
    arguments.extend(objects.iter().map(|&(name, _)| name));
    let folder = folder_with(&objects).map_err(|error| {
        let place = std::env::temp_dir();
        Report::error(format!(
            "cannot write to the folder `{}`: {}",
            place.display(),
            reason(&error)
        ))
    })?;
    let linker = Linker::from_environment();
    if linker.flags.is_empty()
        && let Ok(ended) = linker.run(folder.path(), &[&arguments[..], &SHORTCUTS].concat())
        && ended.status.success()
    {
        return Ok(Executable { folder });
    }
    let name = linker.command.display();
    let complaint = match linker.run(folder.path(), &arguments) {
        Ok(ended) if ended.status.success() => return Ok(Executable { folder }),
        Ok(ended) => {
            format!("the linker `{name}` failed\n{}", String::from_utf8_lossy(&ended.stderr))
        }
        Err(error) => {
            let advice = "install a C compiler, set CC to one, or use `lampc eval`";
            format!("cannot run the linker `{name}` ({}): {advice}", reason(&error))
        }
    };
    Err(Report::error(complaint.trim_end().to_string()))
}

fn folder_with(files: &[(&str, &[u8])]) -> io::Result<TempDir> {
    let folder = TempDir::with_prefix("lampc-")?;
    for (name, bytes) in files {
        fs::write(folder.path().join(name), bytes)?;
    }
    Ok(folder)
}

struct Linker {
    command: OsString,
    flags: Vec<String>,
}

impl Linker {
    /// As with make, CC may carry flags.
    fn from_environment() -> Self {
        let setting = std::env::var("CC").unwrap_or_default();
        let mut words: Vec<String> = if Path::new(&setting).is_file() {
            vec![setting]
        } else {
            setting.split_whitespace().map(String::from).collect()
        };
        let command = if words.is_empty() { "cc".into() } else { words.remove(0) };
        // It runs in another folder, where a relative path would mean something else.
        let command = match std::path::absolute(&command) {
            Ok(absolute) if command.contains('/') => absolute.into(),
            _ => command.into(),
        };
        Self { command, flags: words }
    }

    fn run(&self, folder: &Path, arguments: &[&str]) -> io::Result<Output> {
        Command::new(&self.command)
            .args(&self.flags)
            .args(arguments)
            .current_dir(folder)
            .stdin(Stdio::null())
            .output()
    }
}
