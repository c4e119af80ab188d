//! What leads to edits: findings with their fixes, completion and formatting.

use eo_analysis::ide::{self, AssistKind};
use eo_syntax::Severity;
use serde_json::{Value, json};

use crate::reading::markup;
use crate::{Program, Reply};

/// Looking for an `+alias` to add searches the library, so only so many errors get it.
const MOST_ASSISTED: usize = 8;

pub(crate) fn check(Program { db, file, offsets }: &Program<'_>) -> Value {
    let mut assisted = 0;
    let findings = file.diagnostics(*db).iter().map(|found| {
        let mut fixes: Vec<_> = found.fix.iter().map(|fix| (fix.title.clone(), fix.edits.clone())).collect();
        if found.category == eo_analysis::Category::Name && assisted < MOST_ASSISTED {
            assisted += 1;
            for assist in ide::assists(*db, *file, found.range) {
                if let (AssistKind::Fix, [(edited, edits)]) = (assist.kind, &*assist.change.edits)
                    && edited == file
                    && fixes.iter().all(|(_, known)| known != edits)
                {
                    fixes.push((assist.title, edits.clone()));
                }
            }
        }
        let fixes =
            fixes.iter().map(|(title, edits)| json!({ "title": title, "edits": offsets.edits(edits) }));
        json!({
            "range": offsets.range(found.range),
            "severity": match found.severity {
                Severity::Error => "error",
                Severity::Warning => "warning",
                Severity::Hint => "hint",
            },
            "code": found.code,
            "message": found.full_message(),
            "fixes": fixes.collect::<Value>(),
        })
    });
    json!({ "findings": findings.collect::<Value>(), "version": file.dialect(*db).version.to_string() })
}

pub(crate) fn complete(Program { db, file, offsets }: &Program<'_>, at: u32) -> Value {
    let found = ide::completions(*db, *file, offsets.bytes(file.text(*db), at));
    let items = found.items.iter().map(|item| {
        json!({
            "label": item.label,
            "detail": item.detail,
            "documentation": markup(&item.documentation),
            "alias": item.alias.as_ref().map(|edit| offsets.edit(edit)),
        })
    });
    json!({ "range": offsets.range(found.range), "items": items.collect::<Value>() })
}

pub(crate) fn format(program: &Program<'_>) -> Reply {
    let &Program { db, file, .. } = program;
    match eo_fmt::document_edits(file.tree(db), file.dialect(db), &file.settings(db).format) {
        Ok(edits) => Ok(program.offsets.edits(&edits)),
        Err(error) => program.without_errors().and(Err(error.to_string())),
    }
}
