//! Rules on reading an input.

use eo_syntax::{AttrKind, Expr, ExprId, Rule};

use super::{Linter, finding};
use crate::diagnostic::Diagnostic;
use crate::globals::in_library;
use crate::names::Resolution;

/// How many names and calls are followed from what is written to what reads.
const FURTHEST: usize = 8;

/// A writer dataizes its text and then measures it, and by then an input that the text drains is at its end.
pub(super) fn drained_input(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let exprs = &linter.module.exprs;
    let check = |(_, expr): (ExprId, &Expr)| {
        let Expr::Apply { head, args } = expr else { return None };
        let writer = match &exprs[*head] {
            Expr::Dispatch { receiver, name, .. } if name == "write" => {
                draining(linter, args.first()?.value, FURTHEST)?;
                let measures = is_console(linter, *receiver)
                    || linter.file.profile(linter.db).follows(Rule::FileCalls)
                        && is_file_stream(linter, *receiver);
                measures.then_some(name)?
            }
            Expr::Name(name) | Expr::Dispatch { name, .. } if matches!(&**name, "stdout" | "stderr") => {
                is_global(linter, *head, &["stdout", "stderr", "io.stdout"]).then_some(name)?
            }
            _ => return None,
        };
        let reading = draining(linter, args.first()?.value, FURTHEST)?;
        let message = format!(
            "`{writer}` dataizes this twice, for its bytes and for their count, and the second time the input is at its end, \
             so nothing of it is written"
        );
        let hint =
            format!("read it once, as a constant, and write that: `… > text!` and then `{writer} text`");
        Some(finding(linter.map.exprs[reading].token, message).with_hint(&hint))
    };
    exprs.iter().filter_map(check).collect()
}

/// The part of an expression that reads a stream to its end, each time that the whole is dataized.
fn draining(linter: &Linter<'_>, id: ExprId, steps: usize) -> Option<ExprId> {
    let (exprs, steps) = (&linter.module.exprs, steps.checked_sub(1)?);
    let is_stream = |id| is_console(linter, id) || is_file_stream(linter, id);
    let reads = |id: ExprId, paths: &[&str]| matches!(&exprs[id], Expr::Apply { head, args } if is_global(linter, *head, paths) && is_stream(args[0].value));
    match &exprs[id] {
        _ if reads(id, &["input.as-bytes", "io.input-as-bytes"]) => Some(id),
        Expr::Dispatch { receiver, name, .. } if name == "as-bytes" => {
            match reads(named(linter, *receiver), &["input"]) {
                true => Some(id),
                false => draining(linter, *receiver, steps),
            }
        }
        Expr::Apply { head, args } => {
            let receiver = match &exprs[*head] {
                Expr::Dispatch { receiver, name, .. } if name == "concat" || name == "printf" => {
                    Some(*receiver)
                }
                _ if is_global(linter, *head, &["string", "string.printf", "tt.sprintf"]) => None,
                _ => return None,
            };
            receiver
                .into_iter()
                .chain(args.iter().map(|arg| arg.value))
                .find_map(|part| draining(linter, part, steps))
        }
        Expr::Tuple(items) => items.iter().find_map(|item| draining(linter, item.value, steps)),
        _ => Some(named(linter, id))
            .filter(|&value| value != id)
            .and_then(|value| draining(linter, value, steps)),
    }
}

/// The expression that a name stands for, unless it is a constant; or else the expression itself.
fn named(linter: &Linter<'_>, id: ExprId) -> ExprId {
    let attr = match (&linter.module.exprs[id], linter.names.resolution(id)) {
        (&Expr::Attr(attr), _) | (_, Some(&Resolution::Attr { attr, .. })) => attr,
        _ => return id,
    };
    if let AttrKind::Bound { value, constant: false, .. } = linter.module.attrs[attr].kind {
        value
    } else {
        id
    }
}

fn is_global(linter: &Linter<'_>, id: ExprId, paths: &[&str]) -> bool {
    linter.global_path(id).is_some_and(|path| paths.contains(&in_library(&path)))
}

fn is_console(linter: &Linter<'_>, id: ExprId) -> bool {
    is_global(linter, id, &["console", "io.console"])
}

/// Whether it is the free attribute of a formation that is given to an `open`.
fn is_file_stream(linter: &Linter<'_>, id: ExprId) -> bool {
    let Some(&Resolution::Attr { attr, .. }) = linter.names.resolution(id) else { return false };
    let (exprs, attr) = (&linter.module.exprs, &linter.module.attrs[attr]);
    let opens = |expr: &Expr| match expr {
        Expr::Apply { head, args } => {
            matches!(&exprs[*head], Expr::Dispatch { name, .. } if name == "open")
                && args.get(1).is_some_and(|scope| named(linter, scope.value) == attr.owner)
        }
        _ => false,
    };
    matches!(attr.kind, AttrKind::Free { .. }) && exprs.values().any(opens)
}
