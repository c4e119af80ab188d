//! Watches the disk where the client does not.

use std::path::{Path, PathBuf};

use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher as _};
use rustc_hash::FxHashMap;
use tokio::sync::mpsc;

pub(crate) struct Watcher {
    inner: RecommendedWatcher,
    /// Whether each is watched with all that is under it.
    folders: FxHashMap<PathBuf, bool>,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Change {
    At(Vec<PathBuf>),
    /// The system has lost events, so anything may have changed.
    Unknown,
}

impl Change {
    fn of(event: notify::Result<Event>) -> Option<Change> {
        match event {
            Ok(event) if event.need_rescan() => Some(Change::Unknown),
            Ok(event) => (!event.kind.is_access()).then_some(Change::At(event.paths)),
            Err(error) => {
                tracing::warn!("watching the disk failed: {error}");
                Some(Change::Unknown)
            }
        }
    }
}

impl Watcher {
    /// `on_change` is called on the runtime's thread.
    pub(crate) fn new(on_change: impl Fn(Change) + Send + 'static) -> notify::Result<Watcher> {
        let (sender, mut changes) = mpsc::unbounded_channel();
        let inner =
            notify::recommended_watcher(move |event| _ = Change::of(event).map(|it| sender.send(it)))?;
        tokio::spawn(async move {
            while let Some(change) = changes.recv().await {
                on_change(change);
            }
        });
        Ok(Watcher { inner, folders: FxHashMap::default() })
    }

    /// Tells whether the folder was watched.
    pub(crate) fn forget(&mut self, folder: &Path) -> bool {
        _ = self.inner.unwatch(folder);
        self.folders.remove(folder).is_some()
    }

    pub(crate) fn watch(&mut self, folder: &Path, is_recursive: bool) -> notify::Result<()> {
        let is_covered = folder.ancestors().skip(1).any(|outer| self.folders.get(outer) == Some(&true));
        let is_known = self.folders.get(folder).is_some_and(|&known| known || !is_recursive);
        if is_known || is_covered && !is_recursive || !folder.is_dir() {
            return Ok(());
        }
        tracing::debug!(folder = %folder.display(), is_recursive, "watching");
        self.folders.insert(folder.to_owned(), is_recursive);
        self.inner
            .watch(folder, if is_recursive { RecursiveMode::Recursive } else { RecursiveMode::NonRecursive })
    }
}

#[cfg(test)]
mod tests {
    use notify::EventKind;
    use notify::event::Flag;

    use super::*;

    #[test]
    fn lost_events_and_failures_leave_everything_in_doubt() {
        assert_eq!(
            Change::of(Ok(Event::new(EventKind::Other).set_flag(Flag::Rescan))),
            Some(Change::Unknown)
        );
        assert_eq!(Change::of(Err(notify::Error::generic("overflow"))), Some(Change::Unknown));
    }
}
