//! The official layout of current EO.
//!
//! One pass restores sugar ([`sugar`]), decides where each private attribute is written
//! ([`handles`], [`inlining`], [`hosting`]), spells each object as a head and a tail ([`spelling`]),
//! and picks the cheapest arrangement of those on lines ([`layout`], [`penalty`]).

mod globals;
mod handles;
mod hosting;
mod inlining;
mod layout;
mod outline;
mod penalty;
mod scopes;
mod spelling;
mod sugar;

use std::fmt::Write;

use eo_syntax::{Feature, Meta};

use self::globals::GlobalNames;
pub(crate) use self::sugar::rename_identities;
use crate::Options;
use crate::source::{Resolved, Source};

/// Whether an attribute with a handle may move to where it is used.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Handles {
    Move,
    Stay,
}

/// Prints the program once; `None` if the layout has no form for it.
pub(crate) fn print(
    source: &Source,
    resolved: &Resolved,
    options: &Options,
    handles: Handles,
) -> Option<String> {
    let [object] = resolved.program.objects.as_slice() else { return None };
    let mut object = object.clone();
    sugar::restore(&mut object);
    let mut private = false;
    object.walk(&mut |inner| private |= inner.is_private());
    if private {
        let is_revised = source.has(Feature::RevisedLayout);
        let declared = handles::Declared::new(&object, handles, source.has(Feature::SelfReference));
        object = handles::keep_needed(&object, &declared.pinned, is_revised);
        object = inlining::inline(&object, declared.pinned.clone(), is_revised);
        sugar::restore_constants(&mut object);
        object = hosting::host(&object, (handles == Handles::Stay).then_some(&declared.pinned), is_revised);
        declared.name_the_rest(&mut object);
    } else {
        sugar::restore_constants(&mut object);
    }
    let globals = GlobalNames::new(&object, source, resolved);
    let mut text = header(&source.comments().collect::<Vec<_>>(), &globals.metas());
    layout::write(&spelling::spell(&object, &globals, source.parse.dialect.version), options, &mut text)?;
    Some(text)
}

fn header(comments: &[&str], metas: &[Meta]) -> String {
    let mut text = String::new();
    for comment in comments {
        let comment = comment.strip_prefix(' ').unwrap_or(comment);
        let _ = writeln!(text, "#{}{comment}", if comment.is_empty() { "" } else { " " });
    }
    if !comments.is_empty() {
        text.push('\n');
    }
    for meta in metas {
        text.push('+');
        text.push_str(&meta.head);
        match meta.parts.as_slice() {
            [name, path] if meta.head == "alias" && path.rsplit('.').next() == Some(name) => {
                let _ = write!(text, " {}", path.strip_prefix("Q.").unwrap_or(path));
            }
            parts => text.extend(parts.iter().flat_map(|part| [" ", part])),
        }
        text.push('\n');
    }
    if !metas.is_empty() {
        text.push('\n');
    }
    text
}
