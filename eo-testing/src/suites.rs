//! The official test packs and sources, which the repository does not hold.
//!
//! A test lists what it reads in [`test_needing`](crate::test_needing), and unwraps it. Only a benchmark
//! goes on without.

use std::fs;
use std::path::{Path, PathBuf};

/// One YAML file of the official packs.
pub struct Pack {
    /// The path under the folder that was asked for, without `.yaml`.
    pub name: String,
    pub fields: serde_norway::Value,
}

impl Pack {
    /// A text field; empty when there is none.
    pub fn text(&self, field: &str) -> &str {
        self.fields[field].as_str().unwrap_or_default()
    }
}

/// The packs under `$EO_CONFORMANCE/folder` that are not marked `skip`.
pub fn packs(folder: &str) -> Option<Vec<Pack>> {
    let root = outside("EO_CONFORMANCE", folder)?;
    let read = |path: PathBuf| Pack {
        name: path.strip_prefix(&root).unwrap().with_extension("").display().to_string().replace('\\', "/"),
        fields: serde_norway::from_str(&fs::read_to_string(&path).unwrap()).unwrap(),
    };
    Some(files(&root, "yaml").into_iter().map(read).filter(|pack| pack.fields["skip"].is_null()).collect())
}

/// `$EO_CORPUS/folder`.
pub fn corpus(folder: &str) -> Option<PathBuf> {
    outside("EO_CORPUS", folder)
}

/// The `.eo` files under a folder, in order.
pub fn eo_files(folder: &Path) -> Vec<PathBuf> {
    files(folder, "eo")
}

/// `None` when the variable is unset or its folder lacks this part; fails when it names no folder. A
/// relative path starts at the workspace.
fn outside(variable: &str, folder: &str) -> Option<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(std::env::var_os(variable)?);
    assert!(root.is_dir(), "{variable} is set, but {} is not a folder", root.display());
    Some(root.join(folder)).filter(|path| path.is_dir())
}

pub(crate) fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.append(&mut files(&path, extension));
        } else if path.extension().is_some_and(|own| own == extension) {
            found.push(path);
        }
    }
    found.sort();
    found
}
