//! The tools that the tasks run, and the places that they write to.

use std::env;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use xshell::{Shell, cmd};

pub const PYTHON: &str = if cfg!(windows) { "python" } else { "python3" };
pub const NPM: &str = if cfg!(windows) { "npm.cmd" } else { "npm" };

const REQUIREMENTS: &str = include_str!("requirements.txt");

/// Puts maturin, cargo-zigbuild and Zig first on the shell's PATH. They are kept in `EO_TOOLS`, or with the build.
pub fn install(shell: &Shell) -> Result<()> {
    let tools = env::var_os("EO_TOOLS").map_or_else(|| target(shell), |folder| Ok(folder.into()))?;
    let folder = tools.join("zig");
    let (programs, stamp) =
        (folder.join(if cfg!(windows) { "Scripts" } else { "bin" }), folder.join("installed.txt"));
    if shell.read_file(&stamp).ok().as_deref() != Some(REQUIREMENTS) {
        cmd!(shell, "{PYTHON} -m venv {folder}").run().context("Python 3 is needed, with its venv module")?;
        let python = programs.join("python");
        cmd!(shell, "{python} -m pip install --quiet --disable-pip-version-check -r xtask/requirements.txt")
            .run()?;
        shell.write_file(stamp, REQUIREMENTS)?;
    }
    let path = env::var_os("PATH").unwrap_or_default();
    shell.set_var("PATH", env::join_paths([programs].into_iter().chain(env::split_paths(&path)))?);
    Ok(())
}

/// Cargo's folder of build output.
pub fn target(shell: &Shell) -> Result<PathBuf> {
    let metadata: serde_json::Value =
        serde_json::from_str(&cmd!(shell, "cargo metadata --no-deps --format-version=1").read()?)?;
    Ok(metadata["target_directory"].as_str().context("cargo names no target folder")?.into())
}

/// The name of the folder in which Cargo puts what a profile builds.
pub fn profile_folder(profile: &str) -> &str {
    if profile == "dev" { "debug" } else { profile }
}

pub fn add_rust_target(shell: &Shell, triple: &str) -> Result<()> {
    let library = cmd!(shell, "rustc --print target-libdir --target {triple}").read()?;
    if !Path::new(&library).exists() {
        cmd!(shell, "rustup target add {triple}").run()?;
    }
    Ok(())
}

/// Installs what an npm project's lock file names, unless that has been done.
pub fn install_node_modules(shell: &Shell, project: &str) -> Result<()> {
    let _inside = shell.push_dir(project);
    let (locked, stamp) = (shell.read_file("package-lock.json")?, "node_modules/installed.json");
    if shell.read_file(stamp).ok().as_ref() != Some(&locked) {
        cmd!(shell, "{NPM} ci --silent --ignore-scripts")
            .run()
            .context("Node 20 or later is needed, with npm")?;
        shell.write_file(stamp, locked)?;
    }
    Ok(())
}

/// Copies files and folders into `folder`, under their own names.
pub fn copy_into(shell: &Shell, folder: &Path, paths: &[impl AsRef<Path>]) -> Result<()> {
    shell.create_dir(folder)?;
    for path in paths.iter().map(|path| shell.current_dir().join(path)) {
        match path.file_name() {
            Some(name) if path.is_dir() => copy_into(shell, &folder.join(name), &shell.read_dir(&path)?)?,
            _ => shell.copy_file(&path, folder)?,
        }
    }
    Ok(())
}
