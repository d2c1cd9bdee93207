//! How each compiler is called, and how what it builds is run.

use crate::Outcome;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const LAMPC: &str = env!("CARGO_BIN_EXE_lampc");

/// How a peer's collector is told to trade memory for time.
struct Setting {
    ocaml: &'static str,
    ghc: &'static str,
}

/// A nursery of 32 MB, and one of 256 MB with a heap that is collected less often.
const SETTINGS: [Setting; 2] =
    [Setting { ocaml: "s=4M", ghc: "-A32m" }, Setting { ocaml: "s=32M,o=400", ghc: "-A256m -F4" }];

#[derive(Clone, Copy)]
pub enum Toolchain<'a> {
    /// With these flags.
    Lampc(&'a [&'a str]),
    Ocaml,
    /// The `ocamlopt` at this path, of OCaml 5 with Flambda.
    Flambda(&'a str),
    Ghc,
    Chez,
    C,
}

pub fn source(name: &str, extension: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("benches/programs")
        .join(name)
        .with_extension(extension)
}

/// A typed benchmark with `Main` in place of `main`, for another program to call.
pub fn as_definitions(name: &str) -> Outcome<String> {
    Ok(fs::read_to_string(source(name, "lamp"))?.replace("\nmain:", "\ndef Main:"))
}

pub fn needs_zarith(name: &str) -> bool {
    fs::read_to_string(source(name, "ml")).is_ok_and(|text| text.contains("Z."))
}

fn workplace(name: &str) -> Outcome<PathBuf> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("benchmarks").join(name);
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// The command that compiles a LAMP program which is not in the suite.
pub fn compile_text(text: &str, name: &str) -> Outcome<Command> {
    let folder = workplace(&format!("generated-{name}"))?;
    fs::write(folder.join("main.lamp"), text)?;
    let mut command = Command::new(LAMPC);
    // Some have branches that are never taken, and the warnings would spoil the table.
    command.arg("main.lamp").current_dir(folder).stderr(Stdio::null());
    Ok(command)
}

/// A benchmark that first makes the factorial of 25, and so starts again with exact numbers.
pub fn overflowing(name: &str) -> Outcome<String> {
    let first =
        "def FirstFactorial: Nat -> Nat = \\n. if n == 0 then 1 else n * FirstFactorial (n - 1)";
    let main = "main: Nat -> Nat = \\n. if FirstFactorial 25 % 7 == 0 then Main n else 0";
    Ok(format!("{}\n{first}\n{main}\n", as_definitions(name)?))
}

/// Builds such a benchmark in a folder of its own, and gives the command that runs it.
pub fn build_overflowing(name: &str, size: u64) -> Outcome<Command> {
    let mut compiler = compile_text(&overflowing(name)?, name)?;
    if !compiler.status()?.success() {
        return Err(format!("{compiler:?} failed").into());
    }
    let mut command = Command::new(compiler.get_current_dir().ok_or("no folder")?.join("main"));
    command.arg(size.to_string());
    Ok(command)
}

impl Toolchain<'_> {
    fn extension(self, name: &str) -> &'static str {
        match self {
            Toolchain::Lampc(_) if source(name, "lp").exists() => "lp",
            Toolchain::Lampc(_) => "lamp",
            Toolchain::Chez => "ss",
            Toolchain::Ocaml | Toolchain::Flambda(_) => "ml",
            Toolchain::C => "c",
            Toolchain::Ghc => "hs",
        }
    }

    fn folder(self, name: &str) -> Outcome<PathBuf> {
        let variant = match self {
            Toolchain::Lampc(flags) => flags.concat(),
            Toolchain::Flambda(_) => "-flambda".into(),
            _ => String::new(),
        };
        workplace(&format!("{name}-{}{variant}", self.extension(name)))
    }

    /// The command that builds a benchmark into `main`, in a folder of its own.
    pub fn compiler(self, name: &str) -> Outcome<Command> {
        let (folder, file) = (self.folder(name)?, format!("main.{}", self.extension(name)));
        let text = fs::read_to_string(source(name, self.extension(name)))?;
        fs::write(folder.join(&file), &text)?;
        let zarith: &[&str] =
            if needs_zarith(name) { &["-I", "+zarith", "zarith.cmxa"] } else { &[] };
        let (program, flags) = match self {
            Toolchain::Lampc(flags) => (LAMPC, flags.to_vec()),
            Toolchain::Ocaml => ("ocamlopt", [&["-unsafe", "-inline", "200"], zarith].concat()),
            Toolchain::Flambda(path) => (path, vec!["-O3", "-unsafe"]),
            Toolchain::C => ("cc", vec!["-O2"]),
            Toolchain::Chez => {
                let script = r#"(optimize-level 2) (compile-file-message #f) (compile-program "main.ss" "main")"#;
                fs::write(folder.join("build.ss"), script)?;
                ("chezscheme", vec!["--script", "build.ss"])
            }
            Toolchain::Ghc => ("ghc", vec!["-O2", "-v0", "-rtsopts"]),
        };
        let mut command = Command::new(program);
        command.args(flags).args([&file, "-o", "main"]).current_dir(folder);
        Ok(command)
    }

    /// Builds a benchmark, and gives the command that runs it.
    pub fn build(self, name: &str, size: Option<u64>) -> Outcome<Command> {
        let mut compiler = self.compiler(name)?;
        if !compiler.status().map_err(|error| format!("{compiler:?}: {error}"))?.success() {
            return Err(format!("{compiler:?} failed").into());
        }
        self.run(name, size)
    }

    /// Builds a benchmark, and gives commands that run it by default and with each of `SETTINGS`.
    pub fn build_with_settings(self, name: &str, size: u64) -> Outcome<Vec<Command>> {
        let mut commands = vec![self.build(name, Some(size))?];
        for Setting { ocaml, ghc } in SETTINGS {
            let mut command = self.run(name, Some(size))?;
            command.env("OCAMLRUNPARAM", ocaml).env("GHCRTS", ghc);
            commands.push(command);
        }
        Ok(commands)
    }

    fn run(self, name: &str, size: Option<u64>) -> Outcome<Command> {
        let main = self.folder(name)?.join("main");
        if let Toolchain::Chez = self {
            let mut command = Command::new("chezscheme");
            command.arg("--program").arg(main);
            return Ok(command);
        }
        let mut command = Command::new(main);
        command.args(size.map(|size| size.to_string()));
        Ok(command)
    }
}
