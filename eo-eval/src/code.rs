//! The form that the machine runs: the core form with names turned into cells.

mod layout;
mod need;
mod operation;
mod program;

pub(crate) use self::layout::{
    Atom, Backoff, Decoratee, Holds, Keeps, Kind, Layout, Member, Speed, is_data_type,
};
pub(crate) use self::need::Need;
pub(crate) use self::operation::{Form, Gives, Operation, Purity, Tags, is_own_attribute};
pub(crate) use self::program::{CompiledUnit, Global, Origin, Place, Program};
pub(crate) use crate::sources::joined;
use crate::value::Value;

pub(crate) type CodeId = u32;
pub(crate) type LayoutId = u32;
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
/// The code of `^.as-bytes` as an operation.
pub(crate) const AS_BYTES: CodeId = 7;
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
        layout: LayoutId,
    },
    /// A name that is reached through the `^` of an unnamed formation, which only the run knows.
    Outer {
        up: u32,
        take: CodeId,
    },
    Formation(LayoutId),
    Global(PlaceId),
    Send(Send),
    Apply {
        head: CodeId,
        args: Args,
        site: Site,
    },
    /// What an [`Code::Apply`] becomes once its head is known to be a formation with room for the
    /// arguments. It cannot fail, and evaluates nothing.
    Call(Construction),
    /// What it becomes if the head is the library's `seq`, `switch` or `while`, and the arguments are
    /// written out. Where the object has at least the need `least`, `short` does its work without it.
    Fused {
        least: Need,
        short: CodeId,
        application: CodeId,
    },
    /// The steps of such a `seq`.
    Sequence(Args),
    /// Such a `while`, with the code of its turns.
    Loop(CodeId),
    /// One turn. Its parts are calls, which still lack the number of the turn.
    Turn {
        condition: CodeId,
        body: CodeId,
    },
    /// What it becomes in any other case.
    Applied {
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
    /// Counts one more evaluation of the operand. Only a run for coverage has these.
    Counted(CodeId),
    /// Tries the argument in `cell`, and goes on with `body`. A run makes these, to break chains of lazy arguments.
    Eager {
        cell: u32,
        body: CodeId,
    },
    /// What cannot be run, with the reason as an interned text.
    Invalid(Symbol),
}

impl Code {
    /// Whether an attribute with this code is worth guessing when it is passed on before its first use.
    pub fn is_guessed_as_attribute(&self) -> bool {
        matches!(self, Code::Send(_) | Code::Call(_) | Code::Literal(_) | Code::Dataized(_))
    }
}

/// A dispatch, with the application that follows it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Send {
    pub receiver: CodeId,
    pub name: Symbol,
    pub args: Args,
    pub site: Site,
    pub operation: Operation,
    /// The plain data on which the operation is done with no object.
    pub receivers: Tags,
    /// The code of the arguments of an operation, or 0.
    pub operands: [CodeId; 2],
    /// What it needs of its receiver.
    pub need: Need,
    /// Whether its receiver is dataized only once if it is so itself.
    pub passes_once: bool,
    /// Whether it may turn out to be a stored attribute, or an operation on known data.
    pub is_cheap: bool,
    /// Whether it is cheap, or may be a new copy of a method of a cheap receiver.
    pub is_guessed: bool,
}

impl Send {
    /// Whether the operation is done on `receiver` with no object, where that has this `need`.
    #[inline(always)]
    pub fn elides(&self, operation: Operation, receiver: u8, need: Need) -> bool {
        need >= Need::to_elide(operation) && self.receivers >> receiver & 1 != 0
    }

    #[inline(always)]
    pub fn need_of_receiver(&self, need: Need) -> Need {
        if self.passes_once && need == Need::Once { need } else { self.need }
    }
}

/// A new copy of a formation, with arguments for its first free attributes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Construction {
    pub layout: LayoutId,
    pub owner: Owner,
    pub args: Args,
    pub site: Site,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Owner {
    /// The object so many formations out.
    Up(u32),
    Package(PlaceId),
}

/// A range of [`Program::arguments`].
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Args {
    pub start: u32,
    pub len: u32,
    /// Some argument has a label, is spread, or is a formation that gets its taker for its `^`.
    pub is_irregular: bool,
}

impl Args {
    /// Whether a tuple of them takes little more than a thunk for it would.
    pub fn is_short(self) -> bool {
        self.len <= 4 && !self.is_irregular
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Argument {
    pub code: CodeId,
    pub target: Target,
    /// Where the code is an attribute of the same object, its cell; otherwise 0.
    pub cell: u32,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Target {
    Position(u32),
    Spread(u32),
    Name(Symbol),
}
