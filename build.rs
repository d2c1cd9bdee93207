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

    let built = stage.join("target").join(&target).join("embedded");
    run_cargo(&stage, &target, &["--lib"], "")?;
    let runtime = own_member(&built.join("liblamp_runtime.a"))?;
    fs::write(out.join("runtime.o"), runtime)?;

    let mut fast_product = Vec::new();
    if target.starts_with("x86_64") {
        let example = ["--example", "lamp_fast_product", "--features", "fast-product"];
        run_cargo(&stage, &target, &example, "-Ctarget-cpu=x86-64-v3")?;
        fast_product = own_member(&built.join("examples/liblamp_fast_product.a"))?;
    }
    fs::write(out.join("fast_product.o"), fast_product)?;
    Ok(())
}

fn run_cargo(stage: &Path, target: &str, what: &[&str], flag: &str) -> Result<(), Box<dyn Error>> {
    let status = Command::new(env::var("CARGO")?)
        .args(["build", "--profile", "embedded", "--locked", "--target", target])
        .args(what)
        // It runs in the package's folder, so that it finds the same sources of crates as this build.
        .arg("--manifest-path")
        .arg(stage.join("Cargo.toml"))
        .arg("--target-dir")
        .arg(stage.join("target"))
        .env("CARGO_INCREMENTAL", "0")
        // This outranks every other source of flags, such as a user's `target-cpu=native`.
        .env("CARGO_ENCODED_RUSTFLAGS", flag)
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        .env_remove("CARGO_BUILD_BUILD_DIR")
        .status()?;
    if status.success() { Ok(()) } else { Err("the runtime did not build".into()) }
}

/// Link-time optimisation leaves a whole crate in one member. The others, megabytes of them, are
/// arithmetic routines that the C compiler supplies too.
fn own_member(archive: &Path) -> Result<Vec<u8>, Box<dyn Error>> {
    let archive = &*fs::read(archive)?;
    for member in ArchiveFile::parse(archive)?.members() {
        let member = member?;
        if member.name().starts_with(b"lamp_") {
            return Ok(member.data(archive)?.to_vec());
        }
    }
    Err("the runtime's archive lacks the runtime".into())
}

/// Leaves unchanged files alone, so that cargo does not rebuild them.
fn copy_folder(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir_all(to)?;
    // A module that has moved must not be found in both places.
    for entry in fs::read_dir(to)? {
        let entry = entry?;
        if entry.path().is_file() && !from.join(entry.file_name()).exists() {
            fs::remove_file(entry.path())?;
        } else if !from.join(entry.file_name()).exists() {
            fs::remove_dir_all(entry.path())?;
        }
    }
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
