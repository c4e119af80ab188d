//! The atoms of classic EO.

mod control;
mod files;
mod formatting;
mod lists;
mod math;
mod numbers;
mod sequences;
mod system;
mod text;

pub(super) use self::lists::SHORTCUTS;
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

/// The tables whose atoms have no effects.
pub(super) const COMPUTING: &[Table] = &[formatting::ATOMS, numbers::ATOMS, sequences::ATOMS];
