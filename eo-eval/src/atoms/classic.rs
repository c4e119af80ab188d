//! The atoms of classic EO.

mod control;
mod numbers;
mod sequences;

use super::Table;

pub(super) const TABLES: &[Table] = &[control::ATOMS, numbers::ATOMS, sequences::ATOMS];
