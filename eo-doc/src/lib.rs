//! The documentation of a project and of the built-in library, as a site that needs no server.
//!
//! ```
//! let mut db = eo_analysis::Database::default();
//! let file = db.open_untitled("twice.eo", "# Doubles.\n\n[x] > twice\n  x.times 2 > @\n");
//! let pages = eo_doc::site(&db, "numbers", &[file], eo_syntax::Version::CURRENT);
//! assert!(pages["objects/twice.html"].contains("Doubles."));
//! ```

mod html;
mod index;
mod object;
mod source;

use std::collections::BTreeMap;

use eo_analysis::ide::{Description, describe};
use eo_analysis::{AttrRef, Database, File, Origin};
use eo_syntax::{AttrId, Version};
use rustc_hash::{FxHashMap, FxHashSet};

/// Every page has this line, by which a later run knows that it may replace the page.
pub const MARK: &str = "<meta name=\"generator\" content=\"eo doc\">";

/// The text of each file of the site, by its path. The library of `version` is always a part of it.
pub fn site(db: &Database, title: &str, files: &[File], version: Version) -> BTreeMap<String, String> {
    let site = Site::new(db, title, files, version);
    let mut pages = BTreeMap::new();
    for entry in &site.entries {
        pages.insert(format!("objects/{}.html", entry.page), object::page(&site, entry));
    }
    for (&file, name) in &site.sources {
        pages.insert(format!("source/{name}.html"), source::page(&site, file));
    }
    pages.insert("index.html".into(), index::page(&site));
    pages.insert("eo-doc-index.js".into(), index::search_index(&site));
    pages.insert("eo-doc.js".into(), include_str!("../assets/search.js").into());
    pages.insert("eo-doc.css".into(), include_str!("../assets/style.css").into());
    pages
}

struct Site<'a> {
    db: &'a Database,
    title: &'a str,
    version: Version,
    /// The project's first, and each part in order of name.
    entries: Vec<Entry>,
    /// The place in `entries` of each top-level object.
    places: FxHashMap<AttrRef, usize>,
    /// The name of each file's page.
    sources: FxHashMap<File, String>,
}

/// A top-level object.
struct Entry {
    attr: AttrRef,
    description: Description,
    /// The name of its page.
    page: String,
    is_library: bool,
}

impl<'a> Site<'a> {
    fn new(db: &'a Database, title: &'a str, files: &[File], version: Version) -> Site<'a> {
        let library: Vec<File> = db.library_objects(version).map(|object| object.file).collect();
        let mut all: Vec<File> = files.iter().copied().chain(library).collect();
        all[files.len()..].sort_by_key(|file| file.path(db));
        let (mut entries, mut sources) = (Vec::new(), FxHashMap::default());
        let (mut object_names, mut source_names) = (FxHashSet::default(), FxHashSet::default());
        for file in all {
            let is_library = file.origin(db) == Origin::BuiltIn;
            let prefix = if is_library { "library." } else { "" };
            let shown = source::shown_path(db, file).replace('/', ".");
            sources.insert(file, unique(&format!("{prefix}{shown}"), &mut source_names));
            // What only the library uses has its source shown, for the names that lead there.
            let is_internal = is_library && file.path(db).iter().any(|part| part == "internal");
            for &attr in file.module(db).objects().iter().filter(|_| !is_internal && !is_suite(db, file)) {
                let (attr, description) = (AttrRef { file, attr }, describe(db, AttrRef { file, attr }));
                let page = unique(&format!("{prefix}{}", description.full_name), &mut object_names);
                entries.push(Entry { attr, description, page, is_library });
            }
        }
        entries.sort_by(|left, right| left.order().cmp(&right.order()));
        let places = entries.iter().enumerate().map(|(place, entry)| (entry.attr, place)).collect();
        Site { db, title, version, entries, places, sources }
    }

    /// The address of an attribute from a page in a folder: its documentation if it has any, or else its source.
    fn address(&self, attr: AttrRef) -> Option<String> {
        let Some(path) = self.path_to(attr) else { return self.source_address(attr) };
        let entry = &self.entries[*self.places.get(&AttrRef { attr: path[0], ..attr })?];
        let anchor =
            if path.len() > 1 { format!("#{}", anchor(self.db, attr.file, &path)) } else { String::new() };
        Some(format!("../objects/{}.html{anchor}", entry.page))
    }

    fn source_address(&self, attr: AttrRef) -> Option<String> {
        let line = attr.file.lines(self.db).line(attr.file.source_map(self.db).attrs[attr.attr].name.start());
        Some(format!("../source/{}.html#L{}", self.sources.get(&attr.file)?, line + 1))
    }

    /// The attributes that lead to one from the top level, if a page describes it.
    fn path_to(&self, attr: AttrRef) -> Option<Vec<AttrId>> {
        let (module, mut path) = (attr.file.module(self.db), vec![attr.attr]);
        while module.attrs[path[0]].owner != module.root {
            let (inner, names) = (&module.attrs[path[0]], attr.file.names(self.db));
            let siblings = module.attrs_of(names.scope(inner.owner).filter(|_| is_public(inner))?);
            path.insert(0, *siblings.iter().find(|&&it| module.attrs[it].value() == Some(inner.owner))?);
        }
        self.places.contains_key(&AttrRef { attr: path[0], ..attr }).then_some(path)
    }
}

impl Entry {
    fn order(&self) -> (bool, &str, &str) {
        (self.is_library, self.package(), self.name())
    }

    fn package(&self) -> &str {
        self.description.full_name.rsplit_once('.').map_or("", |(package, _)| package)
    }

    fn name(&self) -> &str {
        self.description.full_name.rsplit('.').next().unwrap_or_default()
    }
}

/// Whether other files can take the attribute by a name, and it is no test or decoratee.
fn is_public(attr: &eo_syntax::Attr) -> bool {
    !attr.is_test() && !attr.is_receiver() && (attr.is_free() || !attr.anonymous && attr.name != "@")
}

/// Whether the top-level objects of a file are tests.
fn is_suite(db: &Database, file: File) -> bool {
    let module = file.module(db);
    module.metas.iter().any(|meta| meta.head == "junit" || meta.head == "tests")
        && module.attrs.values().all(|it| !it.is_test())
}

fn anchor(db: &Database, file: File, path: &[AttrId]) -> String {
    let module = file.module(db);
    let names = path[1..].iter().map(|&attr| module.attrs[attr].written_name().map_or("", |name| name));
    format!("attribute.{}", safe(&names.collect::<Vec<_>>().join(".")))
}

/// A name that any file system and any address can hold.
fn safe(name: &str) -> String {
    let part = |it: char| match it {
        'a'..='z' | 'A'..='Z' | '0'..='9' | '-' | '.' => it.to_string(),
        _ => format!("_{:x}", u32::from(it)),
    };
    name.chars().map(part).collect()
}

/// [`safe`], short, and unlike all `taken` even where letter case does not count.
fn unique(name: &str, taken: &mut FxHashSet<String>) -> String {
    let name: String = safe(name.trim_start_matches('.')).chars().take(180).collect();
    let mut names = std::iter::once(name.clone()).chain((2..).map(|number| format!("{name}-{number}")));
    names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default()
}
