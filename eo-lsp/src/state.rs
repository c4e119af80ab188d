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
}

pub(crate) type OpenDocuments = FxHashMap<File, OpenDocument>;

pub(crate) struct State {
    db: Database,
    overrides: Overrides,
    documents: Arc<OpenDocuments>,
    pub session: Arc<Session>,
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

    pub(crate) fn open_file(&self, uri: &Uri) -> Option<File> {
        find_open(&self.documents, uri)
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
        let open = OpenDocument {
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
        changes.iter().for_each(|change| open.document.edit(change.range, &change.text));
        let text = open.document.text();
        (open.version, open.report, open.is_too_large) = (version, None, text.len() > MAX_FILE_SIZE);
        self.db.set_text(file, if open.is_too_large { "" } else { &text });
    }

    pub(crate) fn close(&mut self, uri: &Uri) {
        let Some(file) = self.open_file(uri) else { return };
        self.running.remove(&file);
        Arc::make_mut(&mut self.documents).remove(&file);
        self.db.close_document(file);
    }

    pub(crate) fn set_report(&mut self, file: File, report: Arc<Report>) {
        Arc::make_mut(&mut self.documents).entry(file).and_modify(|open| open.report = Some(report));
    }

    pub(crate) fn add_root(&mut self, root: PathBuf) {
        self.db.load(&[&root]);
        self.roots.push(root);
    }

    pub(crate) fn remove_root(&mut self, root: &Path) {
        self.roots.retain(|known| known != root);
        self.db.unload(root);
        let inner: Vec<&PathBuf> = self.roots.iter().filter(|known| known.starts_with(root)).collect();
        self.db.load(&inner);
    }

    /// Takes new settings, and says what is wrong with them.
    pub(crate) fn configure(&mut self, settings: Option<Value>) -> Result<(), String> {
        if let Some(settings) = settings {
            Arc::make_mut(&mut self.session).configure(settings);
        }
        let dialect = self.session.dialect();
        self.overrides.editor_dialect = dialect.clone().unwrap_or_default();
        self.db.set_overrides(self.overrides.clone());
        dialect.map(|_| ())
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
    let find = |is_it: &dyn Fn(&Uri) -> bool| {
        documents.iter().find(|(_, open)| is_it(&open.uri)).map(|(file, _)| *file)
    };
    find(&|open| open == uri).or_else(|| {
        let path = uri::to_path(uri)?;
        find(&|open| uri::to_path(open).as_ref() == Some(&path))
    })
}
