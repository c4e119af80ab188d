//! Aliases, and the other places where a short name stands for a global one.

use eo_syntax::{Annotation, Meta, Name};
use rustc_hash::FxHashMap;

/// The path from `Q` that each alias stands for, with its `Q.`.
pub(super) struct Aliases(FxHashMap<Name, Name>);

/// Spells the metas out in full.
pub(super) fn expand(metas: &[Meta]) -> (Vec<Meta>, Aliases) {
    let mut metas = metas.to_vec();
    let mut aliases = Aliases(FxHashMap::default());
    for meta in metas.iter_mut().filter(|meta| meta.head == "alias") {
        let Some(path) = meta.parts.pop() else { continue };
        if meta.parts.is_empty() {
            meta.parts.push(path.rsplit('.').next().unwrap_or_default().into());
        }
        let path = rooted(&path);
        aliases.0.entry(meta.parts[0].clone()).or_insert(path.clone());
        meta.parts.push(path);
    }
    for meta in metas.iter_mut().filter(|meta| meta.head == "also") {
        if let [path] = meta.parts.as_mut_slice() {
            *path = aliases.0.get(path).cloned().unwrap_or_else(|| rooted(path));
        }
    }
    (metas, aliases)
}

impl Aliases {
    /// The segments after `Q` of a name that no formation declares.
    /// `None` when its alias has a path that code cannot spell.
    pub fn global<'a>(&'a self, name: &'a str) -> Option<impl Iterator<Item = &'a str>> {
        let segments = self.0.get(name).map_or(name, |path| &path["Q.".len()..]).split('.');
        let is_name = |word: &str| {
            word.starts_with(|c: char| c.is_ascii_lowercase())
                && !word.contains(|c| ",|':;!?[]{}()".contains(c))
        };
        segments.clone().all(is_name).then_some(segments)
    }

    pub fn type_name(&self, name: &Name) -> Name {
        let variable = matches!(name.as_bytes(), [b'A'..=b'F']);
        match self.0.get(name) {
            Some(path) => path.clone(),
            None if variable || name.contains('.') => name.clone(),
            None => rooted(name),
        }
    }

    pub fn annotation(&self, annotation: &Annotation) -> Annotation {
        match annotation {
            Annotation::Type { name, optional } => {
                Annotation::Type { name: self.type_name(name), optional: *optional }
            }
            Annotation::Callback(names) => {
                Annotation::Callback(names.iter().map(|name| self.type_name(name)).collect())
            }
        }
    }
}

fn rooted(path: &Name) -> Name {
    if path.starts_with("Q.") { path.clone() } else { format!("Q.{path}").into() }
}
