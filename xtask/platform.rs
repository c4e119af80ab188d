//! The platforms that packages are built for.

pub struct Platform {
    /// Node's `process.platform` and `process.arch`, by which npm and VS Code choose a package.
    pub name: &'static str,
    pub triple: &'static str,
}

pub const ALL: &[Platform] = &[
    Platform { name: "linux-x64", triple: "x86_64-unknown-linux-musl" },
    Platform { name: "linux-arm64", triple: "aarch64-unknown-linux-musl" },
    Platform { name: "win32-x64", triple: "x86_64-pc-windows-gnu" },
    Platform { name: "darwin-x64", triple: "x86_64-apple-darwin" },
    Platform { name: "darwin-arm64", triple: "aarch64-apple-darwin" },
];

impl Platform {
    pub fn named(name: &str) -> Result<&'static Platform, String> {
        let names = || ALL.iter().map(|platform| platform.name).collect::<Vec<_>>().join(", ");
        ALL.iter().find(|platform| platform.name == name).ok_or_else(|| format!("choose one of {}", names()))
    }

    pub fn system(&self) -> &'static str {
        self.name.split_once('-').map_or(self.name, |(system, _)| system)
    }

    pub fn processor(&self) -> &'static str {
        self.name.split_once('-').map_or(self.name, |(_, processor)| processor)
    }

    pub fn executable(&self) -> &'static str {
        if self.system() == "win32" { "eo.exe" } else { "eo" }
    }
}
