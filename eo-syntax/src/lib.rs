//! EO source text to typed tree to core form, for every version of the language.
//!
//! ```
//! use eo_syntax::{Version, parse};
//!
//! let parsed = parse("[x] > twice\n  x.times 2 > @\n", Version::CURRENT);
//! assert!(parsed.errors.is_empty());
//! assert_eq!(parsed.module.attrs[parsed.module.objects()[0]].name, "twice");
//! ```

mod ambiguity;
mod constructs;
mod core;
mod detect;
mod encoding;
mod eolian;
mod error;
mod faults;
mod incremental;
mod layout;
mod line_index;
mod literal;
mod lower;
mod names;
mod profile;
mod readings;
mod source_map;
mod stray;
mod strict;
mod tree;
mod version;
mod words;

use std::sync::Arc;

pub use crate::core::*;
pub use detect::{Clues, Dialect, Doubt, ProjectClues};
pub use encoding::{DecodeError, Encoding, MAX_FILE_SIZE, decode, decode_build_file};
pub use error::{Edit, Fix, Severity, SyntaxCode, SyntaxError};
pub use incremental::IncrementalParser;
pub use layout::may_lack_space;
pub use line_index::LineIndex;
pub use names::{Alias, Alone, Globals, Names, Resolution};
pub use profile::{Profile, Rule};
pub use readings::readings;
pub use source_map::{AttrSource, ExprSource, MetaSource, Notation, SourceMap};
pub use strict::strict_errors;
pub use text_size::{TextRange, TextSize};
pub use tree::{Kind, Node, Tree};
pub use version::{Era, Feature, Version};

/// The deepest nesting that is read, in levels of indentation, parentheses and dots together.
pub const MAX_NESTING: usize = 1000;

/// What a text means in one dialect, and what is wrong with it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Parse {
    pub dialect: Dialect,
    pub module: Arc<Module>,
    pub source_map: SourceMap,
    /// In order of position, warnings included.
    pub errors: Vec<SyntaxError>,
}

/// Reads `text` as exactly that version.
pub fn parse(text: &str, version: Version) -> Parse {
    Parse::new(&Tree::new(text), Dialect::pinned(version))
}

impl Parse {
    pub fn new(tree: &Tree, dialect: Dialect) -> Parse {
        Parse::remembering(tree, dialect, None)
    }

    /// With a `memory`, it reuses the lowering that is there, and leaves its own.
    fn remembering(tree: &Tree, dialect: Dialect, memory: Option<&mut Option<lower::Memory>>) -> Parse {
        if let Some(error) = eolian::recognize(tree.text()) {
            return Parse { errors: vec![error], ..Parse::new(&Tree::new(""), dialect) };
        }
        let evened = dialect.version.has(Feature::OddIndents).then(|| tree.with_even_indents()).flatten();
        let (tree, memory) = evened.as_ref().map_or((tree, memory), |evened| (evened, None));
        let mut faults = faults::Faults::new(tree.text(), dialect);
        for node in tree.nodes() {
            if let Some(feature) =
                constructs::feature_of(node).filter(|&feature| !dialect.version.has(feature))
            {
                faults.push(constructs::other_version(node, feature, dialect.version));
            }
        }
        let nesting_in_doubt = layout::check(tree, &mut faults);
        let (module, source_map) = lower::lower(tree, nesting_in_doubt, &mut faults, memory);
        Parse { dialect, module, source_map, errors: faults.finish() }
    }

    /// Whether any of the errors is more than a warning.
    pub fn has_errors(&self) -> bool {
        self.errors.iter().any(|error| error.severity == Severity::Error)
    }
}
