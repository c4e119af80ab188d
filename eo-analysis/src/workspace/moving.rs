//! What moving a project to another version takes on disk: its pins, and the projects that share them.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use eo_syntax::Version;

use super::discover::{Scan, is_marked, is_source, marked_root};
use super::paths::real;
use super::pin::{Place, Reader, inner_folders};
use super::skipping::{Rules, Skip, is_built, is_hidden};
use super::{make, maven};
use crate::database::Database;
use crate::file::File;
use crate::settings::{Overrides, Settings, VersionSource};

/// Projects that share a pin, such as the modules of one build. They move together or not at all.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct PinGroup {
    /// A file of each.
    pub projects: Vec<File>,
    /// The nearest folder that holds them and their pins.
    pub home: PathBuf,
    /// What lies in them and cannot be read.
    pub unreadable: Vec<(PathBuf, io::Error)>,
    /// The sources in them that git ignores and nobody has named, which a new pin would reach all the same.
    pub ignored: Vec<(PathBuf, Skip)>,
}

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct MovedPins {
    /// Each file that changes, with its text if it has one, and its new text.
    pub files: Vec<(PathBuf, Option<String>, String)>,
    /// The files whose version stays: they are not the project's to change, or do not spell it out.
    pub stuck: BTreeSet<PathBuf>,
}

/// The pins of one project, whether they decide its version or a stronger one does.
#[derive(Default)]
struct Pins {
    places: Vec<Place>,
    stuck: Vec<(PathBuf, Option<Version>)>,
    /// The `eo.toml` that must get a `dialect`, and the one whose text it starts from.
    added: Option<(PathBuf, Option<PathBuf>)>,
    /// Where its `eo.toml` is, or would be found.
    settings: Vec<PathBuf>,
}

impl Pins {
    fn shares_with(&self, other: &Pins) -> bool {
        let reaches =
            |one: &Pins, other: &Pins| one.added.iter().any(|(path, _)| other.settings.contains(path));
        self.places.iter().any(|place| other.places.contains(place))
            || reaches(self, other)
            || reaches(other, self)
    }
}

impl Database {
    /// Loads the project of `file` whole, and the projects that share a pin with it.
    pub fn pin_group(&mut self, file: File) -> PinGroup {
        let mut group =
            PinGroup { projects: vec![file], home: file.project_root(self).into(), ..PinGroup::default() };
        let pins = self.pins_of(file);
        // A lone file that nothing pins has no say in what lies around it.
        if pins.places.is_empty() && pins.added.is_none() && !is_marked(&group.home) {
            return group;
        }
        let (mut members, mut loaded) = (Vec::new(), None);
        let mut joining = vec![pins];
        while !joining.is_empty() {
            for place in joining.iter().flat_map(|pins| &pins.places) {
                while !place.path.starts_with(&group.home) && group.home.pop() {}
            }
            members.append(&mut joining);
            if loaded.replace(group.home.clone()).as_ref() != Some(&group.home) {
                group.unreadable = self.load(&[&group.home]).unreadable;
            }
            let roots = self.workspace.projects.iter().filter(|(root, _)| root.starts_with(&group.home));
            for other in roots.filter_map(|(_, root)| root.project.files(self).first().copied()) {
                if group.projects.iter().all(|known| known.project(self) != other.project(self))
                    && let pins = self.pins_of(other)
                    && members.iter().any(|member| member.shares_with(&pins))
                {
                    group.projects.push(other);
                    joining.push(pins);
                }
            }
        }
        let roots: Vec<&Path> = group.projects.iter().map(|file| file.project_root(self)).collect();
        let is_theirs =
            |path: &Path| path.parent().and_then(marked_root).is_none_or(|it| roots.contains(&&*it));
        group.unreadable.retain(|(path, _)| is_theirs(path));
        for (path, skip) in roots.iter().flat_map(|root| Scan::project(root).hidden_sources()) {
            let sources = match is_source(&path) {
                _ if is_hidden(&path) || is_built(&path) => Vec::new(),
                true => vec![path],
                false => Scan::whole(&path).sources,
            };
            let left = sources.into_iter().filter(|path| is_theirs(path) && self.file(path).is_none());
            group.ignored.extend(left.map(|path| (path, skip.clone())));
        }
        group
    }

    /// The build files of these projects, each given by one of its files, with every earlier pin moved to `version`.
    /// A project that they would not pin gets a `dialect` in its `eo.toml`.
    pub fn moved_pins(&self, projects: &[File], version: Version) -> MovedPins {
        let all: Vec<Pins> = projects.iter().map(|&file| self.pins_of(file)).collect();
        let places = all.iter().flat_map(|pins| &pins.places).filter(|place| place.version < version);
        let text = |path: &Path| Reader::default().text(path);
        let texts = Place::moved(&places.cloned().collect::<Vec<_>>(), version).into_iter();
        let mut files: Vec<_> = texts.map(|(path, new)| (path.clone(), text(&path), new)).collect();
        let added: BTreeSet<_> = all.iter().filter_map(|pins| pins.added.as_ref()).collect();
        for (path, start) in added {
            let rest = start.as_deref().and_then(text).unwrap_or_default();
            let line_end = if rest.contains("\r\n") { "\r\n" } else { "\n" };
            files.push((path.clone(), text(path), format!("dialect = \"{version}\"{line_end}{rest}")));
        }
        let stuck = all.iter().flat_map(|pins| &pins.stuck).filter(|(_, stated)| *stated < Some(version));
        MovedPins { files, stuck: stuck.map(|(path, _)| path.clone()).collect() }
    }

    /// The folder of the other project that holds `file`, if only a link makes it one of its own.
    pub fn linked_from(&self, file: File) -> Option<PathBuf> {
        let (path, root) = (file.path(self), file.project_root(self));
        let home = path.is_absolute().then(|| real(path))?;
        let is_linked = path.strip_prefix(root).is_ok_and(|way| real(root).join(way) != home);
        marked_root(home.parent()?).filter(|other| is_linked && *other != real(root))
    }

    /// Why the project of `file` would not see a new source at `path`.
    pub fn would_skip(&self, file: File, path: &Path) -> Option<Skip> {
        let root = Some(file.project_root(self)).filter(|root| root.is_absolute())?;
        let (mut rules, mut entry) = (Rules::inside(root), root.to_owned());
        path.strip_prefix(root).ok()?.iter().find_map(|name| {
            entry.push(name);
            let skip = rules.skip(&entry, entry != path).filter(|skip| matches!(skip, Skip::Ignored { .. }));
            rules.enter(&entry);
            skip
        })
    }

    fn pins_of(&self, file: File) -> Pins {
        let (root, mut reader, mut pins) = (file.project_root(self), Reader::default(), Pins::default());
        let files: Vec<&Path> = file.project_files(self).iter().map(|file| file.path(self)).collect();
        let (folders, toml) = reader.way_up(root);
        let stated = Reader::default().settings(root, &files, &Overrides::default()).1;
        let deciding = stated.iter().filter_map(|pin| match &pin.source {
            VersionSource::File(path) => path.parent().filter(|folder| root.starts_with(folder)),
            _ => None,
        });
        // What lies beyond the repository, or with none beyond the outermost project, is somebody else's.
        let repository = root.ancestors().find(|folder| folder.join(".git").exists());
        let outermost = || root.ancestors().filter(|it| is_marked(it)).chain(deciding).min().unwrap_or(root);
        let bound = real(repository.unwrap_or_else(outermost));
        let is_ours =
            |path: &Path| real(path).strip_prefix(&bound).is_ok_and(|way| way.iter().all(|it| it != ".m2"));

        let dialect = toml.as_ref().and_then(|path| {
            let (version, range) = Settings::stated_dialect(&reader.text(path)?)?;
            Some(Place { path: path.clone(), range, version })
        });
        let mut ways: Vec<Vec<Place>> = dialect.iter().map(|place| vec![place.clone()]).collect();
        let module = folders.iter().find(|folder| folder.join("pom.xml").exists());
        ways.extend(module.into_iter().flat_map(|folder| maven::places(folder, &mut reader)));
        for folder in inner_folders(root, &files).chain(folders.iter().copied()).filter(|it| is_ours(it)) {
            match make::places(folder) {
                Ok(places) => ways.extend(places.into_iter().map(|place| vec![place])),
                Err(makefile) => pins.stuck.push((makefile, make::pin(folder, &mut reader).map(|it| it.0))),
            }
            ways.extend(reader.version_file(folder).map(|place| vec![place]));
        }
        for ways in ways {
            match ways.iter().find(|place| is_ours(&place.path)) {
                Some(place) => pins.places.push(place.clone()),
                None => {
                    pins.stuck.extend(ways.first().map(|place| (place.path.clone(), Some(place.version))))
                }
            }
        }
        let is_pinned = files.iter().all(|path| stated.iter().any(|pin| path.starts_with(&pin.folder)));
        if dialect.is_none() && (!is_pinned || !pins.stuck.is_empty()) && self.has_whole_folder(file) {
            let own = root.join("eo.toml");
            match is_ours(&own) {
                true => pins.added = Some((own, toml)),
                false => pins.stuck.push((own, None)),
            }
        }
        pins.settings = folders.iter().map(|folder| folder.join("eo.toml")).collect();
        pins
    }

    /// Whether the project of `file` has every source under its folder, so that settings there would reach no other.
    fn has_whole_folder(&self, file: File) -> bool {
        let root = file.project_root(self);
        let is_loose = self.workspace.projects.get(root).is_none_or(|it| it.loose);
        root.is_absolute() && (!is_loose || Scan::whole(root).sources.len() <= file.project_files(self).len())
    }
}
