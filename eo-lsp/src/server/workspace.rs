//! The start of a session, and changes of its folders, files and settings.

use std::path::{Path, PathBuf};
use std::time::Duration;

use eo_analysis::SETTINGS_FILES;
use serde_json::{Value, json};
use tower_lsp_server::ls_types::{ConfigurationItem, MessageType, Registration, Uri};

use super::{Server, lock};
use crate::uri;
use crate::watcher::Watcher;

const CLIENT_WATCHES: &str = "/workspace/didChangeWatchedFiles/dynamicRegistration";

impl Server {
    pub(super) fn start(&self) {
        self.configure(None);
        let roots = std::mem::take(&mut self.state().roots);
        roots.into_iter().for_each(|root| self.add_root(root));
        tokio::spawn(crate::diagnostics::publish_for_ever(self.clone()));

        const DELETED: u8 = 4;
        let watchers = json!({ "watchers": [
            { "globPattern": "**/*.eo" },
            { "globPattern": format!("**/{{{}}}", SETTINGS_FILES.join(",")) },
            { "globPattern": "**", "kind": DELETED },
        ]});
        self.register(CLIENT_WATCHES, "workspace/didChangeWatchedFiles", watchers);
    }

    fn register(&self, capability: &str, method: &str, options: Value) {
        if self.state().session.can(capability) {
            let client = self.client.clone();
            let registration =
                Registration { id: method.into(), method: method.into(), register_options: Some(options) };
            tokio::spawn(async move { client.register_capability(vec![registration]).await });
        }
    }

    pub(super) fn add_root(&self, root: PathBuf) {
        if !self.state().session.can(CLIENT_WATCHES) {
            self.watch(&root, true);
        }
        self.change(|state| state.add_root(root));
    }

    /// No client watches the neighbours of a file outside its folders.
    pub(super) fn watch_around(&self, document: &Uri) {
        let path = uri::to_path(document)
            .filter(|path| !self.state().roots.iter().any(|root| path.starts_with(root)));
        if let Some(folder) = path.as_deref().and_then(Path::parent) {
            self.watch(folder, false);
        }
    }

    fn watch(&self, folder: &Path, is_recursive: bool) {
        let mut watcher = lock(&self.watcher);
        if watcher.is_none() {
            let server = self.clone();
            *watcher = Watcher::new(move |paths| server.changed_on_disk(paths));
        }
        if let Some(Err(error)) = watcher.as_mut().map(|watcher| watcher.watch(folder, is_recursive)) {
            let (client, message) =
                (self.client.clone(), format!("cannot watch {}: {error}", folder.display()));
            tokio::spawn(async move { client.log_message(MessageType::WARNING, message).await });
        }
    }

    pub(super) fn changed_on_disk(&self, mut paths: Vec<PathBuf>) {
        paths.retain(|path| crate::watcher::matters(path));
        let roots = self.state().roots.clone();
        roots.into_iter().filter(|root| paths.contains(root)).for_each(|root| self.await_return(root));
        if !paths.is_empty() {
            self.change(|state| state.note_disk_changes(paths));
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

    /// Takes the settings that the client sent, or asks for them if it only said that they changed.
    pub(super) fn settings_changed(&self, settings: Value) {
        if settings.as_object().is_some_and(|settings| !settings.is_empty()) {
            return self.configure(Some(settings.get("eo").unwrap_or(&settings).clone()));
        }
        if self.state().session.can("/workspace/configuration") {
            let server = self.clone();
            tokio::spawn(async move {
                let section = ConfigurationItem { scope_uri: None, section: Some("eo".into()) };
                let answer = server.client.configuration(vec![section]).await.unwrap_or_default();
                server.configure(answer.into_iter().find(Value::is_object));
            });
        }
    }

    fn configure(&self, settings: Option<Value>) {
        let is_update = settings.is_some();
        if let Err(problem) = self.change(|state| state.configure(settings)) {
            let client = self.client.clone();
            tokio::spawn(async move {
                client.show_message(MessageType::WARNING, format!("eo.dialect: {problem}")).await
            });
        }
        if is_update {
            ["inlayHint", "codeLens", "semanticTokens"].into_iter().for_each(|kind| self.refresh(kind));
        }
    }
}
