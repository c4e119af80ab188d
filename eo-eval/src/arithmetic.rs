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

/// The number as an integer, if it is whole, not negative and fits 32 bits.
#[inline(always)]
pub(crate) fn small_natural(number: f64) -> Option<u32> {
    // The sum has such a number in its low bits. A cast would take longer, since it looks for overflow.
    let natural = (number + ALWAYS_WHOLE).to_bits() as u32;
    (f64::from(natural) == number).then_some(natural)
}

/// The `mod` of modern EO, unless the divisor is zero.
#[inline]
pub(crate) fn modulo(dividend: f64, divisor: f64, profile: Profile) -> Option<f64> {
    if let (Some(whole @ 1..), Some(step @ 1..)) = (small_natural(dividend), small_natural(divisor)) {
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

/// Where `needle` first occurs in `haystack`.
#[inline(always)]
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
    /// The attribute that turns an object into it.
    pub conversion: &'static str,
    pub size: usize,
    is_signed: bool,
}

impl IntegerType {
    /// The type with such a name as `i8` or `u64`.
    pub(crate) const fn named(name: &str) -> Option<IntegerType> {
        let (conversion, size) = match name.as_bytes() {
            b"i8" => ("as-i8", 1),
            b"u8" => ("as-u8", 1),
            b"i16" => ("as-i16", 2),
            b"u16" => ("as-u16", 2),
            b"i32" => ("as-i32", 4),
            b"u32" => ("as-u32", 4),
            b"i64" => ("as-i64", 8),
            b"u64" => ("as-u64", 8),
            _ => return None,
        };
        let name = conversion.split_at("as-".len()).1;
        Some(IntegerType { name, conversion, size, is_signed: name.as_bytes()[0] == b'i' })
    }

    /// The value of bytes of the right size.
    #[inline(always)]
    pub(crate) fn read(self, bytes: &[u8]) -> Option<i128> {
        if bytes.len() != self.size {
            return None;
        }
        let short = |_| bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
        Some(self.of_word(bytes.try_into().map_or_else(short, u64::from_be_bytes)))
    }

    /// The value of the low bytes of `word`.
    #[inline(always)]
    pub(crate) fn of_word(self, word: u64) -> i128 {
        let unused = 64 - 8 * self.size;
        if self.is_signed { ((word << unused) as i64 >> unused).into() } else { word.into() }
    }
}
