//! All that the editor features ask of the names and the shapes.

use eo_syntax::{Expr, ExprId, Feature};

use super::FileRange;
use super::source::{Definition, Object, Source, joined, split};
use crate::names::named_attribute;
use crate::shapes::Kinds;
use crate::{AttrRef, Db, ExprRef, File, MemberSource, Resolution};

/// Something whose attributes can be listed.
pub(super) enum Receiver {
    Expression(ExprId),
    Attribute(Definition),
    Object(Object),
    Package(String),
}

pub(super) struct Member {
    pub definition: Definition,
    /// A member of a package, whose first free attribute the receiver binds.
    pub takes_receiver: bool,
}

impl From<AttrRef> for Definition {
    fn from(AttrRef { file, attr }: AttrRef) -> Definition {
        Definition { file, attr }
    }
}

impl From<ExprRef> for Object {
    fn from(ExprRef { file, expr }: ExprRef) -> Object {
        Object { file, formation: expr }
    }
}

impl<'db> Source<'db> {
    fn expr(self, expr: ExprId) -> ExprRef {
        ExprRef { file: self.file, expr }
    }

    pub fn project_files(self) -> Vec<File> {
        self.file.project_files(self.db).to_vec()
    }

    /// Whether the built-in library has an object or an attribute at this path.
    pub fn is_declared_by_library(self, path: &str) -> bool {
        let library = self.file.library(self.db);
        let ends = path.match_indices('.').map(|(end, _)| end).chain([path.len()]);
        let mut objects = ends.filter_map(|end| {
            Some((
                Definition::from(library.public.file(&path[..end])?.object_named(self.db, "")?),
                &path[end..],
            ))
        });
        objects.any(|(object, inner)| {
            let step = |outer: Definition, name| {
                let source = outer.source(self.db);
                Some(source.definition(source.attribute(outer.data(self.db).value()?, name)?))
            };
            inner.split('.').skip(1).try_fold(object, step).is_some()
        })
    }

    pub fn global(self, path: &str) -> Option<Definition> {
        self.file.global(self.db, path).object.map(Definition::from)
    }

    pub fn is_package(self, path: &str) -> bool {
        self.file.global(self.db, path).is_package
    }

    /// The objects whose paths `keep` accepts, in order of path.
    pub fn globals(self, keep: impl Fn(&str) -> bool) -> impl Iterator<Item = (String, Definition)> {
        let paths = self.file.global_paths(self.db).into_iter().filter(move |path| keep(path));
        paths.filter_map(move |path| Some((path.to_string(), self.global(&path)?)))
    }

    /// The objects whose own names start with `prefix` and whose paths `keep` accepts, in order of name.
    pub fn globals_named(
        self,
        prefix: &str,
        keep: impl Fn(&str) -> bool,
    ) -> impl Iterator<Item = (String, Definition)> {
        let paths =
            self.file.globals_starting_with(self.db, prefix).into_iter().filter(move |path| keep(path));
        paths.filter_map(move |path| Some((path.to_string(), self.global(&path)?)))
    }

    pub fn objects_in(self, package: &str) -> Vec<(String, Definition)> {
        let paths =
            self.file.package_members(self.db, package).into_iter().map(|name| joined(package, &name));
        paths.filter_map(|path| self.global(&path).map(|definition| (path, definition))).collect()
    }

    /// The packages whose objects need no alias, nearest first.
    pub fn near_packages(self) -> Vec<&'db str> {
        let own =
            self.module.package().filter(|_| self.has(Feature::PackageScope)).map(|package| package.as_str());
        own.into_iter().chain([self.file.library_package(self.db)]).collect()
    }

    pub fn reaches(self, path: &str) -> bool {
        self.near_packages().contains(&split(path).0)
    }

    /// The package that an expression names.
    pub fn package(self, expr: ExprId) -> Option<String> {
        match self.file.names(self.db).resolution(expr)? {
            Resolution::Global(path) if self.is_package(path) => Some(path.to_string()),
            _ => None,
        }
    }

    /// The attributes that a name or a dispatch may mean.
    pub fn definitions(self, expr: ExprId) -> Vec<Definition> {
        self.expr(expr).definitions(self.db).into_iter().map(Definition::from).collect()
    }

    /// The formations that an expression may be a copy of.
    pub fn objects(self, expr: ExprId) -> Vec<Object> {
        self.expr(expr).formations(self.db).into_iter().map(Object::from).collect()
    }

    /// Whether nothing is known of a dispatch, so that its definitions are all the attributes of its name.
    pub fn is_guess(self, expr: ExprId) -> bool {
        self.expr(expr).known_definitions(self.db).is_empty() && !self.definitions(expr).is_empty()
    }

    /// Own ones first, then those of decoratees, then those of packages.
    pub fn members(self, receiver: &Receiver) -> Vec<Member> {
        let db = self.db;
        let (members, is_package) = match *receiver {
            Receiver::Expression(expr) => (self.expr(expr).attributes(db), self.package(expr).is_some()),
            Receiver::Attribute(it) => (it.reference().attributes(db), it.is_top_level(db)),
            Receiver::Object(object) => (object.source(db).expr(object.formation).attributes(db), false),
            Receiver::Package(_) => return Vec::new(),
        };
        let member = |member: crate::Member| Member {
            definition: member.attr.into(),
            takes_receiver: member.source == MemberSource::Package && !is_package,
        };
        members.into_iter().map(member).collect()
    }

    /// For each object that an expression may be, the free attributes that have no argument yet.
    pub fn unbound(self, expr: ExprId) -> Vec<Vec<Definition>> {
        let all = self.expr(expr).unbound(self.db).into_iter();
        all.map(|free| free.into_iter().map(Definition::from).collect()).collect()
    }

    pub fn coupling_depth(self, expr: ExprId) -> Option<u32> {
        Some(self.expr(expr).coupling_depth(self.db)).filter(|&depth| depth > 0)
    }

    pub fn is_accounted_for(self, expr: ExprId) -> bool {
        self.expr(expr).is_accounted_for(self.db)
    }

    /// The attribute of a formation around it that an expression names.
    pub fn named_attribute(self, expr: ExprId) -> Option<Definition> {
        named_attribute(self.module, self.file.names(self.db), expr).map(|attr| self.definition(attr))
    }

    /// Whether a dispatch may take an attribute that is not among its definitions.
    pub fn is_in_doubt(self, expr: ExprId) -> bool {
        self.expr(expr).is_in_doubt(self.db)
    }

    /// Whether an expression is the same object as an argument and as an attribute. One that still
    /// takes arguments may get another parent from being an attribute, and `.<` can tell the two apart.
    pub fn stays_the_same_when_named(self, expr: ExprId) -> bool {
        let is_identity = |expr: &Expr| matches!(expr, Expr::Dispatch { name, .. } if name == "<");
        self.unbound(expr).iter().all(Vec::is_empty) && !self.module.exprs.values().any(is_identity)
    }
}

impl Definition {
    fn reference(self) -> AttrRef {
        AttrRef { file: self.file, attr: self.attr }
    }

    /// The formations that it may be a copy of; for a free attribute, those that reach it.
    pub fn objects(self, db: &dyn Db) -> Vec<Object> {
        match self.data(db).value() {
            Some(value) => self.source(db).objects(value),
            None => self.reference().reaching(db).into_iter().map(Object::from).collect(),
        }
    }

    /// What it holds, such as "tuple of string".
    pub fn kinds(self, db: &dyn Db) -> Kinds {
        if self.source(db).is_library() { Kinds::default() } else { self.reference().kinds(db) }
    }

    /// The arguments that the project gives a free attribute.
    pub fn arguments(self, db: &dyn Db) -> Vec<ExprRef> {
        if self.data(db).is_free() { self.reference().arguments(db) } else { Vec::new() }
    }

    pub fn suppliers(self, db: &dyn Db) -> Vec<FileRange> {
        self.arguments(db)
            .into_iter()
            .map(|it| FileRange { file: it.file, range: it.file.source_map(db).exprs[it.expr].token })
            .collect()
    }

    /// The attributes that a free attribute must offer.
    pub fn requirements(self, db: &dyn Db) -> Vec<String> {
        let required = if self.data(db).is_free() { self.reference().requirements(db) } else { Vec::new() };
        required.into_iter().map(|(name, _)| name.into()).collect()
    }

    pub fn is_taken_by_library(self, db: &dyn Db) -> bool {
        self.reference().is_taken_by_library(db)
    }

    pub fn is_test(self, db: &dyn Db) -> bool {
        let has_tests_on_top = || {
            self.source(db).module.metas.iter().any(|meta| matches!(meta.head.as_str(), "junit" | "tests"))
        };
        self.data(db).is_test() || self.is_top_level(db) && self.object(db).is_some() && has_tests_on_top()
    }
}
