//! Runs in the sandbox, on save or from a code lens. Each has a thread of its own and holds no snapshot.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use eo_analysis::{File, Origin};
use eo_eval::{Capture, Entry, Failure, FailureKind, Host, Limits, Runnable, Runner, Verdict};
use eo_syntax::Severity;
use serde::{Deserialize, Serialize};
use tower_lsp_server::ls_types::notification::Notification;
use tower_lsp_server::ls_types::{Diagnostic, MessageType, Range, Uri};

use crate::diagnostics;
use crate::document::Document;
use crate::server::{Refresh, Server};
use crate::snapshot::Snapshot;

/// Runs the object or the tests of the name that follows a URI in its arguments.
pub(crate) const COMMAND: &str = "eo.run";

const LONGEST_SUMMARY: usize = 100;
const LONGEST_OUTPUT: usize = 256 * 1024;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Report {
    uri: Uri,
    output: String,
    pub results: Vec<RunResult>,
    #[serde(skip)]
    pub failures: Vec<Diagnostic>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct RunResult {
    name: String,
    pub range: Range,
    pub outcome: Outcome,
    pub summary: String,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Outcome {
    Passed,
    Failed,
    /// It needs what the sandbox does not give.
    Skipped,
}

impl Outcome {
    pub(crate) fn sign(self) -> char {
        match self {
            Outcome::Passed => '✓',
            Outcome::Failed => '✗',
            Outcome::Skipped => '–',
        }
    }
}

impl Notification for Report {
    type Params = Report;
    const METHOD: &str = "eo/runFinished";
}

/// Cancels its run when it is dropped.
pub(crate) struct Running(Arc<AtomicBool>);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

struct Plan {
    file: File,
    uri: Uri,
    document: Document,
    /// Or why it cannot run.
    program: Result<Runnable, String>,
    name: Option<String>,
}

/// Runs what has that name in an open document; with no name, its main object and all its tests.
pub(crate) fn start(server: &Server, uri: &Uri, name: Option<String>) {
    let Some(file) = server.state().open_file(uri) else { return };
    let limits = Limits::sandbox();
    let cancel = limits.cancel.clone();
    server.state().running.insert(file, Running(cancel.clone()));
    let server = server.clone();
    tokio::spawn(async move {
        let plan = server.answer(plan, (file, name)).await.ok()??;
        let (sender, finished) = tokio::sync::oneshot::channel();
        let thread = std::thread::Builder::new().stack_size(crate::STACK_SIZE);
        thread.spawn(move || _ = sender.send(plan.run(limits))).ok()?;
        let report = finished.await.ok().filter(|_| !cancel.load(Ordering::Relaxed))?;
        tracing::info!("ran {} objects of {}", report.results.len(), report.uri.as_str());
        server.change(|state| state.set_report(file, Arc::new(report.clone())));
        if server.state().session.can.own.draws_results {
            server.client.send_notification::<Report>(report).await;
        } else if !report.output.is_empty() {
            server.refresh(Refresh::InlayHints);
            server.client.log_message(MessageType::INFO, report.output).await;
        }
        Some(())
    });
}

fn plan(snapshot: &Snapshot, (file, name): &(File, Option<String>)) -> Option<Plan> {
    let file = Some(*file).filter(|file| file.origin(&snapshot.db) == Origin::Project)?;
    let program = match snapshot.db.wrong_setting(file) {
        Some(notice) => Err(notice.to_string()),
        None => Runnable::new(&snapshot.db, file).map_err(|reason| reason.to_string()),
    };
    Some(Plan {
        file,
        uri: snapshot.uri(file)?,
        document: snapshot.document(file),
        program,
        name: name.clone(),
    })
}

impl Plan {
    fn run(&self, limits: Limits) -> Report {
        let mut report = Report {
            uri: self.uri.clone(),
            output: String::new(),
            results: Vec::new(),
            failures: Vec::new(),
        };
        let program = match &self.program {
            Ok(program) => program,
            Err(reason) => return Report { output: format!("Nothing was run: {reason}.\n"), ..report },
        };
        let mut tests = program.tests();
        tests.retain(|test| self.name.as_ref().is_none_or(|name| *name == test.name));
        let main = match &self.name {
            Some(name) => program.object(name).filter(|_| tests.is_empty()),
            None => program.main().filter(|main| main.is_program),
        };
        let (capture, cancel) = (Capture::default(), limits.cancel.clone());
        let mut runner = Runner::new(program, Host::sandbox(&capture), limits);
        if let Some(main) = main {
            let value = runner.value(&main, &[]);
            let printed = capture.take();
            // The value of a program that prints is only the `true` of its last output.
            let shown = match value {
                Ok(value) if !printed.is_empty() && value.eq_ignore_ascii_case("true") => Ok(printed.clone()),
                other => other,
            };
            self.record(&mut report, &main, shown, &printed);
        }
        for test in tests.iter().take_while(|_| !cancel.load(Ordering::Relaxed)) {
            let verdict = match runner.test(test) {
                Verdict::Passed => Ok("passed".to_owned()),
                Verdict::Failed(failure) => Err(failure),
            };
            self.record(&mut report, test, verdict, &capture.take());
        }
        report
    }

    fn record(&self, report: &mut Report, entry: &Entry, result: Result<String, Failure>, printed: &str) {
        let range = self.document.range(entry.location.range);
        let (outcome, text) = match result {
            Ok(text) => (Outcome::Passed, text),
            Err(Failure { kind: FailureKind::Denied(effect), .. }) => (
                Outcome::Skipped,
                format!("needs {effect}: run it with the editor's command, or with eo run or eo test"),
            ),
            Err(Failure { kind: FailureKind::MissingAtom, message, .. }) => (Outcome::Skipped, message),
            Err(failure) if entry.is_program && entry.lacks_arguments(&failure) => {
                (Outcome::Skipped, "needs arguments: run it with the editor's command, or with eo run".into())
            }
            Err(failure) => {
                let mut places = failure.trace.iter().filter_map(|activation| activation.location.as_ref());
                let place = places
                    .find(|place| place.file == Some(self.file))
                    .map_or(range, |it| self.document.range(it.range));
                let severity =
                    if failure.kind == FailureKind::Limit { Severity::Warning } else { Severity::Error };
                let message =
                    format!("`{}` failed: {}", entry.name, cut(&failure.message, LONGEST_OUTPUT >> 6));
                report.failures.push(diagnostics::plain(place, severity, "run-failed", message));
                (Outcome::Failed, failure.message)
            }
        };
        let printed = cut(printed, LONGEST_OUTPUT.saturating_sub(report.output.len()));
        let summary = cut(
            &text.split_whitespace().take(LONGEST_SUMMARY).collect::<Vec<_>>().join(" "),
            LONGEST_SUMMARY,
        );
        let gap = if printed.is_empty() || printed.ends_with('\n') { "" } else { "\n" };
        let verdict = if text == printed { "finished".to_owned() } else { cut(&text, LONGEST_OUTPUT >> 6) };
        report.output += &format!("{printed}{gap}{} {}: {verdict}\n", outcome.sign(), entry.name);
        report.results.push(RunResult { name: entry.name.clone(), range, outcome, summary });
    }
}

fn cut(text: &str, bytes: usize) -> String {
    if text.len() <= bytes {
        text.to_owned()
    } else {
        format!("{}…", &text[..text.floor_char_boundary(bytes)])
    }
}
