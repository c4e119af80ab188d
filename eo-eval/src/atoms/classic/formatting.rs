//! `txt.sprintf` and `txt.sscanf`.

use crate::atoms::format::{Piece, Placeholder, pieces};
use crate::atoms::{Call, Table, each_time, pattern};
use crate::machine::Outcome;
use crate::value::Value;

pub(super) const ATOMS: Table = &[("txt.sprintf", each_time(sprintf)), ("txt.sscanf", each_time(sscanf))];

fn sprintf(call: &mut Call) -> Outcome {
    let (format, args) = (call.text(call.argument(0))?, call.all_data(call.argument(1))?);
    let (mut result, mut taken) = (String::new(), 0);
    for piece in pieces(&format).map_err(|problem| call.fail(problem))? {
        call.reserve(result.len() + piece.padding())?;
        match piece {
            Piece::Text(text) => result += text,
            Piece::Placeholder(Placeholder { conversion: 'n', .. }) => result += crate::system::EOL,
            Piece::Placeholder(placeholder) if placeholder.conversion == '%' => {
                result += &placeholder.text("%")
            }
            Piece::Placeholder(placeholder) => {
                taken += usize::from(placeholder.position.is_none());
                let position = placeholder.position.unwrap_or(taken);
                let Some(&data) = args.get(position.wrapping_sub(1)) else {
                    return Err(
                        call.fail(format!("the format needs argument {position}, but got {}", args.len()))
                    );
                };
                let text = filled(call, &placeholder, data)?;
                result += &if placeholder.conversion.is_uppercase() { text.to_uppercase() } else { text };
            }
        }
        call.reserve(result.len())?;
    }
    Ok(call.new_text(result))
}

fn filled(call: &mut Call, placeholder: &Placeholder<'_>, data: Value) -> Outcome<String> {
    let digits = |digits: String| placeholder.signed(false, &digits, "", true);
    Ok(match placeholder.conversion {
        's' | 'S' => match data {
            Value::Tuple(_) => {
                let elements = call.all_data(data)?;
                call.reserve(elements.iter().map(|element| element.size()).sum())?;
                let elements = elements.into_iter().map(|element| shown(call, element));
                placeholder.text(&format!("[{}]", elements.collect::<Vec<_>>().join(", ")))
            }
            _ => placeholder.text(&shown(call, data)),
        },
        'b' | 'B' => placeholder.text(if data == Value::False { "false" } else { "true" }),
        'c' | 'C' => placeholder.text(&character(call, data)?.to_string()),
        'd' => placeholder.integer(call.as_int(data)?),
        'x' | 'X' => digits(format!("{:x}", call.as_int(data)?)),
        'o' => digits(format!("{:o}", call.as_int(data)?)),
        'f' => placeholder.fraction(call.as_number(data)?),
        'e' | 'E' => {
            let number = call.as_number(data)?;
            let scientific =
                format!("{:.*e}", placeholder.precision.unwrap_or(6).min(u16::MAX.into()), number.abs());
            match scientific
                .split_once('e')
                .and_then(|(digits, power)| Some((digits, power.parse::<i32>().ok()?)))
            {
                Some((digits, power)) => placeholder.signed(
                    number.is_sign_negative(),
                    &digits[..1],
                    &format!("{}e{power:+03}", &digits[1..]),
                    true,
                ),
                None => placeholder.fraction(number),
            }
        }
        other => return Err(call.fail(format!("there is no placeholder `%{other}`"))),
    })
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
        Value::Number(number) => decimal(number.get()),
        Value::Text(_) | Value::Char(_) => String::from_utf8_lossy(&call.view(data)).into_owned(),
        _ => call.machine.describe(data),
    }
}

/// As Java writes a `double`: always with a point, and with an exponent outside 0.001 to ten million.
fn decimal(number: f64) -> String {
    if !number.is_finite() {
        return number.to_string().replace("inf", "Infinity");
    }
    let is_plain = number == 0.0 || (1e-3..1e7).contains(&number.abs());
    let text = if is_plain { number.to_string() } else { format!("{number:E}") };
    let (digits, exponent) = text.split_at(text.find('E').unwrap_or(text.len()));
    format!("{digits}{}{exponent}", if digits.contains('.') { "" } else { ".0" })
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
            None => expression += &fancy_regex::escape(&char.to_string()),
            Some('s') => expression += r"(\S+)",
            Some('d') => expression += r"([+-]?\d+)",
            Some('f') => expression += r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)",
            Some('b') => expression += "((?i)true|false)",
            Some(other) => return super::refuse(call, format!("Can't recognize format pattern: %{other}")),
        }
    }
    let misfit = |call: &mut Call| call.fail(format!("{text:?} does not fit the format {format:?}"));
    let regex = pattern::compiled(call, &expression).ok_or_else(|| misfit(call))?;
    let groups = pattern::search(call, &regex, &text, 0)?.ok_or_else(|| misfit(call))?;
    let values = conversions.into_iter().zip(groups.iter().skip(1)).map(|(conversion, group)| {
        match (conversion, group?.as_str()) {
            ('d', digits) => digits.parse().ok().map(Value::Int),
            ('f', digits) => digits.parse().ok().map(Value::number),
            ('b', word) => Some(Value::truth(word.eq_ignore_ascii_case("true"))),
            (_, word) => Some(call.new_text(word)),
        }
    });
    let values = values.collect::<Option<Vec<Value>>>().ok_or_else(|| misfit(call))?;
    Ok(call.new_tuple(values))
}
