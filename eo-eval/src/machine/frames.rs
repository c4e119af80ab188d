//! What the machine's stack holds.

use crate::code::{CodeId, Site, Symbol};
use crate::value::Ref;

/// A computation that waits for a value.
#[derive(Debug, Clone, Copy)]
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
    /// Waits for a package's member, to give it the receiver that is on top of the answers.
    Extend,
    /// Walks decoratees until one has the attribute.
    Send {
        code: CodeId,
        env: Ref,
        walk: Walk,
        effects: u32,
    },
    /// Walks decoratees until one is what is wanted.
    Dataize {
        want: Want,
        walk: Walk,
    },
    Atom {
        object: Ref,
        answers: u32,
        effects: u32,
        catches: Catches,
    },
    /// Lets the atom below go on after a pause.
    Again,
    Copy,
    Untype,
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
