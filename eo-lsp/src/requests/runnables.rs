//! What can be run in a file: `eo/runnables`, and the code lenses.

use eo_analysis::{File, Origin};
use serde::{Deserialize, Serialize};
use serde_json::json;
use tower_lsp_server::ls_types::*;

use crate::runs;
use crate::snapshot::Snapshot;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Params {
    text_document: Option<TextDocumentIdentifier>,
}

#[derive(Serialize)]
pub(crate) struct Runnable {
    uri: Uri,
    name: String,
    kind: &'static str,
    range: Range,
}

fn of_file(snapshot: &Snapshot, file: File) -> Vec<Runnable> {
    let db = &snapshot.db;
    if file.origin(db) != Origin::Project {
        return Vec::new();
    }
    let programs = eo_eval::Runnable::programs_of(db, file).into_iter().map(|entry| (entry, "main"));
    let tests = eo_eval::Runnable::tests_of(db, file).into_iter().map(|entry| (entry, "test"));
    let runnables = programs.chain(tests).filter_map(|(entry, kind)| {
        Some(Runnable {
            uri: snapshot.uri(file)?,
            range: snapshot.range(file, entry.location.range),
            name: entry.name,
            kind,
        })
    });
    runnables.collect()
}

pub(crate) fn list(snapshot: &Snapshot, params: &Params) -> Vec<Runnable> {
    let files = match &params.text_document {
        Some(document) => snapshot.file(&document.uri).into_iter().collect(),
        None => snapshot.db.files(),
    };
    files.into_iter().flat_map(|file| of_file(snapshot, file)).collect()
}

pub(crate) fn lenses(snapshot: &Snapshot, params: &CodeLensParams) -> Option<Vec<CodeLens>> {
    let file = snapshot.file(&params.text_document.uri)?;
    let runnables = if snapshot.session.is_trusted { of_file(snapshot, file) } else { Vec::new() };
    let lenses = runnables.into_iter().flat_map(|Runnable { uri, name, kind, range }| {
        let is_offered = |command: &str| snapshot.session.can.own.commands.iter().any(|it| it == command);
        let commands = [
            (if kind == "test" { "Run test" } else { "Run" }, runs::COMMAND, true),
            ("Run in terminal", "eo.runInTerminal", kind == "main" && is_offered("eo.runInTerminal")),
            ("Debug", "eo.debug", is_offered("eo.debug")),
        ];
        commands.into_iter().filter(|(.., is_shown)| *is_shown).map(move |(title, command, _)| {
            let mut arguments = vec![json!(uri), json!(name)];
            if command == "eo.debug" {
                arguments.extend([json!(kind), json!(range.start.line + 1)]);
            }
            CodeLens {
                range,
                command: Some(Command::new(title.into(), command.into(), Some(arguments))),
                data: None,
            }
        })
    });
    Some(lenses.collect())
}
