//! The members of the package `string` that turn data into text, and text into data.

use eo_syntax::Rule;

use eo_java::format::Placeholder;
use eo_java::regex::{Cursor, quote};

use super::numbers::whole_part;
use super::{own_formats, series};
use crate::atoms::formats::{Format, Part, is_shared, push_integer, push_text};
use crate::atoms::{Call, Table, each_time, once, pattern};
use crate::machine::Outcome;
use crate::render::dashed;
use crate::value::Value;

pub(super) const ATOMS: Table = &[
    ("string.printf", each_time(printf)),
    ("string.scanf", once(scanf)),
    ("string.as-number", once(as_number)),
    ("string.as-ascii", once(as_ascii)),
    (
        "bytes.as-hex",
        once(|call| call.bytes(call.argument(0)).map(|it| call.new_bytes(dashed(&it).as_bytes()))),
    ),
];

fn printf(call: &mut Call) -> Outcome {
    if call.follows(Rule::OwnFormats) {
        return own_formats::printf(call);
    }
    let (parsed, arguments) = (Format::of(call, call.argument(0))?, call.tuple(call.argument(1))?);
    let Format { text: format, parts } = &*parsed;
    let parts = parts.as_ref().map_err(|reason| call.fail(format!("in the format {format:?}, {reason}")))?;
    let (mut text, mut long) = (call.machine.heap.scratch(), None);
    for part in parts {
        let field = match part {
            Part::Text(plain) => {
                text.extend_from_slice(plain.as_bytes());
                continue;
            }
            Part::Field(field) => field,
        };
        call.reserve(text.len() + field.padding)?;
        let (placeholder, count) = (field.placeholder(), arguments.len());
        if !field.is_bare
            && placeholder.flags != "<"
            && (placeholder.position > 0 || !call.follows(Rule::FormatPositions))
            && !call.follows(Rule::FormatFlags)
        {
            let reason = "a placeholder takes no flag, width or precision before EO 0.62";
            return Err(call.fail(format!("in the format {format:?}, {reason}")));
        } else if placeholder.is_numbered && !call.follows(Rule::FormatPositions) {
            return Err(call
                .fail(format!("in the format {format:?}, a placeholder takes no position before EO 0.58")));
        }
        match placeholder.position {
            0 if placeholder.conversion == '%' => text.extend_from_slice(placeholder.text("%").as_bytes()),
            0 => return Err(call.fail("there is no placeholder `%n`: write \\n")),
            position if position > count => {
                return Err(
                    call.fail(format!("the format {format:?} needs argument {position}, but has {count}"))
                );
            }
            position => {
                let item = call.machine.heap.item(arguments, position - 1);
                let data = if item.is_scalar() {
                    call.data(item)?
                } else {
                    call.data_of(|call| Ok(call.element(arguments, position - 1)))?
                };
                match (placeholder.conversion, data.as_number().and_then(whole_part)) {
                    ('d', Some(int)) if field.is_bare => push_integer(&mut text, int),
                    ('s', _) if field.is_bare && long.is_none() && is_shared(call, data) => {
                        long = Some((text.len(), data))
                    }
                    ('s', _) if field.is_bare && push_text(&mut text, &call.view(data)) => {}
                    _ => text.extend_from_slice(filled(call, &placeholder, data)?.as_bytes()),
                }
            }
        }
        call.reserve(text.len() + long.map_or(0, |(_, data)| data.size()))?;
    }
    Ok(call.machine.heap.text_around(text, long))
}

#[inline(never)]
fn filled(call: &mut Call, placeholder: &Placeholder, data: Value) -> Outcome<String> {
    match placeholder.conversion {
        's' => match std::str::from_utf8(&call.view(data)).map(|text| placeholder.text(text)) {
            Ok(text) => Ok(text),
            Err(_) if !call.follows(Rule::CheckedFormats) => call.as_text(data),
            Err(_) => Err(call.mistyped(data, "text in UTF-8 for `%s`")),
        },
        'd' => match whole_part(call.as_number(data)?) {
            Some(int) => Ok(placeholder.integer(int)),
            None if !call.follows(Rule::CheckedFormats) => {
                Ok(placeholder.integer(call.as_number(data)? as i64))
            }
            None => Err(call.mistyped(data, "a number that fits in 64 bits for `%d`")),
        },
        'f' => Ok(placeholder.fraction(call.as_number(data)?)),
        'x' => Ok(placeholder.text(&dashed(&call.view(data)))),
        'b' => Ok(placeholder.text(&call.as_truth(data)?.to_string())),
        other => Err(call.fail(format!("there is no placeholder `%{other}`: write %s, %d, %f, %x or %b"))),
    }
}

const DECIMAL: &str = r"[+-]?\d+(?:\.\d+)?";

fn scanf(call: &mut Call) -> Outcome {
    let (format, text) = (call.text(call.argument(0))?, call.text(call.argument(1))?);
    let (is_loose, is_refined) = (call.follows(Rule::LooseText), call.follows(Rule::RefinedText));
    let mut expression = String::from(if is_loose { "" } else { "^" });
    let (mut conversions, mut chars) = (Vec::new(), format.chars());
    while let Some(char) = chars.next() {
        let conversion = if char == '%' { chars.next() } else { Some('%') };
        expression += &match conversion {
            Some('%') => quote(&char.to_string()),
            Some('d') if call.follows(Rule::SignedScans) => r"([+-]?\d+)".into(),
            Some('d') => r"(\d+)".into(),
            Some('f') if is_refined => format!("({DECIMAL}(?:[eE][+-]?\\d+)?)"),
            Some('f') => format!("({DECIMAL})"),
            Some('s') if is_refined => r"(\S*)".into(),
            Some('s') => r"(\S+)".into(),
            _ => {
                return Err(
                    call.fail(format!("in the format {format:?}, a `%` must be followed by d, f, s or %"))
                );
            }
        };
        conversions.extend(conversion.filter(|&conversion| conversion != '%'));
    }
    let regex = pattern::compiled(call, &expression)?.map_err(|problem| call.fail(problem))?;
    let Some(groups) = pattern::search(call, &regex, &text, &mut Cursor::at(0))? else {
        return Ok(Value::EMPTY_TUPLE);
    };
    let found = groups.iter().skip(1).map(Option::unwrap_or_default);
    let mut values = Vec::new();
    for (conversion, word) in conversions.into_iter().zip(found) {
        values.push(match conversion {
            's' => call.new_text(word),
            'd' if word.parse::<i64>().is_err() => {
                let reason = format!("{word} does not fit in 64 bits for `%d`");
                if is_loose { return Err(call.fail(reason)) } else { call.terminator(&reason) }
            }
            'd' if is_loose => Value::number(word.parse::<i64>().unwrap_or_default() as f64),
            _ if is_loose => Value::number(word.parse().unwrap_or(f64::NAN)),
            _ => Value::number(decimal(word)),
        });
    }
    Ok(call.new_tuple(values))
}

/// The number that a match of [`DECIMAL`] spells, rounded digit by digit as the official library does.
fn decimal(word: &str) -> f64 {
    if let Some((mantissa, exponent)) = word.split_once(['e', 'E']) {
        let (mantissa, exponent) = (decimal(mantissa), decimal(exponent));
        let scale = series::whole_power(10.0, exponent.abs());
        return if exponent < 0.0 { mantissa / scale } else { mantissa * scale };
    }
    let digits = |digits: &str| digits.bytes().fold(0.0, |sum, digit| sum * 10.0 + f64::from(digit - b'0'));
    let magnitude = match word.trim_start_matches(['+', '-']).split_once('.') {
        Some((whole, part)) => digits(whole) + digits(part) / series::whole_power(10.0, part.len() as f64),
        None => digits(word.trim_start_matches(['+', '-'])),
    };
    if word.starts_with('-') { -magnitude } else { magnitude }
}

fn as_number(call: &mut Call) -> Outcome {
    let text = call.text(call.argument(0))?;
    if call.follows(Rule::LooseText)
        && let Ok(regex) = pattern::compiled(call, DECIMAL)?
        && let Some(found) =
            pattern::search(call, &regex, &text, &mut Cursor::at(0))?.and_then(|groups| groups.get(0))
    {
        return Ok(Value::number(found.parse().unwrap_or(f64::NAN)));
    }
    let exponent = if call.follows(Rule::RefinedText) { r"(?:[eE][+-]?\d+)?" } else { "" };
    if let Ok(regex) = pattern::compiled(call, &format!(r"\A{DECIMAL}{exponent}\z"))?
        && pattern::search(call, &regex, &text, &mut Cursor::at(0))?.is_some()
    {
        return Ok(Value::number(decimal(&text)));
    }
    call.fallback(1, &format!("Can't convert text {text} to number"))
}

fn as_ascii(call: &mut Call) -> Outcome {
    let character = call.bytes_data(call.argument(0))?;
    match *call.view(character) {
        [byte] => Ok(Value::count(byte.into())),
        ref bytes => {
            let reason = format!("Only a character of one byte has an ASCII code, not {}", dashed(bytes));
            call.fallback(1, &reason)
        }
    }
}
