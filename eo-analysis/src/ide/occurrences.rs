//! Every place in a file that names something, and what it names.

use eo_syntax::{AttrId, Binding, Expr, ExprId, Kind, Meta, Notation, TextRange, TextSize};

use super::source::{Definition, Source, distinct, split};
use crate::{Db, File};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Occurrence {
    pub range: TextRange,
    pub role: Role,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Role {
    Declaration(AttrId),
    /// A leading name, the name after a dot, `^`, `$`, and the like.
    Use(ExprId),
    /// The `:label` of an argument.
    Label {
        apply: ExprId,
        index: usize,
    },
    /// The last name of this path, in a meta or in a type.
    Path(String),
    /// The local name in `+alias name path`.
    Alias(String),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Target {
    Attribute(Definition),
    Package(String),
}

/// An `+alias` line.
pub(super) struct Alias<'db> {
    pub name: &'db str,
    pub path: &'db str,
    pub line: TextRange,
    pub path_range: TextRange,
}

/// In order of position.
#[salsa::tracked(returns(deref))]
fn occurrences(db: &dyn Db, input: crate::file::Source) -> Vec<Occurrence> {
    let source = Source::new(db, File(input));
    let mut found = Vec::new();
    let mut add =
        |range: TextRange, role| found.extend((!range.is_empty()).then_some(Occurrence { range, role }));
    for (attr, place) in source.map.attrs.iter() {
        add(place.name, Role::Declaration(attr));
    }
    for (id, place) in source.map.exprs.iter() {
        match &source.module.exprs[id] {
            Expr::Attr(_) if place.notation == Notation::Floated => {}
            Expr::Name(_)
            | Expr::Dispatch { .. }
            | Expr::Attr(_)
            | Expr::This
            | Expr::Parent
            | Expr::Home => {
                add(place.token, Role::Use(id));
            }
            Expr::Apply { args, .. } => {
                for (index, arg) in args.iter().enumerate() {
                    if let (Some(Binding::Name(_)), Some(&range)) =
                        (&arg.binding, source.map.bindings.get(arg.value))
                    {
                        add(range, Role::Label { apply: id, index });
                    }
                }
            }
            _ => {}
        }
    }
    let mut paths = Vec::new();
    for (meta, place) in source.module.metas.iter().zip(&source.map.metas) {
        if let ("alias", [name, _]) = (meta.head.as_str(), place.parts.as_slice()) {
            add(*name, Role::Alias(without_root(&meta.parts[1]).to_owned()));
        }
        if matches!(meta.head.as_str(), "alias" | "package") {
            paths.extend(place.parts.last().copied());
        }
    }
    for mark in source.tree.nodes().filter(|node| node.kind() == Kind::Type) {
        let words = pieces(source.text, mark.range(), &['/', '{', '}', ' ', '?']);
        paths.extend(words.filter(|&word| source.text[word].starts_with("Q.")));
    }
    for path in paths {
        for name in pieces(source.text, path, &['.']).filter(|&name| &source.text[name] != "Q") {
            let so_far = &source.text[TextRange::new(path.start(), name.end())];
            add(name, Role::Path(without_root(so_far).to_owned()));
        }
    }
    found.sort_by_key(|occurrence| occurrence.range.start());
    found.dedup_by_key(|occurrence| occurrence.range.start());
    found
}

fn pieces<'t>(
    text: &'t str,
    range: TextRange,
    separators: &'t [char],
) -> impl Iterator<Item = TextRange> + 't {
    text[range].split(separators).scan(range.start(), |start, piece| {
        let range = TextRange::at(*start, TextSize::of(piece));
        *start = range.end() + TextSize::new(1);
        Some(range)
    })
}

fn without_root(path: &str) -> &str {
    path.strip_prefix("Q.").unwrap_or(path)
}

impl<'db> Source<'db> {
    pub fn occurrences(self) -> &'db [Occurrence] {
        occurrences(self.db, self.file.0)
    }

    /// The occurrence that holds `offset` or ends there.
    pub fn occurrence_at(self, offset: TextSize) -> Option<&'db Occurrence> {
        let all = self.occurrences();
        let started = &all[..all.partition_point(|occurrence| occurrence.range.start() <= offset)];
        started.last().filter(|occurrence| occurrence.range.contains_inclusive(offset))
    }

    /// The occurrences that are spelled `name`.
    pub fn occurrences_of<'n>(self, name: &'n str) -> impl Iterator<Item = &'db Occurrence> + use<'db, 'n> {
        let all = if self.text.contains(name) { self.occurrences() } else { &[] };
        all.iter().filter(move |occurrence| &self.text[occurrence.range] == name)
    }

    pub fn aliases(self) -> impl Iterator<Item = Alias<'db>> {
        self.module.metas.iter().zip(&self.map.metas).filter_map(|(Meta { head, parts }, place)| {
            let path = without_root(parts.last().filter(|_| head == "alias")?);
            let name = if parts.len() > 1 { &parts[0] } else { split(path).1 };
            Some(Alias { name, path, line: place.range, path_range: *place.parts.last()? })
        })
    }

    /// What an occurrence names: nothing if that is unknown, and several if the receiver may be several objects.
    pub fn targets(self, occurrence: &Occurrence) -> Vec<Target> {
        let attributes =
            |definitions: Vec<Definition>| distinct(definitions.into_iter().map(Target::Attribute));
        match &occurrence.role {
            Role::Declaration(attr) => attributes(vec![self.definition(*attr)]),
            Role::Use(expr) => {
                let definitions = match &self.module.exprs[*expr] {
                    Expr::Name(_) | Expr::Attr(_) => self.definitions(*expr),
                    Expr::Dispatch { name, .. } if !matches!(name.as_str(), "^" | "&") => {
                        self.definitions(*expr)
                    }
                    _ => self
                        .objects(*expr)
                        .into_iter()
                        .filter_map(|object| object.definition(self.db))
                        .collect(),
                };
                if definitions.is_empty() {
                    return self.package(*expr).map(Target::Package).into_iter().collect();
                }
                attributes(definitions)
            }
            Role::Label { apply, index } => attributes(
                self.signatures(*apply).iter().filter_map(|signature| signature.bound[*index]).collect(),
            ),
            Role::Path(path) | Role::Alias(path) => match self.global(path) {
                Some(definition) if !self.declares_package(occurrence.range) => attributes(vec![definition]),
                _ => self.is_package(path).then(|| Target::Package(path.clone())).into_iter().collect(),
            },
        }
    }

    /// Whether its targets are only the attributes that share its name.
    pub fn guesses(self, occurrence: &Occurrence) -> bool {
        matches!(occurrence.role, Role::Use(expr) if self.is_guess(expr))
    }

    /// The attributes among the targets of the occurrence at `offset`.
    pub fn definitions_at(self, offset: TextSize) -> Vec<Definition> {
        self.occurrence_at(offset).map(|occurrence| self.attributes_named_by(occurrence)).unwrap_or_default()
    }

    pub fn attributes_named_by(self, occurrence: &Occurrence) -> Vec<Definition> {
        let attribute = |target| match target {
            Target::Attribute(definition) => Some(definition),
            Target::Package(_) => None,
        };
        self.targets(occurrence).into_iter().filter_map(attribute).collect()
    }

    fn declares_package(self, range: TextRange) -> bool {
        let mut metas = self.module.metas.iter().zip(&self.map.metas);
        metas.any(|(meta, place)| meta.head == "package" && place.range.contains_range(range))
    }
}

impl Target {
    pub fn name<'a>(&'a self, db: &'a dyn Db) -> &'a str {
        match self {
            Target::Attribute(definition) => definition.name(db),
            Target::Package(path) => split(path).1,
        }
    }
}
