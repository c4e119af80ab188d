//! Computations that wait for a value, once they have left the native stack.

use super::loops::Turn;
use crate::code::{CodeId, Kind, Need, Site, Symbol};
use crate::heap::Packed;
use crate::value::{Ref, Value};

/// What is left to do of one call of the evaluator.
#[derive(Clone, Copy)]
pub(crate) enum Frame {
    /// The bottom of the stack.
    Caller,
    Store {
        object: Ref,
        cell: u32,
    },
    Update {
        thunk: Ref,
    },
    /// Waits for the head of an application.
    Apply {
        code: CodeId,
        env: Ref,
    },
    /// Waits for a package's member, to give it the receiver.
    Extend {
        receiver: Packed,
    },
    /// Walks decoratees until one has the attribute.
    Send {
        code: CodeId,
        env: Ref,
        need: Need,
        walk: Walk,
        effects: u32,
    },
    /// Walks decoratees until one is what is wanted.
    Dataize {
        want: Want,
        walk: Walk,
    },
    /// An operation on data waits for its `operand`, or where it has that, for the operand's data.
    Operand {
        code: CodeId,
        env: Ref,
        need: Need,
        receiver: Packed,
        operand: Packed,
        effects: u32,
    },
    /// A `seq` waits for the data of the step before `next`.
    Sequence {
        code: CodeId,
        env: Ref,
        need: Need,
        next: u32,
    },
    /// A `while` waits for the condition of that turn.
    Condition(Turn),
    /// It goes on with that turn, whatever it is given.
    Loop(Turn),
    /// The [`Code::Eager`](crate::code::Code::Eager) waits for a step of its attempt.
    Attempt {
        code: CodeId,
        env: Ref,
        need: Need,
    },
    Atom {
        object: Ref,
        answers: u32,
        effects: u32,
        catches: Catches,
        need: Need,
        dataizing: bool,
    },
    Copy,
    Untype,
    Retype {
        kind: Kind,
    },
    MakeConstant,
    KeepData {
        constant: Ref,
    },
    KeepAttribute {
        constant: Ref,
        name: Symbol,
    },
    /// Waits for the cause of a failure.
    Raise {
        site: Site,
    },
}

/// How far a walk along decoratees has come.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Walk {
    /// The object that it began at, or 0.
    pub origin: Ref,
    pub hops: u32,
    /// The last site passed.
    pub site: Site,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Want {
    Data,
    /// Whatever ends the chain.
    End,
    /// The first object that says how its data is to be read, or whatever ends the chain.
    Typed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Catches {
    Nothing,
    Jumps,
    Everything,
}

impl Walk {
    /// Marks an origin that is a classic constant.
    const CONSTANT: Ref = 1 << (Ref::BITS - 1);

    pub fn at(site: Site) -> Walk {
        Walk { site, ..Walk::default() }
    }

    pub fn from_constant(constant: Ref, site: Site) -> Walk {
        Walk { origin: constant | Walk::CONSTANT, hops: 0, site }
    }

    /// What it began at, if it still knows.
    pub fn start(&self) -> Option<Value> {
        match self.origin {
            0 => None,
            origin if origin & Walk::CONSTANT != 0 => Some(Value::Constant(origin - Walk::CONSTANT)),
            origin => Some(Value::Object(origin)),
        }
    }

    fn update(&mut self, update: &mut impl FnMut(Value) -> Value) {
        match self.start().map(update) {
            Some(Value::Constant(constant)) => self.origin = constant | Walk::CONSTANT,
            Some(Value::Object(object)) => self.origin = object,
            _ => {}
        }
    }
}

impl Frame {
    /// Replaces each reference by what `update` gives for it.
    pub fn update(&mut self, update: &mut impl FnMut(Value) -> Value) {
        match self {
            Frame::Store { object, .. }
            | Frame::Atom { object, .. }
            | Frame::Apply { env: object, .. }
            | Frame::Attempt { env: object, .. }
            | Frame::Condition(Turn { env: object, .. })
            | Frame::Loop(Turn { env: object, .. })
            | Frame::Sequence { env: object, .. } => update_node(Value::Object, object, update),
            Frame::Update { thunk } => update_node(Value::Thunk, thunk, update),
            Frame::Extend { receiver } => *receiver = Packed::new(update(receiver.get())),
            Frame::Send { env, walk, .. } => {
                update_node(Value::Object, env, update);
                walk.update(update);
            }
            Frame::Dataize { walk, .. } => walk.update(update),
            Frame::Operand { env, receiver, operand, .. } => {
                update_node(Value::Object, env, update);
                *receiver = Packed::new(update(receiver.get()));
                *operand = Packed::new(update(operand.get()));
            }
            Frame::KeepData { constant } | Frame::KeepAttribute { constant, .. } => {
                update_node(Value::Constant, constant, update);
            }
            Frame::Caller
            | Frame::Copy
            | Frame::Untype
            | Frame::Retype { .. }
            | Frame::MakeConstant
            | Frame::Raise { .. } => {}
        }
    }
}

/// Updates the reference to a node of that `kind`. A reference of 0 stays.
pub(super) fn update_node(kind: fn(Ref) -> Value, node: &mut Ref, update: &mut impl FnMut(Value) -> Value) {
    if let Value::Object(moved) | Value::Thunk(moved) | Value::Constant(moved) = update(kind(*node)) {
        *node = moved;
    }
}
