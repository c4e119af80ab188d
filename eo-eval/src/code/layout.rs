//! The layout of objects.

use eo_syntax::{AttrId, ExprId, Name, Profile, Rule};
use rustc_hash::FxHashMap;

use super::{Args, CodeId, Form, LayoutId, Need, PlaceId, Symbol};
use crate::value::Value;

/// The layout that all copies of one formation share.
#[derive(Clone)]
pub(crate) struct Layout {
    /// Its dotted path, for people.
    pub name: Name,
    /// The library's id for it, if it is of the library or stands in for an object of it.
    pub id: Name,
    pub unit: usize,
    pub formation: ExprId,
    /// The formation around it.
    pub outer: Option<LayoutId>,
    /// The code of each cell of a copy; [`FREE`] where there is none.
    pub cells: Vec<CodeId>,
    pub first_free: usize,
    pub first_bound: usize,
    /// The cell that an atom reads as its first argument: that of `^` where the library's own atom
    /// takes its receiver as an argument, and this one does not.
    pub first_argument: usize,
    /// The cell of `x...`, or 0.
    pub varargs: usize,
    pub members: FxHashMap<Symbol, Member>,
    pub decoratee: Decoratee,
    /// That of its atom, where the run may compute early.
    pub speed: Speed,
    /// The same as [`Decoratee::cell`]; 0 if there is none, or if the layout wraps data.
    pub last_cell: u32,
    /// The code of a decoratee that is an attribute which only walks can see; otherwise [`FREE`](super::FREE).
    pub body: CodeId,
    /// The package whose objects act as its methods.
    pub package: Option<PlaceId>,
    /// The package of the built-in library that does.
    pub methods: Option<PlaceId>,
    /// For a `tuple`, the formation that stands for the empty one, if that is no `tuple` itself.
    pub empty: Option<LayoutId>,
    /// Nothing in the program takes an attribute that it has itself, so a copy that has all its
    /// arguments cannot be told from its decoratee.
    pub is_opaque: bool,
    /// It is opaque, and so far each finished copy could be replaced by its result.
    pub is_call: bool,
    /// An attribute of its own has been taken from some copy, so it is more than a call.
    pub is_record: bool,
    /// A bit for each cell that the program cannot take from a copy. None is set if it can take a formation.
    pub hidden: u64,
    /// It says how its bytes are to be read.
    pub is_data_type: bool,
    /// Its own code names its `@`.
    pub reads_decoratee: bool,
    /// Its own code, or that of a formation inside it, can get hold of a copy as an object.
    pub escapes: bool,
    /// Nothing can walk a new copy but the code that has made it.
    pub is_sealed: bool,
    /// It has no name, and stands in an argument's place.
    pub unnamed: bool,
    /// The data type that a copy is, when its one argument is data.
    pub wraps: Option<Kind>,
    /// An atom of the library that only chooses or orders its arguments.
    pub transparent: bool,
    /// Nothing in the program takes an attribute of such an atom, so a chain of decoratees can do without it.
    pub is_passed: bool,
    /// What the machine can do in place of a copy, where its arguments are written out.
    pub form: Option<Form>,
    /// It is the object of a form or of an operation, whose attributes the library's own code never takes.
    pub is_intrinsic: bool,
    /// It is that, or a mere function of the library. A copy that the library makes for itself shows a program nothing.
    pub is_private: bool,
    /// It is a method that has its receiver as its first free attribute, which a program knows as `^`.
    pub is_method: bool,
    /// A copy may have effects and be copied as an argument, and must then have them anew.
    pub is_copied: bool,
    /// Where [`Program::backoffs`](super::Program::backoffs) has its cells.
    pub first_backoff: usize,
}

/// What the machine must know of an atom.
#[derive(Clone, Copy)]
pub(crate) struct Atom {
    /// Its number in the registry.
    pub body: u16,
    pub keeps: Keeps,
    /// It has no effect of its own, and reads nothing that can change.
    pub is_pure: bool,
    pub speed: Speed,
}

/// Whether an atom takes so little time that it is run as soon as the data of its arguments is known.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Speed {
    Quick,
    QuickWhenShort,
    Unknown,
}

/// Whether one copy of an atom runs again when it is used again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keeps {
    /// It runs again if it had an effect or read what can change, as the official atoms do.
    PureResult,
    /// It runs once, as the `@` of a formation is evaluated once.
    Result,
    /// The same, and nobody takes its own attributes: it only passes control on.
    Continuation,
}

/// Makes attempts rarer the more of them fail, so that they take a small part of any run.
#[derive(Clone, Copy, Default)]
pub(crate) struct Backoff {
    /// The top of the heap at the last attempt.
    pub top: usize,
    /// It rises with each attempt that meets more new parts than it may look at, and slowly falls again.
    pub excess: u32,
    failures: u32,
    skips: u32,
    /// How many failures have been forgiven.
    forgiven: u32,
}

impl Backoff {
    pub fn is_due(&mut self) -> bool {
        let is_due = self.skips == 0;
        self.skips = self.skips.saturating_sub(1);
        is_due
    }

    /// A failure counts for as much as four successes, unless fewer than `patience` have been forgiven.
    pub fn note(&mut self, has_succeeded: bool, patience: u32) {
        if !has_succeeded && self.forgiven < patience {
            self.forgiven += 1;
            return;
        }
        self.failures =
            if has_succeeded { self.failures.saturating_sub(1) } else { (self.failures + 4).min(60) };
        self.skips = if has_succeeded { 0 } else { (1 << (self.failures / 2)) / 4 - 1 };
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Member {
    /// 0 for a formation in current EO, which is copied anew at each use.
    pub cell: u32,
    pub formation: Option<LayoutId>,
    pub attr: AttrId,
}

/// What answers for the data and the attributes that an object lacks.
#[derive(Clone, Copy)]
pub(crate) enum Decoratee {
    None,
    Attribute(u32),
    Formation(LayoutId),
    /// With the cell for its result.
    Atom(u32, Atom),
    /// The first free attribute, which `write` changes: classic `memory` and `cage`.
    Variable(Holds),
}

/// What a variable keeps of the argument of its `write`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holds {
    Data,
    /// No more of them than its second free attribute says.
    Bytes,
    Object,
}

impl Decoratee {
    /// The cell that holds it once it is computed, if it then stays the same.
    #[inline(always)]
    pub fn cell(self) -> Option<usize> {
        match self {
            Decoratee::Attribute(cell) | Decoratee::Atom(cell, _) => Some(cell as usize),
            _ => None,
        }
    }
}

impl Layout {
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.cells.len()
    }

    /// The last part of its path.
    pub fn short_name(&self) -> &str {
        self.name.rsplit('.').next().unwrap_or_default()
    }

    /// Its path in a message.
    pub fn title(&self) -> &str {
        self.name.trim_start_matches("org.eolang.")
    }

    /// Whether it has a decoratee, and no attribute of its own has been taken so far.
    #[inline(always)]
    pub fn is_only_called(&self) -> bool {
        !self.is_record && !matches!(self.decoratee, Decoratee::None)
    }

    /// The cells that an atom reads as its first argument and as its second.
    #[inline(always)]
    pub fn argument_cells(&self) -> [usize; 2] {
        [self.first_argument, self.first_free.max(self.first_argument + 1)]
    }

    /// The need for the body of a new copy that is dataized and then let go.
    #[inline(always)]
    pub fn need_when_new(&self) -> Need {
        if self.is_sealed { Need::Once } else { Need::Data }
    }

    pub fn has_methods(&self) -> bool {
        self.package.is_some() || self.methods.is_some()
    }

    pub fn free_count(&self) -> usize {
        self.first_bound - self.first_free
    }

    /// Whether `args` go one by one to the free attributes after the first `given`.
    #[inline(always)]
    pub fn has_room(&self, given: usize, args: Args) -> bool {
        let end = if self.varargs == 0 { self.first_bound } else { self.varargs };
        !args.is_irregular && self.first_free + given + args.len as usize <= end
    }

    /// Whether the decoratee in `cell` is seen by nothing but walks, so that it may be replaced by a later one.
    #[inline(always)]
    pub fn may_skip(&self, cell: usize) -> bool {
        cell >= self.first_bound && !self.reads_decoratee
    }

    /// Whether a dispatch that passes through this object would pass through `other` too.
    pub fn hides(&self, other: &Layout) -> bool {
        std::ptr::eq(self, other)
            || other.is_passed
            || other.is_opaque
            || !other.has_methods() && other.members.keys().all(|name| self.members.contains_key(name))
    }
}

/// Whether the library's object with that id says how its bytes are to be read.
pub(crate) fn is_data_type(id: &str) -> bool {
    matches!(id, "number" | "int" | "string" | "bool" | "true" | "false")
        || matches!(id, "i8" | "u8" | "i16" | "u16" | "i32" | "u32" | "i64" | "u64")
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

    /// `data` as a plain value of this kind, if it can be one without a new buffer.
    #[inline(always)]
    pub fn typed(self, data: Value) -> Option<Value> {
        match (self, data) {
            (Kind::Number, _) => data.as_number().filter(|number| !number.is_nan()).map(Value::number),
            (Kind::Int, Value::Int(_)) => Some(data),
            (Kind::Int, Value::Octets(bits)) => Some(Value::Int(bits as i64)),
            (Kind::Text, Value::Bytes(span) | Value::Text(span)) => Some(Value::Text(span)),
            _ => None,
        }
    }

    /// The id of its object in the library of that version.
    pub fn id(self, profile: Profile) -> &'static str {
        let (classic, modern) = match self {
            Kind::Bool => ("org.eolang.bool", "bool"),
            Kind::Number => ("org.eolang.float", "number"),
            Kind::Int => ("org.eolang.int", "int"),
            Kind::Char => ("org.eolang.char", ""),
            Kind::Bytes => ("org.eolang.bytes", "bytes"),
            Kind::Text => ("org.eolang.string", "string"),
            Kind::Tuple => ("org.eolang.array", "tuple"),
            Kind::Chunk => ("", "chunk"),
        };
        if profile.follows(Rule::SharedObjects) { classic } else { modern }
    }
}
