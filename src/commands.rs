//! A file for each command.

pub mod check;
pub mod coupling;
pub mod eval;
pub mod explain;
pub mod export;
pub mod fmt;
pub mod run;
pub mod test;
