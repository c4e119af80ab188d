//! Watches the disk for a client that does not.

use std::path::{Path, PathBuf};

use eo_analysis::SETTINGS_FILES;
use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher as _};
use rustc_hash::FxHashMap;
use tokio::sync::mpsc;

pub(crate) struct Watcher {
    inner: RecommendedWatcher,
    /// Whether each is watched with all that is under it.
    folders: FxHashMap<PathBuf, bool>,
}

impl Watcher {
    /// `on_change` is called on the runtime's thread.
    pub(crate) fn new(on_change: impl Fn(Vec<PathBuf>) + Send + 'static) -> Option<Watcher> {
        let (sender, mut events) = mpsc::unbounded_channel();
        let inner = notify::recommended_watcher(move |event: notify::Result<Event>| {
            _ = event.map(|event| (!event.kind.is_access()).then(|| sender.send(event.paths)));
        });
        tokio::spawn(async move {
            while let Some(paths) = events.recv().await {
                on_change(paths);
            }
        });
        Some(Watcher { inner: inner.ok()?, folders: FxHashMap::default() })
    }

    /// Tells whether the folder was watched.
    pub(crate) fn forget(&mut self, folder: &Path) -> bool {
        _ = self.inner.unwatch(folder);
        self.folders.remove(folder).is_some()
    }

    pub(crate) fn watch(&mut self, folder: &Path, is_recursive: bool) -> notify::Result<()> {
        if self.folders.get(folder).is_some_and(|&known| known || !is_recursive) || !folder.is_dir() {
            return Ok(());
        }
        self.folders.insert(folder.to_owned(), is_recursive);
        self.inner
            .watch(folder, if is_recursive { RecursiveMode::Recursive } else { RecursiveMode::NonRecursive })
    }
}

/// Whether a change there can change the analysis: a source, settings, or what is or was a folder.
pub(crate) fn matters(path: &Path) -> bool {
    let is_source = path.extension().is_some_and(|extension| extension == "eo");
    let is_noise = path.iter().any(|part| part == ".git" || part == "node_modules" || part == "target");
    is_source || SETTINGS_FILES.iter().any(|name| path.ends_with(name)) || !is_noise && !path.is_file()
}
