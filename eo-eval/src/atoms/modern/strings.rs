//! The members of the package `string` that search, cut and join.

use std::ops::Range;

use eo_syntax::Rule;

use crate::arithmetic::{find, index_in, is_whole, small_natural};
use crate::atoms::{Call, Table, once, units};
use crate::heap::Packed;
use crate::machine::Outcome;
use crate::render::dashed;
use crate::value::{Span, Value};

pub(super) const ATOMS: Table = &[
    ("string.length", once(length)),
    ("string.at", once(at)),
    ("string.slice", once(slice)),
    ("string.contains", once(|call| relation(call, |text, part| find(text, part).is_some()))),
    ("string.starts-with", once(|call| relation(call, <[u8]>::starts_with))),
    ("string.ends-with", once(|call| relation(call, <[u8]>::ends_with))),
    ("string.contains-all", once(|call| contains_each(call, false))),
    ("string.contains-any", once(|call| contains_each(call, true))),
    ("string.index-of", once(|call| index(call, find))),
    ("string.last-index-of", once(|call| index(call, memchr::memmem::rfind))),
    ("string.is-alpha", once(|call| all_are(call, u8::is_ascii_alphabetic))),
    ("string.is-alphanumeric", once(|call| all_are(call, u8::is_ascii_alphanumeric))),
    ("string.is-ascii", once(is_ascii)),
    ("string.is-digit", once(|call| all_are(call, u8::is_ascii_digit))),
    ("string.lower", once(|call| recased(call, <[u8]>::make_ascii_lowercase))),
    ("string.upper", once(|call| recased(call, <[u8]>::make_ascii_uppercase))),
    ("string.trimmed", once(|call| trimmed(call, true, true))),
    ("string.trimmed-left", once(|call| trimmed(call, true, false))),
    ("string.trimmed-right", once(|call| trimmed(call, false, true))),
    ("string.chained", once(chained)),
    ("string.joined", once(joined)),
    ("string.repeated", once(repeated)),
    ("string.split", once(|call| split(call, usize::MAX))),
    ("string.nsplit", once(nsplit)),
];

/// The byte offset after `count` characters from `offset`, or after all when there are fewer, with
/// how many it passed. Bytes that are no UTF-8 give the reason.
fn skip(text: &[u8], mut offset: usize, count: usize) -> Result<(usize, usize), String> {
    let mut passed = 0;
    while passed < count && offset < text.len() {
        let size = match text[offset].leading_ones() {
            0 => {
                let run = &text[offset..text.len().min(offset + (count - passed).min(64))];
                let length = if run.is_ascii() {
                    run.len()
                } else {
                    run.iter().take_while(|byte| byte.is_ascii()).count()
                };
                (offset, passed) = (offset + length, passed + length);
                continue;
            }
            size @ 2..=4 => size as usize,
            _ => return Err(format!("The byte {} starts no character", dashed(&text[offset..=offset]))),
        };
        if offset + size > text.len() {
            return Err(format!(
                "The character at byte {offset} needs {size} bytes, but the text ends first"
            ));
        }
        (offset, passed) = (offset + size, passed + 1);
    }
    Ok((offset, passed))
}

/// The number of characters, or the terminator.
#[inline(always)]
fn count(call: &mut Call, text: Value, bytes: usize) -> Value {
    if call.machine.heap.is_known_ascii(text, bytes) {
        call.count(bytes)
    } else {
        count_by_reading(call, text, bytes)
    }
}

#[inline(never)]
fn count_by_reading(call: &mut Call, text: Value, bytes: usize) -> Value {
    if call.follows(Rule::TextCountsUnits) {
        let text = call.machine.heap.as_text(text);
        let whole = (bytes == text.size()).then(|| units::measured(call, text).ok()).flatten();
        let part = || String::from_utf8_lossy(&call.view(text)[..bytes]).encode_utf16().count();
        return call.count(whole.map_or_else(part, |(length, _)| length));
    }
    let (offset, before) =
        if bytes == text.size() { call.machine.heap.near_character(text, usize::MAX) } else { (0, 0) };
    match skip(&call.view(text)[..bytes], offset, usize::MAX) {
        Ok((_, count)) => call.count(before + count),
        Err(reason) => call.terminator(&reason),
    }
}

/// The same as [`skip`] from the start, but in a time that does not grow with `count`.
fn skip_first(call: &mut Call, text: Value, count: usize) -> Result<(usize, usize), String> {
    let (offset, before) = call.machine.heap.near_character(text, count);
    skip(&call.view(text), offset, count - before).map(|(offset, passed)| (offset, before + passed))
}

fn length(call: &mut Call) -> Outcome {
    let text = call.data(call.argument(0))?;
    Ok(count(call, text, text.size()))
}

/// The character at `index`, where it is known to be the byte at that offset.
#[inline(always)]
fn ascii_at(call: &Call, text: Value, index: f64) -> Option<Value> {
    let byte = call.machine.heap.ascii_at(text, small_natural(index)? as usize)?;
    Span::short(&[byte]).map(Value::Text)
}

fn at(call: &mut Call) -> Outcome {
    if let Value::Number(index) = call.argument(1)
        && !call.follows(Rule::Integers)
        && let Some(character) = ascii_at(call, call.argument(0), index.get())
    {
        return Ok(character);
    }
    any_at(call)
}

#[inline(never)]
fn any_at(call: &mut Call) -> Outcome {
    let (index, text) = (call.amount(call.argument(1))?, call.data(call.argument(0))?);
    if let Some(character) = ascii_at(call, text, index) {
        return Ok(character);
    }
    if index.fract() != 0.0 && call.follows(Rule::RefinedText) {
        return call.fallback(2, &format!("Index must be an integer, but was {index:.6}"));
    }
    let needed = if index < 0.0 { usize::MAX } else { (index as usize).saturating_add(1) };
    match skip_first(call, text, needed).map(|(_, length)| index_in(index, length)) {
        Ok(Some(index)) => characters(call, text, index, 1),
        Ok(None) => call.fallback(2, &format!("Given index {} is out of text bounds", index as i64)),
        Err(reason) => Ok(call.terminator(&reason)),
    }
}

fn slice(call: &mut Call) -> Outcome {
    let (start, len) = (call.amount(call.argument(1))?, call.amount(call.argument(2))?);
    if len == 0.0 && (start >= 0.0 || start.is_nan()) && call.follows(Rule::EmptySlicesAnywhere) {
        return Ok(call.new_text(""));
    } else if let Some(wrong) = [start, len].into_iter().find(|&it| it < 0.0 || !is_whole(it)) {
        let wrong = crate::render::number(wrong);
        let reason = format!("The start and the length of a slice must be 0 or more and whole, not {wrong}");
        return if start < 0.0 || len < 0.0 { Ok(call.terminator(&reason)) } else { Err(call.fail(reason)) };
    }
    let text = call.data(call.argument(0))?;
    characters(call, text, start as usize, len as usize)
}

fn characters(call: &mut Call, text: Value, start: usize, len: usize) -> Outcome {
    let end = start.saturating_add(len);
    let piece = if call.machine.heap.is_known_ascii(text, end) {
        Ok(start..end)
    } else if call.follows(Rule::TextCountsUnits) {
        let text = call.machine.heap.as_text(text);
        if end <= units::measured(call, text)?.0 {
            let piece = units::piece(call, text, start, len);
            return Ok(call.new_text(piece));
        }
        Err(format!("Start index + length to slice ({end}) is out of string bounds"))
    } else {
        bytes_of(call, text, start, len)
    };
    Ok(match piece {
        Ok(piece) if let Some(short) = Span::short(&call.view(text)[piece.clone()]) => Value::Text(short),
        Ok(piece) => {
            Value::Text(call.machine.heap.written(|heap, out| out.extend_from_slice(&heap.view(text)[piece])))
        }
        Err(reason) => return Err(call.fail(reason)),
    })
}

/// Where `len` characters from the one at `start` lie.
fn bytes_of(call: &mut Call, text: Value, start: usize, len: usize) -> Result<Range<usize>, String> {
    let (from, before) = skip_first(call, text, start)?;
    match skip(&call.view(text), from, len)? {
        _ if before < start => Err(format!("Start index ({start}) is out of string bounds")),
        (to, taken) if taken == len => Ok(from..to),
        _ => Err(format!(
            "Start index + length to slice ({}) is out of string bounds",
            start.saturating_add(len)
        )),
    }
}

fn relation(call: &mut Call, holds: impl Fn(&[u8], &[u8]) -> bool) -> Outcome {
    let (text, part) = (call.data(call.argument(0))?, call.data(call.argument(1))?);
    Ok(Value::truth(holds(&call.view(text), &call.view(part))))
}

/// Tries the substrings from the last, until one gives the `decisive` answer.
fn contains_each(call: &mut Call, decisive: bool) -> Outcome {
    let (text, parts) = (call.data(call.argument(0))?, call.tuple(call.argument(1))?);
    let done = call.progress(Value::Int(0));
    while let Some(index) = parts.len().checked_sub(call.step(done) + 1) {
        let part = call.data_of(|call| Ok(call.element(parts, index)))?;
        if find(&call.view(text), &call.view(part)).is_some() == decisive {
            return Ok(Value::truth(decisive));
        }
        call.next_step(done)?;
    }
    Ok(Value::truth(!decisive))
}

fn index(call: &mut Call, search: fn(&[u8], &[u8]) -> Option<usize>) -> Outcome {
    let (text, part) = (call.data(call.argument(0))?, call.data(call.argument(1))?);
    Ok(search(&call.view(text), &call.view(part))
        .map_or(Value::number(-1.0), |offset| count(call, text, offset)))
}

fn all_are(call: &mut Call, class: impl Fn(&u8) -> bool) -> Outcome {
    let text = call.data(call.argument(0))?;
    Ok(Value::truth(text.size() > 0 && call.view(text).iter().all(class)))
}

fn is_ascii(call: &mut Call) -> Outcome {
    let text = call.bytes_data(call.argument(0))?;
    Ok(Value::truth(call.view(text).is_ascii() && (text.size() > 0 || call.follows(Rule::LooseText))))
}

fn recased(call: &mut Call, change: fn(&mut [u8])) -> Outcome {
    let text = call.data(call.argument(0))?;
    Ok(Value::Text(call.machine.heap.written(|heap, bytes| {
        bytes.extend_from_slice(&heap.view(text));
        change(bytes);
    })))
}

fn trimmed(call: &mut Call, left: bool, right: bool) -> Outcome {
    let (text, only_spaces) = (call.data(call.argument(0))?, call.follows(Rule::LooseText));
    let is_space = |byte: &&u8| **byte == b' ' || !only_spaces && matches!(byte, 0x09..=0x0D);
    Ok(Value::Text(call.machine.heap.written(|heap, bytes| {
        let text = heap.view(text);
        let text = &text[if left { text.iter().take_while(is_space).count() } else { 0 }..];
        let cut = if right { text.iter().rev().take_while(is_space).count() } else { 0 };
        bytes.extend_from_slice(&text[..text.len() - cut]);
    })))
}

fn chained(call: &mut Call) -> Outcome {
    let (text, others) = (call.data(call.argument(0))?, call.all_data(call.argument(1))?);
    call.reserve(others.iter().chain([&text]).map(|part| part.size()).sum())?;
    let heap = &mut call.machine.heap;
    let whole = others.iter().fold(text, |whole, &part| heap.concat(whole, part));
    Ok(heap.as_text(whole))
}

fn joined(call: &mut Call) -> Outcome {
    let items = call.all_data(call.argument(1))?;
    let separator = if items.len() < 2 { Value::Unset } else { call.data(call.argument(0))? };
    let size = items.iter().map(|item| item.size() + separator.size()).sum::<usize>() - separator.size();
    call.reserve(size)?;
    Ok(call.machine.heap.joined(&items, separator))
}

fn repeated(call: &mut Call) -> Outcome {
    let times = call.amount(call.argument(1))?;
    if times < 0.0 || times.fract() != 0.0 {
        return call.fallback(2, &format!("Can't repeat text {times:.6} times"));
    }
    let text = if times == 0.0 { Vec::new() } else { call.bytes(call.argument(0))? };
    call.reserve(text.len().saturating_mul(times as usize))?;
    Ok(call.new_text(text.repeat(times as usize)))
}

fn nsplit(call: &mut Call) -> Outcome {
    let limit = call.amount(call.argument(2))?;
    let limit =
        if call.follows(Rule::LooseText) && limit >= 1.0 { limit.ceil().min(f64::MAX) } else { limit };
    if limit < 1.0 || limit.fract() != 0.0 {
        let limit = format!("{:.*}", if call.follows(Rule::RefinedText) { 6 } else { 0 }, limit);
        return call.fallback(3, &format!("Invalid limit {limit} for nsplit, must be at least 1"));
    }
    split(call, limit as usize)
}

fn split(call: &mut Call, limit: usize) -> Outcome {
    let text = call.bytes(call.argument(0))?;
    let keeps_empty = call.follows(Rule::SplitKeepsEmpty);
    if text.is_empty() && !keeps_empty {
        return Ok(Value::EMPTY_TUPLE);
    }
    let mut delimiter = call.bytes(call.argument(1))?;
    if delimiter.is_empty() && keeps_empty {
        return call.fallback(call.layout().free_count() - 1, "The delimiter must not be empty");
    } else if delimiter.len() > 1 && call.follows(Rule::LooseText) {
        delimiter.clear();
    }
    let cuts = || {
        memchr::memmem::find_iter(&text, &delimiter).take(if delimiter.is_empty() { 0 } else { limit - 1 })
    };
    let count = match *delimiter {
        [byte] => memchr::memchr_iter(byte, &text).count().min(limit - 1),
        _ => cuts().count(),
    };
    call.reserve(count * size_of::<Value>())?;
    let (mut pieces, mut start) = (Vec::with_capacity(count + 1), 0);
    for cut in cuts().chain([text.len()]) {
        pieces.push(Packed::new(call.new_text(&text[start..cut])));
        start = cut + delimiter.len();
    }
    Ok(Value::Tuple(call.machine.heap.tuple_of(pieces)))
}
