use eo_analysis::ide;
use tower_lsp_server::ls_types::{Hover, HoverContents, HoverParams};

use crate::snapshot::Snapshot;

pub(crate) fn hover(snapshot: &Snapshot, params: &HoverParams) -> Option<Hover> {
    let (file, offset) = snapshot.place(&params.text_document_position_params)?;
    let found = ide::hover(&snapshot.db, file, offset)?;
    let content = snapshot.markup(&found.markup, snapshot.session.can.hover_in_markdown);
    Some(Hover { contents: HoverContents::Markup(content), range: Some(snapshot.range(file, found.range)) })
}
