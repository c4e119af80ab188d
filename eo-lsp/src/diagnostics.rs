//! Diagnostics, pulled and pushed. The file that was just edited goes first, then the other open
//! ones, and in a pause what is greyed out in the first, and the rest of the workspace.

use std::path::PathBuf;
use std::time::Duration;

use eo_analysis::ide::FileRange;
use eo_analysis::{File, Notice};
use eo_syntax::{DecodeError, Severity};
use futures::FutureExt;
use rustc_hash::FxHashMap;
use tower_lsp_server::ls_types::notification::Progress;
use tower_lsp_server::ls_types::*;

use crate::server::{Refresh, Server};
use crate::snapshot::Snapshot;
use crate::uri;

const PAUSE: Duration = Duration::from_millis(200);
const BATCH: Duration = Duration::from_millis(20);

pub(crate) fn pull(snapshot: &Snapshot, params: &DocumentDiagnosticParams) -> DocumentDiagnosticReportResult {
    let file = snapshot.file(&params.text_document.uri);
    let items = file.map(|file| with_unreachable(snapshot, file)).unwrap_or_default();
    let full_document_diagnostic_report = FullDocumentDiagnosticReport { result_id: None, items };
    let report =
        RelatedFullDocumentDiagnosticReport { related_documents: None, full_document_diagnostic_report };
    DocumentDiagnosticReport::Full(report).into()
}

fn of_file(snapshot: &Snapshot, file: File) -> Vec<Diagnostic> {
    let open = snapshot.open.get(&file);
    if open.is_some_and(|open| open.is_too_large) {
        return vec![plain(
            Range::default(),
            Severity::Error,
            "unreadable-text",
            DecodeError::too_large().message,
        )];
    }
    let found = file.diagnostics(&snapshot.db).iter().map(|found| convert(snapshot, file, found));
    let report = open.and_then(|open| open.report.as_ref());
    found.chain(report.into_iter().flat_map(|report| report.failures.iter().cloned())).collect()
}

fn with_unreachable(snapshot: &Snapshot, file: File) -> Vec<Diagnostic> {
    let mut all = of_file(snapshot, file);
    all.extend(file.unreachable(&snapshot.db).iter().map(|found| convert(snapshot, file, found)));
    all
}

pub(crate) fn convert(snapshot: &Snapshot, file: File, found: &eo_analysis::Diagnostic) -> Diagnostic {
    let related = found.related.iter().filter_map(|related| {
        let location = snapshot.location(FileRange { file: related.file, range: related.range })?;
        Some(DiagnosticRelatedInformation { location, message: related.message.clone() })
    });
    Diagnostic {
        related_information: Some(related.collect()).filter(|related: &Vec<_>| !related.is_empty()),
        tags: found.code.contains("unused").then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..plain(snapshot.range(file, found.range), found.severity, found.code, found.full_message())
    }
}

pub(crate) fn plain(range: Range, severity: Severity, code: &str, message: String) -> Diagnostic {
    let severity = match severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Hint => DiagnosticSeverity::HINT,
    };
    Diagnostic::new(
        range,
        Some(severity),
        Some(NumberOrString::String(code.into())),
        Some("eo".into()),
        message,
        None,
        None,
    )
}

type Batch = Vec<PublishDiagnosticsParams>;

fn of_open(
    snapshot: &Snapshot,
    wanted: impl Fn(File) -> bool,
    find: fn(&Snapshot, File) -> Vec<Diagnostic>,
) -> Batch {
    let open = snapshot.open.iter().filter(|(file, _)| wanted(**file));
    let batch = open.flat_map(|(&file, open)| {
        let pushed = if snapshot.session.can.pull_diagnostics { Vec::new() } else { find(snapshot, file) };
        let buffers = std::iter::once(open).chain(open.equal_twins());
        buffers.map(move |it| PublishDiagnosticsParams::new(it.uri.clone(), pushed.clone(), Some(it.version)))
    });
    batch.collect()
}

/// The closed files under `roots` that have something to say, and the settings.
fn of_closed(snapshot: &Snapshot, roots: &[PathBuf]) -> Batch {
    let db = &snapshot.db;
    let is_shown = |file: &File| {
        !snapshot.open.contains_key(file) && roots.iter().any(|root| file.path(db).starts_with(root))
    };
    let files = db.files().into_iter().filter(is_shown).filter(|file| !file.diagnostics(db).is_empty());
    let mut batch: Batch = files
        .filter_map(|file| {
            Some(PublishDiagnosticsParams::new(snapshot.uri(file)?, of_file(snapshot, file), None))
        })
        .collect();
    for notices in db.notices().chunk_by(|left, right| left.path == right.path) {
        let diagnostics = notices.iter().map(of_notice).collect();
        batch.extend(
            uri::from_path(&notices[0].path).map(|uri| PublishDiagnosticsParams::new(uri, diagnostics, None)),
        );
    }
    batch
}

fn of_notice(notice: &Notice) -> Diagnostic {
    let start = Position::new(notice.line.saturating_sub(1) as u32, notice.column.saturating_sub(1) as u32);
    plain(Range::new(start, start), notice.severity, notice.code, notice.message.clone())
}

struct Publisher {
    server: Server,
    /// What the client shows now, by file and not by the spelling of its URI.
    shown: FxHashMap<String, PublishDiagnosticsParams>,
    offers: crate::fetching::Offers,
}

pub(crate) async fn publish_for_ever(server: Server) {
    let mut publisher =
        Publisher { server: server.clone(), shown: FxHashMap::default(), offers: Default::default() };
    let mut indexing = Some(Indexing::begin(&server));
    let mut edits = 0;
    loop {
        let revision = server.state().revision;
        // A change that is no keystroke may be one of many, such as the files of a branch switch.
        let last_edits = std::mem::replace(&mut edits, server.state().edits);
        if last_edits == edits && indexing.is_none() {
            tokio::time::sleep(BATCH).await;
            if server.state().revision != revision && server.state().edits == edits {
                continue;
            }
        }
        _ = server.changed.notified().now_or_never();
        if publisher.pass(indexing.is_some()).await.is_some() {
            indexing = None;
            server.changed.notified().await;
        }
    }
}

impl Publisher {
    /// Publishes everything, or gives `None` as soon as the state changes.
    async fn pass(&mut self, is_first: bool) -> Option<()> {
        let revision = self.server.state().revision;
        let (edited, roots) = {
            let state = self.server.state();
            (state.last_edited, state.roots.clone())
        };
        let first = move |snapshot: &Snapshot| {
            if is_first {
                snapshot.db.map_files(edited.as_slice(), |_, _| ());
            }
            of_open(snapshot, |file| Some(file) == edited, of_file)
        };
        let mut current = self.publish(revision, first).await?;
        current.extend(
            self.publish(revision, move |snapshot| {
                of_open(snapshot, |file| Some(file) != edited, with_unreachable)
            })
            .await?,
        );
        if tokio::time::timeout(PAUSE, self.server.changed.notified()).await.is_ok() {
            return None;
        }
        self.server.refresh(Refresh::Diagnostics);
        self.server.watch_consulted();
        self.publish(revision, move |snapshot| {
            of_open(snapshot, |file| Some(file) == edited, with_unreachable)
        })
        .await?;
        current.extend(self.publish(revision, move |snapshot| of_closed(snapshot, &roots)).await?);
        let current: rustc_hash::FxHashSet<String> = current.into_iter().collect();
        let gone: Vec<_> = self.shown.extract_if(|key, _| !current.contains(key)).collect();
        for (_, old) in gone.into_iter().filter(|(_, old)| !old.diagnostics.is_empty()) {
            self.server.client.publish_diagnostics(old.uri, Vec::new(), None).await;
        }
        self.offers.make(&self.server, self.shown.values());
        Some(())
    }

    /// Sends what differs from what is shown, and tells which files the batch had.
    async fn publish(
        &mut self,
        revision: u64,
        work: impl FnOnce(&Snapshot) -> Batch + Send + 'static,
    ) -> Option<Vec<String>> {
        let batch = self.server.on_snapshot(work).await.unwrap_or_default();
        let mut keys = Vec::new();
        for params in batch {
            if self.server.state().revision != revision {
                return None;
            }
            let key = uri::to_path(&params.uri)
                .map_or_else(|| params.uri.to_string(), |path| path.display().to_string());
            let old = self.shown.insert(key.clone(), params.clone());
            keys.push(key);
            let is_unchanged = old.as_ref().map_or(&[][..], |old| &old.diagnostics) == params.diagnostics;
            let is_new_version = old.is_none_or(|old| old.version != params.version);
            if !is_unchanged || is_new_version && !self.server.state().session.can.pull_diagnostics {
                self.server.client.publish_diagnostics(params.uri, params.diagnostics, params.version).await;
            }
        }
        (self.server.state().revision == revision).then_some(keys)
    }
}

/// Shown in the client until it is dropped.
struct Indexing {
    _until: tokio::sync::oneshot::Sender<()>,
}

impl Indexing {
    fn begin(server: &Server) -> Indexing {
        let (_until, dropped) = tokio::sync::oneshot::channel();
        let client = server.client.clone();
        let is_able = server.state().session.can.show_progress;
        tokio::spawn(async move {
            let token = ProgressToken::String("eo/indexing".into());
            if is_able && client.create_work_done_progress(token.clone()).await.is_ok() {
                let send = |step| {
                    let value = ProgressParamsValue::WorkDone(step);
                    client.send_notification::<Progress>(ProgressParams { token: token.clone(), value })
                };
                send(WorkDoneProgress::Begin(WorkDoneProgressBegin {
                    title: "Indexing EO".into(),
                    ..Default::default()
                }))
                .await;
                _ = dropped.await;
                send(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
            }
        });
        Indexing { _until }
    }
}
