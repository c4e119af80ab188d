//! Rewrites the program for a later version, as `eo migrate` does.

use eo_migrate::{Remark, Trial};
use serde_json::{Value, json};

use crate::{Program, Reply, running};

pub(crate) fn migrate(program: &Program<'_>, to: &str, args: Vec<String>, input: String) -> Reply {
    program.without_errors()?;
    let &Program { db, file, .. } = program;
    let trial = Trial { limits: running::limits(), args, input: input.into_bytes() };
    let migration = eo_migrate::migrate(db, &[file], to.parse()?, &trial).map_err(|it| it.to_string())?;
    let changed = migration.changes.iter().find(|change| change.path == file.path(db));
    let remarks = |list: &[Remark]| -> Value {
        list.iter()
            .map(|it| json!({ "line": it.line, "isInResult": it.is_in_result, "reason": it.reason, "advice": it.advice }))
            .collect()
    };
    let proof = migration.proof;
    Ok(json!({
        "text": changed.and_then(|change| change.new.as_deref()).unwrap_or(file.text(db)),
        "leftovers": remarks(&migration.leftovers),
        "notes": remarks(&migration.notes),
        "runs": proof.tests + proof.programs,
        "changed": proof.changed,
        "unproved": proof.unproved,
    }))
}
