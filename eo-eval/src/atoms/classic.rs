//! The atoms of classic EO.

mod control;
mod files;
mod formatting;
mod math;
mod numbers;
mod sequences;
mod system;
mod text;

use super::Table;

pub(super) const TABLES: &[Table] = &[
    control::ATOMS,
    files::ATOMS,
    formatting::ATOMS,
    math::ATOMS,
    numbers::ATOMS,
    sequences::ATOMS,
    system::ATOMS,
    text::ATOMS,
];
