//! What a reference manual says of an attribute, and where the names of a file lead.

use eo_syntax::TextRange;

use super::documentation::{declaration, documentation};
use super::hierarchy::decorated;
use super::markup::Markup;
use super::occurrences::Target;
use super::source::{Definition, Source, distinct};
use crate::{AttrRef, Db, File};

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Description {
    /// With its package and the objects around it.
    pub full_name: String,
    /// One line of EO.
    pub declaration: String,
    pub comment: Markup,
    /// For a free attribute, the attributes that its argument must offer.
    pub requirements: Vec<String>,
    /// The named formations that it decorates, or for any other attribute those that it is a copy of.
    pub origins: Vec<AttrRef>,
}

pub fn describe(db: &dyn Db, attr: AttrRef) -> Description {
    let (attr, mut comment) = (Definition { file: attr.file, attr: attr.attr }, Markup::default());
    if let Some(text) = documentation(db, attr) {
        comment.comment(&text);
    }
    let origins = attr.object(db).map_or_else(|| attr.objects(db), |object| decorated(db, object));
    Description {
        full_name: attr.full_name(db),
        declaration: declaration(db, attr),
        comment,
        requirements: attr.requirements(db),
        origins: distinct(origins.into_iter().filter_map(|object| object.definition(db)).map(public)),
    }
}

/// Each name of a file that surely means one attribute, in order. A declaration leads to itself.
pub fn name_links(db: &dyn Db, file: File) -> Vec<(TextRange, AttrRef)> {
    let source = Source::new(db, file);
    let known = source.occurrences().iter().filter(|occurrence| !source.guesses(occurrence));
    let links = known.filter_map(|occurrence| match source.targets(occurrence)[..] {
        [Target::Attribute(attr)] => Some((occurrence.range, public(attr))),
        _ => None,
    });
    links.collect()
}

fn public(Definition { file, attr }: Definition) -> AttrRef {
    AttrRef { file, attr }
}
