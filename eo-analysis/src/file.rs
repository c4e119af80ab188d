//! The inputs of the database, and the way from a file's text to its core form.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eo_syntax::{
    Attr, AttrId, Clues, DecodeError, Dialect, Expr, ExprId, Feature, Kind, LineIndex, Literal, Module,
    Parse, ProjectClues, Rule, SourceMap, TextRange, Tree, Version,
};
use rustc_hash::FxHashSet;

use crate::database::Db;
use crate::settings::{Pin, Settings, VersionSource};

/// A source file: of a project, of the library, or a buffer that has never been saved.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, salsa::SalsaValue)]
pub struct File(pub(crate) Source);

#[salsa::input(debug)]
#[derive(PartialOrd, Ord)]
pub(crate) struct Source {
    #[returns(deref)]
    pub path: PathBuf,
    /// Empty for a built-in file, whose library makes the text when it is first read.
    pub text: Arc<str>,
    /// Why the text is empty although the file is not.
    pub undecodable: Option<DecodeError>,
    #[returns(copy)]
    pub project: Project,
    #[returns(copy)]
    pub origin: Origin,
}

/// The files that see each other, with their settings.
#[salsa::input(debug)]
pub(crate) struct Project {
    #[returns(deref)]
    pub root: PathBuf,
    #[returns(deref)]
    pub files: Vec<File>,
    /// What the official toolchain has downloaded into the project, and before that the files of its dependencies.
    #[returns(deref)]
    pub pulled: Vec<File>,
    pub settings: Settings,
    /// The innermost first.
    #[returns(deref)]
    #[default]
    pub pins: Vec<Pin>,
    /// The projects inside this one, each with the names of its objects and packages.
    #[returns(deref)]
    #[default]
    pub nested: Vec<(PathBuf, std::collections::BTreeSet<String>)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Origin {
    Project,
    /// Downloaded by the official toolchain into `.eoc/` or `target/eo/`.
    Pulled,
    /// Of another project that `eo.toml` names. It is read by the version of this one.
    Dependency,
    /// Part of our own library.
    BuiltIn,
}

/// An attribute anywhere.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AttrRef {
    pub file: File,
    pub attr: AttrId,
}

/// An expression anywhere.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ExprRef {
    pub file: File,
    pub expr: ExprId,
}

impl File {
    /// Absolute for a file on disk; relative to the library's folder for a built-in one; the
    /// buffer's name for an untitled one.
    pub fn path(self, db: &dyn Db) -> &Path {
        self.0.path(db)
    }

    pub fn text(self, db: &dyn Db) -> &str {
        self.shared_text(db)
    }

    fn shared_text(self, db: &dyn Db) -> &Arc<str> {
        let own = self.0.text(db);
        let is_built_in = own.is_empty() && self.origin(db) == Origin::BuiltIn;
        is_built_in.then(|| self.library(db).text(self)).flatten().unwrap_or(own)
    }

    /// Why the file's bytes are no text, in which case [`File::text`] is empty.
    pub fn undecodable(self, db: &dyn Db) -> Option<&DecodeError> {
        self.0.undecodable(db).as_ref()
    }

    pub fn origin(self, db: &dyn Db) -> Origin {
        self.0.origin(db)
    }

    pub fn settings(self, db: &dyn Db) -> &Settings {
        self.project(db).settings(db)
    }

    /// The folder of the file's project.
    pub fn project_root(self, db: &dyn Db) -> &Path {
        self.project(db).root(db)
    }

    /// The files of its project, itself included, in order of path.
    pub fn project_files(self, db: &dyn Db) -> &[File] {
        match self.origin(db) {
            Origin::BuiltIn => &self.library(db).files,
            _ => self.project(db).files(db),
        }
    }

    /// The files that the dependencies of its project offer.
    pub fn dependency_files(self, db: &dyn Db) -> impl Iterator<Item = File> {
        self.project(db).pulled(db).iter().copied().filter(move |file| file.origin(db) == Origin::Dependency)
    }

    pub fn tree(self, db: &dyn Db) -> &Tree {
        tree(db, self.0)
    }

    pub fn lines(self, db: &dyn Db) -> &LineIndex {
        lines(db, self.0)
    }

    pub fn dialect(self, db: &dyn Db) -> Dialect {
        dialect(db, self.0)
    }

    pub fn version_source(self, db: &dyn Db) -> VersionSource {
        let minor = |version: Version| (version.0, version.1);
        // The meta may lag behind by a release.
        let is_followed = |file: &File| {
            let lag = |runtime: Version| [minor(runtime), (runtime.0, runtime.1.saturating_add(1))];
            let runtime = file.clues(db).runtime().map(|runtime| runtime.min(Version::LATEST));
            runtime.is_some_and(|runtime| lag(runtime).contains(&minor(self.dialect(db).version)))
        };
        match self.pin(db) {
            Some(pin) => pin.source.clone(),
            None if self.project_files(db).iter().any(is_followed) => VersionSource::Runtime,
            None => VersionSource::Inferred,
        }
    }

    pub fn parse(self, db: &dyn Db) -> &Parse {
        parse(db, self.0)
    }

    /// The core form. A query that reads only this does not run again when code merely moves.
    pub fn module(self, db: &dyn Db) -> &Arc<Module> {
        module(db, self.0)
    }

    pub fn source_map(self, db: &dyn Db) -> &SourceMap {
        &self.parse(db).source_map
    }

    /// Advice on a name that this file lacks, if a project inside its own has an object or a package of that name.
    pub(crate) fn nested_project_hint(self, db: &dyn Db, name: &str) -> Option<String> {
        let (root, _) = self.project(db).nested(db).iter().find(|(_, names)| names.contains(name))?;
        let folder = root.strip_prefix(self.project_root(db)).ok()?.display().to_string().replace('\\', "/");
        let dependency =
            root.file_name()?.to_string_lossy().replace(|it: char| !it.is_ascii_alphanumeric(), "-");
        Some(format!(
            "`{name}` is in {folder}, which is a project of its own; to use it here, run \
             `eo add {dependency} --path {folder}`"
        ))
    }

    pub(crate) fn project(self, db: &dyn Db) -> Project {
        self.0.project(db)
    }

    /// What the user or the build has stated, which may be newer than any version known here.
    pub(crate) fn stated_version(self, db: &dyn Db) -> Option<Version> {
        self.pin(db).map(|pin| pin.version).or(self.settings(db).dialect)
    }

    fn pin(self, db: &dyn Db) -> Option<&Pin> {
        self.project(db).pins(db).iter().find(|pin| self.path(db).starts_with(&pin.folder))
    }

    pub(crate) fn clues(self, db: &dyn Db) -> Clues {
        clues(db, self.0)
    }

    /// Computes what the rest of the project needs of this file.
    pub(crate) fn warm_up(self, db: &dyn Db) {
        crate::globals::exports(db, self.0);
        if self.stated_version(db).is_none() {
            self.clues(db);
        }
    }
}

impl AttrRef {
    pub fn get(self, db: &dyn Db) -> &Attr {
        &self.file.module(db).attrs[self.attr]
    }
}

impl ExprRef {
    /// All of its text. The source map leaves out the parentheses of its first and its last part.
    pub(crate) fn written_range(self, db: &dyn Db) -> TextRange {
        let range = self.file.source_map(db).exprs[self.expr].range;
        let ends = [range.start(), range.end().checked_sub(1.into()).unwrap_or_default()];
        let around = ends.into_iter().flat_map(|offset| self.file.tree(db).node_at(offset).ancestors());
        let groups = around.filter(|node| node.kind() == Kind::Group && !node.range().contains_range(range));
        groups.fold(range, |range, group| range.cover(group.range()))
    }

    pub fn get(self, db: &dyn Db) -> &Expr {
        &self.file.module(db).exprs[self.expr]
    }
}

#[salsa::tracked(no_eq)]
fn tree(db: &dyn Db, source: Source) -> Tree {
    let text = File(source).shared_text(db);
    db.state()
        .with_parser(File(source), |parser| parser.parse(text.clone()))
        .unwrap_or_else(|| Tree::new(text.clone()))
}

#[salsa::tracked]
fn lines(db: &dyn Db, source: Source) -> LineIndex {
    LineIndex::new(File(source).text(db))
}

#[salsa::tracked(no_eq)]
fn parse(db: &dyn Db, source: Source) -> Parse {
    let (tree, dialect) = (tree(db, source), dialect(db, source));
    db.state()
        .with_parser(File(source), |parser| parser.lower(tree, dialect))
        .unwrap_or_else(|| Parse::new(tree, dialect))
}

#[salsa::tracked]
fn module(db: &dyn Db, source: Source) -> Arc<Module> {
    let (file, module) = (File(source), &parse(db, source).module);
    if file.origin(db) == Origin::BuiltIn
        && file.profile(db).follows(Rule::Integers)
        && !file.dialect(db).version.has(Feature::Integers)
    {
        return Arc::new(with_integers(module));
    }
    module.clone()
}

/// A file of the library counts with whole numbers, which are `int`s in a version that has those.
fn with_integers(module: &Module) -> Module {
    let mut module = module.clone();
    for expr in module.exprs.values_mut() {
        if let &mut Expr::Data(Literal::Float(bits)) = expr
            && f64::from_bits(bits).fract() == 0.0
        {
            *expr = Expr::Data(Literal::Int(f64::from_bits(bits) as i64));
        }
    }
    module
}

#[salsa::tracked(returns(copy))]
fn dialect(db: &dyn Db, source: Source) -> Dialect {
    if source.origin(db) == Origin::BuiltIn {
        return Dialect::pinned(File(source).library(db).written_in);
    }
    let project = source.project(db);
    match pinned_version(db, source) {
        Some(version) => Dialect::pinned(version),
        None => clues(db, source).dialect(project_clues(db, project)),
    }
}

#[salsa::tracked(returns(copy))]
fn pinned_version(db: &dyn Db, source: Source) -> Option<Version> {
    File(source).stated_version(db)
}

#[salsa::tracked(returns(copy))]
fn clues(db: &dyn Db, source: Source) -> Clues {
    Clues::new(tree(db, source), &|name| own_names(db, source.project(db)).contains(name))
}

#[salsa::tracked]
fn project_clues(db: &dyn Db, project: Project) -> ProjectClues {
    ProjectClues::new(project.files(db).iter().map(|file| file.clues(db)))
}

/// The names of the project's files and folders, which are the names of its objects and packages.
#[salsa::tracked]
fn own_names(db: &dyn Db, project: Project) -> FxHashSet<String> {
    let relative =
        project.files(db).iter().filter_map(|file| file.path(db).strip_prefix(project.root(db)).ok());
    let names = relative.flat_map(|path| path.iter().filter_map(|part| part.to_str()));
    names.map(|name| name.trim_end_matches(".eo").to_owned()).collect()
}
