//! Links an object file with the embedded runtime. Each error is one sentence.

use crate::failure::{Failure, Outcome, reason};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use tempfile::TempDir;

const RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.o"));
const PROGRAM: &str = "program";

/// It lies in a temporary folder, and is removed when this is dropped.
pub struct Executable(TempDir);

impl Executable {
    pub fn path(&self) -> PathBuf {
        self.0.path().join(PROGRAM)
    }

    pub fn read(&self) -> Outcome<Vec<u8>> {
        fs::read(self.path()).map_err(|_| Failure::error("the linker wrote no executable"))
    }
}

/// Works in a private folder under fixed names, so that no name of the user's reaches the linker,
/// builds never collide, and the same input gives the same bytes.
pub fn link(object: &[u8]) -> Outcome<Executable> {
    let prepare = || {
        let folder = TempDir::with_prefix("lampc-")?;
        fs::write(folder.path().join("program.o"), object)?;
        fs::write(folder.path().join("runtime.o"), RUNTIME)?;
        Ok(folder)
    };
    let folder = prepare().map_err(|error| {
        let place = std::env::temp_dir();
        Failure::error(format!(
            "cannot write to the folder `{}`: {}",
            place.display(),
            reason(&error)
        ))
    })?;
    let (linker, flags) = linker();
    let attempt = |shortcuts: &[&str]| {
        Command::new(&linker)
            .args(&flags)
            .args(["program.o", "runtime.o", "-o", PROGRAM])
            .arg("-Wl,--gc-sections,--strip-debug")
            .args(shortcuts)
            .current_dir(folder.path())
            .stdin(Stdio::null())
            .output()
    };
    // Gold and fewer libraries to search save a third of the time, where they are to be had.
    if flags.is_empty()
        && attempt(&["-fuse-ld=gold", "-fno-use-linker-plugin", "-nodefaultlibs", "-lc", "-lgcc"])
            .is_ok_and(|it| it.status.success())
    {
        return Ok(Executable(folder));
    }
    let result = attempt(&[]);
    let linker = linker.display();
    let complaint = match result {
        Ok(result) if result.status.success() => return Ok(Executable(folder)),
        Ok(result) => {
            format!("the linker `{linker}` failed\n{}", String::from_utf8_lossy(&result.stderr))
        }
        Err(error) => {
            let advice = "install a C compiler, set CC to one, or use `lampc eval`";
            format!("cannot run the linker `{linker}` ({}): {advice}", reason(&error))
        }
    };
    Err(Failure::error(complaint.trim_end()))
}

/// As with make, CC may carry flags.
fn linker() -> (OsString, Vec<String>) {
    let setting = std::env::var("CC").unwrap_or_default();
    let mut words: Vec<String> = match Path::new(&setting).is_file() {
        true => vec![setting],
        false => setting.split_whitespace().map(String::from).collect(),
    };
    let command = if words.is_empty() { "cc".into() } else { words.remove(0) };
    let absolute = command.contains('/').then(|| std::path::absolute(&command).ok()).flatten();
    (absolute.map_or(command.into(), Into::into), words)
}
