//! How one version spells a reference, from the place where it stands.

use std::collections::BTreeMap;

use eo_syntax::{Feature, Name, Version};
use rustc_hash::FxHashSet;

use crate::library::Edition;
use crate::tree::{Formation, Global, Scope, Unit, Written};

const PREFIX: &str = "org.eolang.";

pub(super) struct Speller<'a> {
    unit: &'a Unit,
    version: Version,
    library: &'a Edition,
    paths: &'a FxHashSet<Name>,
    /// The formations around the place, the outermost first.
    open: Vec<&'a Formation>,
    /// The path that each plain name has been used for, and whether that takes an alias.
    taken: BTreeMap<Name, (Name, bool)>,
}

impl<'a> Speller<'a> {
    pub fn new(unit: &'a Unit, version: Version, library: &'a Edition, paths: &'a FxHashSet<Name>) -> Self {
        let own =
            unit.objects.iter().map(|object| (object.name.clone(), (unit.path_of(&object.name), false)));
        Speller { unit, version, library, paths, open: Vec::new(), taken: own.collect() }
    }

    pub fn enter(&mut self, formation: &'a Formation) {
        self.open.push(formation);
    }

    pub fn leave(&mut self) {
        self.open.pop();
    }

    /// The metas that the names spelled so far need.
    pub fn aliases(&self) -> Vec<String> {
        let aliases = self.taken.iter().filter(|(_, (_, is_alias))| *is_alias);
        let meta = |(name, (path, _)): (&Name, &(Name, bool))| match last(path) == name {
            true => format!("+alias {path}"),
            false => format!("+alias {name} {path}"),
        };
        let mut metas: Vec<String> = aliases.map(meta).collect();
        metas.sort();
        metas
    }

    pub fn scope(&self, scope: Scope) -> String {
        match self.open.iter().rev().position(|open| open.scope == scope) {
            None | Some(0) => "$".to_owned(),
            Some(levels) => vec!["^"; levels].join("."),
        }
    }

    pub fn local(&self, scope: Scope, name: &Name) -> String {
        let declared =
            |open: &&'a Formation| open.attrs.iter().find(|attr| attr.name == *name && !attr.is_test());
        let nearest = self.open.iter().rev().find_map(|open| Some((open.scope, declared(open)?)));
        let is_in_sight = nearest.is_some_and(|(owner, attr)| {
            owner == scope
                && name != "@"
                && (attr.is_handle && self.version.has(Feature::Handles) || !self.spells_parents())
        });
        match self.scope(scope) {
            holder
                if holder == "$" && (name == "@" || nearest.is_some_and(|(owner, _)| owner == scope))
                    || is_in_sight =>
            {
                name.to_string()
            }
            holder => format!("{holder}.{name}"),
        }
    }

    /// Between the end of `&` and 0.50.1, the official compiler loses its way to some outer names.
    fn spells_parents(&self) -> bool {
        let has = |feature| self.version.has(feature);
        has(Feature::ExplicitParents) || !has(Feature::Home) && !has(Feature::LexicalDecoratee)
    }

    pub fn library(&mut self, id: &str) -> String {
        self.global(&Global::Library(id.into()), &Written::Otherwise)
    }

    pub fn global(&mut self, global: &Global, written: &Written) -> String {
        let (path, is_library) = match global {
            Global::Library(id) => (self.library.path(id).unwrap_or(id).clone(), true),
            Global::Path(path) => (path.clone(), false),
        };
        let has_prefix = self.version.has(Feature::OrgEolangPrefix);
        let inner = if has_prefix { path.strip_prefix(PREFIX) } else { Some(path.as_str()) };
        let name = match written {
            // An alias that only repeated the object's old name follows the object.
            Written::Plain(_) if is_library => Some(last(&path)),
            Written::Plain(name) => Some(name.as_str()),
            Written::Otherwise => inner.filter(|inner| !inner.contains('.')),
            Written::Rooted => None,
            Written::Verbatim => return path.to_string(),
        };
        if let Some(name) = name.filter(|name| self.claim(name, &path, inner)) {
            return name.to_owned();
        }
        let package = inner.and_then(|inner| inner.split_once('.')).map(|(package, _)| package);
        match inner {
            Some(inner) if has_prefix && self.version.has(Feature::EolangRoot) => format!("QQ.{inner}"),
            Some(inner)
                if !has_prefix
                    && *written == Written::Otherwise
                    && package.is_some_and(|it| self.claim(it, it, Some(it))) =>
            {
                inner.to_owned()
            }
            _ if path.is_empty() => "Q".to_owned(),
            _ => format!("Q.{path}"),
        }
    }

    /// Whether `name` can stand for `path` here. `inner` is the path from where plain names are looked for.
    fn claim(&mut self, name: &str, path: &str, inner: Option<&str>) -> bool {
        if self.open.iter().any(|open| open.attrs.iter().any(|attr| attr.name == name && !attr.is_test())) {
            return false;
        }
        let beside = self.unit.path_of(name);
        let sibling =
            (self.version.has(Feature::PackageScope) && self.paths.contains(&beside)).then_some(beside);
        let is_found = sibling.map_or(inner == Some(name), |sibling| sibling == path);
        if !is_found && !path.contains('.') {
            return false;
        }
        self.taken.entry(name.into()).or_insert((path.into(), !is_found)).0 == path
    }

    /// What follows the name of an atom that returns `result`.
    pub fn atom(&self, result: &str) -> String {
        if self.unit.is_exact && !self.version.has(Feature::QuestionAtoms) {
            return format!(" /{result}");
        }
        let is_unknown = result == "?";
        let name = match result.trim_start_matches("Q.").trim_start_matches(PREFIX) {
            "int" | "float" if !self.version.has(Feature::Integers) => "number",
            "array" if !self.version.has(Feature::Arrays) => "tuple",
            name => name,
        };
        if self.version.has(Feature::QuestionAtoms) {
            " ?".to_owned()
        } else if self.version.has(Feature::TypeVariables) && (is_unknown || name.len() == 1) {
            format!(" /{}", if is_unknown { "A" } else { name })
        } else if self.version.has(Feature::RootedAtomTypes) {
            format!(" /Q.{}", if is_unknown { "bytes" } else { name })
        } else if self.version.has(Feature::UnknownAtomType) {
            format!(" /{name}")
        } else {
            format!(" /{PREFIX}{}", if is_unknown { "bytes" } else { name })
        }
    }
}

fn last(path: &str) -> &str {
    path.rsplit('.').next().unwrap_or(path)
}
