//! In 0.62 a member of a package got the receiver as its first argument; from 0.63 it gets it as `^`. The
//! project's own members keep their arguments, and are called by their paths.
//!
//! ```eo-0.62.1
//! +package number
//!
//! [n] > twice
//!   n.plus n > @
//!
//!   [] +> doubles
//!     2.twice.eq 4 > @
//! ```
//!
//! ```eo-0.63.0
//! +package number
//!
//! [n] > twice
//!   n.plus n > @
//!
//!   eq. ++> doubles
//!     twice 2
//!     4
//! ```

use super::Context;
use crate::known::Target;
use crate::tree::{Global, Kind, Node, Unit, Written};

pub fn run(context: &mut Context, unit: &mut Unit) {
    unit.rewrite_calls(&mut |node| {
        let head = node.head();
        let mut targets = head.known.targets.iter().filter(|_| head.receiver().is_some());
        let Some(Target::Method(path)) = targets.find(|it| matches!(it, Target::Method(_))).cloned() else {
            return;
        };
        if head.known.targets.len() > 1 {
            let reason = format!("this may be `{path}`, which no longer gets its receiver as an argument");
            return context.doubt(node.at, reason, format!("if it is, write `Q.{path} receiver`"));
        }
        let operands = node.take_operands();
        node.replace(Node::from(Kind::Global(Global::Path(path), Written::Rooted)).applied(operands));
    });
}
