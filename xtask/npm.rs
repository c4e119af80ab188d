//! The npm packages: one with the binary for each platform, and one with the command that starts it.

use std::path::Path;

use anyhow::Result;
use serde_json::{Value, json};
use xshell::{Shell, cmd};

use crate::VERSION;
use crate::platform::{self, Platform};
use crate::tools::{self, NPM};

const NAME: &str = "eo-toolchain";

pub fn pack_binary(shell: &Shell, platform: &Platform, binary: &Path, out: &Path) -> Result<()> {
    let manifest = json!({
        "name": format!("{NAME}-{}", platform.name),
        "description": format!("The {} binary of {NAME}", platform.name),
        "os": [platform.system()],
        "cpu": [platform.processor()],
        "preferUnplugged": true,
    });
    pack(shell, manifest, &[binary], out)
}

pub fn pack_launcher(shell: &Shell, out: &Path) -> Result<()> {
    let binaries = platform::ALL.iter().map(|platform| (format!("{NAME}-{}", platform.name), VERSION));
    let manifest = json!({
        "name": NAME,
        "description": "Checker, formatter, interpreter and language server for EO (EOLANG)",
        "bin": { "eo": "eo.cjs" },
        "engines": { "node": ">=18" },
        "optionalDependencies": binaries.collect::<Value>(),
    });
    pack(shell, manifest, &["packaging/eo.cjs", "README.md"], out)
}

/// Packs files and folders with the licence, under a manifest that gets this release's version.
pub fn pack(shell: &Shell, mut manifest: Value, paths: &[impl AsRef<Path>], out: &Path) -> Result<()> {
    let work = shell.create_temp_dir()?;
    tools::copy_into(shell, work.path(), paths)?;
    shell.copy_file("LICENSE", work.path())?;
    (manifest["version"], manifest["license"]) = (VERSION.into(), env!("CARGO_PKG_LICENSE").into());
    let _inside = shell.push_dir(work.path());
    shell.write_file("package.json", format!("{manifest:#}\n"))?;
    Ok(cmd!(shell, "{NPM} pack --silent --pack-destination {out}").run()?)
}
