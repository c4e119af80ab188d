use eo_analysis::ide::{self, AssistKind, Change};
use serde_json::json;
use tower_lsp_server::ls_types::*;

use crate::diagnostics;
use crate::snapshot::Snapshot;

/// Applies the edit that is its argument, for a client that knows only commands.
pub(crate) const COMMAND: &str = "eo.applyEdit";

const MOVE: CodeActionKind = CodeActionKind::new("refactor.move");

pub(crate) const KINDS: [CodeActionKind; 6] = [
    MOVE,
    CodeActionKind::QUICKFIX,
    CodeActionKind::REFACTOR_REWRITE,
    CodeActionKind::REFACTOR_EXTRACT,
    CodeActionKind::REFACTOR_INLINE,
    CodeActionKind::SOURCE_ORGANIZE_IMPORTS,
];

pub(crate) fn actions(snapshot: &Snapshot, params: &CodeActionParams) -> Option<CodeActionResponse> {
    let file = snapshot.file(&params.text_document.uri)?;
    let selection = snapshot.text_range(file, params.range);
    let action = |title: String, kind, change| CodeAction {
        title,
        kind: Some(kind),
        edit: Some(snapshot.workspace_edit(change)),
        ..CodeAction::default()
    };
    let here =
        file.diagnostics(&snapshot.db).iter().filter(|found| found.range.intersect(selection).is_some());
    let fixes = here.filter_map(|found| {
        let fix = found.fix.clone().filter(|fix| file.admits(&snapshot.db, &fix.edits))?;
        Some(CodeAction {
            diagnostics: Some(vec![diagnostics::convert(snapshot, file, found)]),
            is_preferred: Some(found.fix_is_safe),
            ..action(
                fix.title,
                CodeActionKind::QUICKFIX,
                Change { edits: vec![(file, fix.edits)], ..Change::default() },
            )
        })
    });
    let assists = ide::assists(&snapshot.db, file, selection)
        .into_iter()
        .filter(|it| snapshot.can_make(&it.change))
        .map(|assist| {
            let kind = match assist.kind {
                AssistKind::Fix => CodeActionKind::QUICKFIX,
                AssistKind::Move => MOVE,
                AssistKind::Rewrite | AssistKind::Signature => CodeActionKind::REFACTOR_REWRITE,
                AssistKind::Extract => CodeActionKind::REFACTOR_EXTRACT,
                AssistKind::Inline => CodeActionKind::REFACTOR_INLINE,
                AssistKind::OrganizeAliases => CodeActionKind::SOURCE_ORGANIZE_IMPORTS,
            };
            action(assist.title, kind, assist.change)
        });
    let mut all: Vec<CodeAction> = Vec::new();
    for action in fixes.chain(assists) {
        let kind = action.kind.as_ref().map_or("", CodeActionKind::as_str);
        let is_wanted = params
            .context
            .only
            .as_ref()
            .is_none_or(|only| only.iter().any(|it| kind.starts_with(it.as_str())));
        if is_wanted && all.iter().all(|earlier| earlier.edit != action.edit) {
            all.push(action);
        }
    }
    let has_literals = snapshot.session.can.take_code_actions;
    let as_command =
        |action: CodeAction| Command::new(action.title, COMMAND.into(), Some(vec![json!(action.edit)]));
    Some(
        all.into_iter()
            .map(|action| if has_literals { action.into() } else { as_command(action).into() })
            .collect(),
    )
}
