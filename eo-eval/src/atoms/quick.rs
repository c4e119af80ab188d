//! The atoms that are run as soon as their arguments are known, before anybody asks for their results.
//! The result may never be needed, so each is pure and takes next to no time.

use crate::code::Speed;

/// Their time depends on no argument.
const ALWAYS: [(&str, &[&str]); 4] = [
    ("string", &["as-ascii"]),
    ("number", &["abs", "sqrt", "floor", "mod", "is-nan", "is-finite", "is-integer", "as-i64", "as-char"]),
    ("bytes", &["as-i64", "as-number", "as-bool"]),
    ("i64", &["as-number", "plus", "minus", "times", "div", "neg", "lt", "lte", "gt", "gte"]),
];

/// Their time depends on the sizes of their arguments alone.
const WHEN_SHORT: [(&str, &[&str]); 2] = [
    (
        "string",
        &[
            "printf",
            "slice",
            "contains",
            "starts-with",
            "ends-with",
            "index-of",
            "is-alpha",
            "is-digit",
            "lower",
            "upper",
        ],
    ),
    ("bytes", &["and", "or", "xor", "not", "left", "right", "slice"]),
];

/// Each as the id of its owner and its name.
pub(super) fn all() -> impl Iterator<Item = (&'static str, &'static str, Speed)> {
    let tables = [(&ALWAYS[..], Speed::Quick), (&WHEN_SHORT[..], Speed::QuickWhenShort)];
    let owners = tables
        .into_iter()
        .flat_map(|(table, speed)| table.iter().map(move |&(owner, names)| (owner, names, speed)));
    owners.flat_map(|(owner, names, speed)| names.iter().map(move |&name| (owner, name, speed)))
}

pub(super) fn speed_of(id: &str) -> Speed {
    all()
        .find(|&(owner, name, _)| id.split_once('.') == Some((owner, name)))
        .map_or(Speed::Unknown, |quick| quick.2)
}

pub(super) fn is_named(name: &str) -> bool {
    all().any(|quick| quick.1 == name)
}
