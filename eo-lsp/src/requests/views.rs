//! `eo/dialect`, `eo/phi` and `eo/graph`.

use eo_analysis::ide;
use eo_syntax::Era;
use serde::{Deserialize, Serialize};
use tower_lsp_server::ls_types::{TextDocumentIdentifier, TextDocumentPositionParams};

use crate::snapshot::Snapshot;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct FileParams {
    text_document: TextDocumentIdentifier,
}

#[derive(Serialize)]
pub(crate) struct DialectInfo {
    version: String,
    era: &'static str,
    reason: &'static str,
}

#[derive(Deserialize)]
pub(crate) struct GraphParams {
    #[serde(flatten)]
    place: TextDocumentPositionParams,
    kind: GraphKind,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum GraphKind {
    Object,
    Coupling,
}

pub(crate) fn dialect(snapshot: &Snapshot, params: &FileParams) -> Option<DialectInfo> {
    let (db, file) = (&snapshot.db, snapshot.file(&params.text_document.uri)?);
    let version = file.dialect(db).version;
    let era = match version.era() {
        Era::Classic => "classic",
        Era::Between => "between",
        Era::Current => "current",
    };
    let reason = match file.settings(db).dialect {
        Some(_) => "as the settings or the project's build say",
        None => "as inferred from the source",
    };
    Some(DialectInfo { version: version.to_string(), era, reason })
}

pub(crate) fn phi(snapshot: &Snapshot, params: &TextDocumentPositionParams) -> Option<String> {
    let (db, (file, offset)) = (&snapshot.db, snapshot.place(params)?);
    Some(eo_export::phi(file.parse(db), ide::object_at(db, file, offset)))
}

/// As SVG, whose nodes have their lines in `data-line`.
pub(crate) fn graph(snapshot: &Snapshot, params: &GraphParams) -> Option<String> {
    let (db, (file, offset)) = (&snapshot.db, snapshot.place(&params.place)?);
    match params.kind {
        GraphKind::Object => Some(
            eo_export::object_graph(file.text(db), file.parse(db), ide::object_at(db, file, offset)).to_svg(),
        ),
        GraphKind::Coupling => {
            let (connections, path) = (file.connections(db), file.path(db).to_string_lossy());
            let chains = connections.iter().map(|connection| eo_export::Chain {
                file: &path,
                line: file.lines(db).line(file.source_map(db).exprs[connection.expr].token.start()) + 1,
                from: &connection.from,
                steps: connection.steps.iter().map(|step| step.as_str()).collect(),
                too_deep: file.settings(db).max_coupling.is_some_and(|limit| connection.depth > limit),
            });
            (!connections.is_empty()).then(|| eo_export::coupling_graph(&chains.collect::<Vec<_>>()).to_svg())
        }
    }
}
