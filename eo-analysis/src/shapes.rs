//! Structural conformance: what each expression can be, and where that is not enough.
//!
//! The [`engine`] runs the program on shapes instead of data. An object is a formation with the
//! shapes of its arguments, and each of its attributes is worked out once for that combination:
//! that is the object's summary, and it keeps call sites apart. Faults travel inside values, so
//! that, as in a lazy run, only what is read can fail. Where objects would nest without end they
//! are [folded](folding), and the [`solver`] goes on until nothing grows. Nothing is ever reported of the unknown.
//!
//! A file is run as any caller may use it. What reaches its free attributes is found by the runs of
//! the files that use it, its [`witnesses`].

mod apply;
mod atoms;
mod blame;
mod calls;
mod closed;
mod cycles;
mod domain;
mod engine;
mod facts;
mod findings;
mod flows;
mod folding;
mod guards;
mod hiding;
mod kinds;
mod layout;
mod lookup;
mod messages;
mod parts;
mod probe;
mod queries;
mod sections;
mod signatures;
mod solver;
mod sorts;
mod trial;
mod tuples;
mod unreachable;
mod vocabulary;
mod whole_file;
mod witnesses;

pub(crate) use kinds::Kinds;
pub(crate) use messages::check;
pub use queries::{Member, MemberSource};
pub(crate) use unreachable::unreachable;
pub(crate) use whole_file::programs;
