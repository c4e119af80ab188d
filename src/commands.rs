//! A file for each command.

pub mod check;
pub mod explain;
pub mod export;
pub mod fmt;
