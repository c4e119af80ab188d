//! Until 0.39 an attribute printed, or used a cell, each time that it was dataized. Now only a formation
//! does, which is copied for each use.
//!
//! ```eo-0.28.14
//! [] > app
//!   QQ.io.stdout "tick" > tick
//!   seq tick tick > @
//! ```
//!
//! ```eo-0.62.1
//! [] > app
//!   seq * > @
//!     tick
//!     tick
//!   stdout "tick" > [] > tick
//! ```

use eo_syntax::Name;
use rustc_hash::FxHashMap;

use super::Context;
use crate::tree::{Attr, Formation, Kind, Node, Role, Scope, Unit};

const EFFECTS: [&str; 7] = [
    "classic.io.stdout",
    "classic.io.stdin",
    "classic.random",
    "classic.dice",
    "classic.math.random.pseudo",
    "stdout",
    "stdin",
];

pub fn run(_: &mut Context, unit: &mut Unit) {
    let mut uses = FxHashMap::<Name, usize>::default();
    unit.walk(&mut |node| {
        if let Kind::Local(_, name) | Kind::Dot { name, .. } = &node.kind {
            *uses.entry(name.clone()).or_default() += 1;
        }
    });
    unit.rewrite_formations(&mut |formation| {
        let repeats = |attr: &Attr| {
            attr.role == Role::Bound
                && attr.name != "@"
                && attr
                    .value
                    .as_ref()
                    .is_some_and(|value| !value.known.is_cell && acts_here(value, formation))
                && (uses.get(&attr.name) != Some(&1) || is_used_inside(formation, &attr.name))
        };
        let chosen: Vec<bool> = formation.attrs.iter().map(repeats).collect();
        for (attr, _) in formation.attrs.iter_mut().zip(chosen).filter(|(_, repeats)| *repeats) {
            attr.value = attr.value.take().map(|value| Scope::fresh().with([Attr::bound("@", value)]));
        }
    });
}

/// Whether it has an effect of its own, or uses a cell.
pub fn is_effect(node: &Node) -> bool {
    node.calls(&EFFECTS) || node.receiver().is_some_and(|receiver| receiver.known.is_cell)
}

/// Whether it has an effect outside the formations in it, or calls a formation beside it whose decoratee has one.
fn acts_here(node: &Node, holder: &Formation) -> bool {
    let calls_effect = || match &node.kind {
        Kind::Local(scope, name) if *scope == holder.scope => {
            let callee = holder.attr(name).and_then(|attr| attr.value.as_ref()?.formation());
            callee.and_then(|it| it.attr("@")?.value.as_ref()).is_some_and(|body| body.any(&is_effect))
        }
        _ => false,
    };
    node.formation().is_none()
        && (is_effect(node)
            || calls_effect()
            || node.children().into_iter().any(|child| acts_here(child, holder)))
}

/// Whether the one use of an attribute may be reached more than once.
fn is_used_inside(formation: &Formation, wanted: &str) -> bool {
    fn is_plainly_in(node: &Node, scope: Scope, wanted: &str) -> bool {
        matches!(&node.kind, Kind::Local(own, name) if *own == scope && name == wanted)
            || node.formation().is_none()
                && !node.calls(&["classic.bool.while"])
                && node.children().into_iter().any(|child| is_plainly_in(child, scope, wanted))
    }
    let decoratee = formation.attr("@").and_then(|attr| attr.value.as_ref());
    !decoratee.is_some_and(|value| is_plainly_in(value, formation.scope, wanted))
}
