//! What an atom can ask of the machine.

mod results;
mod typed;

use eo_syntax::Rule;

use super::{Catches, Function, Interrupt, Machine, Next, Outcome, Want};
use crate::code::{Decoratee, Layout, NOWHERE, Need, Site};
use crate::heap::{HOME, PARENT};
use crate::value::{Ref, Span, Value};

/// One run of an atom.
///
/// An atom is a plain function that asks the machine questions, such as [`Call::data`]. A question
/// may end in [`Interrupt`], when the evaluator leaves the native stack. The machine then finds the
/// answer, and the atom is *run again from its start*; each question it asked before gets the same
/// answer at once. So an atom must
///
/// - ask the same questions in the same order each time,
/// - have its effects after its last question, or inside [`Call::once`],
/// - keep the state of a long loop in a [`Progress`], so that it does not start over.
pub(crate) struct Call<'a> {
    pub machine: &'a mut Machine,
    /// The copy of the atom that is run.
    pub object: Ref,
    /// The cells of its first argument and of its second, and the end of them all.
    arguments: [Ref; 3],
    /// Where the answer to the next question is, or will be.
    cursor: usize,
    /// Nobody has asked for the result yet, so it must be small.
    is_early: bool,
    /// The failures that the question which was interrupted takes for an answer.
    pub(super) catches: Catches,
}

/// A value that outlives the runs of an atom.
#[derive(Clone, Copy)]
pub(crate) struct Progress(usize);

/// The atom's own attributes. They are lazy: pass them to a question.
impl<'a> Call<'a> {
    #[inline(always)]
    pub fn new(machine: &'a mut Machine, object: Ref, answers: usize) -> Call<'a> {
        let layout = machine.layout_of(object);
        let [first, second] = layout.argument_cells();
        let arguments = [first, second, layout.first_bound].map(|cell| object + cell);
        Call { machine, object, arguments, cursor: answers, is_early: false, catches: Catches::Nothing }
    }

    #[inline(always)]
    pub fn early(self) -> Call<'a> {
        Call { is_early: true, ..self }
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
        self.machine.heap.get(self.object + PARENT)
    }

    /// The object that the atom is declared in.
    pub fn home(&self) -> Value {
        self.machine.heap.get(self.object + if self.machine.mode.model.has_home { HOME } else { PARENT })
    }

    /// The free attribute at `index`; a tuple for `x...`, and [`Value::Unset`] if it has no argument.
    #[inline(always)]
    pub fn argument(&self, index: usize) -> Value {
        let [first, second, end] = self.arguments;
        let cell = if index == 0 { first } else { second + index - 1 };
        match if cell < end { self.machine.heap.get(cell) } else { Value::Unset } {
            Value::Unset if cell - self.object == self.layout().varargs => Value::EMPTY_TUPLE,
            argument => argument,
        }
    }

    /// Whether its last free attribute takes any number of arguments.
    #[inline]
    pub fn gathers(&self) -> bool {
        self.layout().varargs != 0
    }

    #[inline]
    pub fn layout(&self) -> &Layout {
        self.machine.layout_of(self.object)
    }

    #[inline]
    pub fn site(&self) -> Site {
        self.machine.heap.header(self.object).high()
    }

    /// An argument in a form that can be evaluated, stored or returned.
    #[inline]
    pub fn usable(&mut self, value: Value) -> Value {
        match value {
            Value::Orphan(layout) => self.machine.adopt(layout, self.this()),
            Value::Unset => self.unbound(),
            _ => value,
        }
    }

    #[cold]
    fn unbound(&mut self) -> Value {
        let (layout, heap) = (self.layout(), &self.machine.heap);
        let cell =
            (layout.first_free..layout.first_bound).find(|&cell| heap.get(self.object + cell).is_unset());
        let name = cell.map_or("?", |cell| self.machine.program.name_of_cell(layout, cell));
        let message = self.machine.program.lacks_argument(layout, name);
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
    fn ask(&mut self, question: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        match self.replayed() {
            Some(answer) => Ok(answer),
            None => question(self).and_then(|answer| self.answered(answer)),
        }
    }

    /// Whether no question has been answered that it has yet to ask.
    #[inline(always)]
    pub fn is_first_run(&self) -> bool {
        self.cursor == self.machine.answers.len()
    }

    /// Does `work`, which asks no question, in the first run only, and remembers what it made.
    #[inline]
    pub fn once(&mut self, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        self.ask(work)
    }

    /// Dataizes `value`: a scalar, or in classic EO also a tuple.
    #[inline(always)]
    pub fn data(&mut self, value: Value) -> Outcome {
        // Replay needs every answer, for by then a collection may have turned a thunk into its data.
        let known = self.machine.heap.known(value);
        if known.is_scalar() && self.is_first_run() { self.answered(known) } else { self.any_data(value) }
    }

    #[inline(never)]
    fn any_data(&mut self, value: Value) -> Outcome {
        if let (Value::Object(object), true) = (self.machine.heap.known(value), self.is_first_run()) {
            let known = self.machine.known_end(object);
            if known.is_scalar() {
                return self.answered(known);
            } else if let Some(data) = self.machine.data_in_variable(object)? {
                return self.answered(data);
            }
        }
        self.data_of(|_| Ok(value))
    }

    /// Dataizes what `make` makes, which it does only when there is no answer yet.
    #[inline(always)]
    pub fn data_of(&mut self, make: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        self.attempt(Catches::Nothing, make)
    }

    /// The same, where that is a new copy which nothing keeps.
    #[inline(always)]
    pub fn data_of_new(&mut self, make: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        self.ask(|call| make(call).and_then(|copy| call.machine.data_of_new(copy)))
    }

    /// Dataizes `function` applied to `arguments`.
    #[inline(always)]
    pub fn applied_data(&mut self, function: Value, arguments: &[Value]) -> Outcome {
        self.data_of(|call| call.apply(function, arguments))
    }

    /// An evaluated object, ready for many applications to `count` arguments in this run of the atom.
    #[inline(always)]
    pub fn function(&self, head: Value, count: usize) -> Function {
        self.machine.function_of(head, count, NOWHERE)
    }

    /// The same as [`Call::applied_data`], as the only question of one step of a loop. Its answer is not
    /// kept, so nothing that can be interrupted may come before [`Call::remember`] or [`Call::advance`].
    #[inline(always)]
    pub fn step_data(&mut self, function: &Function, arguments: &[Value]) -> Outcome {
        if !self.is_first_run() {
            return Ok(self.machine.answers.pop().unwrap_or(Value::Unset));
        }
        let object = self.machine.apply_function(function, arguments)?;
        self.machine.data_of(object)
    }

    /// The same as [`Call::data_of`], but the answer is a [`Value::Thrown`] for a classic jump or error that is caught.
    #[inline(always)]
    pub fn attempt(&mut self, catches: Catches, make: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        if let Some(answer) = self.replayed() {
            return Ok(answer);
        }
        let value = make(self)?;
        let data = self.walk(value, Want::Data, catches)?;
        self.answered(data)
    }

    #[inline(always)]
    fn walk(&mut self, value: Value, want: Want, catches: Catches) -> Outcome {
        let value = self.usable(value);
        self.machine.walk_for(value, want).inspect_err(|_| self.catches = catches)
    }

    /// Evaluates `value` to an object, and does not dataize it.
    #[inline]
    pub fn evaluated(&mut self, value: Value) -> Outcome {
        self.ask(|call| {
            let value = call.usable(value);
            call.machine.force(value, Need::Object)
        })
    }

    /// What the decoratees of `value` end in: data, the terminator, or an object with no `@`.
    pub fn end(&mut self, value: Value) -> Outcome {
        self.walked(value, Want::End, Catches::Nothing)
    }

    /// What is wanted among the decoratees of `value`, or a [`Value::Thrown`] for a failure that is caught.
    pub fn walked(&mut self, value: Value, want: Want, catches: Catches) -> Outcome {
        self.ask(|call| call.walk(value, want, catches))
    }

    /// Evaluates the `@` that is written in EO for an atom that is a short cut.
    pub fn written_body(&mut self) -> Outcome {
        let Decoratee::Atom(cell, _) = self.layout().decoratee else {
            unreachable!("only an atom is called")
        };
        self.ask(|call| call.machine.evaluate(call.layout().cells[cell as usize], call.object, Need::Object))
    }

    /// `value.name`
    pub fn take(&mut self, value: Value, name: &str) -> Outcome {
        self.ask(|call| {
            let (value, name) = (call.usable(value), call.machine.program.symbol(name));
            call.machine.take(value, name)
        })
    }

    /// The free attribute of `value` at `index`, whatever this version calls it.
    pub fn free_attribute(&mut self, value: Value, index: usize) -> Outcome {
        let Value::Object(object) = self.end(value)? else {
            return Err(self.mistyped(value, "an object with free attributes"));
        };
        let layout = self.machine.layout_of(object);
        let name = self.machine.program.name_of_cell(layout, layout.first_free + index).to_owned();
        self.take(Value::Object(object), &name)
    }

    /// `value.as-bytes` dataized; or `value` itself, where that is plain data with the same bytes.
    pub fn as_bytes(&mut self, value: Value) -> Outcome {
        self.ask(|call| {
            let value = call.usable(call.machine.heap.known(value));
            call.machine.bytes_of(value)
        })
    }

    /// `function argument…`, where `function` is evaluated. This is no question: it is done at once.
    #[inline(always)]
    pub fn apply(&mut self, function: Value, arguments: &[Value]) -> Outcome {
        self.machine.apply_to(function, arguments, NOWHERE)
    }

    /// A copy of the library's formation with that `id`, with arguments. This too is done at once.
    #[inline(always)]
    pub fn global(&mut self, id: &'static str, arguments: &[Value]) -> Outcome {
        let object = self.machine.instantiate_global(id, self.object)?;
        self.machine.fill_with(object, arguments, self.site())?;
        Ok(Value::Object(object))
    }

    /// The same with `data` for its one argument. A copy that decorates that has its `@` computed.
    #[inline(always)]
    pub fn global_around(&mut self, id: &'static str, data: Value) -> Outcome {
        let object = self.machine.instantiate_global(id, self.object)?;
        let layout @ &Layout { first_free, last_cell, .. } = self.machine.layout_of(object);
        if self.machine.program.decorates_argument(layout) {
            self.machine.heap.cells.set(object + first_free, data);
            self.machine.heap.cells.set(object + last_cell as usize, data);
        } else {
            self.machine.fill_with(object, &[data], self.site())?;
        }
        Ok(Value::Object(object))
    }

    /// The elements of a tuple, or of an object that is built like one. They stay lazy.
    #[inline(always)]
    pub fn tuple(&mut self, value: Value) -> Outcome<Span> {
        match value {
            Value::Tuple(tuple) if self.is_first_run() => self.answered(value).map(|_| tuple),
            _ => self.any_tuple(value),
        }
    }

    #[inline(never)]
    fn any_tuple(&mut self, value: Value) -> Outcome<Span> {
        let end = if self.machine.mode.model.has_typed_data { self.data(value)? } else { self.end(value)? };
        let end = match end {
            Value::Object(_) => self.linked_tuple(end)?,
            Value::Bottom(_) => self.data(end)?,
            _ => end,
        };
        match end {
            Value::Tuple(tuple) => Ok(tuple),
            _ => Err(self
                .mistyped(end, if self.machine.mode.model.has_typed_data { "an array" } else { "a tuple" })),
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
            Ok(Value::Tuple(call.machine.heap.reversed(found)))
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
        let is_done = self.is_first_run() && !self.machine.heap.has_item(tuple, |item| !item.is_scalar());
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
        self.machine.turns = self.machine.turns.wrapping_add(1);
        if self.machine.turns.is_multiple_of(1024) {
            self.machine.check_time()?;
            self.machine.made(state);
        }
        if self.machine.must_pause() {
            return Err(self.again());
        }
        Ok(())
    }

    /// Lets the machine check its limits, and run the atom again.
    pub fn again(&mut self) -> Interrupt {
        self.machine.suspend(Next::Again)
    }
}
