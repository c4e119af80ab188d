use eo_analysis::ide;
use tower_lsp_server::ls_types::*;

use crate::snapshot::Snapshot;

pub(crate) fn hints(snapshot: &Snapshot, params: &InlayHintParams) -> Option<Vec<InlayHint>> {
    let file = snapshot.file(&params.text_document.uri)?;
    let document = snapshot.document(file);
    let found = ide::inlay_hints(&snapshot.db, file, snapshot.text_range(file, params.range));
    let wanted = found.into_iter().filter_map(|found| {
        let (is_wanted, kind) = match found.kind {
            ide::InlayHintKind::Binding => {
                (snapshot.session.settings.binding_hints, InlayHintKind::PARAMETER)
            }
            ide::InlayHintKind::Parent => (snapshot.session.settings.parent_hints, InlayHintKind::TYPE),
        };
        is_wanted.then(|| hint(document.position(found.offset), found.label, Some(kind)))
    });
    // A client with no plugin of ours sees the results of a run as hints.
    let report = snapshot.open.get(&file).and_then(|open| open.report.as_ref());
    let results =
        report.filter(|_| !snapshot.session.can.own.draws_results).into_iter().flat_map(|it| &it.results);
    let results = results
        .filter(|it| (params.range.start.line..=params.range.end.line).contains(&it.range.start.line))
        .map(|result| {
            let line_end = document.offset(Position::new(result.range.start.line, u32::MAX));
            hint(document.position(line_end), format!("  {} {}", result.outcome.sign(), result.summary), None)
        });
    Some(wanted.chain(results).collect())
}

fn hint(position: Position, label: String, kind: Option<InlayHintKind>) -> InlayHint {
    let label = label.into();
    InlayHint {
        position,
        label,
        kind,
        text_edits: None,
        tooltip: None,
        padding_left: None,
        padding_right: None,
        data: None,
    }
}
