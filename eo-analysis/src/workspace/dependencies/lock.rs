//! `eo.lock`: the commit of each dependency in git.

use std::path::{Path, PathBuf};

use eo_syntax::Severity;
use serde::{Deserialize, Serialize};

use crate::diagnostic::Notice;
use crate::settings::DependencySource;
use crate::workspace::pin::Reader;

const FORMAT: u32 = 1;

#[derive(Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Lock {
    #[serde(default, rename = "dependency", skip_serializing_if = "Vec::is_empty")]
    pub entries: Vec<Entry>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Entry {
    pub name: String,
    #[serde(flatten)]
    pub source: DependencySource,
    pub commit: String,
}

#[derive(Deserialize)]
struct Header {
    format: u32,
}

pub(super) fn is_commit(text: &str) -> bool {
    matches!(text.len(), 40 | 64) && text.bytes().all(|it| matches!(it, b'0'..=b'9' | b'a'..=b'f'))
}

impl Lock {
    pub fn path(settings: &Path) -> PathBuf {
        settings.with_file_name("eo.lock")
    }

    /// The lock of that `eo.toml`; an empty one if there is none.
    pub fn beside(settings: &Path, reader: &mut Reader) -> Result<Lock, Notice> {
        let path = Lock::path(settings);
        let Some(text) = reader.text(&path) else { return Ok(Lock::default()) };
        let wrong = |offset: usize, message: String| {
            let line = text[..text.floor_char_boundary(offset)].matches('\n').count() + 1;
            Notice {
                path: path.clone(),
                line,
                column: 1,
                code: super::BROKEN,
                severity: Severity::Error,
                message,
            }
        };
        let damaged = |offset, why: &str| {
            wrong(offset, format!("{why}; mend the lock, or let `eo update` write it anew"))
        };
        let unread =
            |error: toml::de::Error| damaged(error.span().unwrap_or_default().start, error.message());
        let Header { format } = toml::from_str(&text).map_err(unread)?;
        if format != FORMAT {
            return Err(wrong(
                0,
                format!("the lock has format {format}, and this eo reads {FORMAT}; take a later eo"),
            ));
        }
        let lock: Lock = toml::from_str(&text).map_err(unread)?;
        match lock.entries.iter().find(|entry| !is_commit(&entry.commit)) {
            Some(entry) => {
                Err(damaged(text.find(&entry.commit).unwrap_or(0), "this is not the whole hash of a commit"))
            }
            None => Ok(lock),
        }
    }

    pub fn commit_of(&self, source: &DependencySource) -> Option<&str> {
        self.entries.iter().find(|entry| entry.source == *source).map(|entry| &*entry.commit)
    }

    pub fn text(&self) -> String {
        let entries = toml::to_string(self).expect("a lock is plain data");
        format!(
            "# The exact commits of the dependencies. eo writes this file; commit it.\nformat = {FORMAT}\n\n{entries}"
        )
    }
}
