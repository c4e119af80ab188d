//! The form that the machine runs: the core form with names turned into cells.

use std::sync::Arc;

use eo_syntax::{AttrId, ExprId, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::atoms::Atom;
use crate::sources::{Definer, Sources, Unit};
use crate::value::Value;

pub(crate) type CodeId = u32;
pub(crate) type ShapeId = u32;
pub(crate) type PlaceId = u32;
/// An interned name.
pub(crate) type Symbol = u32;
/// The code that made an object, where a user wrote it; otherwise [`NOWHERE`].
pub(crate) type Site = CodeId;

pub(crate) const NOWHERE: Site = 0;
/// The code of a free attribute.
pub(crate) const FREE: CodeId = 0;
/// The code of a thunk that holds a value, and yields a copy of it.
pub(crate) const COPY_OF: CodeId = 1;
/// The code of `Q.true.if` and of `Q.false.if`.
pub(crate) const IF_OF_TRUE: CodeId = 3;
pub(crate) const IF_OF_FALSE: CodeId = 5;
pub(crate) const ROOT: PlaceId = 0;

pub(crate) const DECORATEE: Symbol = 0;
pub(crate) const PARENT_NAME: Symbol = 1;
pub(crate) const HOME_NAME: Symbol = 2;
pub(crate) const VERTEX: Symbol = 3;

/// An expression. It is evaluated in an object: the copy of the formation that it stands in.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Code {
    Literal(Value),
    This,
    Parent,
    Home,
    /// An attribute of the object `up` formations out.
    Attribute {
        up: u32,
        cell: u32,
    },
    /// A new copy of a formation that is an attribute of the object `up` formations out.
    Member {
        up: u32,
        shape: ShapeId,
    },
    /// A name that is reached through the `^` of an unnamed formation, which only the run knows.
    Outer {
        up: u32,
        name: Symbol,
    },
    Formation(ShapeId),
    Global(PlaceId),
    Send(Send),
    Apply {
        head: CodeId,
        args: Args,
        site: Site,
    },
    Tuple(Args),
    Bottom,
    /// The data of the operand: `x!` in current EO, `...x` in classic.
    Dataized(CodeId),
    /// Classic `x > y!`.
    Constant(CodeId),
    Copy(CodeId),
    /// Tells the observer, and goes on with the operand. Only an observed run has these.
    Step(CodeId),
    /// What cannot be run, with the reason as an interned text.
    Invalid(Symbol),
}

/// A dispatch, with the application that follows it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Send {
    pub receiver: CodeId,
    pub name: Symbol,
    pub args: Args,
    pub site: Site,
    pub operation: Operation,
    /// Whether it may turn out to be plain arithmetic on known data.
    pub cheap: bool,
}

/// A range of [`Program::arguments`].
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Args {
    pub start: u32,
    pub len: u32,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Argument {
    pub code: CodeId,
    pub target: Target,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Target {
    Position(u32),
    Spread(u32),
    Name(Symbol),
}

/// An attribute of the built-in data types that the machine can compute with no object for it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operation {
    None,
    Plus,
    Minus,
    Times,
    Div,
    Mod,
    Lt,
    Lte,
    Gt,
    Gte,
    Eq,
    Neg,
    Floor,
    If,
    And,
    Or,
    Not,
    AsNumber,
    AsBytes,
    AsBool,
    Size,
    Concat,
    Length,
    Head,
    Tail,
    At,
    With,
    Put,
}

impl Operation {
    /// Each operation with its name and the number of its arguments.
    pub const ALL: [(Operation, &str, usize); 27] = [
        (Operation::Plus, "plus", 1),
        (Operation::Minus, "minus", 1),
        (Operation::Times, "times", 1),
        (Operation::Div, "div", 1),
        (Operation::Mod, "mod", 1),
        (Operation::Lt, "lt", 1),
        (Operation::Lte, "lte", 1),
        (Operation::Gt, "gt", 1),
        (Operation::Gte, "gte", 1),
        (Operation::Eq, "eq", 1),
        (Operation::Neg, "neg", 0),
        (Operation::Floor, "floor", 0),
        (Operation::If, "if", 2),
        (Operation::And, "and", 1),
        (Operation::Or, "or", 1),
        (Operation::Not, "not", 0),
        (Operation::AsNumber, "as-number", 0),
        (Operation::AsBytes, "as-bytes", 0),
        (Operation::AsBool, "as-bool", 0),
        (Operation::Size, "size", 0),
        (Operation::Concat, "concat", 1),
        (Operation::Length, "length", 0),
        (Operation::Head, "head", 0),
        (Operation::Tail, "tail", 0),
        (Operation::At, "at", 1),
        (Operation::With, "with", 1),
        (Operation::Put, "put", 1),
    ];

    pub fn named(name: &str) -> Option<(Operation, usize)> {
        Self::ALL.iter().find(|entry| entry.1 == name).map(|&(operation, _, arity)| (operation, arity))
    }

    pub const fn bit(self) -> u32 {
        1 << self as u32
    }
}

/// The layout that all copies of one formation share.
#[derive(Clone)]
pub(crate) struct Shape {
    /// Its dotted path, for people.
    pub name: Name,
    pub unit: usize,
    pub formation: ExprId,
    /// The formation around it.
    pub outer: Option<ShapeId>,
    /// The code of each cell of a copy; [`FREE`] where there is none.
    pub cells: Vec<CodeId>,
    pub first_free: usize,
    pub first_bound: usize,
    /// The cell of `x...`, or 0.
    pub varargs: usize,
    pub members: FxHashMap<Symbol, Member>,
    pub decoratee: Decoratee,
    /// The package whose objects act as its methods.
    pub package: Option<PlaceId>,
    /// The bit of each [`Operation`] that it may answer itself.
    pub operations: u32,
    pub reads_decoratee: bool,
    /// It has no name, and stands in an argument's place.
    pub unnamed: bool,
    /// The data type that a copy is, when its one argument is data.
    pub wraps: Option<Kind>,
    /// An atom of the library that only chooses or orders its arguments.
    pub transparent: bool,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Member {
    /// 0 for a formation in current EO, which is copied anew at each use.
    pub cell: u32,
    pub formation: Option<ShapeId>,
    pub attr: AttrId,
}

/// What answers for the data and the attributes that an object lacks.
#[derive(Clone, Copy)]
pub(crate) enum Decoratee {
    None,
    Attribute(u32),
    Formation(ShapeId),
    /// With the cell for its result.
    Atom(u32, Atom),
    /// The first free attribute, which `write` changes: classic `memory` and `cage`.
    Variable,
}

impl Shape {
    pub fn size(&self) -> usize {
        self.cells.len()
    }

    /// The last part of its path.
    pub fn short_name(&self) -> &str {
        self.name.rsplit('.').next().unwrap_or_default()
    }

    pub fn free_count(&self) -> usize {
        self.first_bound - self.first_free
    }

    /// Whether a dispatch that passes through this object would pass through `other` too.
    pub fn hides(&self, other: &Shape) -> bool {
        std::ptr::eq(self, other)
            || other.transparent
            || other.package.is_none() && other.members.keys().all(|name| self.members.contains_key(name))
    }
}

/// The library objects that plain values stand for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Bool,
    Number,
    Int,
    Char,
    Bytes,
    Text,
    Tuple,
    Chunk,
}

impl Kind {
    pub const ALL: [Kind; 8] =
        [Kind::Bool, Kind::Number, Kind::Int, Kind::Char, Kind::Bytes, Kind::Text, Kind::Tuple, Kind::Chunk];

    pub fn of(value: Value) -> Option<Kind> {
        Some(match value {
            Value::True | Value::False => Kind::Bool,
            Value::Number(_) => Kind::Number,
            Value::Int(_) => Kind::Int,
            Value::Char(_) => Kind::Char,
            Value::Octets(_) | Value::Bytes(_) => Kind::Bytes,
            Value::Text(_) => Kind::Text,
            Value::Tuple(_) => Kind::Tuple,
            Value::Chunk(_) => Kind::Chunk,
            _ => return None,
        })
    }

    /// Its path in the library, if that EO has it.
    pub fn path(self, classic: bool) -> Option<&'static str> {
        let (old, new) = match self {
            Kind::Bool => ("org.eolang.bool", "bool"),
            Kind::Number => ("org.eolang.float", "number"),
            Kind::Int => ("org.eolang.int", ""),
            Kind::Char => ("org.eolang.char", ""),
            Kind::Bytes => ("org.eolang.bytes", "bytes"),
            Kind::Text => ("org.eolang.string", "string"),
            Kind::Tuple => ("org.eolang.array", "tuple"),
            Kind::Chunk => ("", "chunk"),
        };
        Some(if classic { old } else { new }).filter(|path| !path.is_empty())
    }
}

/// A dotted path from the root: a global object, a package, or in current EO both.
#[derive(Clone)]
pub(crate) struct Place {
    pub path: Name,
    pub parent: PlaceId,
    /// Who defines the object, where that is not who defines it for the program as a whole.
    pub definer: Option<Definer>,
    /// Whether the two fields below are known. A file is compiled when it is first needed.
    pub linked: bool,
    pub object: Option<Global>,
    pub is_package: bool,
    /// What has been looked for in it, found or not.
    pub children: FxHashMap<Symbol, Option<PlaceId>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Global {
    pub unit: usize,
    pub member: Member,
}

#[derive(Clone)]
pub(crate) struct CompiledUnit {
    pub source: Arc<Unit>,
    /// The shape whose attributes are the file's top-level objects.
    pub root: ShapeId,
    pub package: PlaceId,
}

/// Where a piece of code was written.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub unit: usize,
    pub expr: ExprId,
    /// The formation around it.
    pub scope: Option<ShapeId>,
    pub in_test: bool,
}

/// All the code compiled so far.
#[derive(Clone)]
pub(crate) struct Program {
    pub code: Vec<Code>,
    pub origins: Vec<Option<Origin>>,
    pub arguments: Vec<Argument>,
    pub shapes: Vec<Shape>,
    pub places: Vec<Place>,
    pub units: Vec<CompiledUnit>,
    pub names: Vec<Name>,
    /// Some code takes `.@`, so every decoratee must stay where it is.
    pub takes_decoratees: bool,
    /// Each name that some code has after a dot.
    pub dispatched: FxHashSet<Symbol>,
    symbols: FxHashMap<Name, Symbol>,
    places_by_path: FxHashMap<Name, PlaceId>,
    takes: FxHashMap<Symbol, CodeId>,
}

impl Program {
    pub fn new() -> Program {
        let mut program = Program {
            code: vec![Code::This; 2],
            origins: vec![None; 2],
            arguments: Vec::new(),
            shapes: Vec::new(),
            places: Vec::new(),
            units: Vec::new(),
            names: Vec::new(),
            takes_decoratees: false,
            dispatched: FxHashSet::default(),
            symbols: FxHashMap::default(),
            places_by_path: FxHashMap::default(),
            takes: FxHashMap::default(),
        };
        for name in ["@", "^", "&", "<"] {
            program.symbol(name);
        }
        program.place("");
        for truth in ["true", "false"] {
            let (place, name) = (program.place(truth), program.symbol("if"));
            let global = program.add(Code::Global(place), None);
            program.dispatch(global, name);
        }
        program
    }

    pub fn add(&mut self, code: Code, origin: Option<Origin>) -> CodeId {
        self.code.push(code);
        self.origins.push(origin);
        self.code.len() as CodeId - 1
    }

    pub fn symbol(&mut self, name: &str) -> Symbol {
        if let Some(&symbol) = self.symbols.get(name) {
            return symbol;
        }
        self.names.push(name.into());
        self.symbols.insert(name.into(), self.names.len() as Symbol - 1);
        self.names.len() as Symbol - 1
    }

    pub fn name(&self, symbol: Symbol) -> &Name {
        &self.names[symbol as usize]
    }

    pub fn place(&mut self, path: &str) -> PlaceId {
        if let Some(&place) = self.places_by_path.get(path) {
            return place;
        }
        let parent = match path.rsplit_once('.') {
            Some((package, _)) => self.place(package),
            None => ROOT,
        };
        let children = FxHashMap::default();
        let place = self.places.len() as PlaceId;
        self.places.push(Place {
            path: path.into(),
            parent,
            definer: None,
            linked: false,
            object: None,
            is_package: false,
            children,
        });
        self.places_by_path.insert(path.into(), place);
        place
    }

    /// The place at `path` as one file sees it.
    pub fn place_for(&mut self, sources: &Sources, viewer: &Unit, path: &str) -> PlaceId {
        let (shared, definer) = (self.place(path), sources.definer_for(viewer, path));
        if definer == sources.definer(path) {
            return shared;
        }
        let known = self.places.iter().position(|place| place.definer == Some(definer) && place.path == path);
        known.unwrap_or_else(|| {
            let shared = self.places[shared as usize].clone();
            self.places.push(Place { definer: Some(definer), linked: false, object: None, ..shared });
            self.places.len() - 1
        }) as PlaceId
    }

    /// The code of `^.name`. A frame that is handed its receiver uses only the name.
    pub fn take(&mut self, name: Symbol) -> CodeId {
        if let Some(&code) = self.takes.get(&name) {
            return code;
        }
        let parent = self.add(Code::Parent, None);
        let code = self.dispatch(parent, name);
        self.takes.insert(name, code);
        code
    }

    pub fn dispatch(&mut self, receiver: CodeId, name: Symbol) -> CodeId {
        let (args, operation) = (Args::default(), Operation::None);
        self.add(Code::Send(Send { receiver, name, args, site: NOWHERE, operation, cheap: false }), None)
    }

    #[inline(always)]
    pub fn shape(&self, shape: ShapeId) -> &Shape {
        &self.shapes[shape as usize]
    }

    /// Whether no code takes anything from a copy of `shape` but what its decoratee has.
    pub fn is_opaque(&self, shape: &Shape) -> bool {
        let mut names = shape.members.keys().chain(&[PARENT_NAME]);
        shape.package.is_none() && shape.operations == 0 && !names.any(|name| self.dispatched.contains(name))
    }

    pub fn is_built_in(&self, shape: &Shape) -> bool {
        self.units[shape.unit].source.built_in
    }

    /// The name that the source gives to a member of `shape`, if any.
    pub fn written_name(&self, shape: &Shape, member: Member) -> Option<&Name> {
        self.units[shape.unit].source.module().attrs[member.attr].written_name()
    }

    pub fn name_of_cell(&self, shape: &Shape, cell: usize) -> &str {
        let member = shape.members.values().find(|member| member.cell as usize == cell);
        member.and_then(|&member| self.written_name(shape, member)).map_or("@", Name::as_str)
    }
}
