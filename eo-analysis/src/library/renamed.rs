//! The names of the library that other versions have for the same thing.

use eo_syntax::{Name, Version};

use super::{EDITIONS, FAMILIES, Library, edition_of, root_package};
use crate::globals::{in_library, join, last_segment};

/// Each attribute's first name, then every later one with the version that brought it.
const ATTRIBUTES: &[(&str, &[(&str, Version)])] = &[
    ("add", &[("plus", Version(0, 23, 11))]),
    ("sub", &[("minus", Version(0, 23, 11))]),
    ("mul", &[("times", Version(0, 23, 11))]),
    ("less", &[("lt", Version(0, 23, 11))]),
    ("leq", &[("lte", Version(0, 23, 11))]),
    ("greater", &[("gt", Version(0, 23, 11))]),
    ("geq", &[("gte", Version(0, 23, 11))]),
    ("get", &[("at", Version(0, 23, 15))]),
    ("append", &[("with", Version(0, 23, 15))]),
    ("map", &[("mapped", Version(0, 23, 17))]),
    ("mapi", &[("mappedi", Version(0, 23, 17))]),
    ("reduce", &[("reduced", Version(0, 23, 17))]),
    ("reducei", &[("reducedi", Version(0, 23, 17))]),
    ("nextLine", &[("next-line", Version(0, 22, 0))]),
    ("toInt", &[("as-int", Version(0, 22, 0)), ("as-number", Version(0, 39, 0))]),
    ("toFloat", &[("as-float", Version(0, 22, 0)), ("as-number", Version(0, 39, 0))]),
    ("trim", &[("trimmed", Version(0, 28, 15))]),
    ("is-alphabetic", &[("is-alpha", Version(0, 28, 15))]),
    ("lower-case", &[("low-cased", Version(0, 28, 15)), ("lower", Version(0, 63, 0))]),
    ("upper-case", &[("up-cased", Version(0, 28, 15)), ("upper", Version(0, 63, 0))]),
    ("pow", &[("power", Version(0, 62, 0))]),
    ("sin", &[("sine", Version(0, 62, 0))]),
    ("cos", &[("cosine", Version(0, 62, 0))]),
    ("asin", &[("arc-sine", Version(0, 62, 0))]),
    ("acos", &[("arc-cosine", Version(0, 62, 0))]),
    ("sprintf", &[("printf", Version(0, 62, 0))]),
    ("sscanf", &[("scanf", Version(0, 62, 0))]),
    ("max", &[("maximum", Version(0, 62, 0))]),
    ("min", &[("minimum", Version(0, 62, 0))]),
];

/// Another name for the same attribute or object.
pub(crate) struct Counterpart {
    pub name: Name,
    /// The version that brought the later of the two names.
    since: Version,
    is_later: bool,
}

impl Counterpart {
    /// "`add` is `plus` since 0.23.11"
    pub fn sentence(&self, written: &str) -> String {
        format!(
            "`{written}` is `{}` {} {}",
            self.name,
            if self.is_later { "since" } else { "before" },
            self.since
        )
    }
}

/// The other names that the attribute has had.
pub(crate) fn counterparts(name: &str) -> Vec<Counterpart> {
    let mut found = Vec::new();
    for &(first, later) in ATTRIBUTES {
        let all: Vec<(&str, Version)> =
            [(first, Version(0, 0, 0))].into_iter().chain(later.to_vec()).collect();
        let Some(own) = all.iter().position(|it| it.0 == name) else { continue };
        found.extend((0..all.len()).rev().filter(|&other| other != own).map(|other| Counterpart {
            name: all[other].0.into(),
            since: all[if other > own { other } else { other + 1 }].1,
            is_later: other > own,
        }));
    }
    found
}

impl Library {
    /// The path that this version has for the global object that another one calls `name`.
    pub fn moved(&self, name: &str) -> Option<Counterpart> {
        let family = FAMILIES.iter().find(|family| family.serves.contains(self.version))?;
        let (here, editions) = (edition_of(self.version), || EDITIONS.iter().copied().enumerate());
        family.templates.iter().find_map(|template| {
            let path = template.path(self.version).filter(|path| last_segment(path) != name)?;
            let has_name =
                |&(_, version): &(usize, Version)| template.path(version).map(last_segment) == Some(name);
            let (there, _) = editions().filter(has_name).min_by_key(|(edition, _)| edition.abs_diff(here))?;
            // The change is at the first edition after the earlier of the two in which its name is another.
            let (earlier, own) = if there < here { (there, name) } else { (here, last_segment(path)) };
            let (_, since) =
                editions().skip(earlier).find(|it| template.path(it.1).map(last_segment) != Some(own))?;
            Some(Counterpart {
                name: join(root_package(self.version), in_library(path)),
                since,
                is_later: there < here,
            })
        })
    }
}
