//! How short a path from `Q` may be written, and which aliases stay.

use eo_syntax::{Alias, Annotation, Feature, Meta, Name};
use rustc_hash::FxHashSet;

use crate::objects::{Head, Object, Path, Root, Step};
use crate::source::{Resolved, Source};

pub(super) struct GlobalNames<'a> {
    source: &'a Source<'a>,
    resolved: &'a Resolved,
    top: Option<&'a Name>,
    /// The aliases that are written in place of their paths.
    used: Vec<&'a Alias>,
    /// The places among the metas of the aliases that go.
    dropped: FxHashSet<usize>,
}

impl<'a> GlobalNames<'a> {
    pub fn new(top: &'a Object, source: &'a Source<'a>, resolved: &'a Resolved) -> Self {
        let mut globals = GlobalNames {
            source,
            resolved,
            top: top.name(),
            used: Vec::new(),
            dropped: FxHashSet::default(),
        };
        let aliases = resolved.names.aliases();
        if aliases.is_empty() {
            return globals;
        }
        let (paths, declared) = (mentioned_paths(top, &resolved.program.metas), declared_names(top));
        let is_revised = source.has(Feature::RevisedLayout);
        for alias in aliases.iter().filter(|alias| resolved.names.alias(&alias.name) == Some(&alias.path)) {
            let is_free =
                !declared.contains(&alias.name) && !paths.iter().any(|path| starts_with(path, &alias.name));
            let first = alias.path.split('.').next().unwrap_or_default();
            // An object of the file's package may have the name that the path starts with.
            let is_needed = resolved.names.alias(first).is_none()
                && !globals.is_root_name(first)
                && paths.iter().any(|path| starts_with(path, &alias.path));
            if is_needed
                || is_revised && is_free && paths.iter().filter(|&path| *path == alias.path).count() > 1
            {
                globals.used.push(alias);
            } else if is_revised && is_free {
                globals.dropped.insert(alias.meta);
            }
        }
        globals
    }

    /// The metas that stay.
    pub fn metas(&self) -> Vec<Meta> {
        let all = self.resolved.program.metas.iter().enumerate();
        let mut metas: Vec<Meta> =
            all.filter(|(at, _)| !self.dropped.contains(at)).map(|(_, it)| it.clone()).collect();
        for part in metas.iter_mut().filter(|meta| meta.head == "also").flat_map(|meta| &mut meta.parts) {
            *part = self.type_name(part).clone();
        }
        metas
    }

    /// A type, which starts with `Q.`, or its alias.
    pub fn type_name<'n>(&'n self, name: &'n Name) -> &'n Name {
        let alias = self.used.iter().find(|alias| name.strip_prefix("Q.") == Some(&alias.path));
        alias.map_or(name, |alias| &alias.name)
    }

    pub fn has_alias_for(&self, path: &str) -> bool {
        self.resolved.names.aliases().iter().any(|alias| alias.path == path)
    }

    /// The name that a path may start with in place of `Q`, and the steps after it. `is_hidden`
    /// tells the names that a formation in sight declares.
    pub fn shorten<'s>(
        &'s self,
        steps: &'s [Step],
        is_sibling: bool,
        is_hidden: &dyn Fn(&str) -> bool,
    ) -> Option<(&'s str, &'s [Step])> {
        let is_plain =
            |step: &&Step| !step.fragile && !is_hidden(&step.name) && !matches!(&*step.name, "@" | "^");
        let after = |path: &str| {
            path.split_terminator('.').try_fold(steps, |rest, name| {
                Some(rest.split_first().filter(|(step, _)| step.name == name && !step.fragile)?.1)
            })
        };
        let first = steps.first().filter(is_plain);
        let root_name = first.filter(|first| self.is_root_name(&first.name));
        let aliased = self
            .used
            .iter()
            .filter(|alias| !is_hidden(&alias.name) && Some(&alias.name) != self.top)
            .find_map(|alias| {
                let rest = after(&alias.path).filter(|rest| rest.is_empty() || root_name.is_none())?;
                Some((alias.name.as_str(), rest))
            });
        let in_package = || {
            let (own, rest) = after(&self.resolved.program.package.join("."))?.split_first()?;
            let is_own = first.is_some() && Some(&own.name) == self.top;
            let is_beside = is_sibling && self.resolved.names.alias(&own.name).is_none();
            (is_plain(&own) && (is_own || is_beside)).then_some((own.name.as_str(), rest))
        };
        aliased.or_else(in_package).or_else(|| Some((root_name?.name.as_str(), &steps[1..])))
    }

    /// Whether the plain name means `Q.name`, formations aside.
    fn is_root_name(&self, name: &str) -> bool {
        self.top.is_none_or(|top| top != name)
            && self.resolved.names.plain_path(name, self.source.project) == name
    }
}

fn starts_with(path: &str, start: &str) -> bool {
    path.strip_prefix(start).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// Each path from `Q` that the file has in code, in a type or in `+also`.
fn mentioned_paths(top: &Object, metas: &[Meta]) -> Vec<String> {
    let mut types: Vec<&Name> =
        metas.iter().filter(|meta| meta.head == "also").flat_map(|meta| &meta.parts).collect();
    let mut paths = Vec::new();
    top.walk(&mut |object| match &object.head {
        Head::Path(Path { root: Root::Global, steps }) => {
            paths.push(steps.iter().map(|step| step.name.as_str()).collect::<Vec<_>>().join("."));
        }
        Head::Formation { atom: Some(name), .. } | Head::Free(Some(Annotation::Type { name, .. })) => {
            types.push(name)
        }
        Head::Free(Some(Annotation::Callback(names))) => types.extend(names),
        _ => {}
    });
    paths.extend(types.into_iter().filter_map(|name| name.strip_prefix("Q.")).map(str::to_owned));
    paths
}

fn declared_names(top: &Object) -> FxHashSet<&Name> {
    let mut names = FxHashSet::default();
    top.walk(&mut |object| names.extend(object.name().into_iter().chain(&object.handle)));
    names
}
