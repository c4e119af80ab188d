//! The standard streams and the name of the system.

use eo_syntax::Rule;

use crate::atoms::{Call, Table, each_time, once};
use crate::host::Stream;
use crate::machine::Outcome;
use crate::system;
use crate::value::Value;

pub(super) const ATOMS: Table = &[
    ("stdout", once(|call| print(call, Stream::Output)).repeating_under(Rule::RepeatingOutput)),
    ("stderr", once(|call| print(call, Stream::Error))),
    ("stdin.next-line", once(next_line).repeating_under(Rule::RepeatingOutput)),
    ("stdin.all-lines", once(all_lines)),
    ("os.name", each_time(|call| Ok(call.new_text(system::NAME)))),
    ("raw-line", once(raw_line)),
];

pub(super) const OFFICIAL: Table = &[
    ("stdin.@", each_time(all_lines)),
    ("console.read.read-bytes", each_time(read_bytes)),
    ("console.write.written-bytes", each_time(|call| print(call, Stream::Output))),
];

fn read_bytes(call: &mut Call) -> Outcome {
    let size = call.natural(call.argument(0))?;
    call.input(size, None).map(|bytes| call.new_bytes(&bytes))
}

/// As the official library does, it dataizes the text and then asks for its `size`. That may be an attribute
/// of the text's own, and a smaller one cuts the text short.
fn print(call: &mut Call, stream: Stream) -> Outcome {
    let (argument, text) = (call.argument(0), call.data(call.argument(0))?);
    let mut size = text.size();
    if !argument.is_scalar() && !call.follows(Rule::RepeatingOutput) {
        size = size.min(call.take(argument, "size").and_then(|size| call.number(size))? as usize);
    }
    call.print_data(stream, text, size)?;
    Ok(Value::True)
}

fn next_line(call: &mut Call) -> Outcome {
    let line = call.input(usize::MAX, Some(b'\n'))?;
    Ok(call.new_text(without_ending(&line)))
}

fn without_ending(line: &[u8]) -> &[u8] {
    line.strip_suffix(b"\n").map_or(line, |line| line.strip_suffix(b"\r").unwrap_or(line))
}

fn all_lines(call: &mut Call) -> Outcome {
    let lines = call.progress(Value::Unset);
    loop {
        let (raw, before) = (call.input(usize::MAX, Some(b'\n'))?, call.state(lines));
        let line = call.new_text(without_ending(&raw));
        if raw.is_empty() || line.size() == 0 && call.follows(Rule::EmptyLineEndsInput) {
            return Ok(call.machine.heap.as_text(before));
        }
        call.reserve(call.view(before).len() + call.view(line).len() + system::EOL.len())?;
        let ending = call.new_text(if before.is_unset() { "" } else { system::EOL });
        let ended = call.machine.heap.concat(before, ending);
        let longer = call.machine.heap.concat(ended, line);
        call.advance(lines, longer)?;
    }
}

fn raw_line(call: &mut Call) -> Outcome {
    call.input(usize::MAX, Some(b'\n')).map(|line| call.new_bytes(&line))
}
