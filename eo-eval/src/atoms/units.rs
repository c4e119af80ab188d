//! A text as Java counts it, in UTF-16 units.

use super::Call;
use crate::machine::Outcome;
use crate::value::Value;

/// The length of data in units, with whether it is a text of ASCII alone.
pub(super) fn measured(call: &mut Call, text: Value) -> Outcome<(usize, bool)> {
    if !matches!(text, Value::Text(_)) {
        return Ok((call.as_text(text)?.encode_utf16().count(), false));
    }
    let (offset, before) = call.machine.heap.near_character(text, usize::MAX);
    if offset == before && call.view(text)[offset..].is_ascii() {
        return Ok((text.size(), true));
    }
    let (offset, before) = call.machine.heap.near_unit(text, usize::MAX);
    Ok((before + String::from_utf8_lossy(&call.view(text)[offset..]).encode_utf16().count(), false))
}

/// The `len` UTF-16 units of `text` from the one at `start`.
pub(super) fn piece(call: &mut Call, text: Value, start: usize, len: usize) -> String {
    let (offset, before) = call.machine.heap.near_unit(text, start);
    // A unit has at most three bytes, and the last may be half of a character.
    let end = text.size().min(offset + 3 * (start - before + len) + 4);
    let bytes = call.view(text);
    let near = String::from_utf8_lossy(&bytes[offset..end]);
    String::from_utf16_lossy(&near.encode_utf16().skip(start - before).take(len).collect::<Vec<u16>>())
}
