//! Coupling depth: how many dots an object goes through to reach another (the paper's §10.4).

use eo_syntax::{AttrId, AttrKind, Expr, ExprId, Module, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::database::Db;
use crate::diagnostic::{Category, Diagnostic};
use crate::file::{ExprRef, File, Source};
use crate::names::{Names, Outward, Resolution};

/// A chain of dots that no further dot continues.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Connection {
    /// Its last dispatch.
    pub expr: ExprId,
    pub depth: u32,
    /// The path of the innermost named formation around it, such as `garage.report`.
    pub from: String,
    /// What it starts at, then each attribute that it takes, named steps spelled out.
    pub steps: Vec<Name>,
}

impl File {
    /// In order of position.
    pub fn connections(self, db: &dyn Db) -> Vec<Connection> {
        let (module, names, map) = (self.module(db), self.names(db), self.source_map(db));
        let links = links(db, self.0);
        let continued: FxHashSet<ExprId> =
            links.iter().filter(|(_, link)| link.depth > 1).map(|(_, link)| link.receiver).collect();
        let holders: FxHashMap<ExprId, &Name> =
            module.attrs.values().filter_map(|attr| attr.value().zip(attr.written_name())).collect();
        let connection = |(&expr, link): (&ExprId, &Link)| {
            let mut from: Vec<&str> = names
                .scopes(expr)
                .filter_map(|scope| holders.get(&scope))
                .map(|name| name.as_str())
                .collect();
            from.reverse();
            Connection { expr, depth: link.depth, from: from.join("."), steps: steps(module, links, expr) }
        };
        let mut all: Vec<Connection> =
            links.iter().filter(|(expr, _)| !continued.contains(expr)).map(connection).collect();
        all.sort_by_key(|connection| map.exprs[connection.expr].token.start());
        all
    }
}

impl ExprRef {
    /// The depth of the connection up to this dispatch; 0 for any other expression.
    pub fn coupling_depth(self, db: &dyn Db) -> u32 {
        links(db, self.file.0).get(&self.expr).map_or(0, |link| link.depth)
    }
}

pub(crate) fn check(db: &dyn Db, file: File, found: &mut Vec<Diagnostic>) {
    let Some(limit) = file.settings(db).max_coupling else { return };
    for Connection { expr, depth, from, steps } in
        file.connections(db).into_iter().filter(|connection| connection.depth > limit)
    {
        let who = if from.is_empty() { "this line".into() } else { format!("`{from}`") };
        let message =
            format!("{who} reaches `{}` at depth {depth}, and the limit is {limit}", steps.join("."));
        let error = Diagnostic::error(
            Category::Coupling,
            "coupling-depth",
            file.source_map(db).exprs[expr].token,
            message,
        );
        found.push(
            error.with_hint(format!("let `{}` offer what is needed as an attribute of its own", steps[0])),
        );
    }
}

/// A dot that counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Link {
    depth: u32,
    receiver: ExprId,
    /// What the receiver comes to once its names are followed: the link before, or the chain's start.
    previous: ExprId,
}

/// These compute a new value from data, so they neither continue a connection nor start a longer one.
const OPERATIONS: &[&str] = &[
    "plus", "minus", "times", "div", "mod", "power", "pow", "neg", "abs", "sqrt", "floor", "add", "sub",
    "mul", "eq", "lt", "lte", "gt", "gte", "less", "leq", "greater", "geq", "not", "and", "or", "xor", "if",
];

fn is_operation(name: &str) -> bool {
    let converts = name.strip_prefix("as-").is_some_and(|kind| {
        ["bytes", "number", "int", "float", "string", "bool"].contains(&kind)
            || kind.strip_prefix(['i', 'u']).is_some_and(|bits| bits.parse::<u8>().is_ok())
    });
    converts || OPERATIONS.contains(&name)
}

#[salsa::tracked]
fn links(db: &dyn Db, source: Source) -> FxHashMap<ExprId, Link> {
    let file = File(source);
    let module = file.module(db);
    let mut counter = Counter {
        module,
        names: file.names(db),
        followed: FxHashMap::default(),
        links: FxHashMap::default(),
    };
    for (id, _) in module.exprs.iter().filter(|&(id, _)| file.names(db).scope(id).is_some()) {
        counter.follow(id);
    }
    counter.links
}

struct Counter<'a> {
    module: &'a Module,
    names: &'a Names,
    /// For each expression, what it comes to and the depth that a dot after it continues.
    followed: FxHashMap<ExprId, (ExprId, u32)>,
    links: FxHashMap<ExprId, Link>,
}

impl Counter<'_> {
    fn follow(&mut self, id: ExprId) -> (ExprId, u32) {
        if let Some(&known) = self.followed.get(&id) {
            return known;
        }
        // An attribute that is defined by itself ends here.
        self.followed.insert(id, (id, 0));
        let found = stacker::maybe_grow(64 * 1024, 1024 * 1024, || self.count(id));
        self.followed.insert(id, found);
        found
    }

    fn count(&mut self, id: ExprId) -> (ExprId, u32) {
        let module = self.module;
        match (self.names.resolution(id), &module.exprs[id]) {
            (Some(&Resolution::Attr { attr, .. }), _) => self.named(id, Some(attr)),
            (None, &Expr::Copy(inner)) => self.follow(inner),
            (None, Expr::Dispatch { receiver, name, .. }) => match Outward::of(self.module, *receiver)
                .map(Outward::levels)
            {
                // `^.car` is `car`.
                Some(levels) => {
                    let attrs =
                        self.names.scopes(id).nth(levels).map_or(&[][..], |scope| module.attrs_of(scope));
                    self.named(id, attrs.iter().copied().find(|&attr| module.attrs[attr].name == *name))
                }
                None if !name.starts_with(|c: char| c.is_alphabetic() || c == '@') => self.follow(*receiver),
                None if is_operation(name) => {
                    self.links.insert(id, Link { depth: 1, receiver: *receiver, previous: *receiver });
                    (id, 0)
                }
                None => {
                    let (previous, depth) = self.follow(*receiver);
                    self.links.insert(id, Link { depth: depth + 1, receiver: *receiver, previous });
                    (id, depth + 1)
                }
            },
            _ => (id, 0),
        }
    }

    /// A name stands for the chain that it names.
    fn named(&mut self, id: ExprId, attr: Option<AttrId>) -> (ExprId, u32) {
        match attr.map(|attr| &self.module.attrs[attr].kind) {
            Some(&AttrKind::Bound { value, .. }) => {
                Some(self.follow(value)).filter(|&(_, depth)| depth > 0).unwrap_or((id, 0))
            }
            _ => (id, 0),
        }
    }
}

/// A longer chain is shown by its end.
const MAX_STEPS: usize = 24;

fn steps(module: &Module, links: &FxHashMap<ExprId, Link>, last: ExprId) -> Vec<Name> {
    let mut steps = Vec::new();
    let mut at = last;
    while let Some(link) = links.get(&at).filter(|_| steps.len() < MAX_STEPS) {
        steps.push(label(module, at));
        at = link.previous;
        if link.depth == 1 {
            break;
        }
    }
    steps.push(if steps.len() < MAX_STEPS { label(module, at) } else { "…".into() });
    steps.reverse();
    steps
}

fn label(module: &Module, id: ExprId) -> Name {
    match &module.exprs[id] {
        Expr::Name(name) | Expr::Dispatch { name, .. } => name.clone(),
        Expr::Attr(attr) => module.attrs[*attr].written_name().cloned().unwrap_or("(…)".into()),
        Expr::Apply { head, .. } => format!("({} …)", label(module, *head)).into(),
        Expr::Tuple(_) => "(* …)".into(),
        Expr::Data(_) => "(data)".into(),
        _ => "(…)".into(),
    }
}
