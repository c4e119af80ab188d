//! What the tests of several crates share: generated programs, and the outside suites.

mod conversation;
mod edits;
mod generate;
pub mod growth;
mod jvm;
mod official;
mod projects;
mod suites;
mod timing;

pub use conversation::{Serve, debugger_conversation, editor_conversation, read_message};
pub use edits::{random_bytes, random_edit, random_rewrite, rounds};
pub use eo_needs::test_needing;
pub use generate::{classic_program, current_program};
pub use jvm::ask_java;
pub use official::{Official, Refusal};
pub use projects::scaled_project;
pub use suites::{Pack, corpus, eo_files, packs};
pub use timing::{fastest, timed};
