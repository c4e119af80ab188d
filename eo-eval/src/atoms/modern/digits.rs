//! The members of `number` that spell it. They do the official library's arithmetic, so they round as it does.

use eo_syntax::Rule;

use super::numbers::whole_part;
use super::series;
use crate::arithmetic::floor;
use crate::atoms::formats::push_integer;
use crate::atoms::{Call, Table, once};
use crate::machine::Outcome;

pub(super) const ATOMS: Table = &[
    (
        "number.as-char",
        once(|call| spelled(call, |text, code, refined| character(code, refined).map(|it| text.push(it)))),
    ),
    ("number.as-decimal", once(|call| spelled(call, decimal))),
    ("number.as-fixed", once(as_fixed)),
    ("number.as-scientific", once(|call| spelled(call, |text, number, _| scientific(text, number)))),
];

/// Why a number cannot be spelled.
type Spelling<T = ()> = Result<T, &'static str>;

const NOT_FINITE: &str = "Can't write a non-finite number as decimal";

fn spelled(call: &mut Call, spell: impl FnOnce(&mut Vec<u8>, f64, bool) -> Spelling) -> Outcome {
    let (number, mut text) = (call.number(call.argument(0))?, Vec::new());
    Ok(match spell(&mut text, number, call.follows(Rule::RefinedNumbers)) {
        Ok(()) => call.new_bytes(&text),
        Err(reason) => call.terminator(reason),
    })
}

fn as_fixed(call: &mut Call) -> Outcome {
    let places = call.number(call.argument(1))?;
    if !(0.0..9007199254740992.0).contains(&places) || places.fract() != 0.0 {
        return call
            .fallback(2, &format!("Can't write a fixed-point decimal with {places:.6} fraction places"));
    } else if call.follows(Rule::RefinedNumbers) && !call.number(call.argument(0))?.is_finite() {
        return call.fallback(2, "Can't write a non-finite number as a fixed-point decimal");
    }
    spelled(call, |text, number, is_refined| fixed(text, number, places as usize, is_refined))
}

fn character(code: f64, is_refined: bool) -> Spelling<u8> {
    let fits = !is_refined || f64::from(code as u8) == code;
    let code = whole_part(code)
        .filter(|_| fits)
        .ok_or("The code of a character must be a whole number from 0 to 255");
    code.map(|code| code as u8)
}

fn decimal(text: &mut Vec<u8>, number: f64, is_refined: bool) -> Spelling {
    if !number.is_finite() {
        return Err(NOT_FINITE);
    } else if is_refined {
        push_integer(
            text,
            whole_part(number).ok_or("Can't write a number as decimal when it does not fit in 64 bits")?,
        );
        return Ok(());
    }
    text.extend((number <= -1.0).then_some(b'-'));
    let count =
        std::iter::successors(Some(number.abs()), |&rest| (rest >= 10.0).then(|| floor(rest / 10.0))).count();
    last_digits(text, number.abs(), count, false)
}

fn last_digits(text: &mut Vec<u8>, mut number: f64, count: usize, is_refined: bool) -> Spelling {
    let start = text.len();
    for _ in 0..count {
        let rest = floor(number / 10.0);
        text.push(character(floor(number - rest * 10.0) + 48.0, is_refined)?);
        number = rest;
    }
    text[start..].reverse();
    Ok(())
}

/// Later versions round the fraction apart from the whole part, so that a large number keeps its digits.
pub(super) fn fixed(text: &mut Vec<u8>, number: f64, places: usize, is_refined: bool) -> Spelling {
    let (size, scale) = (number.abs(), (0..places.min(400)).fold(1.0, |scale, _| scale * 10.0));
    let scaled = floor(size * scale + 0.5);
    let (whole, fraction) = match floor(size.fract() * scale + 0.5) {
        _ if !number.is_finite() => return Err(NOT_FINITE),
        _ if !f64::is_finite(scale) => return Err("Can't write a number with more than 308 fraction places"),
        _ if !is_refined => (floor(scaled / scale), scaled - floor(scaled / scale) * scale),
        fraction if fraction == scale => (floor(size) + 1.0, 0.0),
        fraction => (floor(size), fraction),
    };
    let is_negative =
        number < 0.0 && scaled != 0.0 || is_refined && number == 0.0 && number.is_sign_negative();
    text.extend(is_negative.then_some(b'-'));
    decimal(text, whole, is_refined)?;
    text.extend((places > 0).then_some(b'.'));
    last_digits(text, fraction, places, is_refined)
}

/// A number below one keeps the exponent zero.
fn scientific(text: &mut Vec<u8>, number: f64) -> Spelling {
    if !number.is_finite() {
        let word = if number.is_nan() {
            "nan"
        } else if number < 0.0 {
            "-infinity"
        } else {
            "infinity"
        };
        text.extend_from_slice(word.as_bytes());
        return Ok(());
    }
    let mut exponent =
        std::iter::successors(Some(number.abs()), |&rest| (rest >= 10.0).then(|| rest / 10.0)).count() - 1;
    fixed(text, number / series::whole_power(10.0, exponent as f64), 6, true)?;
    if text.ends_with(b"10.000000") {
        text.remove(text.len() - "0.000000".len());
        exponent += 1;
    }
    text.push(b'e');
    push_integer(text, exponent as i64);
    Ok(())
}
