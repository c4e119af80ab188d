//! A failed run in EO's terms: what went wrong, where, and inside which objects.

use std::io;

use crate::host::Effect;
use crate::location::Location;
use crate::value::Handle;

#[derive(Debug, Clone)]
pub struct Failure {
    pub kind: FailureKind,
    pub message: String,
    /// The innermost first. Objects of the library that follow each other are folded into one.
    pub trace: Vec<Activation>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FailureKind {
    /// The program failed as EO defines it.
    Program,
    /// A recursion did not end.
    Runaway,
    /// The time, the memory or the output ran out.
    Limit,
    /// The sandbox denied this.
    Denied(Effect),
    /// An atom has its body in another language.
    MissingAtom,
    /// Code that the run reached has an error, or is absent.
    Invalid,
    /// The standard output or error cannot be written.
    Output(io::ErrorKind),
    Cancelled,
}

/// An object that is being computed.
#[derive(Debug, Clone)]
pub struct Activation {
    /// Its dotted path.
    pub name: String,
    /// The place in it that is being evaluated; none in the library, unless that is stepped through.
    pub location: Option<Location>,
    pub library: bool,
    /// The object itself, for an observer, where the machine still has it.
    pub object: Option<Handle>,
}

impl FailureKind {
    /// The kind and the message for a write to a standard stream that failed.
    pub(crate) fn of_output(error: &io::Error) -> (FailureKind, String) {
        (FailureKind::Output(error.kind()), format!("cannot write the output: {error}"))
    }
}

impl Failure {
    /// A trace holds no more than this many activations, the innermost ones.
    pub const LONGEST_TRACE: usize = 200;

    /// The innermost place in the user's code.
    pub fn location(&self) -> Option<&Location> {
        self.trace.iter().filter(|it| !it.library).find_map(|it| it.location.as_ref())
    }
}
