//! `--watch`: waits for sources and settings to change.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use eo_analysis::{Database, SETTINGS_FILES};
use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};

/// An editor saves in several steps; they count as one change.
const QUIET: Duration = Duration::from_millis(60);

pub struct Watch {
    _watcher: RecommendedWatcher,
    events: Receiver<notify::Result<Event>>,
}

impl Watch {
    /// Does `work` now and after each change. It returns only with an error.
    pub fn repeat<T>(
        db: &mut Database,
        paths: &[PathBuf],
        work: impl Fn(&mut Database) -> io::Result<T>,
    ) -> io::Result<T> {
        db.load(paths);
        let watch = Watch::new(db, paths)?;
        loop {
            work(db)?;
            anstream::eprintln!("Watching for changes; Ctrl-C stops.");
            watch.wait(db)?;
        }
    }

    /// Watches the given folders, and the projects of the loaded files.
    fn new(db: &Database, paths: &[PathBuf]) -> io::Result<Watch> {
        let (sender, events) = channel();
        let mut watcher = notify::recommended_watcher(sender).map_err(io::Error::other)?;
        let mut folders: Vec<PathBuf> =
            db.files().iter().map(|file| file.project_root(db).to_owned()).collect();
        let given = paths.iter().map(PathBuf::as_path).chain(paths.is_empty().then_some(Path::new(".")));
        folders.extend(given.filter(|path| path.is_dir()).flat_map(std::path::absolute));
        folders.sort();
        folders.dedup_by(|inner, outer| inner.starts_with(outer));
        for folder in folders {
            let watched = watcher.watch(&folder, RecursiveMode::Recursive);
            watched
                .map_err(|error| io::Error::other(format!("cannot watch {}: {error}", folder.display())))?;
        }
        Ok(Watch { _watcher: watcher, events })
    }

    /// Blocks until something that matters has changed, and tells the database.
    fn wait(&self, db: &mut Database) -> io::Result<()> {
        let mut changed: Vec<PathBuf> = Vec::new();
        loop {
            let event = if changed.is_empty() {
                self.events.recv().ok()
            } else {
                self.events.recv_timeout(QUIET).ok()
            };
            match event {
                Some(Ok(event)) if !event.kind.is_access() => {
                    changed.extend(event.paths.into_iter().filter(|path| matters(db, path)));
                }
                Some(_) => {}
                None if changed.is_empty() => {
                    return Err(io::Error::other("the system stopped reporting changes"));
                }
                None => break,
            }
        }
        db.changed_on_disk(&changed);
        Ok(())
    }
}

/// A source, a file of settings, or a folder that has or had sources.
fn matters(db: &Database, path: &Path) -> bool {
    let hidden = path.components().any(|part| part.as_os_str() == ".git");
    let was_folder = || !path.exists() && db.files().iter().any(|file| file.path(db).starts_with(path));
    let named = path.extension().is_some_and(|extension| extension == "eo")
        || SETTINGS_FILES.iter().any(|name| path.ends_with(name));
    !hidden && (named || path.is_dir() || was_folder())
}
