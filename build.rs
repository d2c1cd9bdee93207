//! Generates the parsers, and builds the runtime into the object file that lampc embeds.

use object::read::archive::ArchiveFile;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, error::Error, fs, io};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=src/front");
    lalrpop::Configuration::new().use_cargo_dir_conventions().process()?;
    if env::var_os("CARGO_FEATURE_NATIVE").is_some() {
        build_runtime()?;
    }
    Ok(())
}

fn build_runtime() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=runtime");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let target = env::var("TARGET")?;
    println!("cargo::rustc-env=LAMPC_TARGET={target}");
    let stage = out.join("runtime");
    copy_folder(Path::new("runtime/src"), &stage.join("src"))?;
    fs::write(stage.join("Cargo.toml"), fs::read("runtime/manifest.toml")?)?;
    fs::write(stage.join("Cargo.lock"), fs::read("runtime/manifest.lock")?)?;

    let status = Command::new(env::var("CARGO")?)
        .args(["build", "--release", "--locked", "--target", &target, "--target-dir", "target"])
        .current_dir(&stage)
        // These are meant for the compiler's own build.
        .env_remove("RUSTFLAGS")
        .env_remove("CARGO_ENCODED_RUSTFLAGS")
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        .env_remove("CARGO_BUILD_BUILD_DIR")
        .status()?;
    if !status.success() {
        return Err("the runtime did not build".into());
    }
    let archive = stage.join("target").join(target).join("release/liblamp_runtime.a");
    fs::write(out.join("runtime.o"), own_member(&fs::read(archive)?)?)?;
    Ok(())
}

/// Link-time optimisation leaves the whole runtime in one member. The others, megabytes of them,
/// are arithmetic routines that the C compiler supplies too.
fn own_member(archive: &[u8]) -> Result<&[u8], Box<dyn Error>> {
    for member in ArchiveFile::parse(archive)?.members() {
        let member = member?;
        if member.name().starts_with(b"lamp_runtime") {
            return Ok(member.data(archive)?);
        }
    }
    Err("the runtime's archive lacks the runtime".into())
}

/// Leaves unchanged files alone, so that cargo does not rebuild them.
fn copy_folder(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_dir() {
            copy_folder(&from, &to)?;
        } else if fs::read(&to).ok() != Some(fs::read(&from)?) {
            fs::write(&to, fs::read(&from)?)?;
        }
    }
    Ok(())
}
