//! EO source text to typed tree to core form, for every version of the language.

mod core;
mod source_map;
mod version;

pub use crate::core::*;
pub use source_map::{AttrSource, ExprSource, MetaSource, Notation, SourceMap};
pub use text_size::{TextRange, TextSize};
pub use version::{Era, Feature, Version};

/// The deepest nesting that is read, in levels of indentation, parentheses and dots together.
pub const MAX_NESTING: usize = 1000;
