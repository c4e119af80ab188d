//! What an atom gives back: results, failures and effects.

use super::Call;
use crate::failure::FailureKind;
use crate::heap::LONGEST_DATA;
use crate::host::{Effect, Stream};
use crate::machine::memory::system_has_room;
use crate::machine::speculation::ALLOWANCE;
use crate::machine::{Fault, Interrupt, Outcome};
use crate::system::System;
use crate::value::Value;

/// So many bytes may always be made.
const LITTLE: usize = 1024;

impl Call<'_> {
    pub fn new_text(&mut self, text: impl AsRef<[u8]>) -> Value {
        Value::Text(self.machine.heap.span(text.as_ref()))
    }

    pub fn new_bytes(&mut self, bytes: &[u8]) -> Value {
        self.machine.heap.bytes(bytes)
    }

    pub fn new_tuple(&mut self, items: impl IntoIterator<Item = Value>) -> Value {
        Value::Tuple(self.machine.heap.tuple(items))
    }

    /// Checks that `size` more bytes may be made, before they are.
    #[inline(always)]
    pub fn reserve(&mut self, size: usize) -> Outcome<()> {
        if size > LITTLE { self.reserve_much(size) } else { Ok(()) }
    }

    #[cold]
    fn reserve_much(&mut self, size: usize) -> Outcome<()> {
        let most = if self.machine.is_speculating() { ALLOWANCE } else { LONGEST_DATA };
        if self.is_early || size > self.machine.limits.memory.min(most) || !system_has_room(size) {
            return Err(self.machine.out_of_memory());
        }
        Ok(())
    }

    /// A failure of the program, which classic `try` can catch.
    #[cold]
    pub fn fail(&mut self, message: impl Into<String>) -> Interrupt {
        self.stop(FailureKind::Program, message)
    }

    #[cold]
    pub fn stop(&mut self, kind: FailureKind, message: impl Into<String>) -> Interrupt {
        self.machine.interrupt(kind, self.site(), message)
    }

    #[cold]
    pub fn mistyped(&mut self, data: Value, wanted: &str) -> Interrupt {
        let name = self.layout().title();
        self.fail(format!("`{name}` needs {wanted}, but got {}", self.machine.describe(data)))
    }

    /// Throws a [`Value::Thrown`].
    pub fn throw(&mut self, thrown: Value) -> Interrupt {
        self.effect();
        self.machine.fault = Some(Fault::Thrown(thrown));
        Interrupt
    }

    /// `T reason`, which `recovered` can replace.
    pub fn terminator(&mut self, reason: &str) -> Value {
        let cause = self.new_text(reason);
        self.machine.bottom(self.site(), cause, Value::Unset)
    }

    /// The optional argument at `index` applied to `reason`; without one, the terminator.
    pub fn fallback(&mut self, index: usize, reason: &str) -> Outcome {
        if self.argument(index).is_unset() {
            return Ok(self.terminator(reason));
        }
        let (fallback, reason) = (self.evaluated(self.argument(index))?, self.new_text(reason));
        self.apply(fallback, &[reason])
    }

    /// The result of an `eq`. A test that ends false shows the sides of its last false one.
    pub fn compared(&mut self, equal: bool, left: Value, right: Value) -> Value {
        let site = self.site();
        if !equal && self.machine.program.origins[site as usize].is_some_and(|origin| origin.in_test) {
            self.machine.difference = Some((site, [left, right]));
        }
        Value::truth(equal)
    }

    /// Marks the atom as reading or changing something that can change, such as the clock.
    pub fn effect(&mut self) {
        self.machine.effects += 1;
    }

    /// The right to touch the real system, which a sandbox refuses. No atom may reach files,
    /// sockets, processes or the environment before it has this.
    pub fn system(&mut self, effect: Effect) -> Outcome<&mut System> {
        self.effect();
        if self.machine.host.system.is_none() {
            return Err(self.stop(
                FailureKind::Denied(effect),
                format!("this needs {effect}, which the sandbox denies"),
            ));
        }
        self.machine.host.system.as_mut().ok_or(Interrupt)
    }

    /// Writes to the standard output or error.
    pub fn print(&mut self, stream: Stream, bytes: &[u8]) -> Outcome<()> {
        self.effect();
        let limit = self.machine.limits.output.unwrap_or(usize::MAX);
        let allowed = bytes.len().min(limit - self.machine.written);
        self.machine.written += allowed;
        match self.machine.host.write(stream, &bytes[..allowed]) {
            Err(error) => {
                let (kind, message) = FailureKind::of_output(&error);
                Err(self.stop(kind, message))
            }
            Ok(()) if allowed == bytes.len() => Ok(()),
            Ok(()) => {
                Err(self.stop(FailureKind::Limit, format!("the output limit of {} KiB ran out", limit >> 10)))
            }
        }
    }

    /// The same for the first `size` bytes of a scalar.
    pub fn print_data(&mut self, stream: Stream, data: Value, size: usize) -> Outcome<()> {
        let mut bytes = self.machine.heap.scratch();
        bytes.extend_from_slice(&self.view(data)[..size]);
        let printed = self.print(stream, &bytes);
        self.machine.heap.give_back(bytes);
        printed
    }

    /// Reads from the standard input: up to `limit` bytes, and no further than the first `until`.
    pub fn input(&mut self, limit: usize, until: Option<u8>) -> Outcome<Vec<u8>> {
        self.effect();
        match self.machine.host.read(limit.min(self.machine.limits.memory / 4), until) {
            Ok(bytes) => Ok(bytes),
            Err(error) if error.kind() == std::io::ErrorKind::WouldBlock => Err(self.again()),
            Err(error) => Err(self.fail(format!("cannot read the input: {error}"))),
        }
    }
}
