//! Objects of the library that kept their names and changed on rare input. Each use gets a note.
//!
//! ```eo-0.62.1
//! [text] > words
//!   text.split " " > @
//! ```
//!
//! ```eo-0.63.0
//! [text] > words
//!   text.split " " > @
//! ```

use eo_syntax::Rule;

use super::{Context, Remark};
use crate::tree::Unit;

const SERIES: &[&str] = &[
    "number.power",
    "number.sqrt",
    "number.exp",
    "number.ln",
    "number.sine",
    "number.cosine",
    "number.arc-sine",
    "number.arc-cosine",
];

/// The rule that one of the two versions follows, the objects that it changes, and how.
const CHANGES: &[(Rule, &[&str], &str)] = &[
    (Rule::SeriesFunctions, SERIES, "the last digits of this may differ now"),
    (Rule::RefinedNumbers, SERIES, "the last digits of this may differ now"),
    (Rule::CheckedConversions, &["number.as-i64"], "this now fails on a number that does not fit"),
    (Rule::LooseText, &["string.scanf"], "a scan now starts only at the start of its text"),
    (
        Rule::LooseText,
        &["string.trimmed", "string.trimmed-left", "string.trimmed-right"],
        "this now trims all white space",
    ),
    (Rule::SplitKeepsEmpty, &["string.split"], "the empty text now splits into one empty piece"),
    (
        Rule::EmptyLineEndsInput,
        &["stdin.all-lines"],
        "an empty line did not end the input in one of the two versions",
    ),
    (Rule::WalkSkipsRoot, &["directory.walk"], "a walk now leaves out the directory itself"),
    (Rule::StrictUris, &["uri"], "a scheme or a port that is not well formed is now empty"),
    (Rule::PutChecksSize, &["chunk.put"], "`put` now refuses data that is longer than its block"),
];

pub fn run(context: &mut Context, unit: &mut Unit) {
    let crossed: Vec<_> =
        CHANGES.iter().filter(|(rule, ..)| context.was(*rule) != context.will(*rule)).collect();
    unit.rewrite_calls(&mut |node| {
        let notes = crossed.iter().filter(|(_, keys, _)| node.calls(keys));
        context.remarks.extend(notes.map(|&&(_, _, how)| Remark {
            file: None,
            at: node.at,
            reason: how.into(),
            advice: None,
        }));
    });
}
