//! A file for each request, or for a few that share their answer. `None` means an unknown file.

pub(crate) mod code_actions;
pub(crate) mod completion;
pub(crate) mod formatting;
pub(crate) mod hierarchy;
pub(crate) mod hover;
pub(crate) mod inlay_hints;
pub(crate) mod navigation;
pub(crate) mod rename;
pub(crate) mod runnables;
pub(crate) mod semantic_tokens;
pub(crate) mod signature_help;
pub(crate) mod structure;
pub(crate) mod symbols;
pub(crate) mod views;
