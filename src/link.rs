//! Links an object file with the embedded runtime, and puts files in place all at once, so that a
//! failed build leaves the earlier output as it was. Each error is one sentence.

use std::ffi::{OsStr, OsString};
use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::{fs::PermissionsExt, process::CommandExt};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use tempfile::TempDir;

const RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.o"));
const PROGRAM: &str = "program";

pub fn executable(object: &[u8], output: &Path) -> Result<(), String> {
    let folder = link(object)?;
    let bytes =
        fs::read(folder.path().join(PROGRAM)).map_err(|_| "the linker wrote no executable")?;
    replace(output, &bytes, 0o777)
}

pub fn write(bytes: &[u8], output: &Path) -> Result<(), String> {
    replace(output, bytes, 0o666)
}

/// The executable is removed as soon as it has started, so not even Ctrl-C leaves it behind.
pub fn run(
    object: &[u8],
    name: &OsStr,
    arguments: impl Iterator<Item = OsString>,
) -> Result<ExitStatus, String> {
    let folder = link(object)?;
    let child = Command::new(folder.path().join(PROGRAM)).arg0(name).args(arguments).spawn();
    drop(folder);
    child
        .and_then(|mut it| it.wait())
        .map_err(|error| format!("cannot run the program: {}", reason(&error)))
}

/// Works in a private folder under fixed names, so that no name of the user's reaches the linker,
/// builds never collide, and the same input gives the same bytes.
fn link(object: &[u8]) -> Result<TempDir, String> {
    let prepare = || {
        let folder = TempDir::with_prefix("lampc-")?;
        fs::write(folder.path().join("program.o"), object)?;
        fs::write(folder.path().join("runtime.o"), RUNTIME)?;
        Ok(folder)
    };
    let folder = prepare().map_err(|error| {
        format!(
            "cannot write to the temporary folder `{}`: {}",
            std::env::temp_dir().display(),
            reason(&error)
        )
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
        return Ok(folder);
    }
    let result = attempt(&[]);
    let linker = linker.display();
    match result {
        Ok(result) if result.status.success() => Ok(folder),
        Ok(result) => Err(format!(
            "the linker `{linker}` failed\n{}",
            String::from_utf8_lossy(&result.stderr)
        )
        .trim_end()
        .into()),
        Err(error) => Err(format!(
            "cannot run the linker `{linker}` ({}): install a C compiler, set CC to one, or use `lampc eval`",
            reason(&error)
        )),
    }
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

fn replace(output: &Path, bytes: &[u8], mode: u32) -> Result<(), String> {
    let attempt = || {
        // Renaming over a device or a pipe would destroy it, and over a link would miss its target.
        if output.exists() && !output.is_file() {
            return fs::write(output, bytes);
        }
        let target = fs::canonicalize(output).or_else(|_| std::path::absolute(output))?;
        let folder = target.parent().unwrap_or(&target);
        let mut file = tempfile::Builder::new()
            .prefix(".lampc-")
            .permissions(Permissions::from_mode(mode))
            .tempfile_in(folder)?;
        file.as_file_mut().write_all(bytes)?;
        file.into_temp_path().persist(target).map_err(|failure| failure.error)
    };
    attempt().map_err(|error| format!("cannot write `{}`: {}", output.display(), reason(&error)))
}

/// The system's words for an error, without its number or a path.
pub fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).into()
}
