//! What an atom can ask of the machine.

use crate::code::{NOWHERE, Operation, Shape, Site};
use crate::failure::FailureKind;
use crate::heap::{HOME, PARENT, View};
use crate::host::{Effect, Stream};
use crate::machine::{Catches, Fault, Interrupt, Machine, Outcome, Request, Want, quick};
use crate::system::System;
use crate::value::{Ref, Span, Value};

/// One run of an atom.
///
/// An atom is a plain function, and yet the machine never recurses. When an atom asks for something
/// that takes work, such as [`Call::data`], the call returns [`Interrupt`], the machine does the
/// work, and the atom is *run again from its start*; each question it asked before gets the same
/// answer at once. So an atom must
///
/// - ask the same questions in the same order each time,
/// - have its effects after its last question, or inside [`Call::once`],
/// - keep the state of a long loop in a [`Progress`], so that it does not start over.
pub(crate) struct Call<'a> {
    pub machine: &'a mut Machine,
    /// The copy of the atom that is run.
    pub object: Ref,
    /// Where the answer to the next question is, or will be.
    cursor: usize,
}

/// A value that outlives the runs of an atom.
#[derive(Clone, Copy)]
pub(crate) struct Progress(usize);

/// The atom's own attributes. They are lazy: pass them to a question.
impl<'a> Call<'a> {
    #[inline(always)]
    pub fn new(machine: &'a mut Machine, object: Ref, answers: usize) -> Call<'a> {
        Call { machine, object, cursor: answers }
    }

    pub fn this(&self) -> Value {
        Value::Object(self.object)
    }

    /// `^`
    #[inline]
    pub fn receiver(&self) -> Value {
        self.machine.heap.cells[self.object + PARENT]
    }

    /// The object that the atom is declared in.
    pub fn home(&self) -> Value {
        self.machine.heap.cells[self.object + if self.machine.mode.classic { HOME } else { PARENT }]
    }

    /// The free attribute at `index`; a tuple for `x...`, and [`Value::Unset`] if it has no argument.
    #[inline]
    pub fn argument(&self, index: usize) -> Value {
        let shape = self.shape();
        let cell = shape.first_free + index;
        match self.machine.heap.cells.get(self.object + cell).filter(|_| cell < shape.first_bound) {
            Some(Value::Unset) if cell == shape.varargs => Value::EMPTY_TUPLE,
            argument => argument.copied().unwrap_or(Value::Unset),
        }
    }

    #[inline]
    pub fn shape(&self) -> &Shape {
        self.machine.shape_of(self.object)
    }

    #[inline]
    pub fn site(&self) -> Site {
        self.machine.heap.header(self.object).high()
    }

    /// An argument in a form that can be evaluated, stored or returned.
    #[inline]
    pub fn usable(&mut self, value: Value) -> Value {
        match value {
            Value::Orphan(shape) => self.machine.adopt(shape, self.this()),
            Value::Unset => self.unbound(),
            _ => value,
        }
    }

    #[cold]
    fn unbound(&mut self) -> Value {
        let (shape, cells) = (self.shape(), &self.machine.heap.cells[self.object..]);
        let cell = (shape.first_free..shape.first_bound).find(|&cell| cells[cell].is_unset());
        let name = cell.map_or("?", |cell| self.machine.program.name_of_cell(shape, cell));
        let message =
            format!("the free attribute `{name}` of `{}` was given no argument", shape.short_name());
        self.terminator(&message)
    }
}

/// Questions.
impl Call<'_> {
    #[inline(always)]
    fn replayed(&mut self) -> Option<Value> {
        let answer = *self.machine.answers.get(self.cursor)?;
        self.cursor += 1;
        Some(answer)
    }

    #[inline(always)]
    fn answered(&mut self, answer: Value) -> Outcome {
        self.machine.answers.push(answer);
        self.cursor += 1;
        Ok(answer)
    }

    #[inline(always)]
    fn ask(&mut self, request: Request) -> Outcome {
        self.machine.request = request;
        Err(Interrupt)
    }

    /// Does `work`, which asks no question, in the first run only, and remembers what it made.
    #[inline]
    pub fn once(&mut self, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        match self.replayed() {
            Some(answer) => Ok(answer),
            None => work(self).and_then(|made| self.answered(made)),
        }
    }

    /// Dataizes `value`: a scalar, or in classic EO also a tuple.
    #[inline]
    pub fn data(&mut self, value: Value) -> Outcome {
        self.data_of(|_| Ok(value))
    }

    /// Dataizes what `make` makes, which it does only when there is no answer yet.
    #[inline(always)]
    pub fn data_of(&mut self, make: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        self.attempt(Catches::Nothing, make)
    }

    /// The same, but the answer is a [`Value::Thrown`] for a classic jump or error that is caught.
    #[inline(always)]
    pub fn attempt(&mut self, catches: Catches, make: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        if let Some(answer) = self.replayed() {
            return Ok(answer);
        }
        let value = make(self)?;
        let value = self.usable(value);
        match self.machine.peek(value) {
            Value::Unset => self.ask(Request::Dataize(value, Want::Data, catches)),
            data => self.answered(data),
        }
    }

    /// Evaluates `value` to an object, and does not dataize it.
    #[inline]
    pub fn evaluated(&mut self, value: Value) -> Outcome {
        if let Some(answer) = self.replayed() {
            return Ok(answer);
        }
        match self.usable(self.machine.heap.known(value)) {
            thunk @ Value::Thunk(_) => self.ask(Request::Force(thunk)),
            object => self.answered(object),
        }
    }

    /// What the decoratees of `value` end in: data, the terminator, or an object with no `@`.
    pub fn end(&mut self, value: Value) -> Outcome {
        if let Some(answer) = self.replayed() {
            return Ok(answer);
        }
        let value = self.usable(value);
        match self.machine.settled(value, 0, quick::DEMANDED) {
            Value::Unset => self.ask(Request::Dataize(value, Want::End, Catches::Nothing)),
            end => self.answered(end),
        }
    }

    /// `value.name`
    pub fn take(&mut self, value: Value, name: &str) -> Outcome {
        if let Some(answer) = self.replayed() {
            return Ok(answer);
        }
        let (value, name) = (self.usable(value), self.machine.program.symbol(name));
        self.ask(Request::Take(value, name))
    }

    /// `value.as-bytes` dataized; or the data of `value`, where that is known to have the same bytes.
    pub fn as_bytes(&mut self, value: Value) -> Outcome {
        let known =
            self.once(|call| Ok(call.machine.settled(value, Operation::AsBytes.bit(), quick::SPECULATIVE)))?;
        if known.is_scalar() {
            return Ok(known);
        }
        let bytes = self.take(value, "as-bytes")?;
        self.data(bytes)
    }

    /// `function argument…`, where `function` is evaluated. This is no question: it is done at once.
    #[inline]
    pub fn apply(&mut self, function: Value, arguments: &[Value]) -> Outcome {
        self.machine.apply_to(function, arguments, NOWHERE)
    }

    /// A copy of the global formation at `path`, with arguments. This too is done at once.
    pub fn global(&mut self, path: &str, arguments: &[Value]) -> Outcome {
        let object = self.machine.instantiate_global(path, self.object)?;
        self.machine.fill_with(object, arguments, self.site())?;
        Ok(Value::Object(object))
    }

    /// The elements of a tuple, or of an object that is built like one. They stay lazy.
    pub fn tuple(&mut self, value: Value) -> Outcome<Span> {
        let end = if self.machine.mode.classic { self.data(value)? } else { self.end(value)? };
        let end = match end {
            Value::Object(_) => self.linked_tuple(end)?,
            Value::Bottom(_) => self.data(end)?,
            _ => end,
        };
        match end {
            Value::Tuple(tuple) => Ok(tuple),
            _ => Err(self.mistyped(end, if self.machine.mode.classic { "an array" } else { "a tuple" })),
        }
    }

    fn linked_tuple(&mut self, tuple: Value) -> Outcome {
        let length = self.take(tuple, "length")?;
        let length = self.number(length)?;
        let (rest, heads) = (self.progress(tuple), self.progress(Value::EMPTY_TUPLE));
        while let Value::Tuple(found) = self.state(heads)
            && (found.len() as f64) < length
        {
            let tail = self.take(self.state(rest), "tail")?;
            let head = self.machine.lazy_attribute(self.state(rest), "head");
            self.remember(rest, tail);
            let found = self.machine.heap.with(found, head);
            self.advance(heads, Value::Tuple(found))?;
        }
        self.once(|call| {
            let Value::Tuple(found) = call.state(heads) else { return Ok(Value::EMPTY_TUPLE) };
            Ok(call.new_tuple(call.machine.heap.elements(found).into_iter().rev()))
        })
    }

    /// The element at `index`, which stays lazy.
    #[inline]
    pub fn element(&mut self, tuple: Span, index: usize) -> Value {
        self.machine.element(tuple, index)
    }

    /// The data of every element of a tuple, in order.
    pub fn all_data(&mut self, value: Value) -> Outcome<Vec<Value>> {
        let tuple = self.tuple(value)?;
        let done = self.progress(Value::EMPTY_TUPLE);
        loop {
            let Value::Tuple(found) = self.state(done) else { unreachable!("it starts as a tuple") };
            if found.len() == tuple.len() {
                return Ok(self.machine.heap.elements(found));
            }
            let data = self.data_of(|call| Ok(call.element(tuple, found.len())))?;
            let found = self.machine.heap.with(found, data);
            self.advance(done, Value::Tuple(found))?;
        }
    }

    /// The state of a loop, which is `initial` until [`Call::advance`] changes it.
    #[inline]
    pub fn progress(&mut self, initial: Value) -> Progress {
        if self.replayed().is_none() {
            self.machine.answers.push(initial);
            self.cursor += 1;
        }
        Progress(self.cursor - 1)
    }

    #[inline]
    pub fn state(&self, progress: Progress) -> Value {
        self.machine.answers[progress.0]
    }

    /// Changes an earlier part of a loop's state, right before the last part is advanced.
    #[inline]
    pub fn remember(&mut self, progress: Progress, state: Value) {
        self.machine.answers[progress.0] = state;
    }

    /// The state of a loop that started as `Value::Int(0)`.
    #[inline]
    pub fn step(&self, progress: Progress) -> usize {
        if let Value::Int(step) = self.state(progress) { step as usize } else { 0 }
    }

    #[inline]
    pub fn next_step(&mut self, progress: Progress) -> Outcome<()> {
        self.advance(progress, Value::Int(self.step(progress) as i64 + 1))
    }

    /// Ends one turn of a loop, and forgets the answers of that turn.
    #[inline]
    pub fn advance(&mut self, progress: Progress, state: Value) -> Outcome<()> {
        self.remember(progress, state);
        self.cursor = progress.0 + 1;
        self.machine.answers.truncate(self.cursor);
        if self.machine.ticks <= 1 {
            return Err(self.again());
        }
        self.machine.ticks -= 1;
        Ok(())
    }

    /// Lets the machine check its limits, and run the atom again.
    pub fn again(&mut self) -> Interrupt {
        self.machine.request = Request::Again;
        Interrupt
    }
}

/// Questions for data of one type. Current EO reads any bytes of the right size; classic EO checks.
impl Call<'_> {
    /// A `number`, or a classic `float`.
    #[inline]
    pub fn number(&mut self, value: Value) -> Outcome<f64> {
        let data = self.data(value)?;
        self.as_number(data)
    }

    #[inline]
    pub fn as_number(&mut self, data: Value) -> Outcome<f64> {
        match data {
            Value::Number(number) => Ok(number.get()),
            _ if self.machine.mode.classic => Err(self.mistyped(data, "a float")),
            _ => self.as_number_of_size(data).ok_or_else(|| self.mistyped(data, "a number")),
        }
    }

    /// Any data of eight bytes, as a number.
    pub fn as_number_of_size(&self, data: Value) -> Option<f64> {
        (*self.view(data)).try_into().ok().map(f64::from_be_bytes)
    }

    /// A classic `int`, or a `number` with no fraction.
    pub fn int(&mut self, value: Value) -> Outcome<i64> {
        let data = self.data(value)?;
        self.as_int(data)
    }

    pub fn as_int(&mut self, data: Value) -> Outcome<i64> {
        match data {
            Value::Int(int) => Ok(int),
            _ if self.machine.mode.classic => Err(self.mistyped(data, "an int")),
            _ => match self.as_number(data)? {
                number if number.fract() == 0.0 => Ok(number as i64),
                _ => Err(self.mistyped(data, "a whole number")),
            },
        }
    }

    /// A size or an offset.
    pub fn natural(&mut self, value: Value) -> Outcome<usize> {
        let int = self.int(value)?;
        usize::try_from(int).map_err(|_| self.mistyped(Value::Int(int), "a number that is not negative"))
    }

    pub fn truth(&mut self, value: Value) -> Outcome<bool> {
        let data = self.data(value)?;
        self.as_truth(data)
    }

    #[inline]
    pub fn as_truth(&mut self, data: Value) -> Outcome<bool> {
        match (data, &*self.view(data)) {
            (Value::True | Value::False, _) => Ok(data == Value::True),
            (_, &[byte]) if !self.machine.mode.classic => Ok(byte == 1),
            _ => Err(self.mistyped(data, "a bool")),
        }
    }

    pub fn bytes(&mut self, value: Value) -> Outcome<Vec<u8>> {
        let data = self.data(value)?;
        if self.machine.mode.classic && !matches!(data, Value::Bytes(_) | Value::Octets(_)) {
            return Err(self.mistyped(data, "bytes"));
        }
        Ok(self.view(data).to_vec())
    }

    pub fn text(&mut self, value: Value) -> Outcome<String> {
        let data = self.data(value)?;
        self.as_text(data)
    }

    pub fn as_text(&mut self, data: Value) -> Outcome<String> {
        if self.machine.mode.classic && !matches!(data, Value::Text(_) | Value::Char(_)) {
            return Err(self.mistyped(data, "a string"));
        }
        Ok(String::from_utf8_lossy(&self.view(data)).into_owned())
    }

    /// The bytes of data.
    #[inline]
    pub fn view(&self, data: Value) -> View<'_> {
        self.machine.heap.view(data)
    }
}

/// Results, failures and effects.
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
    pub fn reserve(&mut self, size: usize) -> Outcome<()> {
        if size > self.machine.limits.memory.min(super::LONGEST_DATA) {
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
        let name = self.shape().name.trim_start_matches("org.eolang.");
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
                Err(self.stop(FailureKind::Output(error.kind()), format!("cannot write the output: {error}")))
            }
            Ok(()) if allowed == bytes.len() => Ok(()),
            Ok(()) => {
                Err(self.stop(FailureKind::Limit, format!("the output limit of {} KiB ran out", limit >> 10)))
            }
        }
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
