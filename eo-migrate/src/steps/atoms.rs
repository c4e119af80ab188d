//! The body of an atom is written against the runtime of its version, and cannot be migrated. One that stands for
//! an atom of the library gets a body in EO; any other is listed.
//!
//! ```eo-0.32.0
//! +package org.eolang.collections
//!
//! [m] > multimap
//!   [harr arr] > rebuild /tuple
//! ```
//!
//! ```eo-0.62.1
//! +package org.eolang.collections
//!
//! [m] > multimap
//!   compat.buckets > [harr arr] > rebuild
//!     harr
//!     arr
//! ```

use super::{Context, Remark};
use crate::library::{moves, plain_id};
use crate::tree::{Arg, Attr, Kind, Node, Role, Unit};

pub fn run(context: &mut Context, unit: &mut Unit) {
    let is_copy = unit.input.is_none();
    let paths: Vec<_> = unit.objects.iter().map(|object| unit.path_of(&object.name)).collect();
    for (object, path) in unit.objects.iter_mut().zip(paths) {
        let id = unit
            .copy_of
            .as_deref()
            .or_else(|| context.source.id_at(&path))
            .map_or(&*path, plain_id)
            .to_owned();
        visit(context, &id, object, None, is_copy);
    }
}

/// An atom of a copy of the library's object fails if nothing can stand in for it.
fn visit(context: &mut Context, key: &str, attr: &mut Attr, parent: Option<Node>, is_copy: bool) {
    let Some(formation) = attr.value.as_mut().and_then(Node::formation_mut) else { return };
    let own = Node::from(Kind::Scope(formation.scope));
    for inner in &mut formation.attrs {
        visit(context, &format!("{key}.{}", inner.name), inner, Some(own.clone()), is_copy);
    }
    if formation.atom.is_none() {
        return;
    }
    let shown = key.trim_start_matches("classic.");
    let params = formation.params().map(|param| Arg::from(formation.scope.local(&param.name))).collect();
    let template =
        moves::find(key, context.from, context.to, context.target).and_then(|row| row.template.as_ref());
    let body = match template {
        Some(template) => {
            let reason = format!(
                "the atom `{}` is now written in EO, and its body in another language can go",
                attr.name
            );
            context.remarks.push(Remark { file: None, at: attr.at, reason, advice: None });
            template.fill(parent, params, context.latest)
        }
        None if is_copy => {
            context.lost.push(shown.into());
            Node::from(Kind::Bottom).of([Node::text(&format!("EO {} has nothing like {shown}", context.to))])
        }
        None => {
            let reason = format!(
                "the body of the atom `{}` is written for the runtime of EO {}",
                attr.name, context.from
            );
            return context.doubt(attr.at, reason, format!("port it to the runtime of EO {}", context.to));
        }
    };
    formation.atom = None;
    formation
        .attrs
        .iter_mut()
        .filter(|it| matches!(it.role, Role::Free(_)))
        .for_each(|it| it.role = Role::Free(None));
    formation.attrs.push(Attr::bound("@", body));
}
