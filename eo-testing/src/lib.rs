//! What the tests of several crates share: generated programs, and the outside suites.

mod generate;
mod suites;

pub use generate::{classic_program, current_program};
pub use suites::{Pack, corpus, eo_files, packs};
