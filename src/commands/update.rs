//! `eo update`

use std::io::{self, IsTerminal};

use clap::Args;
use eo_analysis::{Database, Fetching, Update};

use crate::inputs::{Paths, announce, settings_are_usable};
use crate::report::{self, Finding};
use crate::{Common, Status};

#[derive(Args)]
pub struct Arguments {
    /// The one dependency to move [default: all]
    name: Option<String>,
}

pub fn run(arguments: &Arguments, common: &Common) -> io::Result<Status> {
    let (settings, paths) = (Database::settings_file(".".as_ref()), Paths::new(&[]));
    if !settings.exists() {
        return Err(io::Error::other("there is no eo.toml here, and so no dependency"));
    }
    let update = arguments.name.as_deref().map_or(Update::All, Update::One);
    let how = Fetching { is_locked: common.locked, update, has_terminal: io::stderr().is_terminal() };
    if let Err(notice) = eo_analysis::fetch_dependencies(&settings, &how, &mut announce) {
        report::show(&Finding::of_notice(&paths, &notice));
        return Ok(Status::Unusable);
    }
    let mut db = Database::new(common.overrides());
    db.open_document(&settings.with_file_name("<update>"), "");
    Ok(if settings_are_usable(&db, &paths) { Status::Fine } else { Status::Unusable })
}
