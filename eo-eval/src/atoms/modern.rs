//! The atoms of the modern family of the library.

mod bytes;
mod cages;
mod control;
mod digits;
mod failures;
mod files;
mod integers;
mod ints;
mod io;
mod maps;
mod memory;
mod numbers;
mod own_formats;
mod printing;
mod regex;
mod series;
mod strings;
mod syscalls;
mod tables;
mod tuples;
mod uri;

use super::Role::{self, *};
use super::Table;

pub(super) const TABLES: &[(Role, Table)] = &[
    (Computing, bytes::ATOMS),
    (Acting, cages::ATOMS),
    (Acting, control::ATOMS),
    (Computing, digits::ATOMS),
    (Acting, failures::ATOMS),
    (Acting, files::ATOMS),
    (Official, files::OFFICIAL),
    (Computing, ints::ATOMS),
    (Official, memory::OFFICIAL),
    (Official, numbers::OFFICIAL),
    (Official, regex::OFFICIAL),
    (Shortcut, control::SHORTCUTS),
    (Computing, integers::ATOMS),
    (Acting, io::ATOMS),
    (Official, io::OFFICIAL),
    (Official, bytes::OFFICIAL),
    (Acting, memory::ATOMS),
    (Computing, numbers::ATOMS),
    (Computing, printing::ATOMS),
    (Searching, regex::ATOMS),
    (Computing, strings::ATOMS),
    (Acting, syscalls::ATOMS),
    (Computing, tables::ATOMS),
    (Shortcut, maps::SHORTCUTS),
    (Shortcut, tuples::SHORTCUTS),
    (Searching, uri::ATOMS),
];
