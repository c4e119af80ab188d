//! The standard streams, the name of the system, and directories.

use crate::atoms::{Call, Table, each_time, once, pattern};
use crate::host::{Effect, Stream};
use crate::machine::Outcome;
use crate::system;
use crate::value::Value;

pub(super) const ATOMS: Table = &[
    ("stdout", once(|call| print(call, Stream::Output))),
    ("stderr", once(|call| print(call, Stream::Error))),
    ("stdin.next-line", once(next_line)),
    ("stdin.all-lines", once(all_lines)),
    ("os.name", each_time(|call| Ok(call.new_text(system::NAME)))),
    ("directory.tmpfile.touch", each_time(touch)),
    ("directory.walk", each_time(walk)),
];

/// The text is dataized twice, as the official library does: for its bytes, and then for their count.
fn print(call: &mut Call, stream: Stream) -> Outcome {
    let (text, measured) = (call.data(call.argument(0))?, call.data(call.argument(0))?);
    let bytes = call.view(text).iter().take(call.view(measured).len()).copied().collect::<Vec<u8>>();
    call.print(stream, &bytes)?;
    Ok(Value::True)
}

fn next_line(call: &mut Call) -> Outcome {
    let line = call.input(usize::MAX, Some(b'\n'))?;
    Ok(call
        .new_text(line.strip_suffix(b"\n").map_or(&*line, |line| line.strip_suffix(b"\r").unwrap_or(line))))
}

fn all_lines(call: &mut Call) -> Outcome {
    let empty = call.new_text("");
    let lines = call.progress(empty);
    loop {
        let (line, before) = (next_line(call)?, call.state(lines));
        if call.view(line).is_empty() {
            return Ok(call.machine.heap.as_text(before));
        }
        call.reserve(call.view(before).len() + call.view(line).len() + system::EOL.len())?;
        let ending = call.new_text(if call.view(before).is_empty() { "" } else { system::EOL });
        let ended = call.machine.heap.concat(before, ending);
        let longer = call.machine.heap.concat(ended, line);
        call.advance(lines, longer)?;
    }
}

fn touch(call: &mut Call) -> Outcome {
    let directory = call.take(call.receiver(), "^")?;
    let directory = call.take(directory, "path")?;
    let directory = call.text(directory)?;
    match call.system(Effect::Files)?.temporary_file(directory.as_ref()) {
        Ok(path) => Ok(call.new_text(&*path.to_string_lossy())),
        Err(error) => Err(call.fail(format!("cannot make a temporary file in '{directory}': {error}"))),
    }
}

fn walk(call: &mut Call) -> Outcome {
    let file = call.take(call.receiver(), "file")?;
    let root = call.take(file, "path")?;
    let (root, glob) = (call.text(root)?, call.text(call.argument(0))?);
    call.system(Effect::Files)?;
    let root = std::path::absolute(&root).unwrap_or_else(|_| root.into());
    let mut files = Vec::new();
    for path in pattern::walk(&root, &glob).map_err(|reason| call.fail(reason))? {
        let path = call.new_text(&*path.to_string_lossy());
        files.push(call.global("file", &[path])?);
    }
    Ok(call.new_tuple(files))
}
