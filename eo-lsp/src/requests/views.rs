//! `eo/dialect`, `eo/phi` and `eo/graph`.

use eo_analysis::{Database, File, VersionSource, ide};
use eo_export::Export;
use eo_syntax::Era;
use serde::{Deserialize, Serialize};
use tower_lsp_server::ls_types::{TextDocumentIdentifier, TextDocumentPositionParams, Uri};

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
    reason: String,
    /// A word or a file's name, short enough for a status line.
    source: String,
    /// The file that states it.
    #[serde(skip_serializing_if = "Option::is_none")]
    uri: Option<Uri>,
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
    let stated_by = file.version_source(db);
    let (source, reason) = match &stated_by {
        VersionSource::Flag => ("--dialect".into(), "as --dialect says".into()),
        VersionSource::Editor => ("setting".into(), "as the editor's setting says".into()),
        VersionSource::File(path) => {
            let name = path.strip_prefix(file.project_root(db)).unwrap_or(path).display();
            (path.file_name().unwrap_or_default().to_string_lossy().into(), format!("as {name} says"))
        }
        VersionSource::Runtime => ("+rt".into(), "as a +rt meta says".into()),
        _ => ("inferred".into(), "as inferred from the source; `dialect` in eo.toml would pin it".into()),
    };
    let uri = if let VersionSource::File(path) = &stated_by { crate::uri::from_path(path) } else { None };
    Some(DialectInfo { version: version.to_string(), era, reason, source, uri })
}

fn export(db: &Database, file: File) -> Export<'_> {
    Export { tree: file.tree(db), parse: file.parse(db), names: file.names(db) }
}

pub(crate) fn phi(snapshot: &Snapshot, params: &TextDocumentPositionParams) -> Option<String> {
    let (db, (file, offset)) = (&snapshot.db, snapshot.place(params)?);
    Some(export(db, file).phi(ide::object_at(db, file, offset)))
}

/// As SVG, whose nodes have their lines in `data-line`.
pub(crate) fn graph(snapshot: &Snapshot, params: &GraphParams) -> Option<String> {
    let (db, (file, offset)) = (&snapshot.db, snapshot.place(&params.place)?);
    match params.kind {
        GraphKind::Object => Some(export(db, file).object_graph(ide::object_at(db, file, offset)).to_svg()),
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
