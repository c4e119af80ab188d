//! What an atom can ask of the machine.

mod results;
mod typed;

use eo_syntax::Rule;

use crate::code::{Decoratee, NOWHERE, Operation, Shape, Site};
use crate::heap::{HOME, PARENT};
use crate::machine::{Catches, Interrupt, Machine, Outcome, Request, Want, quick};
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
    /// The most bytes that it may make, where that is less than the limits allow.
    pub allowance: usize,
}

/// A value that outlives the runs of an atom.
#[derive(Clone, Copy)]
pub(crate) struct Progress(usize);

/// The atom's own attributes. They are lazy: pass them to a question.
impl<'a> Call<'a> {
    #[inline(always)]
    pub fn new(machine: &'a mut Machine, object: Ref, answers: usize) -> Call<'a> {
        Call { machine, object, cursor: answers, allowance: super::LONGEST_DATA }
    }

    #[inline(always)]
    pub fn follows(&self, rule: Rule) -> bool {
        self.machine.follows(rule)
    }

    /// A count or an index, as a number of the kind that this version counts with.
    #[inline(always)]
    pub fn count(&self, count: usize) -> Value {
        self.machine.count(count)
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
        self.machine.heap.cells[self.object + if self.follows(Rule::HomeLink) { HOME } else { PARENT }]
    }

    /// The free attribute at `index`; a tuple for `x...`, and [`Value::Unset`] if it has no argument.
    #[inline]
    pub fn argument(&self, index: usize) -> Value {
        let shape = self.shape();
        let cell = match shape.first_argument {
            PARENT if index > 0 => shape.first_free + index - 1,
            first => first + index,
        };
        match self.machine.heap.cells.get(self.object + cell).filter(|_| cell < shape.first_bound) {
            Some(Value::Unset) if cell == shape.varargs => Value::EMPTY_TUPLE,
            argument => argument.copied().unwrap_or(Value::Unset),
        }
    }

    /// Whether its last free attribute takes any number of arguments.
    #[inline]
    pub fn gathers(&self) -> bool {
        self.shape().varargs != 0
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

    /// Dataizes `function` applied to `arguments`.
    #[inline(always)]
    pub fn applied_data(&mut self, function: Value, arguments: &[Value]) -> Outcome {
        if let Some(answer) = self.replayed() {
            return Ok(answer);
        }
        match self.machine.data_of_application(function, arguments) {
            Some(data) => self.answered(data),
            None => self.data_of(|call| call.apply(function, arguments)),
        }
    }

    /// At the start of a turn of `while`, does as many whole turns as need no objects.
    #[inline(always)]
    pub fn skip_turns(&mut self, condition: Value, body: Value, turns: Progress) -> Outcome<()> {
        while self.cursor == self.machine.answers.len() {
            let first = self.step(turns);
            match self.machine.turns(condition, body, first) {
                next if next == first => break,
                next => self.advance(turns, Value::Int(next as i64))?,
            }
        }
        Ok(())
    }

    /// The same as [`Call::data_of`], but the answer is a [`Value::Thrown`] for a classic jump or error that is caught.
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
        self.walked(value, Want::End, Catches::Nothing)
    }

    /// What is wanted among the decoratees of `value`, or a [`Value::Thrown`] for a failure that is caught.
    pub fn walked(&mut self, value: Value, want: Want, catches: Catches) -> Outcome {
        if let Some(answer) = self.replayed() {
            return Ok(answer);
        }
        let value = self.usable(value);
        match if want == Want::End { self.machine.settled(value, 0, quick::DEMANDED) } else { Value::Unset } {
            Value::Unset => self.ask(Request::Dataize(value, want, catches)),
            end => self.answered(end),
        }
    }

    /// Evaluates the `@` that is written in EO for an atom that is a short cut.
    pub fn written_body(&mut self) -> Outcome {
        if let Some(answer) = self.replayed() {
            return Ok(answer);
        }
        let Decoratee::Atom(cell, _) = self.shape().decoratee else { unreachable!("only an atom is called") };
        self.ask(Request::Evaluate(self.shape().cells[cell as usize], self.object))
    }

    /// `value.name`
    pub fn take(&mut self, value: Value, name: &str) -> Outcome {
        if let Some(answer) = self.replayed() {
            return Ok(answer);
        }
        let (value, name) = (self.usable(value), self.machine.program.symbol(name));
        self.ask(Request::Take(value, name))
    }

    /// The free attribute of `value` at `index`, whatever this version calls it.
    pub fn free_attribute(&mut self, value: Value, index: usize) -> Outcome {
        let Value::Object(object) = self.end(value)? else {
            return Err(self.mistyped(value, "an object with free attributes"));
        };
        let shape = self.machine.shape_of(object);
        let name = self.machine.program.name_of_cell(shape, shape.first_free + index).to_owned();
        self.take(Value::Object(object), &name)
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

    /// A copy of the library's formation with that `id`, with arguments. This too is done at once.
    pub fn global(&mut self, id: &str, arguments: &[Value]) -> Outcome {
        let object = self.machine.instantiate_global(id, self.object)?;
        self.machine.fill_with(object, arguments, self.site())?;
        Ok(Value::Object(object))
    }

    /// The elements of a tuple, or of an object that is built like one. They stay lazy.
    pub fn tuple(&mut self, value: Value) -> Outcome<Span> {
        let end = if self.follows(Rule::TypedData) { self.data(value)? } else { self.end(value)? };
        let end = match end {
            Value::Object(_) => self.linked_tuple(end)?,
            Value::Bottom(_) => self.data(end)?,
            _ => end,
        };
        match end {
            Value::Tuple(tuple) => Ok(tuple),
            _ => Err(self.mistyped(end, if self.follows(Rule::TypedData) { "an array" } else { "a tuple" })),
        }
    }

    fn linked_tuple(&mut self, tuple: Value) -> Outcome {
        let (length, [tail, head]) = (self.take(tuple, "length")?, self.machine.tuple_parts()?);
        let length = self.amount(length)?;
        let (rest, heads) = (self.progress(tuple), self.progress(Value::EMPTY_TUPLE));
        while let Value::Tuple(found) = self.state(heads)
            && (found.len() as f64) < length
        {
            let tail = self.take(self.state(rest), &tail)?;
            let head = self.machine.lazy_attribute(self.state(rest), &head);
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
        let is_data = |items: &[Value]| items.iter().all(|item| item.is_scalar());
        let is_done = self.cursor == self.machine.answers.len()
            && self.machine.heap.adjacent(tuple).is_some_and(is_data);
        let done = self.progress(if is_done { Value::Tuple(tuple) } else { Value::EMPTY_TUPLE });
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
