//! The top of a file: its comment and its metas.

use crate::tree::Unit;

/// The lines above the first object. From 0.62 all comments stand here, each under the path of its attribute.
pub(super) fn header(unit: &Unit, displaced: &[(String, &[String])], aliases: &[String]) -> Vec<String> {
    let mut lines = unit.header.clone();
    for (path, comments) in displaced {
        lines.extend((!lines.is_empty()).then(|| "#".to_owned()));
        lines.extend(path.split_once('.').map(|(_, inner)| format!("# `{inner}`:")));
        lines.extend(comments.iter().cloned());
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
