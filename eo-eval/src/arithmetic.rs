//! The arithmetic and the bit operations that the atoms and the machine share.

use eo_syntax::{Profile, Rule};

use crate::code::Operation;
use crate::value::Value;

/// No number of this size or more has a fraction.
pub(crate) const ALWAYS_WHOLE: f64 = (1u64 << 52) as f64;

#[inline(always)]
pub(crate) fn on_numbers(operation: Operation, left: f64, right: f64) -> Value {
    match operation {
        Operation::Plus => Value::number(left + right),
        Operation::Minus => Value::number(left - right),
        Operation::Times => Value::number(left * right),
        Operation::Div => Value::number(left / right),
        Operation::Lt => Value::truth(left < right),
        Operation::Lte => Value::truth(left <= right),
        Operation::Gt => Value::truth(left > right),
        Operation::Gte => Value::truth(left >= right),
        Operation::Eq => Value::truth(left == right),
        _ => Value::Unset,
    }
}

/// [`Value::Unset`] for a division by zero.
#[inline(always)]
pub(crate) fn on_ints(operation: Operation, left: i64, right: i64) -> Value {
    match operation {
        Operation::Plus => Value::Int(left.wrapping_add(right)),
        Operation::Minus => Value::Int(left.wrapping_sub(right)),
        Operation::Times => Value::Int(left.wrapping_mul(right)),
        Operation::Div if right != 0 => Value::Int(left.wrapping_div(right)),
        Operation::Mod if right != 0 => {
            let remainder = left.wrapping_rem(right);
            Value::Int(if remainder != 0 && (remainder < 0) != (right < 0) {
                remainder + right
            } else {
                remainder
            })
        }
        Operation::Lt => Value::truth(left < right),
        Operation::Lte => Value::truth(left <= right),
        Operation::Gt => Value::truth(left > right),
        Operation::Gte => Value::truth(left >= right),
        Operation::Eq => Value::truth(left == right),
        _ => Value::Unset,
    }
}

/// EO rounds through an integer, so it never gives a negative zero.
#[inline]
pub(crate) fn floor(number: f64) -> f64 {
    // The first processors of x86-64 have no instruction for it, so `f64::floor` is a call.
    if number.abs() < ALWAYS_WHOLE {
        let truncated = number as i64 as f64;
        return if truncated > number { truncated - 1.0 } else { truncated };
    }
    number
}

#[inline]
pub(crate) fn is_whole(number: f64) -> bool {
    number.is_finite() && floor(number) == number
}

/// The `mod` of modern EO, unless the divisor is zero.
#[inline]
pub(crate) fn modulo(dividend: f64, divisor: f64, profile: Profile) -> Option<f64> {
    let (whole, step) = (dividend as u32, divisor as u32);
    if whole > 0 && step > 0 && f64::from(whole) == dividend && f64::from(step) == divisor {
        return Some((whole % step).into());
    }
    let is_exact = profile.follows(Rule::RefinedNumbers);
    (divisor != 0.0).then(|| if is_exact { dividend % divisor } else { remainder(dividend, divisor) })
}

/// The `mod` of EO before 0.63. A dividend of zero gives negative zero.
fn remainder(dividend: f64, divisor: f64) -> f64 {
    if !divisor.is_finite() {
        return dividend;
    }
    let magnitude = dividend.abs() - divisor.abs() * floor(dividend.abs() / divisor.abs());
    if dividend > 0.0 { magnitude } else { -magnitude }
}

/// The position that `index` means among `len` items, where a negative one counts from the end.
#[inline]
pub(crate) fn index_in(index: f64, len: usize) -> Option<usize> {
    let index = if index < 0.0 { index + len as f64 } else { index };
    ((index as usize) < len && index as usize as f64 == index).then_some(index as usize)
}

/// The bytes shifted to the right, or for a negative `bits` to the left, and filled with zeros.
pub(crate) fn shifted(bytes: &[u8], bits: i64) -> Vec<u8> {
    let (whole, part) = (bits.div_euclid(8), bits.rem_euclid(8));
    let byte =
        |index: i64| usize::try_from(index).ok().and_then(|it| bytes.get(it)).map_or(0, |&it| u16::from(it));
    (0..bytes.len() as i64)
        .map(|index| ((byte(index - whole - 1) << 8 | byte(index - whole)) >> part) as u8)
        .collect()
}

/// Where `needle` first occurs in `haystack`.
pub(crate) fn find(haystack: &[u8], needle: &[u8]) -> Option<usize> {
    match *needle {
        [byte] if haystack.len() <= 16 => haystack.iter().position(|&it| it == byte),
        [byte] => memchr::memchr(byte, haystack),
        _ => memchr::memmem::find(haystack, needle),
    }
}

/// One of `i8` to `u64`.
#[derive(Clone, Copy)]
pub(crate) struct IntegerType {
    pub name: &'static str,
    pub size: usize,
}

impl IntegerType {
    pub(crate) fn named(name: &str) -> Option<IntegerType> {
        const ALL: [&str; 8] = ["i8", "u8", "i16", "u16", "i32", "u32", "i64", "u64"];
        ALL.iter()
            .position(|&it| it == name)
            .map(|index| IntegerType { name: ALL[index], size: 1 << (index / 2) })
    }

    /// The value of bytes of the right size.
    pub(crate) fn read(self, bytes: &[u8]) -> Option<i128> {
        let is_negative = self.name.starts_with('i') && *bytes.first()? >= 0x80;
        let sign = if is_negative { -1 } else { 0 };
        (bytes.len() == self.size).then(|| bytes.iter().fold(sign, |int, &byte| int << 8 | i128::from(byte)))
    }
}
