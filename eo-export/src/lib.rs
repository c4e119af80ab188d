//! Other views of an EO program: XMIR, φ-notation and the object graph.

mod coupling;
mod gmi;
pub mod graph;
mod names;
mod phi;
mod xmir;
mod xml;

use eo_syntax::{Alone, AttrId, Names, Parse, TextSize, Tree};

pub use coupling::{Chain, coupling_graph};
pub use phi::NoPhino;
pub use xmir::NoXmir;

/// Enough for a recursion through the deepest nesting that is read.
const STACK: usize = 32 * 1024 * eo_syntax::MAX_NESTING;

/// A file whose names are resolved, with its project in view or not.
#[derive(Clone, Copy)]
pub struct Export<'a> {
    pub tree: &'a Tree,
    pub parse: &'a Parse,
    pub names: &'a Names,
}

impl Export<'_> {
    /// The XMIR of 0.63, of 0.62.1, or of 0.28.14 for classic EO, where the program is called `name`.
    pub fn xmir(self, name: &str) -> Result<String, NoXmir> {
        xmir::xmir(self, name)
    }

    /// The term of one attribute, or of each top-level object when `attr` is `None`.
    pub fn phi(self, attr: Option<AttrId>) -> String {
        phi::phi(self.parse, self.names, attr)
    }

    /// The whole file as one term, in the notation of objectionary/phino.
    pub fn phino(self) -> Result<String, NoPhino> {
        phi::phino(self.parse, self.names)
    }

    /// The instructions that build the file's object graph, one a line.
    pub fn gmi(self) -> String {
        gmi::gmi(self.tree.text(), self.parse, self.names)
    }

    /// The object graph of one attribute, or of the file when `attr` is `None`.
    pub fn object_graph(self, attr: Option<AttrId>) -> graph::Graph {
        gmi::object_graph(self.tree.text(), self.parse, self.names, attr)
    }
}

fn alone(parse: &Parse) -> Names {
    Names::new(&parse.module, parse.dialect.version, &Alone)
}

/// [`Export::xmir`] for a file that stands alone.
pub fn xmir(tree: &Tree, parse: &Parse, name: &str) -> Result<String, NoXmir> {
    Export { tree, parse, names: &alone(parse) }.xmir(name)
}

/// [`Export::phi`] for a file that stands alone.
pub fn phi(parse: &Parse, attr: Option<AttrId>) -> String {
    phi::phi(parse, &alone(parse), attr)
}

/// [`Export::gmi`] for a file that stands alone.
pub fn gmi(text: &str, parse: &Parse) -> String {
    gmi::gmi(text, parse, &alone(parse))
}

/// [`Export::object_graph`] for a file that stands alone.
pub fn object_graph(text: &str, parse: &Parse, attr: Option<AttrId>) -> graph::Graph {
    gmi::object_graph(text, parse, &alone(parse), attr)
}

/// The innermost attribute with a value whose declaration holds `offset`.
pub fn attribute_at(parse: &Parse, offset: TextSize) -> Option<AttrId> {
    let around =
        parse.source_map.attrs.iter().filter(|(id, source)| {
            source.range.contains_inclusive(offset) && !parse.module.attrs[*id].is_free()
        });
    around.min_by_key(|(_, source)| source.range.len()).map(|(id, _)| id)
}
