//! `eo new`

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use eo_syntax::{Feature, Version};

use crate::{Common, Status};

/// The files of a starter project, by their paths, in the syntax and with the library of `version`.
fn sources(version: Version) -> Vec<(&'static str, String)> {
    if version.has(Feature::SpecifiedSyntax) {
        return vec![
            ("app.eo", include_str!("new/current/app.eo").into()),
            ("greeting.eo", include_str!("new/current/greeting.eo").into()),
        ];
    }
    if version.has(Feature::Varargs) {
        return vec![
            ("app.eo", include_str!("new/classic/app.eo").into()),
            ("greeting.eo", include_str!("new/classic/greeting.eo").into()),
            ("greeting-tests.eo", include_str!("new/classic/greeting-tests.eo").into()),
        ];
    }
    let prefix = if version.has(Feature::OrgEolangPrefix) { "org.eolang." } else { "" };
    let app = ("hello/app.eo", include_str!("new/between/app.eo").replace("org.eolang.", prefix));
    let greeting = include_str!("new/between/greeting.eo").to_owned();
    if version.has(Feature::TestAttributes) {
        return vec![app, ("hello/greeting.eo", greeting + include_str!("new/between/own-test.txt"))];
    }
    let tests = include_str!("new/between/greeting-tests.eo").into();
    vec![app, ("hello/greeting.eo", greeting), ("hello/greeting-tests.eo", tests)]
}

#[derive(Args)]
pub struct Arguments {
    /// The folder to create; one that exists must be empty
    name: PathBuf,
}

pub fn run(Arguments { name }: &Arguments, common: &Common) -> io::Result<Status> {
    let version = common.dialect.unwrap_or(Version::LATEST);
    let failed = |error| io::Error::other(format!("cannot create {}: {error}", name.display()));
    fs::create_dir_all(name).map_err(failed)?;
    if fs::read_dir(name).map_err(failed)?.flatten().any(|entry| entry.file_name() != ".git") {
        return Err(io::Error::other(format!("{} is not empty, so nothing was written", name.display())));
    }
    let sources = sources(version);
    for (file, text) in sources.iter().chain([&("eo.toml", format!("dialect = \"{version}\"\n"))]) {
        let path = name.join(file);
        path.parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| fs::write(path, text))
            .map_err(failed)?;
    }
    let (name, app) = (name.display(), sources[0].0);
    writeln!(io::stdout(), "Created {name}. In it, try:\n\n    eo run {app}\n    eo test")?;
    Ok(Status::Fine)
}
