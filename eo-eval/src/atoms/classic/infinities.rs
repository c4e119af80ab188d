//! The arithmetic of `nan` and the infinities, whose operands may be `int`s.

use eo_syntax::Rule;

use super::math::widened;
use super::operands;
use crate::arithmetic::on_numbers;
use crate::atoms::{Call, Table, each_time};
use crate::code::Operation::{self, Div, Eq, Gt, Gte, Lt, Lte, Minus, Plus, Times};
use crate::machine::Outcome;
use crate::value::Value;

pub(super) const ATOMS: Table = &[
    ("non-finite.eq", each_time(|call| compared(call, Eq))),
    ("non-finite.lt", each_time(|call| compared(call, Lt))),
    ("non-finite.lte", each_time(|call| compared(call, Lte))),
    ("non-finite.gt", each_time(|call| compared(call, Gt))),
    ("non-finite.gte", each_time(|call| compared(call, Gte))),
    ("non-finite.plus", each_time(|call| computed(call, Plus))),
    ("non-finite.minus", each_time(|call| computed(call, Minus))),
    ("non-finite.times", each_time(|call| computed(call, Times))),
    ("non-finite.div", each_time(|call| computed(call, Div))),
];

/// What is no number compares as a finite one does.
fn compared(call: &mut Call, operation: Operation) -> Outcome {
    let (own, other) = (call.number(call.home())?, call.data(call.argument(0))?);
    Ok(on_numbers(operation, own, other.as_number().unwrap_or_default()))
}

fn computed(call: &mut Call, operation: Operation) -> Outcome {
    let mut total = call.number(call.home())?;
    for operand in operands(call)? {
        let operand = widened(call, operand)?;
        let ignores_sign = match operation {
            Times => call.follows(Rule::InfiniteProductKeepsSign) && operand.is_finite(),
            Div => call.follows(Rule::InfiniteQuotientKeepsSign),
            _ => false,
        };
        let operand = if ignores_sign { operand.abs() } else { operand };
        total = on_numbers(operation, total, operand).as_number().unwrap_or(f64::NAN);
    }
    call.global("org.eolang.non-finite", &[Value::number(total)])
}
