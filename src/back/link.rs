//! Links an object file with the embedded runtime. Each error is one sentence.

use super::janitor::Janitor;
use crate::shared::report::Report;
use crate::text::message::reason;
use std::ffi::OsString;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{fs, io};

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
    folder: Folder,
}

impl Executable {
    pub fn path(&self) -> PathBuf {
        self.folder.path.join(PROGRAM)
    }
}

#[derive(Debug)]
struct Folder {
    path: PathBuf,
    janitor: Janitor,
}

impl Drop for Folder {
    fn drop(&mut self) {
        // Its work is done, and is no worse for this failing.
        let _ = fs::remove_dir_all(&self.path);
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
    let linker = Linker::from_environment()?;
    if linker.flags.is_empty()
        && let Ok(ended) = linker.run(&folder, &[&arguments[..], &SHORTCUTS].concat())
        && ended.status.success()
    {
        return Ok(Executable { folder });
    }
    let name = linker.command.display();
    let complaint = match linker.run(&folder, &arguments) {
        Ok(ended) if ended.status.success() => return Ok(Executable { folder }),
        Ok(ended) => {
            format!("the linker `{name}` failed\n{}", String::from_utf8_lossy(&ended.stderr))
        }
        Err(error) => {
            let advice = match error.kind() {
                io::ErrorKind::WouldBlock | io::ErrorKind::OutOfMemory => {
                    "raise the limits on processes and memory, or use `lampc eval`"
                }
                _ => "install a C compiler, set CC to one, or use `lampc eval`",
            };
            format!("cannot run the linker `{name}` ({}): {advice}", reason(&error))
        }
    };
    Err(Report::error(complaint.trim_end().to_string()))
}

fn folder_with(files: &[(&str, &[u8])]) -> io::Result<Folder> {
    let make = |path: &Path| {
        let janitor = Janitor::for_path(path);
        fs::DirBuilder::new().mode(0o700).create(path)?;
        Ok(Folder { path: path.into(), janitor })
    };
    let folder =
        tempfile::Builder::new().prefix("lampc-").disable_cleanup(true).make(make)?.into_file();
    for (name, bytes) in files {
        fs::write(folder.path.join(name), bytes)?;
    }
    Ok(folder)
}

struct Linker {
    command: OsString,
    flags: Vec<String>,
}

impl Linker {
    /// As with make, CC may carry flags and quotes.
    fn from_environment() -> Result<Self, Report> {
        let setting = std::env::var("CC").unwrap_or_default();
        let mut words = if Path::new(&setting).is_file() {
            vec![setting]
        } else {
            shlex::split(&setting).ok_or(Report::constant("CC has a quote that is not closed"))?
        };
        let command = if words.is_empty() { "cc".into() } else { words.remove(0) };
        // It runs in another folder, where a relative path would mean something else.
        let command = match std::path::absolute(&command) {
            Ok(absolute) if command.contains('/') => absolute.into(),
            _ => command.into(),
        };
        Ok(Self { command, flags: words })
    }

    fn run(&self, folder: &Folder, arguments: &[&str]) -> io::Result<Output> {
        let mut command = Command::new(&self.command);
        command.args(&self.flags).args(arguments).stdin(Stdio::null());
        command.current_dir(&folder.path).env("TMPDIR", &folder.path);
        folder.janitor.watch(&mut command);
        command.output()
    }
}
