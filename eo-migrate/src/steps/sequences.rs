//! Until 0.36 an array was data, so `seq` could have one for a step. A tuple has no bytes; its length has.
//!
//! ```eo-0.28.14
//! [] > app
//!   seq > @
//!     (* 1).with 2
//!     TRUE
//! ```
//!
//! ```eo-0.62.1
//! seq * > [] > app
//!   length.
//!     with.
//!       * 1
//!       2
//!   true
//! ```

use super::Context;
use crate::known::Data;
use crate::tree::{Kind, Unit};

pub fn run(_: &mut Context, unit: &mut Unit) {
    unit.rewrite_calls(&mut |node| {
        if node.calls(&["classic.seq"])
            && let [steps] = node.args_mut()
            && let Kind::Tuple(steps) = &mut steps.value.kind
            && let [early @ .., _] = &mut steps[..]
        {
            for step in early.iter_mut().filter(|step| step.value.known.data.is_within(Data::TUPLE)) {
                step.value = step.value.take().dot("length");
            }
        }
    });
}
