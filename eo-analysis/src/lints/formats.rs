//! Rules on calls of library objects: format strings, and `seq`.

use eo_syntax::{Arg, AttrKind, Expr, ExprId, Feature, Literal};

use super::{Linter, edits, finding, with_fix};
use crate::diagnostic::Diagnostic;
use crate::globals::in_library;

/// A call of `sprintf` or `printf`.
struct Call<'db> {
    id: ExprId,
    /// How many values the format takes, if it is a literal.
    placeholders: Option<usize>,
    /// The arguments after the format.
    rest: &'db [Arg],
    /// It is `sprintf`, which is all that the official linter knows.
    is_sprintf: bool,
}

fn calls<'db>(linter: &Linter<'db>) -> impl Iterator<Item = Call<'db>> {
    let exprs = &linter.module.exprs;
    exprs.iter().filter_map(move |(id, expr)| {
        let Expr::Apply { head, args } = expr else { return None };
        let (Expr::Name(name) | Expr::Dispatch { name, .. }) = &exprs[*head] else { return None };
        if !name.ends_with("printf") || args.iter().any(|arg| arg.spread || arg.binding.is_some()) {
            return None;
        }
        let (format, rest) = match exprs[*head] {
            Expr::Dispatch { receiver, .. }
                if name == "printf"
                    && linter.version.has(Feature::PackageMethods)
                    && matches!(exprs[receiver], Expr::Data(_)) =>
            {
                (receiver, args.as_slice())
            }
            _ => {
                let path = linter.global_path(*head)?;
                let is_known =
                    matches!(in_library(&path), "txt.sprintf" | "tt.sprintf" | "sprintf" | "string.printf");
                (args.first().filter(|_| is_known)?.value, &args[1..])
            }
        };
        let placeholders = match &exprs[format] {
            Expr::Data(Literal::String(text)) => {
                let count = placeholders(text, linter.version.has(Feature::Varargs));
                // A placeholder that does not exist is a fault of its own, and spoils the count.
                (linter.is_strict || count == placeholders(text, true)).then_some(count)
            }
            _ => None,
        };
        Some(Call { id, placeholders, rest, is_sprintf: name == "sprintf" })
    })
}

/// How many values a format takes. Classic EO has every conversion of Java's.
fn placeholders(format: &str, any_conversion: bool) -> usize {
    let (mut next, mut highest, mut rest) = (0, 0, format);
    while let Some((_, after)) = rest.split_once('%') {
        let conversion = after.trim_start_matches(|c: char| c.is_ascii_digit() || "$-+#,.(<".contains(c));
        let options = &after[..after.len() - conversion.len()];
        let takes_value = conversion.starts_with(|c: char| {
            "sdfxb".contains(c) || any_conversion && c.is_ascii_alphabetic() && c != 'n'
        });
        match options.split_once('$').and_then(|(position, _)| position.parse().ok()) {
            Some(position) if takes_value => highest = highest.max(position),
            None if takes_value && !options.contains('<') => next += 1,
            _ => {}
        }
        rest = conversion.strip_prefix('%').unwrap_or(conversion);
    }
    highest.max(next)
}

pub(super) fn without_placeholders(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let plain = calls(linter).filter(|call| call.placeholders == Some(0));
    plain
        .map(|call| {
            finding(
                linter.map.exprs[call.id].token,
                "the format has no placeholder such as `%s`, so the string alone would do",
            )
        })
        .collect()
}

pub(super) fn wrong_arguments(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let check = |call: Call<'_>| {
        let given = match (call.rest, call.rest.first().map(|first| &linter.module.exprs[first.value])) {
            (values, _) if linter.version.has(Feature::Varargs) => Ok(values.len()),
            ([_], Some(Expr::Tuple(items))) => Ok(items.len()),
            ([_, _, ..], _) => Err("the values for a format go in one tuple, `* a b`"),
            ([_], Some(Expr::Data(_))) => Err("the value for a format goes in a tuple, `* a`"),
            _ if linter.is_strict && call.is_sprintf => {
                Err("the values for a format are not written as a tuple")
            }
            _ => return None,
        };
        let message = match given {
            Ok(given) => {
                let wanted = call.placeholders.filter(|&wanted| wanted != given && !call.rest.is_empty())?;
                format!(
                    "the format takes {wanted} value{}, and is given {given}",
                    if wanted == 1 { "" } else { "s" }
                )
            }
            Err(message) => message.to_owned(),
        };
        (!is_in_test(linter, call.id) || linter.is_strict && call.is_sprintf)
            .then(|| finding(linter.map.exprs[call.id].token, message))
    };
    calls(linter).filter_map(check).collect()
}

/// Tests make wrong calls on purpose.
fn is_in_test(linter: &Linter<'_>, id: ExprId) -> bool {
    let at = linter.map.exprs[id].token;
    linter.module.metas.iter().any(|meta| meta.head == "junit" || meta.head == "tests")
        || linter.attrs().any(|(test, attr)| {
            matches!(attr.kind, AttrKind::Test { .. }) && linter.map.attrs[test].range.contains_range(at)
        })
}

pub(super) fn sparse_seq(linter: &Linter<'_>) -> Vec<Diagnostic> {
    let exprs = &linter.module.exprs;
    let check = |(id, expr): (ExprId, &Expr)| {
        let Expr::Apply { head, args } = expr else { return None };
        let (Expr::Name(name) | Expr::Dispatch { name, .. }) = &exprs[*head] else { return None };
        let steps = match (&args[..], &exprs[args.first().filter(|_| name == "seq")?.value]) {
            _ if linter.version.has(Feature::Varargs) => args,
            ([_], Expr::Tuple(items)) => items,
            _ => return None,
        };
        let [Arg { value: only, spread: false, .. }] = steps[..] else { return None };
        let is_library = in_library(&linter.global_path(*head)?) == "seq";
        is_library.then(|| {
            with_fix(
                finding(linter.map.exprs[id].token, "this `seq` has one step"),
                edits::unwrap(linter, id, only),
            )
        })
    };
    exprs.iter().filter_map(check).collect()
}
