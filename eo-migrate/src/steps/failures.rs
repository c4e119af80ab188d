//! `try` and `error` are gone from 0.62. `T` fails, and `recovered` takes an alternative.
//!
//! ```eo-0.45.0
//! # Falls back.
//! [] > app
//!   try > @
//!     error "no"
//!     0 > [cause]
//!     true
//! ```
//!
//! ```eo-0.63.0
//! # Falls back.
//!
//! recovered (T "no")! 0 > [] > app
//! ```

use eo_syntax::Rule;

use super::Context;
use crate::tree::{Kind, Node, Unit};

pub fn run(context: &mut Context, unit: &mut Unit) {
    unit.rewrite_calls(&mut |node| {
        if node.calls(&["classic.error", "error"]) {
            node.head_mut().kind = Kind::Bottom;
        } else if node.calls(&["classic.try", "try"]) && node.args().len() == 3 {
            attempt(context, node);
        }
    });
}

pub fn require_recovery(context: &mut Context, node: &Node) {
    if !context.will(Rule::RecoveryCatches) {
        let reason = format!("EO {} cannot go on after a failure that has happened", context.to);
        context.doubt(node.at, reason, "migrate to 0.63 or later, or test for the failure before it happens");
    }
}

fn attempt(context: &mut Context, node: &mut Node) {
    require_recovery(context, node);
    let (data, notation) = (node.known.data, node.notation);
    let Ok([main, handler, cleanup]) = <[_; 3]>::try_from(node.take_call().1) else { return };
    if context.was(Rule::TryHandsThrower)
        && main.value.formation().is_some_and(|it| it.params().next().is_some())
    {
        context.doubt(
            node.at,
            "`try` no longer hands over an object to throw with",
            "write `T \"cause\"` to fail",
        );
    }
    let (main, cleanup) =
        (body(main.value, 0).unwrap_or_else(|it| it), body(cleanup.value, 0).unwrap_or_else(|it| it));
    let mut result = match body(handler.value, 1) {
        Ok(alternative) => Node::library("recovered").of([once(main), once(alternative)]),
        Err(handler) => Node::support("caught").of([Node::heap(), main, handler]),
    };
    result.notation = notation;
    if !matches!(cleanup.kind, Kind::Data(..)) && !cleanup.calls(&["classic.nop", "nop"]) {
        result = Node::support("finally").of([result, cleanup]);
    }
    context.loses_type(node.at, data);
    node.replace(if context.was(Rule::TryGivesBytes) { result } else { result.typed(data) });
}

/// `recovered` looks at what it gives, which must not repeat an effect.
fn once(node: Node) -> Node {
    if matches!(node.kind, Kind::Data(..)) { node } else { Kind::Constant(Box::new(node)).into() }
}

/// The decoratee of a formation that has that many free attributes, and neither uses them nor has others.
#[expect(clippy::result_large_err, reason = "either way it is one node")]
fn body(mut node: Node, params: usize) -> Result<Node, Node> {
    let Some(formation) = node.formation() else { return Err(node) };
    let (scope, is_bare) =
        (formation.scope, formation.attrs.len() == params + 1 && formation.params().count() == params);
    let is_plain = is_bare && formation.attr("@").is_some_and(|attr| attr.comments.is_empty());
    if !is_plain || node.any(&|inner| inner.scope() == Some(scope)) {
        return Err(node);
    }
    node.formation_mut().and_then(|formation| formation.attrs[params].value.take()).ok_or(node)
}
