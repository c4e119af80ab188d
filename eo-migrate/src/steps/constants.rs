//! Until 0.36 `> y!` was the object, computed once; now it is its bytes. An attribute is computed once
//! anyway, so the mark stays only on computed data.
//!
//! ```eo-0.28.14
//! [] > app
//!   * 1 2 > pair!
//!   QQ.io.stdin.next-line > line!
//!   line.slice 0 (pair.length) > @
//! ```
//!
//! ```eo-0.62.1
//! [] > app
//!   line.slice > @
//!     0
//!     pair.length
//!   string compat.line! > line
//!   * > pair
//!     1
//!     2
//! ```

use eo_syntax::Name;
use rustc_hash::FxHashSet;

use super::Context;
use super::repetition::is_effect;
use crate::known::Data;
use crate::tree::{Kind, Node, Role, Unit};

pub fn run(context: &mut Context, unit: &mut Unit) {
    let acting = acting_names(unit);
    unit.rewrite_formations(&mut |formation| {
        for attr in formation.attrs.iter_mut().filter(|attr| attr.role == Role::Constant) {
            attr.role = Role::Bound;
            // Data that takes work is worth keeping too: the official runtime would compute it for each use.
            let is_computed = |value: &Node| {
                value.known.is_plain && value.known.data.is_within(Data::SCALAR) && !value.args().is_empty()
            };
            let Some(value) = attr.value.as_mut().filter(|it| acts(it, &acting) || is_computed(it)) else {
                continue;
            };
            let is_made_here = value.calls(&["classic.memory", "classic.cage"]);
            if value.known.data.is_within(Data::SCALAR) && !is_made_here {
                value.map(Node::settled);
            } else if !is_made_here && !value.known.data.is_within(Data::TUPLE) {
                let reason = format!(
                    "`{}!` was an object whose effects happened once, and `!` now gives bytes",
                    attr.name
                );
                context.doubt(attr.at, reason, "if it is data, write `number x!` or `string x!`");
            }
        }
    });
    unit.objects.iter_mut().filter(|it| it.role == Role::Constant).for_each(|it| it.role = Role::Bound);
}

fn acts(node: &Node, acting: &FxHashSet<Name>) -> bool {
    node.any(&|node| {
        is_effect(node)
            || node.known.is_cell
            || matches!(&node.kind, Kind::Local(_, name) | Kind::Dot { name, .. } if acting.contains(name))
    })
}

/// The names of the file's attributes that may lead to an effect.
fn acting_names(unit: &Unit) -> FxHashSet<Name> {
    let (mut attrs, mut acting) = (Vec::new(), FxHashSet::default());
    unit.walk(&mut |node| {
        attrs.extend(node.formation().into_iter().flat_map(|it| &it.attrs).filter(|it| it.name != "@"))
    });
    loop {
        let found =
            attrs.extract_if(.., |attr| attr.value.as_ref().is_some_and(|value| acts(value, &acting)));
        let found: Vec<Name> = found.map(|attr| attr.name.clone()).collect();
        if found.is_empty() {
            return acting;
        }
        acting.extend(found);
    }
}
