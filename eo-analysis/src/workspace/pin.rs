//! A project's settings: `eo.toml`, and the versions that its builds pin.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use eo_syntax::{Severity, Version};

use super::discover::{read_bytes, read_source};
use super::paths::absolute;
use super::{make, maven};
use crate::diagnostic::Notice;
use crate::settings::{Overrides, Pin, Settings, VersionSource};

/// Reads the files that settings come from, and remembers them so that they can be watched.
#[derive(Clone, Default)]
pub(super) struct Reader {
    /// What was looked for, found or not.
    pub consulted: BTreeSet<PathBuf>,
    pub notices: Vec<Notice>,
    /// Texts that are read in place of these files.
    pub texts: BTreeMap<PathBuf, String>,
}

/// Where a file spells a version.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Place {
    pub path: PathBuf,
    /// In the file's decoded text.
    pub range: Range<usize>,
    pub version: Version,
}

impl Place {
    /// The texts of the files, with `version` at these places.
    pub fn moved(places: &[Place], version: Version) -> BTreeMap<PathBuf, String> {
        let mut places: Vec<&Place> = places.iter().collect();
        places.sort_by_key(|place| (&place.path, std::cmp::Reverse(place.range.start)));
        places.dedup_by_key(|place| (&place.path, place.range.start));
        let mut texts = BTreeMap::new();
        for Place { path, range, .. } in places {
            let text =
                texts.entry(path.clone()).or_insert_with(|| Reader::default().text(path).unwrap_or_default());
            if text.get(range.clone()).is_some() {
                text.replace_range(range.clone(), &version.to_string());
            }
        }
        texts
    }
}

impl Reader {
    /// The settings of the project at `root`, and the pins of its `files`, the innermost first.
    pub fn settings(&mut self, root: &Path, files: &[&Path], overrides: &Overrides) -> (Settings, Vec<Pin>) {
        let (folders, toml) = self.way_up(root);
        let mut settings = toml.as_ref().map_or_else(Settings::default, |path| self.toml(path));
        settings.max_coupling = overrides.max_coupling.or(settings.max_coupling);
        settings.lint_set = overrides.lint_set.unwrap_or(settings.lint_set);

        let stated = [
            overrides.dialect.map(|version| (version, VersionSource::Flag)),
            settings.dialect.zip(toml.map(VersionSource::File)),
            overrides.editor_dialect.map(|version| (version, VersionSource::Editor)),
        ];
        let stated = stated.into_iter().flatten().next();
        let mut pins = Vec::new();
        if stated.is_none() {
            for folder in inner_folders(root, files) {
                let pin = self.script_pin(folder);
                pins.extend(pin.map(|(version, source)| Pin { folder: folder.into(), version, source }));
            }
        }
        let whole = stated.or_else(|| self.build_pin(&folders));
        settings.dialect = whole.as_ref().map(|(version, _)| *version);
        pins.extend(whole.map(|(version, source)| Pin { folder: PathBuf::new(), version, source }));
        (settings, pins)
    }

    /// The folders from `root` up whose files count for it, and the `eo.toml` of the last. A module of a larger
    /// build takes the settings of the folders above it, within its repository.
    pub fn way_up<'a>(&mut self, root: &'a Path) -> (Vec<&'a Path>, Option<PathBuf>) {
        let mut folders = Vec::new();
        for folder in root.ancestors().filter(|_| root.is_absolute()) {
            folders.push(folder);
            if self.exists(&folder.join("eo.toml")) || folder.join(".git").exists() {
                break;
            }
        }
        let toml = folders.last().map(|folder| folder.join("eo.toml")).filter(|path| path.exists());
        (folders, toml)
    }

    pub fn error(&self) -> Option<&Notice> {
        self.notices.iter().find(|notice| notice.severity == Severity::Error)
    }

    pub fn exists(&mut self, path: &Path) -> bool {
        self.consulted.insert(absolute(path));
        path.exists()
    }

    /// The text of a build file.
    pub fn text(&mut self, path: &Path) -> Option<String> {
        if let Some(text) = self.texts.get(&absolute(path)) {
            return Some(text.clone());
        }
        let bytes = self.exists(path).then(|| read_bytes(path))?.ok()??;
        Some(eo_syntax::decode_build_file(&bytes).0)
    }

    fn toml(&mut self, path: &Path) -> Settings {
        let (line, column, message) = match read_source(path) {
            Ok(Ok(text)) => return Settings::parse(path, &text, &mut self.notices),
            Ok(Err(error)) => (error.line, error.column, error.message),
            Err(error) => (1, 1, format!("cannot read the file: {error}")),
        };
        let (path, code, severity) = (path.to_owned(), "invalid-setting", Severity::Error);
        self.notices.push(Notice { path, line, column, code, severity, message });
        Settings::default()
    }

    /// Only the nearest POM is asked: one further up counts if it is a parent, not because it lies there.
    fn build_pin(&mut self, folders: &[&Path]) -> Option<(Version, VersionSource)> {
        let module = folders.iter().find(|folder| self.exists(&folder.join("pom.xml")));
        folders.iter().find_map(|folder| {
            let by_maven = module.filter(|&module| module == folder).and_then(|_| maven::pin(folder, self));
            by_maven
                .map(|(version, pom)| (version, VersionSource::File(pom)))
                .or_else(|| self.script_pin(folder))
        })
    }

    fn script_pin(&mut self, folder: &Path) -> Option<(Version, VersionSource)> {
        let by_file = |reader: &mut Reader| reader.version_file(folder).map(|it| (it.version, it.path));
        let (version, path) = make::pin(folder, self).or_else(|| by_file(self))?;
        Some((version, VersionSource::File(path)))
    }

    pub fn version_file(&mut self, folder: &Path) -> Option<Place> {
        let path = folder.join("eo-version.txt");
        let text = self.text(&path)?;
        let range = text.len() - text.trim_start().len()..text.trim_end().len();
        Some(Place { version: release(text.trim())?, path, range })
    }
}

/// The folders between `root` and its `files`, the innermost first.
pub(super) fn inner_folders<'a>(root: &Path, files: &[&'a Path]) -> impl Iterator<Item = &'a Path> + use<'a> {
    let above_files = files.iter().flat_map(|file| file.ancestors().skip(1));
    let inner: BTreeSet<&Path> = above_files.filter(|it| it.starts_with(root) && *it != root).collect();
    inner.into_iter().rev()
}

/// Neither `1.0-SNAPSHOT` nor `0.0.0` is a release.
pub(super) fn release(text: &str) -> Option<Version> {
    text.parse().ok().filter(|&version| text.contains('.') && version != Version(0, 0, 0))
}
