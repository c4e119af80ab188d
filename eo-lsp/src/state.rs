//! The database and the open documents. Only the thread that reads messages changes them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eo_analysis::{Database, File, Overrides};
use eo_syntax::MAX_FILE_SIZE;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;
use tower_lsp_server::ls_types::{TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use crate::document::Document;
use crate::requests::semantic_tokens::SentTokens;
use crate::runs::{Report, Running};
use crate::session::Session;
use crate::settings::Settings;
use crate::snapshot::Snapshot;
use crate::uri;

#[derive(Clone)]
pub(crate) struct OpenDocument {
    /// As the client spells it.
    pub uri: Uri,
    pub version: i32,
    pub document: Document,
    /// Its text is kept from the analysis.
    pub is_too_large: bool,
    /// The last run of this very text.
    pub report: Option<Arc<Report>>,
    pub sent_tokens: Arc<SentTokens>,
    /// The buffers of the same file under other paths. The analysis has the one that was edited last.
    pub twins: Vec<OpenDocument>,
}

impl OpenDocument {
    /// The twins that hold the same text, so that all that is said of this buffer is true of them.
    pub(crate) fn equal_twins(&self) -> impl Iterator<Item = &OpenDocument> {
        self.twins.iter().filter(|twin| twin.document.text() == self.document.text())
    }

    pub(crate) fn is_at(&self, uri: &Uri) -> bool {
        self.uri == *uri || uri::to_path(uri).is_some_and(|path| uri::to_path(&self.uri) == Some(path))
    }

    /// Changes places with one of its twins.
    fn give_way_to(&mut self, twin: usize) {
        let mut twins = std::mem::take(&mut self.twins);
        std::mem::swap(self, &mut twins[twin]);
        self.twins = twins;
    }
}

pub(crate) type OpenDocuments = FxHashMap<File, OpenDocument>;

pub(crate) struct State {
    db: Database,
    overrides: Overrides,
    documents: Arc<OpenDocuments>,
    pub session: Arc<Session>,
    /// The options of `initialize`, until the client may be told what is wrong with them.
    pub first_settings: Option<Value>,
    pub roots: Vec<PathBuf>,
    /// Read in one go before the database is next used, because a branch switch reports files by the thousand.
    changed_on_disk: FxHashSet<PathBuf>,
    /// Counts changes of any kind.
    pub revision: u64,
    /// Counts changes of open documents, after which the positions in a request are stale.
    pub edits: u64,
    pub last_edited: Option<File>,
    /// Dropping one cancels it.
    pub running: FxHashMap<File, Running>,
}

impl State {
    pub(crate) fn new(overrides: Overrides) -> State {
        State {
            db: Database::new(overrides.clone()),
            overrides,
            documents: Arc::default(),
            session: Arc::default(),
            first_settings: None,
            roots: Vec::new(),
            changed_on_disk: FxHashSet::default(),
            revision: 0,
            edits: 0,
            last_edited: None,
            running: FxHashMap::default(),
        }
    }

    /// It must go straight to another thread: the next change waits until it is dropped.
    pub(crate) fn snapshot(&mut self) -> Snapshot {
        self.read_disk();
        Snapshot::new(self.db.clone(), self.session.clone(), self.documents.clone())
    }

    /// The open file of a buffer, be that the one that the analysis has or a twin.
    pub(crate) fn open_file(&self, uri: &Uri) -> Option<File> {
        find_open(&self.documents, uri).or_else(|| find_twin(&self.documents, uri))
    }

    pub(crate) fn open(&mut self, item: TextDocumentItem) {
        self.read_disk();
        let is_too_large = item.text.len() > MAX_FILE_SIZE;
        let text = if is_too_large { "" } else { &item.text };
        let file = match uri::to_path(&item.uri) {
            Some(path) => self.db.open_document(&path, text),
            None => self.db.open_untitled(item.uri.as_str(), text),
        };
        let document = Document::new(&item.text, self.session.encoding);
        tracing::info!(
            "opened {} in the project {}",
            item.uri.as_str(),
            file.project_root(&self.db).display()
        );
        let mut twins = Vec::new();
        if let Some(mut former) = Arc::make_mut(&mut self.documents).remove(&file) {
            twins = std::mem::take(&mut former.twins);
            twins.push(former);
            twins.retain(|twin| !twin.is_at(&item.uri));
        }
        let open = OpenDocument {
            twins,
            uri: item.uri,
            version: item.version,
            document,
            is_too_large,
            report: None,
            sent_tokens: Arc::default(),
        };
        Arc::make_mut(&mut self.documents).insert(file, open);
        self.last_edited = Some(file);
    }

    pub(crate) fn edit(&mut self, uri: &Uri, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        let Some(file) = self.open_file(uri) else { return };
        self.running.clear();
        self.edits += 1;
        self.last_edited = Some(file);
        let Some(open) = Arc::make_mut(&mut self.documents).get_mut(&file) else { return };
        if let Some(twin) = open.twins.iter().position(|twin| twin.is_at(uri)) {
            open.give_way_to(twin);
        }
        changes.iter().for_each(|change| open.document.edit(change.range, &change.text));
        let text = open.document.text();
        (open.version, open.report, open.is_too_large) = (version, None, text.len() > MAX_FILE_SIZE);
        self.db.set_text(file, if open.is_too_large { "" } else { &text });
    }

    pub(crate) fn close(&mut self, uri: &Uri) {
        let Some(file) = self.open_file(uri) else { return };
        self.running.remove(&file);
        let documents = Arc::make_mut(&mut self.documents);
        if let Some(open) = documents.get_mut(&file).filter(|open| !open.twins.is_empty()) {
            if open.is_at(uri) {
                open.give_way_to(0);
            }
            open.twins.retain(|twin| !twin.is_at(uri));
            return self
                .db
                .set_text(file, &if open.is_too_large { String::new() } else { open.document.text() });
        }
        documents.remove(&file);
        self.db.close_document(file);
        // A project that came with this file may have become part of the workspace since.
        self.note_disk_changes(uri::to_path(uri));
    }

    pub(crate) fn set_report(&mut self, file: File, report: Arc<Report>) {
        Arc::make_mut(&mut self.documents).entry(file).and_modify(|open| open.report = Some(report));
    }

    pub(crate) fn add_root(&mut self, root: PathBuf) {
        let start = std::time::Instant::now();
        let loaded = self.db.load(&[&root]);
        tracing::info!(
            "found {} files under {} in {:.0?}",
            loaded.files.len(),
            root.display(),
            start.elapsed()
        );
        for (path, error) in &loaded.unreadable {
            tracing::warn!("cannot read {}: {error}", path.display());
        }
        for (path, reason) in loaded.empty.iter().flat_map(|(_, skipped)| skipped) {
            tracing::warn!("{} is left out: {reason}", path.display());
        }
        self.roots.push(root);
    }

    pub(crate) fn remove_root(&mut self, root: &Path) {
        self.roots.retain(|known| known != root);
        self.db.unload(root);
        let inner: Vec<&PathBuf> = self.roots.iter().filter(|known| known.starts_with(root)).collect();
        self.db.load(&inner);
    }

    pub(crate) fn configure(&mut self, settings: Settings) {
        self.overrides.editor_dialect = settings.dialect;
        Arc::make_mut(&mut self.session).settings = settings;
        self.db.set_overrides(self.overrides.clone());
    }

    pub(crate) fn is_under_a_root(&self, path: &Path) -> bool {
        self.roots.iter().any(|root| path.starts_with(root))
    }

    pub(crate) fn is_affected_by(&self, path: &Path) -> bool {
        self.db.is_affected_by(path)
    }

    pub(crate) fn consulted_folders_outside_roots(&self) -> Vec<PathBuf> {
        self.db.consulted_folders().into_iter().filter(|folder| !self.is_under_a_root(folder)).collect()
    }

    /// Has every project read again.
    pub(crate) fn note_unknown_changes(&mut self) {
        tracing::info!("changes on disk were lost, so everything is read again");
        let projects = self.db.files().into_iter().map(|file| file.project_root(&self.db).to_owned());
        self.changed_on_disk.extend(projects.filter(|root| root.is_absolute()).chain(self.roots.clone()));
    }

    pub(crate) fn note_disk_changes(&mut self, paths: impl IntoIterator<Item = PathBuf>) {
        self.changed_on_disk.extend(paths);
    }

    fn read_disk(&mut self) {
        if self.changed_on_disk.is_empty() {
            return;
        }
        let paths: Vec<PathBuf> = self.changed_on_disk.drain().collect();
        self.db.changed_on_disk(&paths);
        // A source that is still unknown may be the first of a new project.
        let is_new = |path: &&PathBuf| self.db.file(path).is_none() && (path.is_dir() || path.is_file());
        let new: Vec<&PathBuf> = paths.iter().filter(is_new).collect();
        let grown: Vec<&PathBuf> =
            self.roots.iter().filter(|root| new.iter().any(|path| path.starts_with(root))).collect();
        self.db.load(&grown);
    }
}

pub(crate) fn find_open(documents: &OpenDocuments, uri: &Uri) -> Option<File> {
    let same_spelling = documents.iter().find(|(_, open)| open.uri == *uri);
    same_spelling.or_else(|| documents.iter().find(|(_, open)| open.is_at(uri))).map(|(file, _)| *file)
}

pub(crate) fn find_twin(documents: &OpenDocuments, uri: &Uri) -> Option<File> {
    documents.iter().find(|(_, open)| open.twins.iter().any(|twin| twin.is_at(uri))).map(|(file, _)| *file)
}
