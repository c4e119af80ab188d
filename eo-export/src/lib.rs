//! Other views of an EO program: XMIR, φ-notation and the object graph.

mod coupling;
mod gmi;
pub mod graph;
mod names;
mod phi;
mod xmir;
mod xml;

use eo_syntax::{AttrId, Parse, TextSize};

pub use coupling::{Chain, coupling_graph};
pub use gmi::{gmi, object_graph};
pub use phi::phi;
pub use xmir::{NoXmir, xmir};

/// Enough for a recursion through the deepest nesting that is read.
const STACK: usize = 32 * 1024 * eo_syntax::MAX_NESTING;

/// The innermost attribute with a value whose declaration holds `offset`.
pub fn attribute_at(parse: &Parse, offset: TextSize) -> Option<AttrId> {
    let around =
        parse.source_map.attrs.iter().filter(|(id, source)| {
            source.range.contains_inclusive(offset) && !parse.module.attrs[*id].is_free()
        });
    around.min_by_key(|(_, source)| source.range.len()).map(|(id, _)| id)
}
