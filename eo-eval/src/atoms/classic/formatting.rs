//! `txt.sprintf` and `txt.sscanf`.

use eo_java::format::{Argument, Placeholder};
use eo_java::regex::{Cursor, quote};

use crate::atoms::formats::{Format, Part, is_shared, push_integer, push_text};
use crate::atoms::{Call, Table, each_time, pattern};
use crate::machine::Outcome;
use crate::value::Value;

pub(super) const ATOMS: Table = &[("txt.sprintf", each_time(sprintf)), ("txt.sscanf", each_time(sscanf))];

fn sprintf(call: &mut Call) -> Outcome {
    let (format, args) = (Format::of(call, call.argument(0))?, call.all_data(call.argument(1))?);
    let (mut result, mut long) = (call.machine.heap.scratch(), None);
    for part in format.parts.as_ref().map_err(|problem| call.fail(problem))? {
        match part {
            Part::Text(text) => result.extend_from_slice(text.as_bytes()),
            Part::Field(field) => {
                call.reserve(result.len() + field.padding)?;
                let placeholder = field.placeholder();
                let position = placeholder.position;
                match (placeholder.conversion, args.get(position.wrapping_sub(1)).copied()) {
                    ('n', _) => result.extend_from_slice(crate::system::EOL.as_bytes()),
                    ('%', _) => result.extend_from_slice(placeholder.text("%").as_bytes()),
                    ('d', Some(Value::Int(int))) if field.is_bare => push_integer(&mut result, int),
                    ('s', Some(text @ Value::Text(_)))
                        if field.is_bare && long.is_none() && is_shared(call, text) =>
                    {
                        long = Some((result.len(), text))
                    }
                    ('s', Some(text @ Value::Text(_)))
                        if field.is_bare && push_text(&mut result, &call.view(text)) => {}
                    (_, Some(data)) => result.extend_from_slice(filled(call, &placeholder, data)?.as_bytes()),
                    (_, None) => {
                        return Err(call
                            .fail(format!("the format needs argument {position}, but got {}", args.len())));
                    }
                }
            }
        }
        call.reserve(result.len() + long.map_or(0, |(_, data)| data.size()))?;
    }
    Ok(call.machine.heap.text_around(result, long))
}

fn filled(call: &mut Call, placeholder: &Placeholder<'_>, data: Value) -> Outcome<String> {
    let text = match (placeholder.conversion, data) {
        ('s' | 'S', Value::Tuple(_)) => {
            let elements = call.all_data(data)?;
            call.reserve(elements.iter().map(|element| element.size()).sum())?;
            let elements = elements.into_iter().map(|element| shown(call, element));
            format!("[{}]", elements.collect::<Vec<_>>().join(", "))
        }
        ('s' | 'S' | 'h' | 'H', _) => shown(call, data),
        _ => String::new(),
    };
    let argument = match (placeholder.conversion, data) {
        ('c' | 'C', _) => Argument::Character(character(call, data)?),
        ('d' | 'x' | 'X' | 'o', _) | ('h' | 'H', Value::Int(_)) => Argument::Long(call.as_int(data)?),
        ('f' | 'e' | 'E' | 'g' | 'G', _) | ('h' | 'H', Value::Number(_)) => {
            Argument::Double(call.as_number(data)?)
        }
        (_, Value::True | Value::False) => Argument::Boolean(data == Value::True),
        _ => Argument::String(&text),
    };
    placeholder.fill(argument).map_err(|problem| call.fail(problem))
}

/// Of a `char`, an `int` or its bytes.
fn character(call: &mut Call, data: Value) -> Outcome<char> {
    let code = match data {
        Value::Char(code) => Some(code),
        Value::Int(_) | Value::Octets(_) | Value::Bytes(_) => call
            .view(data)
            .iter()
            .try_fold(0u64, |code, &byte| Some(code.checked_mul(256)? + u64::from(byte))),
        _ => None,
    };
    code.and_then(|code| char::from_u32(code.try_into().ok()?))
        .ok_or_else(|| call.mistyped(data, "the code of a character"))
}

/// As `%s` shows it.
pub(super) fn shown(call: &Call, data: Value) -> String {
    match data {
        Value::True | Value::False => (data == Value::True).to_string(),
        Value::Int(int) => int.to_string(),
        Value::Number(number) => eo_java::double_to_string(number.get()),
        Value::Text(_) | Value::Char(_) => String::from_utf8_lossy(&call.view(data)).into_owned(),
        _ => call.machine.describe(data),
    }
}

fn sscanf(call: &mut Call) -> Outcome {
    let (format, text) = (call.text(call.argument(0))?, call.text(call.argument(1))?);
    let (mut expression, mut conversions, mut chars) =
        (String::from(r"^\s*"), Vec::new(), format.trim().chars());
    while let Some(char) = chars.next() {
        let conversion = if char == '%' { chars.next().filter(|&next| next != '%') } else { None };
        conversions.extend(conversion);
        match conversion {
            None if char.is_whitespace() => expression += r"\s*",
            None => expression += &quote(&char.to_string()),
            Some('s') => expression += r"(\S+)",
            Some('d') => expression += r"([+-]?\d+)",
            Some('f') => expression += r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)",
            Some('b') => expression += "((?i)true|false)",
            Some(other) => return super::refuse(call, format!("Can't recognize format pattern: %{other}")),
        }
    }
    let misfit = |call: &mut Call| call.fail(format!("{text:?} does not fit the format {format:?}"));
    let regex = pattern::compiled(call, &expression)?.map_err(|_| misfit(call))?;
    let groups = pattern::search(call, &regex, &text, &mut Cursor::at(0))?.ok_or_else(|| misfit(call))?;
    let values = conversions.into_iter().zip(groups.iter().skip(1)).map(|(conversion, group)| {
        match (conversion, group?) {
            ('d', digits) => digits.parse().ok().map(Value::Int),
            ('f', digits) => digits.parse().ok().map(Value::number),
            ('b', word) => Some(Value::truth(word.eq_ignore_ascii_case("true"))),
            (_, word) => Some(call.new_text(word)),
        }
    });
    let values = values.collect::<Option<Vec<Value>>>().ok_or_else(|| misfit(call))?;
    Ok(call.new_tuple(values))
}
