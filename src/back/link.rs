//! Links an object file with the embedded runtime. Each error is one sentence.

use crate::shared::report::Report;
use crate::text::message::reason;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{fs, io};
use tempfile::TempDir;

const RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.o"));
const PROGRAM: &str = "program";
/// Gold and fewer libraries to search save a third of the time, where they are to be had.
const SHORTCUTS: [&str; 5] =
    ["-fuse-ld=gold", "-fno-use-linker-plugin", "-nodefaultlibs", "-lc", "-lgcc"];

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
pub fn link(object: &[u8]) -> Result<Executable, Report> {
    let folder = folder_with(object).map_err(|error| {
        let place = std::env::temp_dir();
        Report::error(format!(
            "cannot write to the folder `{}`: {}",
            place.display(),
            reason(&error)
        ))
    })?;
    let linker = Linker::from_environment();
    if linker.flags.is_empty()
        && let Ok(ended) = linker.run(folder.path(), &SHORTCUTS)
        && ended.status.success()
    {
        return Ok(Executable { folder });
    }
    let name = linker.command.display();
    let complaint = match linker.run(folder.path(), &[]) {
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

fn folder_with(object: &[u8]) -> io::Result<TempDir> {
    let folder = TempDir::with_prefix("lampc-")?;
    fs::write(folder.path().join("program.o"), object)?;
    fs::write(folder.path().join("runtime.o"), RUNTIME)?;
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

    fn run(&self, folder: &Path, further_flags: &[&str]) -> io::Result<Output> {
        Command::new(&self.command)
            .args(&self.flags)
            .args(["program.o", "runtime.o", "-o", PROGRAM])
            .arg("-Wl,--gc-sections,--strip-debug")
            .args(further_flags)
            .current_dir(folder)
            .stdin(Stdio::null())
            .output()
    }
}
