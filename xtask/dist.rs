//! `cargo xtask dist`: one build for each platform, and every kind of package around it.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use sha2::{Digest, Sha256};
use xshell::{Shell, cmd};

use crate::platform::{self, Platform};
use crate::tools::{self, PYTHON};
use crate::{VERSION, grammar, macos, npm};

const CHECKSUMS: &str = "SHA256SUMS";

#[derive(Args)]
pub struct Arguments {
    /// Build only for this: linux-x64, linux-arm64, win32-x64, darwin-x64 or darwin-arm64. It may be repeated
    #[arg(long = "platform", value_name = "NAME", value_parser = Platform::named)]
    platforms: Vec<&'static Platform>,
    /// Cargo's profile
    #[arg(long, default_value = "release")]
    profile: String,
    /// Build for this machine's own C library with its own compiler, which shares the work of `cargo build`
    #[arg(long, requires = "platforms")]
    native: bool,
    /// The folder to write to; packages of other platforms that are in it stay
    #[arg(long, value_name = "DIR", default_value = "dist")]
    out: PathBuf,
}

pub fn build(shell: &Shell, arguments: &Arguments) -> Result<()> {
    let out = &shell.create_dir(&arguments.out)?;
    let all: Vec<_> = platform::ALL.iter().collect();
    tools::install_node_modules(shell, "editors/vscode")?;
    for platform in if arguments.platforms.is_empty() { &all } else { &arguments.platforms } {
        let binary = &wheel(shell, platform, arguments, out)?;
        archive(shell, platform, binary, out)?;
        npm::pack_binary(shell, platform, binary, out)?;
        let (name, vsix) = (platform.name, out.join(format!("eo-{VERSION}-{}.vsix", platform.name)));
        cmd!(shell, "node editors/vscode/scripts/package.mjs --target {name} --out {vsix}")
            .env("EO_BINARY", binary)
            .run()?;
    }
    npm::pack_launcher(shell, out)?;
    grammar::pack(shell, out)?;
    checksums(shell, out)
}

/// Has maturin build the binary and its wheel, and gives the binary's path.
fn wheel(shell: &Shell, platform: &Platform, arguments: &Arguments, out: &Path) -> Result<PathBuf> {
    let (triple, profile, mut folder) = (platform.triple, &arguments.profile, tools::target(shell)?);
    let mut maturin = cmd!(shell, "maturin build --locked --profile {profile} --out {out}");
    if !arguments.native {
        tools::add_rust_target(shell, triple)?;
        maturin = maturin.args(["--zig", "--target", triple]);
        folder.push(triple);
        if platform.system() == "linux" {
            // A static binary runs with any C library.
            maturin = maturin.args(["--compatibility", "manylinux_2_17", "--compatibility", "musllinux_1_2"]);
        } else if platform.system() == "darwin" {
            maturin = maturin.arg("--").args(macos::link_arguments(shell, &folder.join("system"))?);
        }
    }
    maturin.run()?;
    Ok(folder.join(tools::profile_folder(profile)).join(platform.executable()))
}

fn archive(shell: &Shell, platform: &Platform, binary: &Path, out: &Path) -> Result<()> {
    let (work, name) = (shell.create_temp_dir()?, format!("eo-{VERSION}-{}", platform.name));
    tools::copy_into(shell, &work.path().join(&name), &[binary, Path::new("LICENSE")])?;
    let (module, ending) =
        if platform.system() == "win32" { ("zipfile", "zip") } else { ("tarfile", "tar.gz") };
    let (archive, _inside) = (out.join(format!("{name}.{ending}")), shell.push_dir(work.path()));
    Ok(cmd!(shell, "{PYTHON} -m {module} --create {archive} {name}").run()?)
}

/// Writes the list that `sha256sum --check` reads.
fn checksums(shell: &Shell, out: &Path) -> Result<()> {
    let mut list = String::new();
    for path in shell.read_dir(out)?.iter().filter(|path| path.is_file() && !path.ends_with(CHECKSUMS)) {
        let name = path.file_name().context("a package has no name")?.to_string_lossy();
        writeln!(list, "{:x}  {name}", Sha256::digest(shell.read_binary_file(path)?))?;
    }
    Ok(shell.write_file(out.join(CHECKSUMS), list)?)
}
