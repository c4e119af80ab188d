//! `&` is gone from 0.38. `^` has taken its meaning: the object that a formation is written in.
//!
//! ```eo-0.28.14
//! [size] > box
//!   [] > half
//!     &.size.minus 1 > @
//! ```
//!
//! ```eo-0.62.1
//! [size] > box
//!   size.minus 1 > [] > half
//! ```

use super::Context;
use crate::tree::{Kind, Node, Scope, Unit};

pub fn run(_: &mut Context, unit: &mut Unit) {
    unit.values_mut().for_each(|value| replace(value, &mut Vec::new()));
}

fn replace(node: &mut Node, open: &mut Vec<Scope>) {
    let depth = open.len();
    open.extend(node.formation().map(|formation| formation.scope));
    node.children_mut().into_iter().for_each(|child| replace(child, open));
    open.truncate(depth);
    let around = |level: usize| level.checked_sub(1).map_or(Kind::Parent, |outer| Kind::Scope(open[outer]));
    match &mut node.kind {
        Kind::Home => node.kind = around(depth.saturating_sub(1)),
        Kind::Dot { receiver, name, .. } if name == "&" => {
            match open.iter().position(|&scope| matches!(receiver.kind, Kind::Scope(it) if it == scope)) {
                Some(level) => node.kind = around(level),
                None => *name = "^".into(),
            }
        }
        _ => {}
    }
}

/// Until 0.36, `^` was whatever an attribute was asked of. Lists where that was not the formation around it.
pub fn moving_parents(context: &mut Context, unit: &mut Unit) {
    unit.values_mut().for_each(|value| look(context, value, None));
}

/// `nameless` is the innermost formation, if it is an argument.
fn look(context: &mut Context, node: &Node, nameless: Option<Scope>) {
    match &node.kind {
        Kind::Scope(scope) if nameless.is_some_and(|own| own != *scope) => context.doubt(
            node.at,
            "`^` in a formation with no name was the object that ran it; now it is the formation around it",
            "name the object that is meant",
        ),
        Kind::Dot { receiver, name, .. }
            if matches!(receiver.kind, Kind::Scope(_)) && node.known.is_overridden =>
        {
            context.doubt(
                node.at,
                format!("`{name}` was that of the decorator when this was called on one; now it never is"),
                "pass the decorator as an argument",
            );
        }
        Kind::Formation(formation) => {
            for value in formation.attrs.iter().filter_map(|attr| attr.value.as_ref()) {
                look(
                    context,
                    value,
                    nameless.filter(|&own| own == formation.scope && value.formation().is_none()),
                );
            }
        }
        _ => {
            for child in node.children() {
                look(context, child, child.formation().map(|formation| formation.scope).or(nameless));
            }
        }
    }
}
