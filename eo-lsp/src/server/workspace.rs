//! The start of a session, and changes of its folders, files and settings.

use std::path::{Path, PathBuf};
use std::time::Duration;

use eo_analysis::SETTINGS_FILES;
use serde_json::Value;
use tower_lsp_server::ls_types::notification::{DidChangeWatchedFiles, Notification};
use tower_lsp_server::ls_types::*;

use super::{Refresh, Server, lock};
use crate::settings::Settings;
use crate::uri;
use crate::watcher::{Change, Watcher};

/// Tells a client that shows the version of EO to ask for it again.
enum DialectChanged {}

impl Notification for DialectChanged {
    type Params = ();
    const METHOD: &str = "eo/dialectChanged";
}

impl Server {
    pub(super) fn start(&self) {
        let options = self.state().first_settings.take();
        if let Some(section) = options.as_ref().and_then(Settings::section) {
            self.configure(section);
        }
        let roots = std::mem::take(&mut self.state().roots);
        roots.into_iter().for_each(|root| self.add_root(root));
        tokio::spawn(crate::diagnostics::publish_for_ever(self.clone()));
        if self.state().session.can.watch_files {
            self.ask_client_to_watch();
        }
    }

    fn ask_client_to_watch(&self) {
        let watcher =
            |glob: &str, kind| FileSystemWatcher { glob_pattern: GlobPattern::String(glob.into()), kind };
        let watchers = vec![
            watcher("**/*.eo", None),
            watcher(&format!("**/{{{}}}", SETTINGS_FILES.join(",")), None),
            // A folder that is moved in or out is reported without its files.
            watcher("**", Some(WatchKind::Create | WatchKind::Delete)),
        ];
        let register_options =
            serde_json::to_value(DidChangeWatchedFilesRegistrationOptions { watchers }).ok();
        let (client, method) = (self.client.clone(), DidChangeWatchedFiles::METHOD);
        let registration = Registration { id: method.into(), method: method.into(), register_options };
        tokio::spawn(async move { client.register_capability(vec![registration]).await });
    }

    pub(super) fn add_root(&self, root: PathBuf) {
        if !self.state().session.can.watch_files {
            self.watch(&root, true);
        }
        self.change(|state| state.add_root(root));
        self.watch_consulted();
    }

    /// No client watches the neighbours of a file outside its folders.
    pub(super) fn watch_around(&self, document: &Uri) {
        let path = uri::to_path(document).filter(|path| !self.state().is_under_a_root(path));
        if let Some(folder) = path.as_deref().and_then(Path::parent) {
            self.watch(folder, false);
        }
    }

    /// Nor does it watch an `eo.toml` or a POM above them.
    pub(crate) fn watch_consulted(&self) {
        let folders = self.state().consulted_folders_outside_roots();
        folders.iter().for_each(|folder| self.watch(folder, false));
    }

    fn watch(&self, folder: &Path, is_recursive: bool) {
        let mut slot = lock(&self.watcher);
        let server = self.clone();
        let on_change = move |change| match change {
            Change::At(paths) => server.changed_on_disk(paths),
            Change::Unknown => server.change(|state| state.note_unknown_changes()),
        };
        let watcher = slot.take().map_or_else(|| Watcher::new(on_change), Ok);
        if let Err(error) = watcher.and_then(|watcher| slot.insert(watcher).watch(folder, is_recursive)) {
            tracing::warn!("cannot watch {}: {error}", folder.display());
        }
    }

    pub(crate) fn changed_on_disk(&self, mut paths: Vec<PathBuf>) {
        let roots = self.state().roots.clone();
        paths.retain(|path| roots.contains(path) || self.state().is_affected_by(path));
        roots.into_iter().filter(|root| paths.contains(root)).for_each(|root| self.await_return(root));
        if !paths.is_empty() {
            tracing::debug!(?paths, "changed on disk");
            let may_pin = paths.iter().any(|path| path.extension().is_none_or(|ending| ending != "eo"));
            self.change(|state| state.note_disk_changes(paths));
            if may_pin {
                self.refresh_what_settings_decide();
            }
        }
    }

    /// A watch ends with its folder, so a root that may have been deleted is looked for until it is back.
    fn await_return(&self, root: PathBuf) {
        if lock(&self.watcher).as_mut().is_some_and(|watcher| watcher.forget(&root)) {
            let server = self.clone();
            tokio::spawn(async move {
                while !root.is_dir() {
                    tokio::time::sleep(Duration::from_millis(500)).await;
                }
                server.watch(&root, true);
                server.change(|state| state.note_disk_changes([root]));
            });
        }
    }

    /// Takes the settings that the client sent, or asks for them if ours are not among those.
    pub(super) fn settings_changed(&self, sent: Value) {
        if let Some(section) = Settings::section(&sent) {
            self.configure(section);
        } else if self.state().session.can.give_settings {
            let server = self.clone();
            tokio::spawn(async move {
                let section = ConfigurationItem { scope_uri: None, section: Some("eo".into()) };
                let answer = server.client.configuration(vec![section]).await.unwrap_or_default();
                answer.iter().for_each(|section| server.configure(section));
            });
        }
    }

    fn configure(&self, section: &Value) {
        let mut settings = self.state().session.settings.clone();
        for problem in settings.update(section) {
            tracing::info!("{problem}");
            // VS Code would make a link of `[text](address)`, and a workspace's settings are anyone's text.
            let (client, problem) = (self.client.clone(), problem.replace("](", "] ("));
            tokio::spawn(async move { client.show_message(MessageType::WARNING, problem).await });
        }
        if settings != self.state().session.settings {
            tracing::info!("the settings are now {settings:?}");
            self.change(|state| state.configure(settings));
            self.refresh_what_settings_decide();
        }
    }

    fn refresh_what_settings_decide(&self) {
        for kind in [Refresh::InlayHints, Refresh::CodeLenses, Refresh::SemanticTokens] {
            self.refresh(kind);
        }
        if self.state().session.can.own.shows_dialect {
            let client = self.client.clone();
            tokio::spawn(async move { client.send_notification::<DialectChanged>(()).await });
        }
    }
}
