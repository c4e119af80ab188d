//! From 0.39 nothing tells a whole `float` from an `int`. Where a project asks that of data whose type is not
//! known, the floats that it passes around are marked.
//!
//! ```eo-0.28.14
//! [] > app
//!   [x] > shown
//!     QQ.txt.sprintf "%s " x > @
//!   seq (QQ.io.stdout (shown 2)) (QQ.io.stdout (shown 2.0)) > @
//! ```
//!
//! ```eo-0.63.0
//! [] > app
//!   seq * > @
//!     stdout
//!       shown 2
//!     stdout
//!       shown
//!         compat.float 2
//!   printf. > [x] > shown
//!     "%s "
//!     *
//!       compat.shown x
//! ```

use eo_syntax::{Literal, Profile, Rule};

use super::Remark;
use crate::known::{Data, Target};
use crate::support;
use crate::tree::{Kind, Node, Unit};

/// The helpers that tell the two apart.
const ASKING: [&str; 4] = ["shown", "is-whole", "quotient", "bytes-of"];

pub fn run(units: &mut [Unit], _: &mut Vec<Remark>) {
    let (asking, mut is_asked) = (ASKING.map(support::path), false);
    let mut own: Vec<&mut Unit> = units
        .iter_mut()
        .filter(|it| it.input.is_some() && Profile::of(it.from).follows(Rule::Integers))
        .collect();
    own.iter().for_each(|unit| {
        unit.walk(&mut |node| is_asked |= node.global_path().is_some_and(|it| asking.contains(it)))
    });
    for unit in own.iter_mut().filter(|_| is_asked) {
        unit.rewrite(&mut |node| {
            let passed = match &mut node.kind {
                Kind::Apply(head, args) if is_own(head) => args,
                Kind::Tuple(items) if !node.at.is_empty() => items,
                _ => return,
            };
            for arg in passed.iter_mut().filter(|arg| may_look_whole(&arg.value)) {
                arg.value = Node::support("float").of([arg.value.take()]);
            }
        });
    }
}

fn is_own(head: &Node) -> bool {
    let is_asking = |path: &eo_syntax::Name| ASKING.iter().any(|name| support::path(name) == *path);
    matches!(head.kind, Kind::Local(..))
        || head.global_path().is_some_and(|path| !support::has(path) || is_asking(path))
        || head.known.targets.contains(&Target::Own)
}

fn may_look_whole(node: &Node) -> bool {
    match node.kind {
        Kind::Data(Literal::Float(bits), _) => f64::from_bits(bits).fract() == 0.0,
        Kind::Formation(_) => false,
        _ => node.known.data == Data::FLOAT && !node.known.is_cell,
    }
}
