//! What an editor asks about shapes. An empty answer means that nothing is known.

use eo_syntax::{AttrId, AttrKind, Expr, ExprId, Name, Rule};
use rustc_hash::{FxHashMap, FxHashSet};

use super::closed::{Runs, runs};
use super::facts::{Facts, Seen, facts};
use super::guards::Tested;
use super::kinds::Kinds;
use super::layout::layouts;
use super::vocabulary::{declared_names, library_declares};
use crate::database::Db;
use crate::file::{AttrRef, ExprRef, File, Origin};
use crate::globals::join;
use crate::names::{Resolution, named_attribute};
use crate::users::users;

/// How many users of a file are asked what reaches it. A rename learns of any others as doubts.
const MAX_USERS: usize = 256;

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
                let lacks = !self.looks_into_unknown(db) && !self.at(*receiver).formations(db).is_empty();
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
            (None, Expr::Dispatch { .. }) => {
                let seen = self.witnesses(db, self.looks_into_unknown(db));
                distinct(seen.filter_map(|facts| facts.definitions.get(&self)).flatten().copied())
            }
            _ => Vec::new(),
        }
    }

    /// Whether [`ExprRef::known_definitions`] are sure to have every attribute that a dispatch takes
    /// while the project's tests and programs run.
    pub fn is_certain(self, db: &dyn Db) -> bool {
        let known = self.known_definitions(db);
        let mut taken = self.runs(db).filter_map(|runs| runs.definitions.get(&self)).peekable();
        !known.is_empty()
            && (!self.looks_into_unknown(db)
                || !self.is_in_doubt(db)
                    && taken.peek().is_some()
                    && taken.flatten().all(|it| known.contains(it)))
    }

    /// Whether a dispatch may take an attribute that is not among its known definitions: no receiver
    /// is seen to get there, or one is lost on the way.
    pub fn is_in_doubt(self, db: &dyn Db) -> bool {
        if !self.looks_into_unknown(db) {
            return false;
        }
        let known = self.known_definitions(db);
        let has_more = |taken: &Vec<AttrRef>| taken.iter().any(|it| !known.contains(it));
        known.is_empty()
            || self.runs(db).any(|it| {
                it.is_cut_short
                    || it.open_dots.contains(&self)
                    || it.definitions.get(&self).is_some_and(has_more)
            })
    }

    /// Whether all that it can be is seen in the project.
    pub fn is_accounted_for(self, db: &dyn Db) -> bool {
        !self.is_open(db)
            || !self.formations(db).is_empty()
                && !self.runs(db).any(|it| it.is_cut_short || it.unknown.contains(&self))
    }

    /// Whether a formation is given arguments by code that is not the project's.
    pub(crate) fn is_applied_elsewhere(self, db: &dyn Db) -> bool {
        self.witnesses(db, true).any(|facts| facts.callbacks.contains(&self))
            || self.runs(db).any(|it| it.is_cut_short || it.escaped.contains(&self))
    }

    /// Whether its own file does not show all that a dispatch looks into.
    fn looks_into_unknown(self, db: &dyn Db) -> bool {
        facts(db, self.file.0).open_dots.contains(&self.expr)
    }

    fn runs(self, db: &dyn Db) -> impl Iterator<Item = &Runs> {
        std::iter::once(self.file).chain(users(db, self.file)).map(move |file| runs(db, file.0))
    }

    /// Whether it may be something that its own file does not show, as a free attribute may.
    pub fn is_open(self, db: &dyn Db) -> bool {
        facts(db, self.file.0).open.contains(&self.expr)
    }

    /// The formations that it is a copy of.
    pub fn formations(self, db: &dyn Db) -> Vec<ExprRef> {
        let seen = self.witnesses(db, self.is_open(db)).filter_map(|facts| facts.shapes.get(&self));
        distinct(seen.flat_map(|seen| &seen.formations[..seen.direct]).copied())
    }

    /// [`ExprRef::formations`], then those that they decorate, nearest first.
    pub fn decoration(self, db: &dyn Db) -> Vec<ExprRef> {
        let is_unsure = self.is_open(db)
            || facts(db, self.file.0).shapes.get(&self).is_some_and(|it| it.decorates_unknown);
        let seen = self.witnesses(db, is_unsure).filter_map(|facts| facts.shapes.get(&self));
        distinct(self.formations(db).into_iter().chain(seen.flat_map(|seen| seen.formations.iter().copied())))
    }

    /// All that is seen to get there, to be put into words.
    pub(crate) fn kinds(self, db: &dyn Db) -> Kinds {
        // What is inside a collection may come from a caller too.
        let takes_arguments = |scope| layouts(db, self.file.0)[scope].free > 0;
        let own = facts(db, self.file.0).shapes.get(&self);
        let is_unsure = self.is_open(db)
            || own.is_some_and(|it| it.decorates_unknown || it.kinds.has_collection())
                && self.file.names(db).scopes(self.expr).any(takes_arguments);
        let mut kinds = Kinds::default();
        self.witnesses(db, is_unsure)
            .filter_map(|facts| facts.shapes.get(&self))
            .for_each(|seen| kinds.add(&seen.kinds));
        kinds
    }

    /// What a dot after it can take: its own attributes, then its decoratees', then the packages'.
    pub fn attributes(self, db: &dyn Db) -> Vec<Member> {
        let mut members = members(db, self.file, &self.decoration(db), self.formations(db).len());
        if let Some(Resolution::Global(package)) = self.resolution(db) {
            members.extend(package_members(db, self.file, package));
        }
        in_order(members)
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
        let others = users(db, self.file).take(if unsure { MAX_USERS } else { 0 });
        std::iter::once(self.file).chain(others).map(move |file| facts(db, file.0))
    }
}

impl AttrRef {
    /// What a dot after the attribute's name can take.
    pub fn attributes(self, db: &dyn Db) -> Vec<Member> {
        if let Some(expr) = self.get(db).value() {
            return ExprRef { file: self.file, expr }.attributes(db);
        }
        let under = self.given(db).flat_map(|seen| seen.formations.iter().copied());
        let chain = distinct(self.reaching(db).into_iter().chain(under));
        in_order(members(db, self.file, &chain, self.reaching(db).len()))
    }

    /// What it holds.
    pub(crate) fn kinds(self, db: &dyn Db) -> Kinds {
        let at = |expr| ExprRef { file: self.file, expr }.kinds(db);
        match (&self.get(db).kind, first_uses(db, self.file.0).get(&self.attr)) {
            // A constant is dataized on its way, so only a use shows what has become of it.
            (&AttrKind::Bound { value: expr, constant: false, .. }, _) | (_, Some(&expr)) => at(expr),
            (AttrKind::Free { varargs: false, .. }, None) => {
                let mut kinds = Kinds::default();
                self.given(db).for_each(|seen| kinds.add(&seen.kinds));
                kinds
            }
            _ => Kinds::default(),
        }
    }

    fn given(self, db: &dyn Db) -> impl Iterator<Item = &Seen> {
        self.witnesses(db).filter_map(move |facts| facts.given.get(&self).map(|seen| &**seen))
    }

    fn witnesses(self, db: &dyn Db) -> impl Iterator<Item = &Facts> {
        ExprRef { file: self.file, expr: self.get(db).owner }.witnesses(db, true)
    }

    /// For a free attribute, the arguments that the project binds to it.
    pub fn arguments(self, db: &dyn Db) -> Vec<ExprRef> {
        let mut found = Vec::new();
        for facts in self.witnesses(db) {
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
        self.witnesses(db)
            .flat_map(|facts| &facts.definitions)
            .filter(|(_, attrs)| attrs.contains(&self))
            .any(|(dispatch, _)| dispatch.file.origin(db) != Origin::Project)
    }

    /// For a free attribute, the formations of what it is given, by the project or by the library.
    pub fn reaching(self, db: &dyn Db) -> Vec<ExprRef> {
        distinct(self.given(db).flat_map(|seen| &seen.formations[..seen.direct]).copied())
    }

    /// For a free attribute, each name that is taken from it whoever calls, with a dispatch that takes it:
    /// in its own formation, or in one that this names and hands it to. A test is only one of the callers.
    pub fn requirements(self, db: &dyn Db) -> Vec<(Name, ExprRef)> {
        let (mut holders, mut next) = (vec![self], 0);
        let mut found: Vec<(Name, ExprRef)> = Vec::new();
        while let Some(&holder) = holders.get(next).filter(|_| next < 32) {
            next += 1;
            let (file, module) = (holder.file, holder.file.module(db));
            let (names, tested) = (file.names(db), Tested::new(module, file.names(db)));
            let is_in_test = tested.contains(module.attrs[holder.attr].owner);
            let is_holder = |expr| {
                named_attribute(module, names, expr) == Some(holder.attr)
                    && (is_in_test || !tested.contains(expr))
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
                    Expr::Apply { head, args } if !(ExprRef { file, expr: *head }).is_open(db) => {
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

/// Each name once, the receiver's own first.
fn in_order(mut members: Vec<Member>) -> Vec<Member> {
    let mut names = FxHashSet::default();
    members.retain(|member| names.insert(member.name.clone()));
    members.sort_by_key(|member| member.source);
    members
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

/// For each attribute, an expression that names it.
#[salsa::tracked]
fn first_uses(db: &dyn Db, source: crate::file::Source) -> FxHashMap<AttrId, ExprId> {
    let (module, names) = (File(source).module(db), File(source).names(db));
    let named =
        module.exprs.iter().rev().filter_map(|(id, _)| Some((named_attribute(module, names, id)?, id)));
    named.collect()
}

fn distinct<T: Copy + Eq + std::hash::Hash>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = FxHashSet::default();
    items.into_iter().filter(|&item| seen.insert(item)).collect()
}
