//! How the client counts lines and columns, and names files.

use std::path::{Path, PathBuf};

use eo_eval::Location;
use serde::{Deserialize, Deserializer};

/// The arguments of `initialize` that say so.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Conventions {
    lines_start_at1: Option<bool>,
    columns_start_at1: Option<bool>,
    path_format: Option<String>,
}

impl Conventions {
    /// The client's number for a line that we count from 1.
    pub fn line(&self, own: usize) -> usize {
        own - usize::from(self.lines_start_at1 == Some(false))
    }

    pub fn own_line(&self, line: usize) -> usize {
        line.saturating_add(usize::from(self.lines_start_at1 == Some(false)))
    }

    /// The protocol counts UTF-16 units.
    pub fn column(&self, location: &Location) -> usize {
        let (text, lines) = location.source();
        let before = text[lines.line_range(location.line - 1)].chars().take(location.column - 1);
        before.map(char::len_utf16).sum::<usize>() + usize::from(self.columns_start_at1 != Some(false))
    }

    pub fn path(&self, path: &Path) -> String {
        match self.path_format.as_deref() {
            Some("uri") => eo_wire::uri_of_path(path),
            _ => path.to_string_lossy().into_owned(),
        }
    }
}

/// Reads the name of a file in either format.
pub(crate) fn path_or_uri<'de, D: Deserializer<'de>>(name: D) -> Result<PathBuf, D::Error> {
    String::deserialize(name).map(|name| eo_wire::path_of_uri(&name).unwrap_or_else(|| name.into()))
}
