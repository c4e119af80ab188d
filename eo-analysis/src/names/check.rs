//! The errors of names: unknown, declared twice, or pointing past the outermost object.

use eo_syntax::{Dialect, Expr, ExprId, Feature, Fix, Module, Name, Severity, SourceMap, TextRange, Version};
use rustc_hash::FxHashMap;

use super::{Alias, Names, Outward, Resolution};
use crate::database::Db;
use crate::diagnostic::{Category, Diagnostic};
use crate::file::File;
use crate::globals::{join, last_segment, parent_package};
use crate::library::Library;
use crate::reach::is_unasked;
use crate::suggest::{Budget, nearest};

pub(crate) fn check(db: &dyn Db, file: File, found: &mut Vec<Diagnostic>) {
    let (module, map) = (file.module(db), file.source_map(db));
    let mut checker = Checker {
        db,
        file,
        module,
        map,
        names: file.names(db),
        dialect: file.dialect(db),
        found,
        suggestions: Budget::new(module),
    };
    checker.aliases();
    checker.object_count();
    let names = checker.names;
    for (id, expr) in module.exprs.iter().filter(|&(id, _)| id == module.root || names.scope(id).is_some()) {
        match (expr, checker.names.resolution(id)) {
            (Expr::Formation(_), _) => checker.duplicates(id),
            (Expr::Name(name), Some(Resolution::Unknown(path))) => checker.unknown_name(id, name, path),
            (Expr::Name(name), Some(Resolution::Attr { .. })) => checker.outer_name(id, name),
            (Expr::Dispatch { name, .. }, Some(Resolution::Unknown(path))) => {
                checker.unknown_member(id, name, path)
            }
            (Expr::This | Expr::Parent | Expr::Home | Expr::Dispatch { .. }, None) => checker.outward(id),
            _ => {}
        }
    }
}

struct Checker<'a> {
    db: &'a dyn Db,
    file: File,
    module: &'a Module,
    map: &'a SourceMap,
    names: &'a Names,
    dialect: Dialect,
    found: &'a mut Vec<Diagnostic>,
    suggestions: Budget,
}

fn error(code: &'static str, range: TextRange, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Category::Name, code, range, message)
}

impl Checker<'_> {
    /// How bad it is that nothing has this path; `None` when the version's library may well have it.
    fn absence(&self, path: &str) -> Option<Severity> {
        let Dialect { version, oldest, newest } = self.dialect;
        let prefixed = version.has(Feature::OrgEolangPrefix);
        let in_library = path.strip_prefix("org.eolang.").or(Some(path).filter(|_| !prefixed));
        // A version that is only inferred may be wrong, and another plausible one may have the object.
        let is_plausible = in_library.is_some_and(|path| Library::ever_serves(path, oldest, newest));
        Some(if is_plausible { Severity::Warning } else { Severity::Error })
    }

    /// The path of an object of that name in some package, the project's own first.
    fn elsewhere(&self, name: &str) -> Option<Name> {
        let paths = self
            .file
            .globals_starting_with(self.db, name)
            .into_iter()
            .filter(|path| last_segment(path) == name);
        paths.min_by_key(|path| Some(parent_package(path)) != self.module.package().map(Name::as_str))
    }

    fn in_doubt(&self, expr: ExprId) -> bool {
        self.names
            .scopes(expr)
            .any(|scope| self.module.formation(scope).is_some_and(|formation| formation.incomplete))
    }

    fn unknown_name(&mut self, id: ExprId, name: &str, path: &str) {
        if self.in_doubt(id) || self.names.alias(name).is_some() {
            return;
        }
        let range = self.map.exprs[id].token;
        if name == "@" {
            let found =
                error("unknown-name", range, "The φ object is used, but absent in self or parents scope");
            let found = found.with_hint("no formation around this line has an attribute named `@`");
            let lenient = !self.dialect.version.has(Feature::LexicalDecoratee);
            return self.found.push(if lenient { found.with_severity(Severity::Warning) } else { found });
        }
        let Some(severity) = self.absence(path) else { return };
        let mut found =
            error("unknown-name", range, format!("unknown name `{name}`")).with_severity(severity);
        if self.may_be_of_decoratee(id, name) {
            let hint = format!("a plain name is not looked for in the decoratee: write `$.{name}`");
            found = found.with_hint(hint).with_severity(Severity::Warning);
        } else if let Some(hint) = self.file.nested_project_hint(self.db, name) {
            found = found.with_hint(hint);
        } else if self.suggestions.take() {
            let attrs = self
                .names
                .scopes(id)
                .flat_map(|scope| self.module.attrs_of(scope))
                .map(|&attr| &self.module.attrs[attr]);
            let local = attrs.filter(|attr| !attr.is_test()).filter_map(|attr| attr.written_name());
            let mut global = self.file.package_members(self.db, parent_package(path));
            if let Some(package) =
                self.module.package().filter(|_| self.dialect.version.has(Feature::PackageScope))
            {
                global.extend(self.file.package_members(self.db, package));
            }
            let candidates = local.chain(self.names.aliases().iter().map(|alias| &alias.name)).chain(&global);
            found = match self.elsewhere(name) {
                Some(path) => self.with_alias(found, &path),
                None if let Some(other) = self.file.library(self.db).moved(name) => {
                    let fix = Fix::replace(
                        format!("Change to `Q.{}`", other.name),
                        range,
                        format!("Q.{}", other.name),
                    );
                    Diagnostic { fix: Some(fix), ..found.with_hint(other.sentence(name)) }
                }
                None if Version::once_had_global(name) => found.with_hint(format!(
                    "another version of EO had it, but this file is read as {}",
                    self.dialect.version
                )),
                None => found.with_nearest(nearest(name, candidates.map(Name::as_str))),
            };
        }
        self.found.push(found);
    }

    /// Whether the name is one that the library gives to attributes, and stands in an attribute of a decorator
    /// that nothing asks for. The official build lets that pass, and no run of the file gets there.
    fn may_be_of_decoratee(&self, id: ExprId, name: &str) -> bool {
        let attrs = self.names.scope(id).map_or(&[][..], |scope| self.module.attrs_of(scope));
        let is_given = |value| matches!(self.names.resolution(value), Some(&Resolution::Attr { attr, .. }) if self.module.attrs[attr].is_free());
        attrs
            .iter()
            .map(|&attr| &self.module.attrs[attr])
            .any(|it| it.name == "@" && it.value().is_some_and(is_given))
            && Library::may_be_method(name, self.dialect.version)
            && self.suggestions.take()
            && is_unasked(self.db, self.file, id)
    }

    /// A plain name that may belong to a formation further out.
    fn outer_name(&mut self, id: ExprId, name: &str) {
        let Some((attr, hops)) = self.names.outer_name(self.module, id) else { return };
        if !self.dialect.version.has(Feature::ExplicitParents) || self.in_doubt(id) {
            return;
        }
        let (token, parents) = (self.map.exprs[id].token, "^.".repeat(hops as usize));
        let message = format!(
            "The \"{name}\" object is declared in an enclosing scope, write it as \"{parents}{name}\""
        );
        let sure = self.dialect.surely_has(Feature::ExplicitParents);
        let found = error("missing-parent", token, message)
            .with_severity(if sure { Severity::Error } else { Severity::Warning })
            .with_hint(format!(
                "EO {} does not look for a name in the formations around it",
                self.dialect.version
            ))
            .with_related(self.file, self.map.attrs[attr].name, "declared here");
        let fix = Fix::replace(format!("Write `{parents}{name}`"), TextRange::empty(token.start()), parents);
        self.found.push(Diagnostic { fix: Some(fix), fix_is_safe: sure, ..found });
    }

    fn with_alias(&self, found: Diagnostic, path: &str) -> Diagnostic {
        let line = format!("+alias {path}");
        let text = self.file.text(self.db);
        let newline = if text.contains("\r\n") { "\r\n" } else { "\n" };
        let later = self.map.metas.iter().find(|meta| text[meta.range] > *line.as_str());
        let (at, inserted) = match (later, self.map.metas.last()) {
            (Some(meta), _) => (meta.range.start(), format!("{line}{newline}")),
            (None, Some(last)) => (last.range.end(), format!("{newline}{line}")),
            (None, None) => {
                // Under a comment that stands apart, and above one that belongs to the object.
                let code = self
                    .file
                    .tree(self.db)
                    .root()
                    .first_child()
                    .map_or(0.into(), |first| first.range().start());
                let gap = format!("{newline}{newline}");
                let at = text[..code.into()].rfind(&gap).map_or(0, |at| at + gap.len());
                ((at as u32).into(), format!("{line}{gap}"))
            }
        };
        let fix = Fix::replace(format!("Add `{line}`"), TextRange::empty(at), inserted);
        Diagnostic { fix: Some(fix), ..found.with_hint(format!("add `{line}` at the top of the file")) }
    }

    fn unknown_member(&mut self, id: ExprId, name: &str, path: &str) {
        let Some(severity) = self.absence(path) else { return };
        let package = parent_package(path);
        let message = format!(
            "unknown name `{name}` in the package `{}`",
            if package.is_empty() { "Q" } else { package }
        );
        let mut found = error("unknown-name", self.map.exprs[id].token, message).with_severity(severity);
        if let Some(hint) = self.file.nested_project_hint(self.db, name) {
            found = found.with_hint(hint);
        } else if self.suggestions.take() {
            found = found.with_nearest(nearest(
                name,
                self.file.package_members(self.db, package).iter().map(Name::as_str),
            ));
            if let Some(path) = self.elsewhere(name).filter(|_| found.hint.is_none()) {
                found = found.with_hint(format!("there is a `Q.{path}`"));
            }
            if let Some(other) = self.file.library(self.db).moved(name) {
                found = found.with_hint(other.sentence(name));
            }
        }
        self.found.push(found);
    }

    fn aliases(&mut self) {
        for (meta, source) in self.module.metas.iter().zip(&self.map.metas) {
            if meta.head == "alias" && !(1..=2).contains(&meta.parts.len()) {
                let found =
                    error("broken-alias", source.range, "an alias takes a path, or a name and a path");
                self.found.push(found.with_hint("write `+alias shop.cart` or `+alias basket shop.cart`"));
            }
        }
        let mut seen: FxHashMap<&str, &Alias> = FxHashMap::default();
        for alias in self.names.aliases() {
            let source = &self.map.metas[alias.meta];
            if let Some(first) = seen.get(alias.name.as_str()) {
                let found = error(
                    "duplicate-aliases",
                    source.range,
                    format!("the alias `{}` is declared twice", alias.name),
                );
                self.found.push(found.with_related(
                    self.file,
                    self.map.metas[first.meta].range,
                    "first declared here",
                ));
            } else if let [first, ..] = source.parts[..] {
                seen.insert(&alias.name, alias);
                self.alias(alias, first, source.parts[source.parts.len() - 1]);
            }
        }
    }

    fn alias(&mut self, alias: &Alias, name_range: TextRange, path_range: TextRange) {
        let is_name = |word: &str| {
            word.starts_with(|c: char| c.is_ascii_lowercase())
                && !word.contains(|c| ",.|':;!?[]{}()".contains(c))
        };
        let Alias { name, path, .. } = alias;
        if !is_name(name) && name_range != path_range {
            let found = error("broken-alias", name_range, format!("`{name}` cannot be the name of an alias"));
            return self.found.push(
                found.with_hint("a name starts with a small letter, and has no punctuation but `-` and `_`"),
            );
        }
        if !path.split('.').all(is_name) {
            let found = error("broken-alias", path_range, format!("`{path}` is not the path of an object"));
            return self
                .found
                .push(found.with_hint("a path is names with dots between, such as `shop.cart`"));
        }
        // A path may go on into the attributes of an object.
        let mut prefixes = std::iter::successors(Some(path.as_str()), |path| {
            Some(parent_package(path)).filter(|rest| !rest.is_empty())
        });
        if self.file.has_global(self.db, path)
            || prefixes.any(|prefix| {
                self.file.global(self.db, prefix).object.is_some_and(|object| {
                    let module = object.file.module(self.db);
                    let next = path[prefix.len()..].split('.').nth(1);
                    let attrs =
                        module.attrs[object.attr].value().map_or(&[][..], |value| module.attrs_of(value));
                    attrs.iter().any(|&attr| Some(module.attrs[attr].name.as_str()) == next)
                })
            })
        {
            return;
        }
        let Some(severity) = self.absence(path) else { return };
        let suggest = |this: &Self| {
            let paths = this.file.global_paths(this.db);
            this.elsewhere(last_segment(path))
                .or_else(|| nearest(path, paths.iter().map(Name::as_str)).map(Name::from))
        };
        let near = self.suggestions.take().then(|| suggest(self)).flatten();
        let found = error("broken-alias", path_range, format!("there is no object `{path}`"));
        let (found, name) = (found.with_severity(severity), last_segment(path));
        self.found.push(match self.file.library(self.db).moved(name) {
            Some(other) => {
                // The name that the file uses stays.
                let new = if name_range == path_range {
                    format!("{name} {}", other.name)
                } else {
                    other.name.to_string()
                };
                let fix = Fix::replace(format!("Change to `{new}`"), path_range, new);
                Diagnostic { fix: Some(fix), ..found.with_hint(other.sentence(name)) }
            }
            None if let Some(hint) = self.file.nested_project_hint(self.db, name) => found.with_hint(hint),
            None => found.with_nearest(near.as_deref()),
        });
    }

    fn object_count(&mut self) {
        let is_blank = self.file.text(self.db).trim().is_empty();
        if self.module.objects().is_empty() && !is_blank && self.dialect.surely_has(Feature::EnforcedSyntax) {
            let message = "Every source file must declare an object, this one declares none";
            let found = error("missing-object", self.file.lines(self.db).line_range(0), message);
            self.found.push(found.with_hint("add one, such as `[] > name`, or delete the file"));
        }
        let Some(&second) = self.module.objects().get(1) else { return };
        let broken = self.module.formation(self.module.root).is_some_and(|root| root.incomplete);
        if self.dialect.version.has(Feature::SingleObject) && !broken {
            let sure = self.dialect.surely_has(Feature::SingleObject);
            let found = error(
                "several-objects",
                self.map.attrs[second].name,
                "Only one object per source file is allowed and required",
            );
            let found = found.with_hint("move this one to a file of its own, or indent it into the first");
            self.found.push(found.with_severity(if sure { Severity::Error } else { Severity::Warning }));
        }
    }

    fn duplicates(&mut self, id: ExprId) {
        let Some(formation) = self.module.formation(id).filter(|formation| formation.attrs.len() > 1) else {
            return;
        };
        let mut seen = FxHashMap::default();
        for &attr in &formation.attrs {
            let declared = &self.module.attrs[attr];
            let Some(name) = declared.written_name() else { continue };
            // Handles and tests have names of their own kinds.
            let first = *seen.entry((name, declared.anonymous, declared.is_test())).or_insert(attr);
            if first != attr && !formation.incomplete {
                let message = if declared.anonymous {
                    format!("duplicate local name '{name}'")
                } else {
                    format!("`{name}` is declared twice")
                };
                let mut found = error("duplicate-names", self.map.attrs[attr].name, message);
                if matches!(declared.kind, eo_syntax::AttrKind::Bound { floated: true, .. }) {
                    found = found.with_hint(
                        "a name given to an argument becomes an attribute of the formation around it",
                    );
                }
                self.found.push(found.with_related(
                    self.file,
                    self.map.attrs[first].name,
                    "first declared here",
                ));
            }
        }
    }

    /// Past the top-level object, `^` and `&` climb its packages; past `Q` there is nothing.
    fn outward(&mut self, id: ExprId) {
        let (steps, member) = match &self.module.exprs[id] {
            Expr::Dispatch { receiver, name, .. } if name.starts_with(char::is_alphabetic) => {
                (*receiver, Some(name))
            }
            _ => (id, None),
        };
        let Some(chain) = Outward::of(self.module, steps) else { return };
        // Before the parent was fixed, a dispatch may have moved it.
        let (hops, moved) =
            (chain.levels(), chain.parents > 0 && !self.dialect.version.has(Feature::FixedParent));
        let depth = self.names.scopes(id).take(hops + 2).count() - 1;
        if hops < depth || self.in_doubt(id) {
            return;
        }
        // A declared receiver may be any object, with parents of its own.
        if self.names.scopes(id).take(hops).any(|scope| self.module.receiver_of(scope).is_some()) {
            return;
        }
        let mut package = self.module.package().map_or("", |package| package);
        let levels = package.split('.').filter(|part| !part.is_empty()).count();
        let token = self.map.exprs[steps].token;
        let sign = &self.file.text(self.db)[token];
        let outside = depth == 0 && hops <= 1 && !matches!(self.module.exprs[steps], Expr::Dispatch { .. });
        let (message, hint) = match member {
            None if outside && hops == 0 => return,
            None if outside => {
                (format!("`{sign}` has nothing to refer to"), "this line is inside no formation".to_owned())
            }
            None if depth > 0 && hops == depth + levels + 1 => (
                format!("`{sign}` has nothing to refer to"),
                "it goes past the outermost object and its packages".to_owned(),
            ),
            Some(name) if depth > 0 && hops <= depth + levels => {
                (depth..hops).for_each(|_| package = parent_package(package));
                let path = join(package, name);
                let host = self.file.defining_file(self.db, package);
                if host.is_some() || self.file.has_global(self.db, &path) || self.absence(&path).is_none() {
                    return;
                }
                let hint =
                    format!("it goes past the outermost object, to the package, which has no `{name}`");
                (format!("`{sign}` has nothing to refer to that has `{name}`"), hint)
            }
            _ => return,
        };
        // Where each dispatch sets `^` anew, an object that others use may be given any parent.
        if moved && depth > 0 && self.is_used_by_others(id) {
            return;
        }
        let is_idle = member.is_some() && self.suggestions.take() && is_unasked(self.db, self.file, id);
        let severity = if is_idle { Severity::Warning } else { Severity::Error };
        self.found.push(error("no-parent", token, message).with_hint(hint).with_severity(severity));
    }

    fn is_used_by_others(&self, id: ExprId) -> bool {
        let top = self.names.scopes(id).take_while(|&scope| scope != self.module.root).last();
        let Some(object) = self
            .module
            .objects()
            .iter()
            .map(|&attr| &self.module.attrs[attr])
            .find(|attr| attr.value() == top)
        else {
            return true;
        };
        let nested = self.names.scope(id) != top;
        nested
            || self.file.project_files(self.db).iter().any(|file| {
                file.module(self.db).exprs.values().any(
                |expr| matches!(expr, Expr::Name(name) | Expr::Dispatch { name, .. } if *name == object.name),
            )
            })
    }
}
