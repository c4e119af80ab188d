//! What the analysis knows of an expression, in the terms that the steps need.

use eo_analysis::{AttrRef, Database, ExprRef, File, Origin};
use eo_syntax::{AttrKind, Expr, Name};

use crate::library::{Edition, plain_id};

/// A set of kinds of data.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Data(u8);

#[derive(Clone, Default)]
pub struct Known {
    /// What it is or decorates, wherever it is seen to be used.
    pub data: Data,
    /// It is that data itself, and no decorator of it.
    pub is_plain: bool,
    /// It is, or decorates, a `memory`.
    pub is_cell: bool,
    /// For a dispatch, the attributes that it may take.
    pub targets: Vec<Target>,
    /// Nothing is seen to reach its receiver, so the targets are all the attributes of its name.
    pub is_guess: bool,
    /// The free attributes that are still to be bound.
    pub params: Vec<Name>,
    /// Which of those gathers the remaining arguments.
    pub gathers: Option<usize>,
    /// One of the objects that it may be gathers arguments, and another does not.
    pub may_gather: bool,
    /// Nothing is known of what it is.
    pub is_shapeless: bool,
    /// It takes an attribute from `^`, and a decorator of that parent has one of the same name.
    pub is_overridden: bool,
    /// The attributes whose value it is: the one that names it, or those that it is passed in.
    pub holders: Vec<AttrRef>,
    /// It is a name or a dispatch that leads straight to a formation.
    pub names_formation: bool,
    /// For an attribute or a dispatch, which declarations it may mean. The steps only compare these.
    pub declarations: Vec<AttrRef>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Target {
    /// An attribute that the project declares.
    Own,
    /// A top-level object of the project that serves as a method, by its path.
    Method(Name),
    /// An attribute of the library: the id of its file, and the names that lead to it there.
    Library(Name),
}

impl Data {
    pub const UNKNOWN: Data = Data(0);
    pub const INT: Data = Data(1);
    /// A `float`, or a `number` of the versions that have no `int`.
    pub const FLOAT: Data = Data(2);
    pub const NUMBER: Data = Data(3);
    pub const TEXT: Data = Data(4);
    pub const BOOL: Data = Data(8);
    pub const BYTES: Data = Data(16);
    pub const TUPLE: Data = Data(32);
    /// All that has bytes of its own.
    pub const SCALAR: Data = Data(31);

    pub fn with(self, other: Data) -> Data {
        Data(self.0 | other.0)
    }

    /// Whether something is known, and nothing beyond those kinds.
    pub fn is_within(self, kinds: Data) -> bool {
        self != Data::UNKNOWN && self.0 & !kinds.0 == 0
    }

    pub fn includes(self, kind: Data) -> bool {
        self.0 & kind.0 != 0
    }

    fn of(id: &str) -> Data {
        match plain_id(id) {
            "classic.int" | "int" => Data::INT,
            "classic.float" | "number" => Data::FLOAT,
            "classic.string" | "classic.char" | "string" => Data::TEXT,
            "classic.bool" | "bool" | "bool-of" | "true" | "false" => Data::BOOL,
            "classic.bytes" | "bytes" => Data::BYTES,
            "classic.array" | "tuple" => Data::TUPLE,
            _ => Data::UNKNOWN,
        }
    }
}

/// Answers for the expressions of one file.
pub struct Oracle<'a> {
    pub db: &'a Database,
    pub library: &'a Edition,
}

impl Oracle<'_> {
    pub fn known(&self, expr: ExprRef) -> Known {
        let db = self.db;
        let chain: Vec<Option<&str>> = expr.decoration(db).iter().map(|it| self.id(it.file)).collect();
        let kinds: Vec<Data> = chain.iter().map(|id| id.map_or(Data::UNKNOWN, Data::of)).collect();
        let mut data = kinds.iter().fold(Data::UNKNOWN, |all, &kind| all.with(kind));
        // Other data decorates its bytes.
        if data != Data::BYTES {
            data = Data(data.0 & !Data::BYTES.0);
        }
        let direct = expr.formations(db).len().min(kinds.len());
        let is_plain = direct > 0 && kinds[..direct].iter().all(|&kind| kind == data);
        let is_cell = |id: &&str| matches!(plain_id(id), "classic.memory" | "classic.byte-cell" | "memory");
        let mut known =
            Known { data, is_plain, is_cell: chain.iter().flatten().any(is_cell), ..Known::default() };
        known.is_shapeless = chain.is_empty();
        let mut unbound = expr.unbound(db);
        if let Expr::Dispatch { .. } | Expr::Name(_) | Expr::Attr(_) = expr.get(db) {
            known.declarations = expr.definitions(db);
            known.targets = known.declarations.iter().map(|&attr| self.target(attr)).collect();
            let is_formation = |attr: &AttrRef| {
                attr.get(db).value().is_some_and(|it| attr.file.module(db).formation(it).is_some())
            };
            known.names_formation = known.declarations.iter().all(is_formation);
            known.is_overridden = self.is_overridden(expr);
            known.targets.dedup();
            known.is_guess = expr.known_definitions(db).is_empty();
            if known.is_guess {
                self.refine(expr, &mut known.targets);
            }
            if let (Expr::Dispatch { name, .. }, Some(id), true) =
                (expr.get(db), self.id(expr.file), known.is_guess)
            {
                known.targets.extend(self.library.hides_beside(id, name).then_some(Target::Own));
            }
            if unbound.is_empty() {
                unbound = known.declarations.iter().filter_map(|&attr| self.free_attributes(attr)).collect();
            }
        }
        let gathers = |attrs: &Vec<AttrRef>| {
            attrs.iter().position(|it| matches!(it.get(db).kind, AttrKind::Free { varargs: true, .. }))
        };
        if let Some(first) = unbound.first() {
            known.params = first.iter().map(|attr| attr.get(db).name.clone()).collect();
            known.gathers = gathers(first).filter(|_| unbound.iter().all(|it| gathers(it) == gathers(first)));
            known.may_gather = known.gathers.is_none() && unbound.iter().any(|it| gathers(it).is_some());
        }
        known
    }

    fn is_overridden(&self, dispatch: ExprRef) -> bool {
        let (db, file) = (self.db, dispatch.file);
        let Expr::Dispatch { receiver, name, .. } = dispatch.get(db) else { return false };
        let is_from_parent =
            file.module(db).exprs[*receiver] == Expr::Parent && file.origin(db) == Origin::Project;
        let Some(parent) = file.names(db).scopes(dispatch.expr).nth(1).filter(|_| is_from_parent) else {
            return false;
        };
        let parent = ExprRef { file, expr: parent };
        file.project_files(db).iter().filter(|other| other.text(db).contains(name.as_str())).any(|&file| {
            let module = file.module(db);
            let rivals = module
                .attrs
                .values()
                .filter(|attr| attr.name == *name && ExprRef { file, expr: attr.owner } != parent);
            let attrs =
                rivals.flat_map(|rival| module.attrs_of(rival.owner)).map(|&attr| &module.attrs[attr]);
            let mut decoratees = attrs.filter(|attr| attr.name == "@").filter_map(|attr| attr.value());
            decoratees.any(|expr| ExprRef { file, expr }.decoration(db).contains(&parent))
        })
    }

    /// Mends a guess by the name alone. That leaves out data whose object no name leads to, and does not know
    /// that a compiled regex is a regex.
    fn refine(&self, dispatch: ExprRef, targets: &mut Vec<Target>) {
        let Expr::Dispatch { receiver, name, .. } = dispatch.get(self.db) else { return };
        let of_data = self.library.attributes_of_data(name).map(Target::Library);
        targets.extend(of_data.filter(|it| !targets.contains(it)).collect::<Vec<_>>());
        let Some(id) = self.regex_behind(ExprRef { expr: *receiver, ..dispatch }, 16) else { return };
        let is_beside = |target: &Target| matches!(target, Target::Library(key) if key.starts_with(id));
        if targets.iter().any(is_beside) {
            targets.retain(is_beside);
        }
    }

    /// The id of the library's regex, if the expression is made of one by that many dots and names at most.
    fn regex_behind(&self, made: ExprRef, steps: usize) -> Option<&str> {
        let further = |file, expr| self.regex_behind(ExprRef { file, expr }, steps.checked_sub(1)?);
        match (made.get(self.db), &made.known_definitions(self.db)[..]) {
            (Expr::Apply { head, .. }, _) => further(made.file, *head),
            (_, [attr]) => match self.id(attr.file) {
                Some(id) => Some(id).filter(|id| id.ends_with("regex")),
                None => further(attr.file, attr.get(self.db).value()?),
            },
            (Expr::Dispatch { receiver, .. }, []) => further(made.file, *receiver),
            _ => None,
        }
    }

    /// The id of a file of the library, built in or pulled.
    pub fn id(&self, file: File) -> Option<&str> {
        let db = self.db;
        match file.origin(db) {
            Origin::Project if !self.holds_runtime(file) => None,
            Origin::Dependency => None,
            Origin::BuiltIn => self.library.id_of(file),
            Origin::Project | Origin::Pulled => {
                self.library.id_at(&self.path(AttrRef { file, attr: *file.module(db).objects().first()? }))
            }
        }
    }

    /// Whether the project holds a copy of the runtime's own objects. Their atoms do not outlive their version, so
    /// the code that uses them moves to the new library, as if they were not there.
    fn holds_runtime(&self, file: File) -> bool {
        let bytes = self.library.path("bytes").or(self.library.path("classic.bytes"));
        bytes
            .and_then(|path| file.defining_file(self.db, path))
            .is_some_and(|it| it.origin(self.db) == Origin::Project)
    }

    /// The path of a top-level object.
    pub fn path(&self, object: AttrRef) -> Name {
        let name = &object.get(self.db).name;
        object
            .file
            .module(self.db)
            .package()
            .map_or(name.clone(), |package| format!("{package}.{name}").into())
    }

    fn free_attributes(&self, attr: AttrRef) -> Option<Vec<AttrRef>> {
        let module = attr.file.module(self.db);
        let formation = module.formation(attr.get(self.db).value()?)?;
        let free = formation.attrs.iter().filter(|&&it| module.attrs[it].is_free());
        Some(free.map(|&free| AttrRef { file: attr.file, attr: free }).collect())
    }

    fn target(&self, attr: AttrRef) -> Target {
        let module = attr.file.module(self.db);
        let Some(id) = self.id(attr.file) else {
            let is_top = module.attrs[attr.attr].owner == module.root;
            return if is_top { Target::Method(self.path(attr)) } else { Target::Own };
        };
        let holder =
            |inner: &eo_syntax::Attr| module.attrs.values().find(|it| it.value() == Some(inner.owner));
        let chain = std::iter::successors(Some(&module.attrs[attr.attr]), |inner| holder(inner));
        let chain: Vec<_> = chain.collect();
        // What no path leads to is of no interest to the table of moves.
        if chain.iter().any(|it| it.is_test()) || chain.last().is_none_or(|top| top.owner != module.root) {
            return Target::Own;
        }
        let mut names: Vec<&str> = chain.iter().map(|it| it.name.as_str()).collect();
        names.pop();
        names.push(plain_id(id));
        names.reverse();
        Target::Library(names.join(".").into())
    }
}
