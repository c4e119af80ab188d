//! The atoms of the classic family of the library.

mod control;
mod files;
mod formatting;
mod lists;
mod math;
mod numbers;
mod sequences;
mod system;
mod text;

use super::Role::{self, *};
use super::Table;

pub(super) const TABLES: &[(Role, Table)] = &[
    (Acting, control::ATOMS),
    (Acting, files::ATOMS),
    (Computing, formatting::ATOMS),
    (Shortcut, lists::SHORTCUTS),
    (Acting, math::ATOMS),
    (Computing, numbers::ATOMS),
    (Computing, sequences::ATOMS),
    (Acting, system::ATOMS),
    (Acting, text::ATOMS),
];
