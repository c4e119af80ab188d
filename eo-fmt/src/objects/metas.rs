//! Aliases, and the other places where a short name stands for a global one.

use eo_syntax::{Annotation, Meta, Name, Names};

/// Spells the metas out in full.
pub(super) fn expand(metas: &[Meta], names: &Names) -> Vec<Meta> {
    let mut metas = metas.to_vec();
    for alias in names.aliases() {
        let parts = &mut metas[alias.meta].parts;
        parts.pop();
        if parts.is_empty() {
            parts.push(alias.name.clone());
        }
        parts.push(rooted(&alias.path));
    }
    for meta in metas.iter_mut().filter(|meta| meta.head == "also") {
        if let [path] = meta.parts.as_mut_slice() {
            *path = rooted(names.alias(path).unwrap_or(path));
        }
    }
    metas
}

pub(super) fn type_name(name: &Name, names: &Names) -> Name {
    let variable = matches!(name.as_bytes(), [b'A'..=b'F']);
    match names.alias(name) {
        Some(path) => rooted(path),
        None if variable || name.contains('.') => name.clone(),
        None => rooted(name),
    }
}

pub(super) fn annotation(annotation: &Annotation, names: &Names) -> Annotation {
    match annotation {
        Annotation::Type { name, optional } => {
            Annotation::Type { name: type_name(name, names), optional: *optional }
        }
        Annotation::Callback(types) => {
            Annotation::Callback(types.iter().map(|name| type_name(name, names)).collect())
        }
    }
}

fn rooted(path: &Name) -> Name {
    if path.starts_with("Q.") { path.clone() } else { format!("Q.{path}").into() }
}
