//! `--watch`: waits for sources and settings to change.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use eo_analysis::Database;
use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};

/// An editor saves in several steps; they count as one change.
const QUIET: Duration = Duration::from_millis(60);

pub struct Watch {
    watcher: RecommendedWatcher,
    events: Receiver<notify::Result<Event>>,
    /// The folders that are watched with all that is under them.
    trees: Vec<PathBuf>,
    /// The folders outside those, which settings come from.
    others: BTreeSet<PathBuf>,
}

impl Watch {
    /// Does `work` now and after each change. It returns only with an error.
    pub fn repeat<T>(
        db: &mut Database,
        paths: &[PathBuf],
        work: impl Fn(&mut Database) -> io::Result<T>,
    ) -> io::Result<T> {
        let here = [PathBuf::from(".")];
        let paths = if paths.is_empty() { &here[..] } else { paths };
        db.load(paths);
        let mut watch = Watch::new(db, paths)?;
        loop {
            watch.add_others(db);
            work(db)?;
            anstream::eprintln!("Watching for changes; Ctrl-C stops.");
            watch.wait(db)?;
        }
    }

    /// Watches the given folders, and the projects of the loaded files.
    fn new(db: &Database, paths: &[PathBuf]) -> io::Result<Watch> {
        let (sender, events) = channel();
        let mut watcher = notify::recommended_watcher(sender).map_err(io::Error::other)?;
        let mut trees: Vec<PathBuf> =
            db.files().iter().map(|file| file.project_root(db).to_owned()).collect();
        trees.extend(paths.iter().filter(|path| path.is_dir()).flat_map(std::path::absolute));
        trees.sort();
        trees.dedup_by(|inner, outer| inner.starts_with(outer));
        for folder in &trees {
            let watched = watcher.watch(folder, RecursiveMode::Recursive);
            watched
                .map_err(|error| io::Error::other(format!("cannot watch {}: {error}", folder.display())))?;
        }
        Ok(Watch { watcher, events, trees, others: BTreeSet::new() })
    }

    fn add_others(&mut self, db: &Database) {
        for folder in db.consulted_folders() {
            if !self.trees.iter().any(|tree| folder.starts_with(tree))
                && self.others.insert(folder.clone())
                && let Err(error) = self.watcher.watch(&folder, RecursiveMode::NonRecursive)
            {
                crate::report::warn(format_args!("cannot watch {}: {error}", folder.display()));
            }
        }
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
                Some(event) => changed.extend(to_read(event, &self.trees, |path| db.is_affected_by(path))),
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

/// The paths to read again after an event: all of `trees` when the system may have lost some.
fn to_read(event: notify::Result<Event>, trees: &[PathBuf], matters: impl Fn(&Path) -> bool) -> Vec<PathBuf> {
    match event {
        Ok(event) if !event.need_rescan() => {
            event.paths.into_iter().filter(|path| !event.kind.is_access() && matters(path)).collect()
        }
        _ => trees.to_vec(),
    }
}

#[cfg(test)]
mod tests {
    use notify::EventKind;
    use notify::event::Flag;

    use super::*;

    #[test]
    fn lost_events_make_everything_be_read_again() {
        let (trees, lost) = ([PathBuf::from("project")], Event::new(EventKind::Other).set_flag(Flag::Rescan));
        assert_eq!(to_read(Ok(lost), &trees, |_| false), trees);
    }
}
