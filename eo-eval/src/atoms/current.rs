//! The atoms of current EO.

mod bytes;
mod control;
mod integers;
mod io;
mod memory;
mod numbers;
mod printing;
mod regex;
mod series;
mod strings;
mod syscalls;
mod uri;

pub(super) use self::control::SHORTCUTS;
pub(crate) use self::integers::IntegerType;
use super::Table;

pub(super) const TABLES: &[Table] = &[
    bytes::ATOMS,
    control::ATOMS,
    integers::ATOMS,
    io::ATOMS,
    memory::ATOMS,
    numbers::ATOMS,
    printing::ATOMS,
    regex::ATOMS,
    strings::ATOMS,
    syscalls::ATOMS,
    uri::ATOMS,
];

/// The tables whose atoms have no effects.
pub(super) const COMPUTING: &[Table] = &[bytes::ATOMS, numbers::ATOMS, printing::ATOMS, strings::ATOMS];
