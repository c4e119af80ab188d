//! The top of a file: its comment and its metas.

use crate::tree::Unit;

/// The lines above the first object. From 0.62 all comments stand here, each in a list under the path of its
/// attribute, where hovers and `eo doc` find it.
pub(super) fn header(unit: &Unit, displaced: &[(String, &[String])], aliases: &[String]) -> Vec<String> {
    let mut lines = unit.header.clone();
    let mut is_listing = false;
    for (path, comments) in displaced {
        let inner = path.split_once('.').map(|(_, inner)| inner);
        lines.extend((!lines.is_empty() && !is_listing).then(|| "#".to_owned()));
        is_listing = inner.is_some();
        let Some(inner) = inner else {
            lines.extend(comments.iter().cloned());
            continue;
        };
        let words = comments.iter().map(|line| line[1..].strip_prefix(' ').unwrap_or(&line[1..]));
        let start = |index| if index == 0 { format!("# - `{inner}`: ") } else { "#   ".to_owned() };
        lines
            .extend(words.filter(|it| !it.is_empty()).enumerate().map(|(index, words)| start(index) + words));
    }
    lines.extend((!lines.is_empty()).then(String::new));
    let metas = unit
        .metas
        .iter()
        .map(|meta| meta.parts.iter().fold(format!("+{}", meta.head), |line, part| format!("{line} {part}")));
    let comments = lines.len();
    lines.extend(aliases.iter().cloned().chain(metas));
    lines.extend((lines.len() > comments).then(String::new));
    lines
}
