//! From 0.31 a `memory` holds bytes, and whoever reads it says what they are.
//!
//! ```eo-0.28.14
//! [] > app
//!   memory 1 > count
//!   count.write (count.plus 1) > @
//! ```
//!
//! ```eo-0.32.0
//! [] > app
//!   memory 1 > count
//!   count.write (count.as-int.plus 1) > @
//! ```

use super::Context;
use crate::known::{Data, Target};
use crate::tree::{Kind, Node, Unit};

pub fn run(context: &mut Context, unit: &mut Unit) {
    let holds_bytes = |library: &crate::library::Edition| library.serves("classic.byte-memory");
    if holds_bytes(context.source) || !holds_bytes(context.target) {
        return;
    }
    unit.rewrite_calls(&mut |node| {
        let head = node.head();
        let is_library =
            head.library_id().is_some() || matches!(head.known.targets[..], [Target::Library(_), ..]);
        if !is_library || node.calls(&["classic.memory", "classic.seq"]) {
            return;
        }
        if !node.calls(&["classic.memory.write"]) {
            node.head_mut().receiver_mut().into_iter().for_each(|receiver| read(context, receiver));
        }
        for arg in node.args_mut() {
            match &mut arg.value.kind {
                Kind::Tuple(items) => items.iter_mut().for_each(|item| read(context, &mut item.value)),
                _ => read(context, &mut arg.value),
            }
        }
    });
}

fn read(context: &mut Context, node: &mut Node) {
    let name = match node.known.data {
        _ if !node.known.is_cell && !node.calls(&["classic.memory.write"]) => return,
        Data::INT => "as-int",
        Data::FLOAT => "as-float",
        Data::TEXT => "as-string",
        Data::BOOL => "as-bool",
        Data::BYTES => return,
        _ => {
            return context.doubt(
                node.at,
                "a `memory` gives bytes now",
                "write `.as-int`, `.as-string` or the like after it",
            );
        }
    };
    *node = node.take().dot(name);
}
