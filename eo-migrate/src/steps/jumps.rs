//! `goto` and `go.to` are gone from 0.62. A jump is now a failure that is recovered from, with its way
//! kept in a cell.
//!
//! ```eo-0.45.0
//! # Leaves early.
//! [] > app
//!   go.to > @
//!     g.forward 42 > [g]
//! ```
//!
//! ```eo-0.63.0
//! ```

use eo_syntax::Rule;

use super::Context;
use crate::known::Data;
use crate::tree::{Node, Unit};

pub fn run(context: &mut Context, unit: &mut Unit) {
    unit.rewrite_calls(&mut |node| {
        if !node.calls(&["classic.goto", "go.to"]) || node.args().len() != 1 {
            return;
        }
        super::failures::require_recovery(context, node);
        let mut data = node.known.data;
        node.walk(&mut |inner| {
            if let (Some(result), true) =
                (inner.args().first(), inner.calls(&["classic.goto-token.forward", "go.to.token.forward"]))
            {
                data = data.with(result.value.known.data);
            }
        });
        let body = node.take_call().1.remove(0).value;
        let data = if context.will(Rule::TypedData) { Data::UNKNOWN } else { data };
        node.replace(Node::support("goto").of([Node::heap(), body]).typed(data));
    });
}
