//! Generates the parsers, and builds the runtime into the static images that lampc embeds.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, error::Error, fs, io};

/// The runtime is in every executable, so its size counts. Less inlining saves a sixth of it, and
/// costs big numbers about 2% of their instructions. A debugger follows frame pointers, as it must in
/// generated code, so no tables for unwinding are kept.
const RUNTIME_FLAGS: [&str; 2] = ["-Cllvm-args=-inline-threshold=50", "-Cforce-frame-pointers"];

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
    let stage = out.join("stage");
    copy_folder(Path::new("runtime/src"), &stage.join("src"))?;
    fs::write(stage.join("Cargo.toml"), fs::read("runtime/manifest.toml")?)?;
    fs::write(stage.join("Cargo.lock"), fs::read("runtime/manifest.lock")?)?;

    let built = stage.join("target").join(&target).join("embedded");
    run_cargo(&stage, &target, &["--lib"], &RUNTIME_FLAGS)?;
    let runtime = built.join("liblamp_runtime.a");
    // The runtime names the function even where it can never call it.
    let without_fast_product = "-Wl,--defsym=lamp_fast_product=lamp_panic";
    link(&[runtime.as_ref(), without_fast_product.as_ref()], &out.join("runtime_image"))?;

    let with_fast_product = out.join("runtime_image_with_fast_product");
    if !target.starts_with("x86_64") {
        return Ok(fs::write(with_fast_product, [])?);
    }
    let example = ["--example", "lamp_fast_product", "--features", "fast-product"];
    run_cargo(&stage, &target, &example, &["-Ctarget-cpu=x86-64-v3"])?;
    let fast_product = built.join("examples/liblamp_fast_product.a");
    link(&[runtime.as_ref(), fast_product.as_ref()], &with_fast_product)
}

fn run_cargo(
    stage: &Path,
    target: &str,
    what: &[&str],
    flags: &[&str],
) -> Result<(), Box<dyn Error>> {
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
        .env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f"))
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        .env_remove("CARGO_BUILD_BUILD_DIR")
        .status()?;
    if status.success() { Ok(()) } else { Err("the runtime did not build".into()) }
}

/// With no library but Rust's own, which the archives hold.
fn link(inputs: &[&OsStr], image: &Path) -> Result<(), Box<dyn Error>> {
    let linker = env::var_os("RUSTC_LINKER").unwrap_or("cc".into());
    let status = Command::new(linker)
        .args(["-nostdlib", "-static", "-no-pie", "-T", "runtime/image.ld"])
        .arg("-Wl,--gc-sections,--strip-debug,--build-id=none,--no-eh-frame-hdr")
        // A linker may shorten an address to 32 bits, which these do not fit.
        .arg("-Wl,--no-relax")
        .args(inputs)
        .arg("-o")
        .arg(image)
        .status()?;
    if status.success() { Ok(()) } else { Err("the runtime did not link".into()) }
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
