//! `printf` in the versions where the library has its own. A placeholder is `%`, then if wanted a position with `$`,
//! the flags `-` and `0`, a width and a precision, and then one of `s`, `d`, `f`, `x` and `b`.

use super::digits::fixed;
use super::numbers::whole_part;
use crate::atoms::Call;
use crate::atoms::formats::{is_shared, push_integer};
use crate::machine::Outcome;
use crate::render::dashed;
use crate::value::Value;

struct Placeholder {
    /// From 1.
    position: Option<usize>,
    pads_right: bool,
    pads_with_zeros: bool,
    width: usize,
    precision: Option<usize>,
    conversion: u8,
}

pub(super) fn printf(call: &mut Call) -> Outcome {
    let (format, arguments) = (call.bytes(call.argument(0))?, call.tuple(call.argument(1))?);
    let wrong = |call: &mut Call, reason: &str| {
        call.fail(format!("in the format {:?}, {reason}", String::from_utf8_lossy(&format)))
    };
    let (mut text, mut rest, mut next) = (call.machine.heap.scratch(), &format[..], 1..);
    let mut long = None;
    while let Some(mark) = memchr::memchr(b'%', rest) {
        text.extend_from_slice(&rest[..mark]);
        rest = &rest[mark + 1..];
        if skip(&mut rest, b'%') {
            text.push(b'%');
            continue;
        }
        let placeholder = Placeholder::read(&mut rest).map_err(|reason| wrong(call, &reason))?;
        let (position, count) = (placeholder.position.or_else(|| next.next()).unwrap_or(0), arguments.len());
        if !(1..=count).contains(&position) {
            return Err(wrong(
                call,
                &format!("a placeholder needs argument {position}, but there are {count}"),
            ));
        }
        let data = call.data_of(|call| Ok(call.element(arguments, position - 1)))?;
        let is_bare_text =
            matches!(placeholder, Placeholder { conversion: b's', width: 0, precision: None, .. });
        if is_bare_text && long.is_none() && is_shared(call, data) {
            long = Some((text.len(), data));
            continue;
        }
        call.reserve(
            text.len().saturating_add(placeholder.width).saturating_add(data.size().saturating_mul(3)),
        )?;
        let start = text.len();
        placeholder.convert(call, data, &mut text)?;
        placeholder.fit(&mut text, start);
    }
    text.extend_from_slice(rest);
    call.reserve(text.len() + long.map_or(0, |(_, data)| data.size()))?;
    Ok(call.machine.heap.text_around(text, long))
}

fn skip(rest: &mut &[u8], wanted: u8) -> bool {
    rest.first() == Some(&wanted) && rest.split_off_first().is_some()
}

fn number(rest: &mut &[u8]) -> Option<usize> {
    let digits = rest.split_off(..rest.iter().take_while(|byte| byte.is_ascii_digit()).count())?;
    let digits = digits.iter().map(|digit| usize::from(digit - b'0'));
    digits.reduce(|number, digit| number.saturating_mul(10).saturating_add(digit))
}

impl Placeholder {
    /// After its `%`.
    fn read(rest: &mut &[u8]) -> Result<Placeholder, String> {
        let mut ahead = *rest;
        let position = number(&mut ahead).filter(|_| skip(&mut ahead, b'$')).inspect(|_| *rest = ahead);
        let flags =
            rest.split_off(..rest.iter().take_while(|byte| b"-0".contains(byte)).count()).unwrap_or_default();
        let (pads_right, pads_with_zeros, width) =
            (flags.contains(&b'-'), flags.contains(&b'0'), number(rest));
        let precision = skip(rest, b'.').then(|| number(rest).unwrap_or(0));
        let conversion = *rest.split_off_first().ok_or("the last placeholder has no letter")?;
        match conversion {
            b'%' => Err("`%%` takes no flag, width or precision".into()),
            b'd' if precision.is_some() => Err("`%d` takes no precision".into()),
            b's' | b'x' | b'b' if pads_with_zeros => Err("only `%d` and `%f` take the flag `0`".into()),
            b's' | b'd' | b'f' | b'x' | b'b' => Ok(Placeholder {
                position,
                pads_right,
                pads_with_zeros,
                width: width.unwrap_or(0),
                precision,
                conversion,
            }),
            other => Err(format!(
                "`{}` has no place after a `%`: from EO 0.63 the flags are - and 0, and the letters s, d, f, x and b",
                other.escape_ascii()
            )),
        }
    }

    fn convert(&self, call: &mut Call, data: Value, text: &mut Vec<u8>) -> Outcome<()> {
        match self.conversion {
            b'd' => match whole_part(call.as_number(data)?) {
                Some(int) => push_integer(text, int),
                None => return Err(call.mistyped(data, "a number that fits in 64 bits for `%d`")),
            },
            b'f' => {
                let number = call.as_number(data)?;
                fixed(text, number, self.precision.unwrap_or(6), true).map_err(|reason| call.fail(reason))?;
            }
            b'x' => text.extend_from_slice(dashed(&call.view(data)).as_bytes()),
            b'b' => text.extend_from_slice(if *call.view(data) == [1] { b"true" } else { b"false" }),
            _ if std::str::from_utf8(&call.view(data)).is_ok() => text.extend_from_slice(&call.view(data)),
            _ => return Err(call.mistyped(data, "text in UTF-8 for `%s`")),
        }
        Ok(())
    }

    /// Cuts what was written from `start` to the precision, and pads it to the width. Both count characters.
    fn fit(&self, text: &mut Vec<u8>, start: usize) {
        let starts_character = |byte: u8| byte & 0xC0 != 0x80;
        if let Some(most) = self.precision.filter(|_| self.conversion != b'f') {
            text.truncate(
                (start..text.len()).filter(|&at| starts_character(text[at])).nth(most).unwrap_or(text.len()),
            );
        }
        let length = text[start..].iter().filter(|&&byte| starts_character(byte)).take(self.width).count();
        let (at, filler) = match (self.pads_right, self.pads_with_zeros) {
            _ if length == self.width => return,
            (true, _) => (text.len(), b' '),
            (_, true) => (start + usize::from(text[start] == b'-'), b'0'),
            _ => (start, b' '),
        };
        text.splice(at..at, std::iter::repeat_n(filler, self.width - length));
    }
}
