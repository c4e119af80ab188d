//! The atoms of the modern family of the library.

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

pub(crate) use self::integers::IntegerType;
use super::Role::{self, *};
use super::Table;

pub(super) const TABLES: &[(Role, Table)] = &[
    (Computing, bytes::ATOMS),
    (Acting, control::ATOMS),
    (Shortcut, control::SHORTCUTS),
    (Acting, integers::ATOMS),
    (Acting, io::ATOMS),
    (Acting, memory::ATOMS),
    (Computing, numbers::ATOMS),
    (Computing, printing::ATOMS),
    (Acting, regex::ATOMS),
    (Computing, strings::ATOMS),
    (Acting, syscalls::ATOMS),
    (Acting, uri::ATOMS),
];
