//! The `int` of EO 0.36 to 0.38.

use crate::arithmetic::on_ints;
use crate::atoms::{Call, Table, each_time};
use crate::code::Operation;
use crate::machine::Outcome;
use crate::value::Value;

pub(super) const ATOMS: Table = &[
    ("int.plus", each_time(|call| method(call, Operation::Plus))),
    ("int.minus", each_time(|call| method(call, Operation::Minus))),
    ("int.times", each_time(|call| method(call, Operation::Times))),
    ("int.div", each_time(|call| method(call, Operation::Div))),
    ("int.lt", each_time(|call| method(call, Operation::Lt))),
    ("int.lte", each_time(|call| method(call, Operation::Lte))),
    ("int.gt", each_time(|call| method(call, Operation::Gt))),
    ("int.gte", each_time(|call| method(call, Operation::Gte))),
];

fn method(call: &mut Call, operation: Operation) -> Outcome {
    match on_ints(operation, call.int(call.receiver())?, call.int(call.argument(0))?) {
        Value::Unset => Err(call.fail("an `int` cannot be divided by zero")),
        result => Ok(result),
    }
}
