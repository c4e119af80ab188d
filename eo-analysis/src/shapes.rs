//! Structural conformance: what each expression can be, and where that is not enough.
//!
//! The [`engine`] runs the program on shapes instead of data. An object is a formation with the
//! shapes of its arguments, and each of its attributes is worked out once for that combination:
//! that is the object's summary, and it keeps call sites apart. Faults travel inside values, so
//! that, as in a lazy run, only what is read can fail. Whatever is past a budget is unknown, and
//! nothing is ever reported of the unknown.

mod apply;
mod atoms;
mod blame;
mod cycles;
mod domain;
mod engine;
mod facts;
mod findings;
mod guards;
mod kinds;
mod layout;
mod lookup;
mod messages;
mod parts;
mod probe;
mod queries;
mod sections;
mod signatures;
mod sorts;
mod trial;
mod tuples;
mod vocabulary;
mod whole_file;

pub(crate) use messages::check;
pub(crate) use queries::users;
pub use queries::{Member, MemberSource};
pub(crate) use whole_file::programs;
