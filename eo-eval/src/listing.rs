//! The compiled code as text, for contributors.

use std::fmt::Write;

use crate::code::{Code, CodeId, Operation};
use crate::runner::Runner;

impl Runner {
    /// A line for each piece of the code that has been compiled so far: its number, its place, what it
    /// is by now, and the needs for which it has machine code.
    pub fn listing(&self) -> String {
        let (program, mut text) = (&self.machine.program, String::new());
        for id in 0..program.code.len() as CodeId {
            let Some(place) = self.machine.location_of(id) else { continue };
            let codes = |args| program.codes(args).map(|code| format!(" #{code}")).collect::<String>();
            let form = match *program.code(id) {
                Code::Send(send) => {
                    let kind = if send.operation == Operation::None { "Send" } else { "Operation" };
                    format!("{kind} #{}.{}{}", send.receiver, program.name(send.name), codes(send.args))
                }
                Code::Call(call) => format!("Call {}{}", program.layout(call.layout).name, codes(call.args)),
                Code::Apply { head, args, .. } | Code::Applied { head, args, .. } => {
                    format!("Apply #{head}{}", codes(args))
                }
                Code::Formation(layout) | Code::Member { layout, .. } => {
                    format!("Formation {}", program.layout(layout).name)
                }
                Code::Global(place) => format!("Global {}", program.places[place as usize].path),
                Code::Tuple(items) => format!("Tuple{}", codes(items)),
                Code::Sequence(steps) => format!("Sequence{}", codes(steps)),
                Code::Literal(value) => self.machine.summary(value),
                other => format!("{other:?}"),
            };
            let compiled: String =
                self.machine.compiled_tasks(id).map(|task| format!(" [machine code: {task}]")).collect();
            _ = writeln!(
                text,
                "#{id} {}:{}:{} {form}{compiled}",
                place.path().display(),
                place.line,
                place.column
            );
        }
        text
    }

    /// How many functions of machine code it has made.
    pub fn compiled_functions(&self) -> usize {
        (0..self.machine.program.code.len() as CodeId).flat_map(|id| self.machine.compiled_tasks(id)).count()
    }
}
