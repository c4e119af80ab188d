//! `txt.text` and `txt.regex`. Positions count UTF-16 units.

use std::ops::Range;
use std::sync::Arc;

use eo_java::regex::{Cursor, Groups, Part, Regex};

use crate::atoms::{Call, Table, each_time, pattern};
use crate::machine::Outcome;
use crate::value::Value;

pub(super) const ATOMS: Table = &[
    ("txt.text.trim", each_time(|call| mapped(call, |text| text.trim_matches(|char| char <= ' ').into()))),
    ("txt.text.lower-case", each_time(|call| mapped(call, str::to_lowercase))),
    ("txt.text.upper-case", each_time(|call| mapped(call, str::to_uppercase))),
    ("txt.text.joined", each_time(joined)),
    ("txt.text.contains", each_time(|call| with(call, |text, part| Value::truth(text.contains(part))))),
    ("txt.text.starts-with", each_time(|call| with(call, |text, part| Value::truth(text.starts_with(part))))),
    ("txt.text.ends-with", each_time(|call| with(call, |text, part| Value::truth(text.ends_with(part))))),
    ("txt.text.index-of", each_time(|call| with(call, |text, part| position(text, text.find(part))))),
    ("txt.text.last-index-of", each_time(|call| with(call, |text, part| position(text, text.rfind(part))))),
    ("txt.text.compare", each_time(|call| with(call, compared))),
    (
        "txt.text.is-alphabetic",
        each_time(|call| Ok(Value::truth(own(call)?.chars().all(char::is_alphabetic)))),
    ),
    ("txt.text.replaced", each_time(replaced)),
    ("txt.text.split", each_time(split)),
    ("txt.regex.compile.checked", each_time(checked)),
    ("txt.regex.match", each_time(matches)),
    ("txt.regex.replaced", each_time(replaced_literally)),
];

const NO_SLASH: &str = "Wrong regex syntax: \"/\" is missing";

fn own(call: &mut Call) -> Outcome<String> {
    let string = call.take(call.home(), "s")?;
    call.text(string)
}

fn mapped(call: &mut Call, map: fn(&str) -> String) -> Outcome {
    own(call).map(|text| call.new_text(map(&text)))
}

fn with(call: &mut Call, answer: fn(&str, &str) -> Value) -> Outcome {
    Ok(answer(&own(call)?, &call.text(call.argument(0))?))
}

fn position(text: &str, offset: Option<usize>) -> Value {
    Value::Int(offset.map_or(-1, |offset| text[..offset].encode_utf16().count() as i64))
}

/// The difference of the first units that differ, or else of the lengths.
fn compared(left: &str, right: &str) -> Value {
    let differing = left.encode_utf16().zip(right.encode_utf16()).find(|(ours, theirs)| ours != theirs);
    let lengths = || left.encode_utf16().count() as i64 - right.encode_utf16().count() as i64;
    Value::Int(differing.map_or_else(lengths, |(ours, theirs)| i64::from(ours) - i64::from(theirs)))
}

fn joined(call: &mut Call) -> Outcome {
    let (separator, items) = (own(call)?, call.all_data(call.argument(0))?);
    call.reserve(items.iter().map(|&item| call.view(item).len() + separator.len()).sum())?;
    let separator = call.new_text(separator);
    match call.machine.heap.joined(&items, separator) {
        text if call.machine.heap.is_utf8(text) => Ok(text),
        bytes => Ok(call.new_text(String::from_utf8_lossy(&call.view(bytes)).into_owned())),
    }
}

fn compile(call: &mut Call, expression: &str) -> Outcome<Arc<Regex>> {
    pattern::compiled(call, expression)?
        .map_err(|problem| call.fail(format!("{expression:?} is no regular expression: {problem}")))
}

fn slashed(call: &mut Call, expression: &str) -> Outcome<Arc<Regex>> {
    let pattern = pattern::unslashed(expression).map_err(|_| call.fail(NO_SLASH))?;
    compile(call, &pattern)
}

fn own_regex(call: &mut Call) -> Outcome<Arc<Regex>> {
    let expression = call.take(call.home(), "r")?;
    let expression = call.text(expression)?;
    slashed(call, &expression)
}

fn checked(call: &mut Call) -> Outcome {
    let expression = call.text(call.argument(0))?;
    if pattern::unslashed(&expression).is_err() {
        return super::refuse(call, NO_SLASH);
    }
    slashed(call, &expression)?;
    let expression = call.new_text(expression);
    call.global("org.eolang.txt.regex", &[expression])
}

fn each_match(
    call: &mut Call,
    regex: &Regex,
    text: &str,
    mut visit: impl FnMut(&mut Call, Range<usize>, &Groups<'_>) -> Outcome<()>,
) -> Outcome<()> {
    let mut cursor = Cursor::at(0);
    while let Some(groups) = pattern::search(call, regex, text, &mut cursor)? {
        visit(call, groups.range(), &groups)?;
    }
    Ok(())
}

fn matches(call: &mut Call) -> Outcome {
    let (regex, text) = (own_regex(call)?, call.text(call.argument(0))?);
    let (mut found, mut counted, mut units) = (Vec::new(), 0, 0);
    let mut size = 0;
    each_match(call, &regex, &text, |call, whole, groups| {
        units += text[std::mem::replace(&mut counted, whole.start)..whole.start].encode_utf16().count();
        size += pattern::size_of_groups(groups) + 8 * size_of::<Value>();
        call.reserve(size)?;
        let groups: Vec<Value> =
            groups.iter().skip(1).map(|it| call.new_text(it.unwrap_or_default())).collect();
        let entry = [Value::Int(units as i64), call.new_text(&text[whole]), call.new_tuple(groups)];
        found.push(call.new_tuple(entry));
        Ok(())
    })?;
    Ok(call.new_tuple(found))
}

fn substituted(call: &mut Call, regex: &Regex, text: &str, replacement: &[Part]) -> Outcome {
    let (mut result, mut copied) = (String::new(), 0);
    each_match(call, regex, text, |call, whole, groups| {
        result += &text[std::mem::replace(&mut copied, whole.end)..whole.start];
        for part in replacement {
            result += match part {
                Part::Text(text) => text,
                Part::Group(group) => groups.get(*group).unwrap_or_default(),
            };
            call.reserve(result.len())?;
        }
        Ok(())
    })?;
    Ok(call.new_text(result + &text[copied..]))
}

fn replaced_literally(call: &mut Call) -> Outcome {
    let (regex, text, replacement) =
        (own_regex(call)?, call.text(call.argument(0))?, call.text(call.argument(1))?);
    substituted(call, &regex, &text, &[Part::Text(replacement)])
}

fn replaced(call: &mut Call) -> Outcome {
    let (text, target, replacement) =
        (own(call)?, call.text(call.argument(0))?, call.text(call.argument(1))?);
    let regex = compile(call, &target)?;
    let result = match regex.replacement(&replacement) {
        Ok(parts) => substituted(call, &regex, &text, &parts)?,
        // Java reads the replacement only once there is a match.
        Err(_) if pattern::search(call, &regex, &text, &mut Cursor::at(0))?.is_none() => call.new_text(text),
        Err(problem) => return Err(call.fail(format!("the replacement {replacement:?} is wrong: {problem}"))),
    };
    call.global("org.eolang.txt.text", &[result])
}

fn split(call: &mut Call) -> Outcome {
    let (text, delimiter) = (own(call)?, call.text(call.argument(0))?);
    let regex = compile(call, &delimiter)?;
    let (mut parts, mut start) = (Vec::new(), 0);
    each_match(call, &regex, &text, |call, whole, _| {
        parts.extend((whole.end > 0).then(|| &text[std::mem::replace(&mut start, whole.end)..whole.start]));
        call.reserve(parts.len() * 4 * size_of::<Value>())
    })?;
    parts.push(&text[start..]);
    while !text.is_empty() && parts.pop_if(|part| part.is_empty()).is_some() {}
    let parts: Vec<Value> = parts.into_iter().map(|part| call.new_text(part)).collect();
    Ok(call.new_tuple(parts))
}
