//! One file as the editor features see it: its text, tree and core form, and who holds what.

use std::path::Path;

use eo_syntax::{
    Attr, AttrId, Expr, ExprId, Feature, Kind, Module, Name, Node, Parse, SourceMap, TextRange, TextSize,
    Tree, Version,
};
use la_arena::ArenaMap;

use super::FileRange;
use crate::file;
use crate::{Db, File, Origin};

#[derive(Clone, Copy)]
pub(super) struct Source<'db> {
    pub db: &'db dyn Db,
    pub file: File,
    pub text: &'db str,
    pub tree: &'db Tree,
    pub parse: &'db Parse,
    pub module: &'db Module,
    pub map: &'db SourceMap,
    pub version: Version,
}

/// An attribute anywhere.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Definition {
    pub file: File,
    pub attr: AttrId,
}

/// A formation anywhere.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Object {
    pub file: File,
    pub formation: ExprId,
}

/// The way up from each expression.
#[derive(Debug, Default, PartialEq, Eq)]
struct Holders {
    parents: ArenaMap<ExprId, ExprId>,
    attrs: ArenaMap<ExprId, AttrId>,
}

#[salsa::tracked]
fn holders(db: &dyn Db, input: file::Source) -> Holders {
    let module = File(input).module(db);
    let mut holders = Holders::default();
    for (parent, _) in module.exprs.iter() {
        module.for_each_child(parent, |child| _ = holders.parents.insert(child, parent));
    }
    holders.attrs.extend(module.attrs.iter().filter_map(|(id, attr)| Some((attr.value()?, id))));
    holders
}

impl<'db> Source<'db> {
    pub fn new(db: &'db dyn Db, file: File) -> Source<'db> {
        let parse = file.parse(db);
        let (text, tree, version) = (file.text(db), file.tree(db), parse.dialect.version);
        Source { db, file, text, tree, parse, module: &parse.module, map: &parse.source_map, version }
    }

    pub fn path(self) -> &'db Path {
        self.file.path(self.db)
    }

    pub fn is_library(self) -> bool {
        self.file.origin(self.db) != Origin::Project
    }

    pub fn has(self, feature: Feature) -> bool {
        self.version.has(feature)
    }

    pub fn at(self, range: TextRange) -> FileRange {
        FileRange { file: self.file, range }
    }

    pub fn definition(self, attr: AttrId) -> Definition {
        Definition { file: self.file, attr }
    }

    pub fn object(self, formation: ExprId) -> Object {
        Object { file: self.file, formation }
    }

    /// All the text of an expression.
    pub fn range(self, expr: ExprId) -> TextRange {
        crate::ExprRef { file: self.file, expr }.written_range(self.db)
    }

    /// The same with any parentheses around it.
    pub fn grouped(self, expr: ExprId) -> TextRange {
        let range = self.range(expr);
        let groups = self.tree.node_at(range.start()).ancestors().filter(|node| node.kind() == Kind::Group);
        groups.map(Node::range).fold(range, |range, group| {
            if group.contains_range(range) && group.len() == range.len() + TextSize::new(2) {
                group
            } else {
                range
            }
        })
    }

    pub fn parent(self, expr: ExprId) -> Option<ExprId> {
        holders(self.db, self.file.0).parents.get(expr).copied()
    }

    /// The attribute whose whole value this is.
    pub fn holder(self, expr: ExprId) -> Option<AttrId> {
        holders(self.db, self.file.0).attrs.get(expr).copied()
    }

    /// The expression and those around it, innermost first.
    pub fn ancestors(self, expr: ExprId) -> impl Iterator<Item = ExprId> + 'db {
        std::iter::successors(Some(expr), move |&inner| self.parent(inner))
    }

    /// The formations among [`Source::ancestors`]; the last is the file's own.
    pub fn scopes(self, expr: ExprId) -> impl Iterator<Item = ExprId> + 'db {
        self.ancestors(expr).filter(move |&outer| self.module.formation(outer).is_some())
    }

    /// The formation in whose body an expression stands.
    pub fn scope_of(self, expr: ExprId) -> ExprId {
        self.scopes(expr).find(|&scope| scope != expr).unwrap_or(self.module.root)
    }

    pub fn attribute(self, formation: ExprId, name: &str) -> Option<AttrId> {
        let mut attrs = self.module.attrs_of(formation).iter().copied();
        attrs.find(|&attr| self.module.attrs[attr].written_name().is_some_and(|written| written == name))
    }

    /// The `^.` that an attribute needs `hops` formations further in.
    pub fn parents_for(self, attr: AttrId, hops: usize) -> String {
        let is_needed = self.has(Feature::ExplicitParents) && !self.module.is_in_sight_throughout(attr);
        "^.".repeat(if is_needed { hops } else { 0 })
    }

    /// The smallest of the expressions that `keep` accepts and whose text holds `offset`.
    pub fn innermost(self, offset: TextSize, keep: impl Fn(ExprId) -> bool) -> Option<ExprId> {
        let around =
            self.map.exprs.iter().filter(|(id, place)| place.range.contains_inclusive(offset) && keep(*id));
        around.min_by_key(|(id, place)| (place.range.len(), *id == self.module.root)).map(|(id, _)| id)
    }

    /// The formation in whose body something typed at `offset` would stand.
    pub fn scope_at(self, offset: TextSize) -> ExprId {
        let is_formation = |expr| self.module.formation(expr).is_some();
        let within = if self.before(offset).trim().is_empty() {
            self.line_over(offset).map(|line| line.range().start())
        } else {
            Some(self.line_start(offset) + TextSize::of(self.before(offset).trim_end()))
        };
        within.and_then(|offset| self.innermost(offset, is_formation)).unwrap_or(self.module.root)
    }

    /// The line under which a line that starts at `offset` would be.
    pub fn line_over(self, offset: TextSize) -> Option<Node<'db>> {
        let indent = self.before(offset).len();
        self.lines_above(offset).find(|line| self.indent(line.range().start()).len() < indent)
    }

    /// The nearest line of code above that of `offset`, and the lines that it is under.
    pub fn lines_above(self, offset: TextSize) -> impl Iterator<Item = Node<'db>> {
        let start = self.line_start(offset);
        let last = self.tree.nodes().take_while(|node| node.range().start() < start).last();
        last.into_iter().flat_map(Node::ancestors).filter(|node| node.kind() == Kind::Object)
    }

    /// The outermost expression that a line of code stands for.
    pub fn expression_of(self, line: Node<'_>) -> Option<ExprId> {
        let own = line.line_range();
        let written = self.map.exprs.iter().filter(|(id, place)| {
            own.contains_range(place.token)
                && *id != self.module.root
                && !matches!(self.module.exprs[*id], Expr::Missing | Expr::Attr(_))
        });
        written.max_by_key(|(id, place)| (place.range.len(), *id)).map(|(id, _)| id)
    }

    /// The line of code that `offset` is on, unless it is in the indent.
    pub fn line_at(self, offset: TextSize) -> Option<Node<'db>> {
        let line = self.tree.node_at(offset).ancestors().find(|node| node.kind() == Kind::Object);
        line.filter(|line| line.line_range().contains_inclusive(offset))
    }

    pub fn line_start(self, offset: TextSize) -> TextSize {
        offset - TextSize::of(self.before(offset))
    }

    /// Where the next line starts, or the end of the text.
    pub fn line_end(self, offset: TextSize) -> TextSize {
        offset
            + TextSize::of(self.text[usize::from(offset)..].split_inclusive('\n').next().unwrap_or_default())
    }

    /// The lines that a range touches, with the last line break.
    pub fn whole_lines(self, range: TextRange) -> TextRange {
        TextRange::new(self.line_start(range.start()), self.line_end(range.end()))
    }

    /// The line of `offset` up to there.
    pub fn before(self, offset: TextSize) -> &'db str {
        self.text[..usize::from(offset)].rsplit('\n').next().unwrap_or_default()
    }

    /// The white space at the start of the line of `offset`.
    pub fn indent(self, offset: TextSize) -> &'db str {
        let line = &self.text[usize::from(self.line_start(offset))..];
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }

    pub fn newline(self) -> &'static str {
        if self.text.split('\n').next().is_some_and(|line| line.ends_with('\r')) { "\r\n" } else { "\n" }
    }

    /// A place for a person: the file's name and the line.
    pub fn describe(self, range: TextRange) -> String {
        let line = self.text[..usize::from(range.start())].matches('\n').count() + 1;
        format!("{}:{line}", self.path().file_name().unwrap_or_default().to_string_lossy())
    }
}

impl Definition {
    pub fn source(self, db: &dyn Db) -> Source<'_> {
        Source::new(db, self.file)
    }

    pub fn data(self, db: &dyn Db) -> &Attr {
        &self.source(db).module.attrs[self.attr]
    }

    pub fn name(self, db: &dyn Db) -> &str {
        self.data(db).written_name().map_or(">>", Name::as_str)
    }

    pub fn place(self, db: &dyn Db) -> FileRange {
        let source = self.source(db);
        source.at(source.map.attrs[self.attr].name)
    }

    /// The formation that it is bound to, if that is written in place.
    pub fn object(self, db: &dyn Db) -> Option<Object> {
        let source = self.source(db);
        self.data(db)
            .value()
            .filter(|&value| source.module.formation(value).is_some())
            .map(|id| source.object(id))
    }

    pub fn owner(self, db: &dyn Db) -> Object {
        Object { file: self.file, formation: self.data(db).owner }
    }

    pub fn is_top_level(self, db: &dyn Db) -> bool {
        self.data(db).owner == self.source(db).module.root
    }

    /// Its name after those of the objects around it.
    pub fn nested_name(self, db: &dyn Db) -> String {
        let source = self.source(db);
        let around = source.scopes(self.data(db).owner).filter_map(|scope| source.holder(scope));
        let mut names: Vec<&str> = around.map(|attr| source.definition(attr).name(db)).collect();
        names.reverse();
        names.push(self.name(db));
        names.join(".")
    }

    /// [`Definition::nested_name`] after the package.
    pub fn full_name(self, db: &dyn Db) -> String {
        joined(self.source(db).module.package().map_or("", Name::as_str), &self.nested_name(db))
    }
}

impl Object {
    pub fn source(self, db: &dyn Db) -> Source<'_> {
        Source::new(db, self.file)
    }

    pub fn definition(self, db: &dyn Db) -> Option<Definition> {
        let source = self.source(db);
        source.holder(self.formation).map(|attr| source.definition(attr))
    }

    pub fn attributes(self, db: &dyn Db) -> impl Iterator<Item = Definition> {
        let source = self.source(db);
        source.module.attrs_of(self.formation).iter().map(move |&attr| source.definition(attr))
    }

    pub fn is_atom(self, db: &dyn Db) -> bool {
        self.source(db).module.formation(self.formation).is_some_and(|formation| formation.atom.is_some())
    }

    /// Its name, or its brackets when it has none.
    pub fn name(self, db: &dyn Db) -> String {
        self.definition(db).map_or_else(|| self.brackets(db), |definition| definition.name(db).to_owned())
    }

    /// Its free attributes, as in `[x y...]`.
    pub fn brackets(self, db: &dyn Db) -> String {
        let free = self.attributes(db).filter(|attr| attr.data(db).is_free());
        format!(
            "[{}]",
            free.map(|attr| super::documentation::parameter(db, attr)).collect::<Vec<_>>().join(" ")
        )
    }

    pub fn place(self, db: &dyn Db) -> FileRange {
        let source = self.source(db);
        let brackets = || source.at(source.map.exprs[self.formation].token);
        self.definition(db).map_or_else(brackets, |definition| definition.place(db))
    }

    /// The expression that it decorates.
    pub fn decoratee(self, db: &dyn Db) -> Option<ExprId> {
        let source = self.source(db);
        source.module.attrs[source.attribute(self.formation, "@")?].value()
    }
}

/// A name in a package, which may be the root.
pub(super) fn joined(package: &str, name: &str) -> String {
    if package.is_empty() { name.to_owned() } else { format!("{package}.{name}") }
}

/// The package and the last name of a path.
pub(super) fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('.').unwrap_or(("", path))
}

/// The items in their order, each once.
pub(super) fn distinct<T: Clone + Eq + std::hash::Hash>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = rustc_hash::FxHashSet::default();
    items.into_iter().filter(|item| seen.insert(item.clone())).collect()
}
