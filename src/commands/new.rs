//! `eo new`

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use eo_syntax::{Era, Version};

use crate::{Common, Status};

const CURRENT: &[(&str, &str)] = &[
    ("app.eo", include_str!("new/current/app.eo")),
    ("greeting.eo", include_str!("new/current/greeting.eo")),
];

const CLASSIC: &[(&str, &str)] = &[
    ("app.eo", include_str!("new/classic/app.eo")),
    ("greeting.eo", include_str!("new/classic/greeting.eo")),
    ("greeting-tests.eo", include_str!("new/classic/greeting-tests.eo")),
];

#[derive(Args)]
pub struct Arguments {
    /// The folder to create; one that exists must be empty
    name: PathBuf,
}

pub fn run(Arguments { name }: &Arguments, common: &Common) -> io::Result<Status> {
    let version = common.dialect.unwrap_or(Version::LATEST);
    let sources = match version.era() {
        Era::Current => CURRENT,
        Era::Classic => CLASSIC,
        Era::Between => {
            return Err(io::Error::other(format!(
                "EO {version} cannot be run here: choose classic or current"
            )));
        }
    };
    let failed = |error| io::Error::other(format!("cannot create {}: {error}", name.display()));
    fs::create_dir_all(name).map_err(failed)?;
    if fs::read_dir(name).map_err(failed)?.flatten().any(|entry| entry.file_name() != ".git") {
        return Err(io::Error::other(format!("{} is not empty, so nothing was written", name.display())));
    }
    let settings = format!("dialect = \"{version}\"\n");
    for (file, text) in sources.iter().copied().chain([("eo.toml", settings.as_str())]) {
        fs::write(name.join(file), text).map_err(failed)?;
    }
    writeln!(io::stdout(), "Created {}. In it, try:\n\n    eo run app.eo\n    eo test", name.display())?;
    Ok(Status::Fine)
}
