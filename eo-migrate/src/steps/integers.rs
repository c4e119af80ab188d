//! From 0.39 `int` and `float` are one `number`. Whole numbers are divided, and turned into bytes, as
//! `i64`.
//!
//! ```eo-0.28.14
//! [n] > half
//!   n.div 2 > @
//! ```
//!
//! ```eo-0.62.1
//! as-number. > [n] > half
//!   n.as-i64.div 2.as-i64
//! ```

use eo_syntax::{Literal, Rule};

use super::Context;
use crate::known::{Data, Target};
use crate::tree::{Kind, Node, Unit};

/// A `number` holds every whole number up to this one.
const LARGEST_EXACT: u64 = 1 << 53;

const BITWISE: [&str; 7] =
    ["bytes.and", "bytes.or", "bytes.xor", "bytes.not", "bytes.left", "bytes.right", "bytes.slice"];

pub fn run(context: &mut Context, unit: &mut Unit) {
    unit.rewrite_calls(&mut |node| {
        if let Kind::Data(Literal::Int(value), _) = node.kind
            && value.unsigned_abs() > LARGEST_EXACT
        {
            let reason = format!("{value} is too large for a `number` to hold it exactly");
            context.doubt(
                node.at,
                reason,
                format!("write `{}.as-i64`", eo_fmt::dashed_hex(&value.to_be_bytes())),
            );
        }
        let Some(receiver) = node.head().receiver().map(|it| it.known.data) else { return };
        let argument = node.args().first().map_or(Data::UNKNOWN, |arg| arg.value.known.data);
        if node.calls(&["classic.int.eq", "classic.float.eq", "classic.bytes.eq"]) {
            compare(context, node, receiver, argument);
        } else if node.calls(&BITWISE) && receiver.includes(Data::INT)
            || node.calls(&BITWISE) && has_int_bytes(node)
        {
            let reason = "these are the bytes of an `int`, and a `number` has other bytes";
            context.doubt(
                node.at,
                reason,
                "write `.as-i64` where the number becomes bytes, and `.as-i64.as-number` after",
            );
        } else if !node.calls(&["classic.int.pow", "classic.math.number.pow"]) {
            // Both operands of arithmetic had one type, so either tells which.
            let data = [receiver, argument].into_iter().find(|&it| it == Data::INT || it == Data::FLOAT);
            data.into_iter().for_each(|data| narrow(node.head_mut(), data));
        }
    });
}

fn has_int_bytes(node: &Node) -> bool {
    node.head().receiver().is_some_and(|it| it.head().receiver().is_some_and(|it| it.known.data == Data::INT))
}

fn narrow(head: &mut Node, data: Data) {
    let is_of = |target: &Target, owners: &[&str]| matches!(target, Target::Library(key) if key.rsplit_once('.').is_some_and(|(it, _)| owners.contains(&it)));
    let (whole, other) = (["classic.int", "int"], ["classic.float", "classic.non-finite", "number"]);
    let (kept, dropped): (&[&str], &[&str]) =
        if data == Data::INT { (&whole, &other) } else { (&other, &whole) };
    let targets = &mut head.known.targets;
    if targets.iter().any(|it| is_of(it, kept)) {
        let is_rare = |it: &Target| matches!(it, Target::Library(key) if key.contains("-infinity.") || key.contains(".nan."));
        targets.retain(|it| !is_of(it, dropped) && !is_rare(it));
    }
}

fn compare(context: &mut Context, node: &mut Node, receiver: Data, argument: Data) {
    let as_i64 = |whole: &mut Node| *whole = whole.take().dot("as-i64");
    let is_cell = node.any(&|it| it.known.is_cell);
    match (receiver, argument) {
        (Data::INT, Data::FLOAT) | (Data::FLOAT, Data::INT) => {
            let reason = "an `int` never equalled a `float`, and both are now a `number`";
            context.doubt(node.at, reason, "write `false` if that was meant");
        }
        _ if is_cell || !context.was(Rule::TypedData) => {}
        (Data::INT, Data::BYTES) => node.head_mut().receiver_mut().into_iter().for_each(as_i64),
        (Data::BYTES, Data::INT) => as_i64(&mut node.args_mut()[0].value),
        _ => {}
    }
}
