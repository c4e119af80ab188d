//! The intrinsics: the objects of the library that the machine can do without.
//!
//! Each has one row here. The compiler resolves a dispatch to its row and to the receivers that it
//! serves in that version, and the interpreter, the guesses and machine code all go by that.

use eo_syntax::{Arg, Profile, Rule};

use crate::value::{Span, Value};

/// A set of the tags of values.
pub(crate) type Tags = u32;

const BOOL: Tags = 1 << Value::True.tag() | 1 << Value::False.tag();
const NUMBER: Tags = 1 << Value::ZERO.tag();
const INT: Tags = 1 << Value::Int(0).tag();
const OCTETS: Tags = 1 << Value::Octets(0).tag();
const BYTES: Tags = OCTETS | 1 << Value::Bytes(Span::EMPTY).tag();
const TEXT: Tags = 1 << Value::Text(Span::EMPTY).tag();
const TUPLE: Tags = 1 << Value::EMPTY_TUPLE.tag();
const CHUNK: Tags = 1 << Value::Chunk(0).tag();
const NUMERIC: Tags = NUMBER | INT;
const SCALAR: Tags = BOOL | NUMERIC | BYTES | TEXT;

/// What the result of a call of the library may be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Gives {
    /// New data.
    Data,
    /// One of its arguments.
    Operand,
    /// Something that its receiver holds.
    Part,
    /// Something that holds its arguments and what its receiver holds.
    Whole,
    Anything,
}

/// What an operation does beside giving its result.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purity {
    /// Nothing, but that it reads a receiver which is a block of memory.
    Pure,
    /// It has an effect when it is first walked.
    ActsOnce,
    /// It has one each time, so it can be left out only where it is walked once.
    ActsEachTime,
}

/// Which versions have an operation on some receivers.
#[derive(Clone, Copy)]
enum When {
    Always,
    Under(Rule),
    Unless(Rule),
    /// Those whose data is only bytes, and that have one kind of number.
    Untyped,
    /// Those that have the library's object with that id as a method.
    Method(&'static str),
}

pub(crate) struct Row {
    pub name: &'static str,
    pub arity: usize,
    receivers: &'static [(Tags, When)],
    pub purity: Purity,
    gives: Gives,
}

macro_rules! operations {
    ($($variant:ident $name:literal $arity:literal $purity:ident $gives:ident [$($tags:expr => $when:expr),*];)*) => {
        /// An attribute of plain data. Its body is in `machine/operations.rs`.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Operation { $($variant),* }

        const OPERATIONS: &[Operation] = &[$(Operation::$variant),*];

        const ROWS: &[Row] = {
            use When::*;
            &[$(Row {
                name: $name,
                arity: $arity,
                receivers: &[$(($tags, $when)),*],
                purity: Purity::$purity,
                gives: Gives::$gives,
            }),*]
        };
    };
}

operations! {
    None "" 0 Pure Anything [];
    Plus "plus" 1 Pure Data [NUMERIC => Always];
    Minus "minus" 1 Pure Data [NUMERIC => Always];
    Times "times" 1 Pure Data [NUMERIC => Always];
    Div "div" 1 Pure Data [NUMERIC => Always];
    Mod "mod" 1 Pure Data [NUMBER => Method("number.mod"), INT => Method("org.eolang.int.mod")];
    Lt "lt" 1 Pure Data [NUMERIC => Always];
    Lte "lte" 1 Pure Data [NUMERIC => Always];
    Gt "gt" 1 Pure Data [NUMERIC => Always];
    Gte "gte" 1 Pure Data [NUMERIC => Always];
    Eq "eq" 1 Pure Data [NUMERIC => Always, SCALAR => Unless(Rule::TypedData)];
    Neg "neg" 0 Pure Data [NUMERIC => Always];
    Floor "floor" 0 Pure Data [NUMBER => Untyped];
    If "if" 2 Pure Operand [BOOL => Always];
    And "and" 1 Pure Data [BOOL => Always];
    Or "or" 1 Pure Data [BOOL => Always];
    Not "not" 0 Pure Data [BOOL => Always];
    AsNumber "as-number" 0 Pure Data [NUMBER | OCTETS | CHUNK => Untyped];
    AsBytes "as-bytes" 0 Pure Part [SCALAR => Unless(Rule::TypedData)];
    AsBool "as-bool" 0 Pure Data [BOOL | BYTES | CHUNK => Unless(Rule::TypedData)];
    Size "size" 0 Pure Data [SCALAR => Unless(Rule::TypedData)];
    Concat "concat" 1 Pure Whole [SCALAR => Unless(Rule::TypedData)];
    Length "length" 0 Pure Data [TUPLE => Always, TEXT => Method("string.length")];
    Head "head" 0 Pure Part [TUPLE => Under(Rule::HeadIsLast)];
    Tail "tail" 0 Pure Part [TUPLE => Under(Rule::HeadIsLast)];
    At "at" 1 Pure Part [TUPLE => Always, TEXT => Method("string.at")];
    With "with" 1 Pure Whole [TUPLE => Always];
    Put "put" 1 ActsOnce Data [CHUNK => Always];
    Get "get" 0 ActsEachTime Part [CHUNK => Always];
    Read "read" 2 ActsEachTime Anything [CHUNK => Always];
    Write "write" 2 ActsEachTime Anything [CHUNK => Always];
    Assign "write" 1 ActsEachTime Anything [];
    AsInt "as-int" 0 Pure Data [OCTETS => Under(Rule::SharedObjects)];
    AsFloat "as-float" 0 Pure Data [OCTETS => Under(Rule::SharedObjects)];
}

impl Operation {
    /// The operation whose number is `number`, for the functions that are generic over it.
    #[inline(always)]
    pub const fn numbered(number: u8) -> Operation {
        OPERATIONS[number as usize]
    }

    #[inline(always)]
    pub const fn row(self) -> &'static Row {
        &ROWS[self as usize]
    }

    pub fn gives(self) -> Gives {
        self.row().gives
    }

    /// The operation with that name and so many arguments, or else [`Operation::None`].
    pub fn named(name: &str, arity: usize) -> Operation {
        let is_named = |it: &&Operation| (it.row().name, it.row().arity) == (name, arity);
        *OPERATIONS.iter().find(is_named).unwrap_or(&Operation::None)
    }

    /// The same for a dispatch as it is written, whose arguments must go by their positions.
    pub fn written(name: &str, args: &[Arg]) -> Operation {
        let is_plain = args.iter().all(|arg| arg.binding.is_none() && !arg.spread);
        if is_plain { Operation::named(name, args.len()) } else { Operation::None }
    }

    pub fn exists(name: &str) -> bool {
        ROWS[1..].iter().any(|row| row.name == name)
    }

    /// The receivers that it serves in one version. `has_method` tells of the id of a method.
    pub fn receivers(self, profile: Profile, has_method: impl Fn(&str) -> bool) -> Tags {
        let holds = |when: When| match when {
            When::Always => true,
            When::Under(rule) => profile.follows(rule),
            When::Unless(rule) => !profile.follows(rule),
            When::Untyped => !profile.follows(Rule::TypedData) && !profile.follows(Rule::Integers),
            When::Method(id) => has_method(id),
        };
        self.row().receivers.iter().filter(|it| holds(it.1)).fold(0, |all, it| all | it.0)
    }

    /// Whether it makes a number or a bool of the data of its receiver.
    #[inline(always)]
    pub fn computes(self) -> bool {
        use Operation::{And, AsFloat, AsInt, Neg, Not, Or};
        self.is_arithmetic() || matches!(self, Neg | And | Or | Not | AsInt | AsFloat)
    }

    /// Whether classic EO dataizes its operand before its receiver.
    #[inline(always)]
    pub fn reads_receiver_last(self) -> bool {
        matches!(self, Operation::Lt | Operation::Gte)
    }

    /// Whether it takes two numbers.
    #[inline(always)]
    pub fn is_arithmetic(self) -> bool {
        (Operation::Plus as u8..=Operation::Eq as u8).contains(&(self as u8))
    }
}

/// A global object whose work the machine does itself, where its arguments are written out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// `seq` of a tuple.
    Sequence,
    /// `seq` of its arguments.
    Steps,
    While,
    Switch,
}

impl Form {
    pub fn of(id: &str) -> Option<Form> {
        match id {
            "seq" | "org.eolang.seq-of-tuple" => Some(Form::Sequence),
            "org.eolang.seq" => Some(Form::Steps),
            "while" => Some(Form::While),
            "switch" => Some(Form::Switch),
            _ => None,
        }
    }
}

/// Whether every object answers `name` itself, and never passes it on to its decoratee.
pub(crate) fn is_own_attribute(name: &str) -> bool {
    matches!(name, "^" | "@" | "&" | "<")
}
