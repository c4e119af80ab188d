//! `x'` and `x.<` are gone from 0.36. A copy is as good as the object, unless that holds a cell.
//!
//! ```eo-0.28.14
//! [] > app
//!   [] > book
//!     "Dune" > title
//!   book' > other
//!   other.title > @
//! ```
//!
//! ```eo-0.62.1
//! [] > app
//!   other.title > @
//!   [] > book
//!     "Dune" > title
//!   book > other
//! ```

use super::Context;
use crate::tree::{Kind, Node, Unit};

pub fn run(context: &mut Context, unit: &mut Unit) {
    let mut has_cells = false;
    unit.walk(&mut |node| has_cells |= node.known.is_cell);
    unit.rewrite(&mut |node| match &mut node.kind {
        Kind::Copy(inner) => {
            if has_cells && inner.library_id().is_none() {
                let reason = "`'` is gone, so this is the object itself, with the same cells";
                context.doubt(
                    node.at,
                    reason,
                    "give the formation a free attribute, and apply it for each copy",
                );
            }
            *node = inner.take();
        }
        Kind::Dot { receiver, name, .. } if name == "<" => {
            let identity = Node::support("vertex").of([receiver.take()]);
            context.doubt(
                node.at,
                "`.<` is gone: objects have no identity",
                "give the object an attribute to tell it by",
            );
            node.replace(identity);
        }
        _ => {}
    });
}
