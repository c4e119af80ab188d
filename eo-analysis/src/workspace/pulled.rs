//! What the official toolchain has pulled into a project. It counts only while it is of the project's version.

use std::path::{Path, PathBuf};

use eo_syntax::{Severity, Version};

use super::skipping::sources_in;
use crate::database::Db;
use crate::diagnostic::Notice;
use crate::file::{File, Project};

const HOMES: [&str; 2] = [".eoc", "target/eo"];

/// The releases whose library names an earlier runtime, each with that one.
const LAGGING: [(Version, Version); 3] = [
    (Version(0, 56, 7), Version(0, 56, 5)),
    (Version(0, 59, 9), Version(0, 59, 7)),
    (Version(0, 62, 1), Version(0, 62, 0)),
];

pub(super) fn find(root: &Path) -> Vec<PathBuf> {
    let stages = HOMES.into_iter().flat_map(|home| std::fs::read_dir(root.join(home))).flatten().flatten();
    let pulls = stages.filter(|stage| stage.file_name().to_string_lossy().contains("pull"));
    let mut paths: Vec<PathBuf> =
        pulls.flat_map(|stage| sources_in(&stage.path(), usize::MAX).collect::<Vec<_>>()).collect();
    paths.sort();
    paths
}

/// The pulled files that names may lead to.
#[salsa::tracked(returns(deref))]
pub(crate) fn usable_pulled(db: &dyn Db, project: Project) -> Vec<File> {
    let stale: Vec<PathBuf> =
        stale(db, project).iter().map(|(home, ..)| project.root(db).join(home)).collect();
    let is_usable = |file: &&File| stale.iter().all(|folder| !file.path(db).starts_with(folder));
    project.pulled(db).iter().filter(is_usable).copied().collect()
}

pub(super) fn notices(db: &dyn Db, project: Project) -> impl Iterator<Item = Notice> {
    stale(db, project).into_iter().map(|(home, file, version)| Notice {
        path: file.path(db).to_owned(),
        line: 1,
        column: 1,
        code: "stale-library",
        severity: Severity::Warning,
        message: format!(
            "{home}/ has the library of EO {version}, which is not the project's version, so the built-in one is \
             used; delete that folder, or build again"
        ),
    })
}

/// The folders whose library is of no version that a file of the project may have, each with a file that tells
/// its release, and that release.
fn stale(db: &dyn Db, project: Project) -> Vec<(&'static str, File, Version)> {
    let is_wanted = |runtime: Version| {
        let later = LAGGING.iter().find(|(_, named)| *named == runtime).map_or(runtime, |it| it.0);
        let fits = |file: &File| file.dialect(db).oldest <= later && runtime <= file.dialect(db).newest;
        project.files(db).iter().any(fits)
    };
    let of_home = |home: &'static str| {
        let folder = project.root(db).join(home);
        let files = project.pulled(db).iter().filter(|file| file.path(db).starts_with(&folder));
        // The other libraries that a release bundles may name older runtimes.
        let (runtime, &file) = files.filter_map(|file| Some((runtime_of(file.text(db))?, file))).max()?;
        (!is_wanted(runtime)).then_some((home, file, runtime))
    };
    HOMES.into_iter().filter_map(of_home).collect()
}

fn runtime_of(text: &str) -> Option<Version> {
    let mut stated = text.lines().filter_map(|line| line.strip_prefix("+rt jvm org.eolang:eo-runtime:"));
    super::pin::release(stated.next()?.trim())
}
