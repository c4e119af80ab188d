//! What an editor asks about shapes. An empty answer means that nothing is known.

use eo_syntax::{AttrId, AttrKind, Expr, ExprId, Name, Rule};
use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::{Facts, facts};
use super::layout::layouts;
use super::vocabulary::{declared_names, library_declares};
use crate::database::Db;
use crate::file::{AttrRef, ExprRef, File, Origin};
use crate::globals::join;
use crate::names::Resolution;

/// An attribute that a dot can take.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Member {
    pub name: Name,
    pub attr: AttrRef,
    pub source: MemberSource,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum MemberSource {
    Own,
    Decoratee,
    /// An object of the package that is named like the receiver.
    Package,
}

impl ExprRef {
    /// The attributes that a name or a dispatch refers to. Through a free attribute, those of every
    /// object that is seen to reach it; if none is, every attribute of that name.
    pub fn definitions(self, db: &dyn Db) -> Vec<AttrRef> {
        let found = self.known_definitions(db);
        match self.get(db) {
            Expr::Dispatch { name, receiver, .. } if found.is_empty() && self.resolution(db).is_none() => {
                let lacks = !self.at(*receiver).is_open(db)
                    && !self.is_open(db)
                    && !self.at(*receiver).formations(db).is_empty();
                if lacks { found } else { attributes_named(db, self.file, name) }
            }
            _ => found,
        }
    }

    /// Like [`ExprRef::definitions`], but never a guess by the name alone.
    pub fn known_definitions(self, db: &dyn Db) -> Vec<AttrRef> {
        match (self.resolution(db), self.get(db)) {
            (Some(&Resolution::Attr { attr, .. }), _) => vec![AttrRef { file: self.file, attr }],
            (Some(Resolution::Global(path)), _) => self.file.global(db, path).object.into_iter().collect(),
            (None, Expr::Dispatch { name, receiver, .. }) if name == "@" => {
                let formations = self.at(*receiver).formations(db);
                formations
                    .iter()
                    .filter_map(|of| {
                        Some(AttrRef { file: of.file, attr: layouts(db, of.file.0)[of.expr].decoratee? })
                    })
                    .collect()
            }
            (None, Expr::Dispatch { receiver, .. }) => {
                let unsure =
                    self.at(*receiver).is_open(db) || !facts(db, self.file.0).definitions.contains_key(&self);
                distinct(
                    self.witnesses(db, unsure)
                        .filter_map(|facts| facts.definitions.get(&self))
                        .flatten()
                        .copied(),
                )
            }
            _ => Vec::new(),
        }
    }

    /// Whether it may be something that its own file does not show, as a free attribute may.
    pub fn is_open(self, db: &dyn Db) -> bool {
        facts(db, self.file.0).open.contains(&self.expr)
    }

    /// The formations that it is a copy of.
    pub fn formations(self, db: &dyn Db) -> Vec<ExprRef> {
        let seen = self.witnesses(db, self.is_open(db)).filter_map(|facts| facts.shapes.get(&self));
        distinct(seen.flat_map(|seen| &seen.formations[..seen.direct.min(seen.formations.len())]).copied())
    }

    /// [`ExprRef::formations`], then those that they decorate, nearest first.
    pub fn decoration(self, db: &dyn Db) -> Vec<ExprRef> {
        let seen = self.witnesses(db, self.is_open(db)).filter_map(|facts| facts.shapes.get(&self));
        distinct(self.formations(db).into_iter().chain(seen.flat_map(|seen| seen.formations.iter().copied())))
    }

    /// The kind of data that it is, such as "tuple of string", if all that is seen to get there agrees.
    pub(crate) fn kind(self, db: &dyn Db) -> Option<&str> {
        let seen = self.witnesses(db, self.is_open(db)).filter_map(|facts| facts.shapes.get(&self));
        let mut kinds = seen.map(|seen| seen.kind.as_deref());
        let first = kinds.next()??;
        kinds.all(|kind| kind == Some(first)).then_some(first)
    }

    /// What a dot after it can take: its own attributes, then its decoratees', then the packages'.
    pub fn attributes(self, db: &dyn Db) -> Vec<Member> {
        let mut members = members(db, self.file, &self.decoration(db), self.formations(db).len());
        if let Some(Resolution::Global(package)) = self.resolution(db) {
            members.extend(package_members(db, self.file, package));
        }
        let mut names = FxHashSet::default();
        members.retain(|member| names.insert(member.name.clone()));
        members.sort_by_key(|member| member.source);
        members
    }

    /// For each object that it can be, the free attributes that are still to be bound.
    pub fn unbound(self, db: &dyn Db) -> Vec<Vec<AttrRef>> {
        let seen = self.witnesses(db, self.is_open(db)).filter_map(|facts| facts.shapes.get(&self));
        let mut all: Vec<Vec<AttrRef>> = seen.flat_map(|seen| &seen.unbound).cloned().collect();
        all.sort();
        all.dedup();
        all
    }

    /// For each argument of an application, the free attributes that it may bind.
    pub fn bound_attributes(self, db: &dyn Db) -> Vec<Vec<AttrRef>> {
        let Expr::Apply { head, args } = self.get(db) else { return Vec::new() };
        let witnesses: Vec<&Facts> = self.witnesses(db, self.at(*head).is_open(db)).collect();
        let bound = |index| {
            distinct(
                witnesses.iter().filter_map(|facts| facts.bindings.get(&(self, index))).flatten().copied(),
            )
        };
        (0..args.len()).map(bound).collect()
    }

    fn at(self, expr: ExprId) -> ExprRef {
        ExprRef { file: self.file, expr }
    }

    fn resolution(self, db: &dyn Db) -> Option<&Resolution> {
        self.file.names(db).resolution(self.expr)
    }

    /// The facts of its own file and, when `unsure`, of the files that may pass something into it.
    fn witnesses(self, db: &dyn Db, unsure: bool) -> impl Iterator<Item = &Facts> {
        let others = if unsure { users(db, self.file.0) } else { &[] };
        std::iter::once(self.file).chain(others.iter().copied()).map(move |file| facts(db, file.0))
    }
}

impl AttrRef {
    /// What a dot after the attribute's name can take.
    pub fn attributes(self, db: &dyn Db) -> Vec<Member> {
        let expressions = self
            .get(db)
            .value()
            .map_or_else(|| self.arguments(db), |expr| vec![ExprRef { file: self.file, expr }]);
        let mut names = FxHashSet::default();
        let all = expressions.into_iter().take(16).flat_map(|expr| expr.attributes(db));
        let mut members: Vec<Member> = all.filter(|member| names.insert(member.name.clone())).collect();
        members.sort_by_key(|member| member.source);
        members
    }

    /// The kind of data that it holds. That of a free attribute is known only where it is read.
    pub(crate) fn kind(self, db: &dyn Db) -> Option<&str> {
        let expr = match self.get(db).kind {
            // The value is dataized on its way, so only a use shows what has become of it.
            AttrKind::Bound { value, constant: false, .. } => value,
            _ => *first_uses(db, self.file.0).get(&self.attr)?,
        };
        ExprRef { file: self.file, expr }.kind(db)
    }

    /// For a free attribute, the arguments that the project binds to it.
    pub fn arguments(self, db: &dyn Db) -> Vec<ExprRef> {
        let mut found = Vec::new();
        for facts in std::iter::once(&self.file).chain(users(db, self.file.0)).map(|file| facts(db, file.0)) {
            for &(application, index) in
                facts.bindings.iter().filter(|(_, attrs)| attrs.contains(&self)).map(|(key, _)| key)
            {
                if let Expr::Apply { args, .. } = application.get(db) {
                    found.push(application.at(args[index].value));
                }
            }
        }
        found.sort();
        found.dedup();
        found
    }

    /// Whether a dispatch inside the library, built in or pulled, is seen to take this attribute.
    pub fn is_taken_by_library(self, db: &dyn Db) -> bool {
        let taken = std::iter::once(&self.file)
            .chain(users(db, self.file.0))
            .flat_map(|file| &facts(db, file.0).definitions);
        taken
            .filter(|(_, attrs)| attrs.contains(&self))
            .any(|(dispatch, _)| dispatch.file.origin(db) != Origin::Project)
    }

    /// For a free attribute, the formations of the arguments that the project binds to it.
    pub fn reaching(self, db: &dyn Db) -> Vec<ExprRef> {
        distinct(self.arguments(db).into_iter().flat_map(|argument| argument.formations(db)))
    }

    /// For a free attribute, each name that is taken from it, with a dispatch that takes it: in its
    /// own formation, or in one that it is handed to.
    pub fn requirements(self, db: &dyn Db) -> Vec<(Name, ExprRef)> {
        let (mut holders, mut next) = (vec![self], 0);
        let mut found: Vec<(Name, ExprRef)> = Vec::new();
        while let Some(&holder) = holders.get(next).filter(|_| next < 32) {
            next += 1;
            let (file, module) = (holder.file, holder.file.module(db));
            let is_holder = |expr| match (file.names(db).resolution(expr), &module.exprs[expr]) {
                (Some(&Resolution::Attr { attr, .. }), _) => attr == holder.attr,
                (None, Expr::Dispatch { name, .. }) if *name == module.attrs[holder.attr].name => {
                    facts(db, file.0)
                        .definitions
                        .get(&ExprRef { file, expr })
                        .is_some_and(|found| found.contains(&holder))
                }
                _ => false,
            };
            let mut handed: Vec<AttrRef> = Vec::new();
            for (expr, node) in module.exprs.iter() {
                match node {
                    Expr::Dispatch { receiver, name, fragile: false }
                        if is_holder(*receiver) && name.starts_with(char::is_alphabetic) =>
                    {
                        found.extend(
                            (!found.iter().any(|(known, _)| known == name))
                                .then(|| (name.clone(), ExprRef { file, expr })),
                        );
                    }
                    Expr::Apply { args, .. } => {
                        for index in (0..args.len()).filter(|&index| is_holder(args[index].value)) {
                            let bound = facts(db, file.0).bindings.get(&(ExprRef { file, expr }, index));
                            handed.extend(
                                bound
                                    .into_iter()
                                    .flatten()
                                    .filter(|attr| attr.file.origin(db) == Origin::Project),
                            );
                        }
                    }
                    _ => {}
                }
            }
            let aliases = module
                .attrs
                .iter()
                .filter(|(_, attr)| attr.name != "@" && attr.value().is_some_and(is_holder));
            handed.extend(aliases.map(|(attr, _)| AttrRef { file, attr }));
            holders = distinct(holders.into_iter().chain(handed));
        }
        found
    }
}

/// The attributes of a chain of formations, of which the first `direct` are the receiver's own.
pub(super) fn members(db: &dyn Db, view: File, chain: &[ExprRef], direct: usize) -> Vec<Member> {
    let mut members = Vec::new();
    for (position, formation) in chain.iter().enumerate() {
        let (file, module) = (formation.file, formation.file.module(db));
        let source = if position < direct { MemberSource::Own } else { MemberSource::Decoratee };
        for &attr in module.attrs_of(formation.expr) {
            let declared = &module.attrs[attr];
            if !declared.anonymous && !declared.is_test() && declared.name != "@" {
                members.push(Member { name: declared.name.clone(), attr: AttrRef { file, attr }, source });
            }
        }
        let Some(layout) = layouts(db, file.0).get(formation.expr) else { continue };
        if let Some(path) = layout.path.as_ref().filter(|_| view.profile(db).follows(Rule::PackageMethods)) {
            members.extend(package_members(db, view, path));
        }
        let methods = layout.id.iter().flat_map(|id| view.library(db).methods(id));
        members.extend(methods.filter_map(|method| {
            let attr = method.file.object_named(db, "")?;
            Some(Member { name: attr.get(db).name.clone(), attr, source: MemberSource::Package })
        }));
    }
    members
}

fn package_members(db: &dyn Db, view: File, package: &str) -> Vec<Member> {
    let member = |name: Name| {
        Some(Member {
            attr: view.global(db, &join(package, &name)).object?,
            name,
            source: MemberSource::Package,
        })
    };
    view.package_members(db, package).into_iter().filter_map(member).collect()
}

/// Every attribute of that name that a dot could take, the project's first.
fn attributes_named(db: &dyn Db, view: File, name: &str) -> Vec<AttrRef> {
    let library = view.library(db);
    let built_in = if library_declares(db, library, name) { &library.files[..] } else { &[] };
    let mut found = Vec::new();
    for &file in
        view.project_files(db).iter().chain(built_in).filter(|file| declared_names(db, file.0).contains(name))
    {
        let module = file.module(db);
        let path =
            |attr: AttrId| join(module.package().map_or("", |package| package), &module.attrs[attr].name);
        let serves_as_method = library.entry(file).is_some_and(|object| object.is_method);
        let is_visible = serves_as_method
            || module.objects().first().is_some_and(|&top| view.defining_file(db, &path(top)) == Some(file));
        let is_method =
            serves_as_method || module.package().is_some() && view.profile(db).follows(Rule::PackageMethods);
        for (attr, declared) in module.attrs.iter().filter(|(_, attr)| attr.name == name && !attr.is_test()) {
            if (declared.owner != module.root || is_method)
                && (is_visible || file.origin(db) == Origin::Project)
            {
                found.push(AttrRef { file, attr });
            }
        }
    }
    found
}

/// The other files of the project that name one of this file's objects, and those that name
/// theirs in turn, nearest first.
#[salsa::tracked(returns(deref))]
pub(crate) fn users(db: &dyn Db, source: crate::file::Source) -> Vec<File> {
    const MAX_USERS: usize = 256;
    let file = File(source);
    let (mut found, mut next) = (vec![file], 0);
    while let Some(&used) =
        found.get(next).filter(|_| found.len() < MAX_USERS && file.origin(db) == Origin::Project)
    {
        next += 1;
        let names: Vec<&str> = crate::globals::exports(db, used.0)
            .iter()
            .map(|path| crate::globals::last_segment(path))
            .collect();
        let uses = |other: &&File| names.iter().any(|&name| mentioned_names(db, other.0).contains(name));
        found = distinct(found.iter().chain(file.project_files(db).iter().filter(uses)).copied());
    }
    found.truncate(MAX_USERS);
    found.split_off(1)
}

/// For each attribute, an expression that names it.
#[salsa::tracked]
fn first_uses(db: &dyn Db, source: crate::file::Source) -> FxHashMap<AttrId, ExprId> {
    let (module, names) = (File(source).module(db), File(source).names(db));
    let named = module.exprs.iter().rev().filter_map(|(id, _)| match names.resolution(id)? {
        &Resolution::Attr { attr, .. } => Some((attr, id)),
        _ => None,
    });
    named.collect()
}

/// The names that a file takes from outside itself.
#[salsa::tracked]
fn mentioned_names(db: &dyn Db, source: crate::file::Source) -> FxHashSet<Name> {
    let file = File(source);
    let mentioned =
        file.module(db).exprs.iter().filter_map(|(id, expr)| match (file.names(db).resolution(id), expr) {
            (Some(Resolution::Global(path)), _) => Some(crate::globals::last_segment(path).into()),
            (None, Expr::Dispatch { name, .. }) => Some(name.clone()),
            _ => None,
        });
    mentioned.collect()
}

fn distinct<T: Copy + Eq + std::hash::Hash>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = FxHashSet::default();
    items.into_iter().filter(|&item| seen.insert(item)).collect()
}
