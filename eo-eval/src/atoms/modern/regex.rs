//! `string.regex`. A compiled pattern's bytes are its text, and up to 0.62 its indexes count UTF-16 units.

use std::sync::Arc;

use eo_java::regex::{Cursor, Extent, Regex};
use eo_syntax::Rule;

use crate::atoms::{Call, Table, each_time, once, pattern};
use crate::machine::Outcome;
use crate::value::Value;

pub(super) const ATOMS: Table = &[
    ("string.regex.compile", each_time(compile)),
    ("string.regex.pattern.match.matched-from-index", each_time(matched_from_index)),
    ("matches-whole", each_time(matches_whole)),
    ("string.replaced", once(replaced)),
];

pub(super) const OFFICIAL: Table =
    &[("string.regex.@", each_time(compile)), ("string.regex.compiled", each_time(compile))];

fn compile(call: &mut Call) -> Outcome {
    let expression = call.take(call.receiver(), "expression")?;
    let text = match pattern::unslashed(&call.text(expression)?) {
        Ok(text) => text,
        Err(reason) => return call.fallback(0, reason),
    };
    match pattern::compiled(call, &text)? {
        Ok(_) => {
            let (pattern, text) = (call.take(call.receiver(), "pattern")?, call.new_bytes(text.as_bytes()));
            call.apply(pattern, &[text])
        }
        Err(problem) if call.follows(Rule::OwnRegexes) => {
            call.fallback(0, &format!("regex syntax is invalid: {problem}"))
        }
        Err(_) => call.fallback(0, "regex syntax is invalid"),
    }
}

fn matches_whole(call: &mut Call) -> Outcome {
    let (serialized, text) = (call.text(call.argument(0))?, call.text(call.argument(1))?);
    let regex =
        pattern::compiled_for(call, &serialized, Extent::Whole)?.map_err(|problem| call.fail(problem))?;
    Ok(Value::truth(pattern::search(call, &regex, &text, &mut Cursor::at(0))?.is_some()))
}

fn regex_of(call: &mut Call, pattern: Value) -> Outcome<Arc<Regex>> {
    let serialized = call.take(pattern, "serialized")?;
    let text = call.text(serialized)?;
    pattern::compiled(call, &text)?.map_err(|_| call.fail("these bytes are not those of a compiled regex"))
}

fn matched_from_index(call: &mut Call) -> Outcome {
    let search = call.receiver();
    let (text, pattern) = (call.take(search, "txt")?, call.take(search, "^")?);
    let (data, regex) = (call.data(text)?, regex_of(call, pattern)?);
    let (position, start) = (call.usable(call.argument(0)), call.natural(call.argument(1))?);
    let matched = call.take(search, "matched")?;
    let is_refined = call.follows(Rule::RefinedText);
    let width = |char: char| if is_refined { 1 } else { char.len_utf16() };
    // Neither the text nor the part of it before `start` is read again for each match.
    let heap = &mut call.machine.heap;
    let (text, (near, before)) = match heap.is_utf8(data) {
        true if is_refined => (heap.shared_text(data), heap.near_character(data, start)),
        true => (heap.shared_text(data), heap.near_unit(data, start)),
        false => (heap.shared_text(data), (0, 0)),
    };
    let offsets = text[near..]
        .char_indices()
        .flat_map(|(offset, char)| std::iter::repeat_n(near + offset, width(char)));
    let found = match offsets.chain([text.len()]).nth(start - before) {
        Some(offset) => pattern::search(call, &regex, &text, &mut Cursor::at(offset))?,
        None if is_refined => None,
        None => return Err(call.fail(format!("a search cannot start at {start}, after the end of the text"))),
    };
    let Some(groups) = found else {
        let nothing = call.terminator("There is no match to take this from");
        return call.apply(matched, &[position, Value::number(-1.0), nothing, nothing, nothing]);
    };
    let index = |offset: usize| Value::count(before + text[near..offset].chars().map(width).sum::<usize>());
    let (from, to) = (groups.range().start, groups.range().end);
    call.reserve(pattern::size_of_groups(&groups))?;
    let groups: Vec<Value> = groups.iter().map(|group| call.new_text(group.unwrap_or_default())).collect();
    let groups = call.new_tuple(groups);
    call.apply(matched, &[position, Value::count(start), index(from), index(to), groups])
}

fn replaced(call: &mut Call) -> Outcome {
    let (text, target) = (call.text(call.argument(0))?, call.evaluated(call.argument(1))?);
    if !matches!(target, Value::Object(_) | Value::Bottom(_)) {
        return Err(call.mistyped(target, "a regex"));
    }
    let regex = regex_of(call, target)?;
    if pattern::search(call, &regex, &text, &mut Cursor::at(0))?.is_none() {
        return Ok(call.new_text(text));
    }
    let replacement = call.bytes(call.argument(2))?;
    let (mut result, mut copied, mut cursor) = (Vec::new(), 0, Cursor::at(0));
    while let Some(found) = pattern::search(call, &regex, &text, &mut cursor)?.map(|groups| groups.range()) {
        result.extend_from_slice(&text.as_bytes()[copied..found.start]);
        result.extend_from_slice(&replacement);
        call.reserve(result.len())?;
        copied = found.end;
    }
    result.extend_from_slice(&text.as_bytes()[copied..]);
    Ok(call.new_text(result))
}
