//! A file for each command.

pub mod add;
pub mod check;
pub mod completions;
pub mod coupling;
pub mod dap;
pub mod doc;
pub mod eval;
pub mod explain;
pub mod export;
pub mod fmt;
pub mod lsp;
pub mod migrate;
pub mod new;
pub mod print;
pub mod repl;
pub mod run;
pub mod test;
pub mod update;
