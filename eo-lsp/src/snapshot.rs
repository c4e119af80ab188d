//! What a request reads, and the translation between its terms and the protocol's.

use std::cell::RefCell;
use std::sync::Arc;

use eo_analysis::ide::{Change, FileRange, Markup};
use eo_analysis::{Database, File};
use eo_syntax::{Edit, TextRange, TextSize};
use rustc_hash::FxHashMap;
use tower_lsp_server::ls_types::*;

use crate::document::Document;
use crate::session::Session;
use crate::state::{OpenDocuments, find_open, find_twin};
use crate::uri;

pub(crate) struct Snapshot {
    pub db: Database,
    pub session: Arc<Session>,
    pub open: Arc<OpenDocuments>,
    closed: RefCell<FxHashMap<File, Document>>,
}

impl Snapshot {
    pub(crate) fn new(db: Database, session: Arc<Session>, open: Arc<OpenDocuments>) -> Snapshot {
        Snapshot { db, session, open, closed: RefCell::default() }
    }

    /// None for a second buffer of a file whose text differs, which answers about the first would not fit.
    pub(crate) fn file(&self, uri: &Uri) -> Option<File> {
        find_open(&self.open, uri).or_else(|| match find_twin(&self.open, uri) {
            Some(file) => self.open[&file].equal_twins().any(|twin| twin.is_at(uri)).then_some(file),
            None => self.db.file(&uri::to_path(uri)?),
        })
    }

    pub(crate) fn document(&self, file: File) -> Document {
        if let Some(open) = self.open.get(&file) {
            return open.document.clone();
        }
        let read = || Document::new(file.text(&self.db), self.session.encoding);
        self.closed.borrow_mut().entry(file).or_insert_with(read).clone()
    }

    /// Valid even where the analysis does not take the editor's text, as in an edited library file.
    pub(crate) fn offset(&self, file: File, position: Position) -> TextSize {
        let offset = self.document(file).offset(position);
        TextSize::new(file.text(&self.db).floor_char_boundary(offset.into()) as u32)
    }

    pub(crate) fn text_range(&self, file: File, range: Range) -> TextRange {
        TextRange::empty(self.offset(file, range.start)).cover_offset(self.offset(file, range.end))
    }

    pub(crate) fn place(&self, params: &TextDocumentPositionParams) -> Option<(File, TextSize)> {
        let file = self.file(&params.text_document.uri)?;
        Some((file, self.offset(file, params.position)))
    }

    pub(crate) fn range(&self, file: File, range: TextRange) -> Range {
        self.document(file).range(range)
    }

    pub(crate) fn uri(&self, file: File) -> Option<Uri> {
        match self.open.get(&file) {
            Some(open) => Some(open.uri.clone()),
            None => uri::from_path(&file.path_on_disk(&self.db).ok()?),
        }
    }

    pub(crate) fn location(&self, FileRange { file, range }: FileRange) -> Option<Location> {
        Some(Location::new(self.uri(file)?, self.range(file, range)))
    }

    pub(crate) fn text_edits(&self, file: File, edits: Vec<Edit>) -> Vec<TextEdit> {
        edits.into_iter().map(|edit| TextEdit::new(self.range(file, edit.range), edit.text)).collect()
    }

    /// Whether the client can be asked to make all of a change.
    pub(crate) fn can_make(&self, change: &Change) -> bool {
        let can = &self.session.can;
        (change.moves.is_empty() || can.move_files) && (change.new_files.is_empty() || can.create_files)
    }

    /// A client that cannot move files gets the edits alone.
    pub(crate) fn workspace_edit(&self, change: Change) -> WorkspaceEdit {
        let edited =
            change.edits.into_iter().filter_map(|(file, edits)| Some((file, self.uri(file)?, edits)));
        if !self.session.can.edit_by_version && !self.can_move_files() && change.new_files.is_empty() {
            return WorkspaceEdit::new(
                edited.map(|(file, uri, edits)| (uri, self.text_edits(file, edits))).collect(),
            );
        }
        let edit_of = |uri, version, edits| {
            let text_document = OptionalVersionedTextDocumentIdentifier { uri, version };
            DocumentChangeOperation::Edit(TextDocumentEdit { text_document, edits })
        };
        let created = change.new_files.into_iter().filter_map(|(path, text)| {
            let uri = uri::from_path(&path)?;
            let create =
                ResourceOp::Create(CreateFile { uri: uri.clone(), options: None, annotation_id: None });
            Some([
                DocumentChangeOperation::Op(create),
                edit_of(uri, None, vec![OneOf::Left(TextEdit::new(Range::default(), text))]),
            ])
        });
        let edits = edited.map(|(file, uri, edits)| {
            let marked = |Edit { range, text }| {
                let text_edit = TextEdit::new(self.range(file, range), text);
                match change.doubts.iter().position(|(place, _)| *place == FileRange { file, range }) {
                    Some(index) => {
                        OneOf::Right(AnnotatedTextEdit { text_edit, annotation_id: index.to_string() })
                    }
                    None => OneOf::Left(text_edit),
                }
            };
            edit_of(
                uri,
                self.open.get(&file).map(|open| open.version),
                edits.into_iter().map(marked).collect(),
            )
        });
        let moves = change.moves.into_iter().filter(|_| self.can_move_files()).filter_map(|(file, path)| {
            let (old_uri, new_uri) = (self.uri(file)?, uri::from_path(&path)?);
            let rename = RenameFile { old_uri, new_uri, options: None, annotation_id: None };
            Some(DocumentChangeOperation::Op(ResourceOp::Rename(rename)))
        });
        let operations = DocumentChanges::Operations(created.flatten().chain(edits).chain(moves).collect());
        let annotations = change.doubts.iter().enumerate().map(|(index, (_, reason))| {
            let (label, description) = ("A use in doubt".into(), Some(reason.clone()));
            (index.to_string(), ChangeAnnotation { label, needs_confirmation: Some(true), description })
        });
        let change_annotations = (!change.doubts.is_empty()).then(|| annotations.collect());
        WorkspaceEdit { document_changes: Some(operations), change_annotations, ..WorkspaceEdit::default() }
    }

    pub(crate) fn can_move_files(&self) -> bool {
        self.session.can.move_files
    }

    pub(crate) fn markup(&self, markup: &Markup, in_markdown: bool) -> MarkupContent {
        if in_markdown {
            MarkupContent { kind: MarkupKind::Markdown, value: markup.to_markdown() }
        } else {
            MarkupContent { kind: MarkupKind::PlainText, value: markup.to_plain_text() }
        }
    }

    pub(crate) fn documentation(&self, markup: &Markup, in_markdown: bool) -> Option<Documentation> {
        (!markup.is_empty()).then(|| match self.markup(markup, in_markdown) {
            MarkupContent { kind: MarkupKind::PlainText, value } => Documentation::String(value),
            content => Documentation::MarkupContent(content),
        })
    }
}
