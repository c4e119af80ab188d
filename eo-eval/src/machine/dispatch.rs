//! Dispatch: walking decoratees until one has the attribute.

use eo_syntax::Rule;

use super::lookup::Answer;
use super::{Fault, Frame, Interrupt, Machine, Next, Outcome, Walk};
use crate::code::*;
use crate::failure::FailureKind;
use crate::heap::{HOME, PARENT};
use crate::value::{Pair, Ref, Value};

/// One dispatch in progress: what a [`Frame::Send`] holds.
#[derive(Clone, Copy)]
pub(super) struct Dispatch {
    pub code: CodeId,
    pub env: Ref,
    pub need: Need,
    pub walk: Walk,
    /// The count of effects when it began.
    pub effects: u32,
}

impl Machine {
    /// `value.name`, where `value` may be a thunk.
    pub(crate) fn take(&mut self, value: Value, name: Symbol) -> Outcome {
        let code = self.program.take(name);
        self.take_by(value, code, Need::Object, Walk::default())
    }

    /// The same with the code of a dispatch that has no arguments.
    pub(super) fn take_by(&mut self, value: Value, code: CodeId, need: Need, walk: Walk) -> Outcome {
        self.admit_code();
        let effects = self.effects as u32;
        let wanted = self.program.send(code).need;
        match if self.must_pause() {
            Err(self.suspend(Next::Force(value, wanted)))
        } else {
            self.force(value, wanted)
        } {
            Ok(value) => self.send(value, Dispatch { code, env: 0, need, walk, effects }),
            Err(_) => Err(self.wait(Frame::Send { code, env: 0, need, walk, effects })),
        }
    }

    /// Evaluates the receiver of the dispatch `code`.
    #[inline(always)]
    pub(super) fn receiver(&mut self, code: CodeId, env: Ref, need: Need) -> Outcome {
        if self.must_pause() {
            return Err(self.suspend(Next::Evaluate(code, env, need)));
        }
        let (effects, send) = (self.effects as u32, self.program.send(code));
        match self.evaluate(send.receiver, env, send.need_of_receiver(need)) {
            Err(_) => Err(self.wait_for_receiver(code, env, need, effects)),
            receiver => receiver,
        }
    }

    #[cold]
    pub(super) fn wait_for_receiver(
        &mut self,
        code: CodeId,
        env: Ref,
        need: Need,
        effects: u32,
    ) -> Interrupt {
        self.wait(Frame::Send { code, env, need, walk: Walk::at(self.program.send(code).site), effects })
    }

    /// A dispatch whose walk has not begun.
    #[inline(always)]
    pub(super) fn dispatch(&self, code: CodeId, env: Ref, need: Need, effects: u32) -> Dispatch {
        Dispatch { code, env, need, walk: Walk::at(self.program.send(code).site), effects }
    }

    /// Goes on with a dispatch that has come to `value`.
    #[inline(never)]
    pub(super) fn send(&mut self, value: Value, mut dispatch: Dispatch) -> Outcome {
        let (holder, answer) = self.seek(value, &mut dispatch)?;
        self.end_send(holder, answer, &dispatch)
    }

    /// Ends a dispatch at what [`Machine::seek`] has found.
    #[inline(always)]
    pub(super) fn end_send(&mut self, holder: Value, answer: Answer, dispatch: &Dispatch) -> Outcome {
        let &Send { args, operation, .. } = self.program.send(dispatch.code);
        match (holder, answer) {
            (Value::Object(object), Answer::Cell(cell)) if args.len == 0 => {
                self.attribute(object, cell, dispatch.need, dispatch.code)
            }
            (Value::Object(object), _)
                if operation != Operation::None
                    && let data = self.unwrapped_for(object, operation)
                    && data.is_scalar() =>
            {
                self.send_to_value(data, dispatch)
            }
            (Value::Object(_), _) => self.answer(holder, answer, dispatch),
            _ => self.send_to_value(holder, dispatch),
        }
    }

    /// Walks on to the first object that has an answer or no decoratee, or else to what is no copy of a formation.
    #[inline(always)]
    pub(super) fn seek(&mut self, mut value: Value, dispatch: &mut Dispatch) -> Outcome<(Value, Answer)> {
        while let Value::Object(object) = value {
            let header = self.heap.header(object);
            let next = match self.lookup(header.low(), dispatch.code) {
                Ok(Answer::Private) if header.high() != NOWHERE => {
                    let &Send { name, site, .. } = self.program.send(dispatch.code);
                    self.note_answer(header.low(), dispatch.code);
                    return Ok((value, self.declared(header.low(), name, site).unwrap_or(Answer::Nothing)));
                }
                Ok(Answer::Passes | Answer::Private) => self.pass(
                    object,
                    header,
                    &mut dispatch.walk,
                    self.program.send(dispatch.code).need,
                    false,
                ),
                Ok(answer) => return Ok((value, answer)),
                Err(interrupt) => Err(interrupt),
            };
            value = next.map_err(|_| self.wait_in(dispatch))?;
        }
        Ok((value, Answer::Nothing))
    }

    /// A classic method reads its receiver anew each time, so one that can change must stay an object.
    #[inline(always)]
    pub(super) fn has_changing_receiver(&self, dispatch: &Dispatch) -> bool {
        dispatch.effects != self.effects as u32 && dispatch.walk.hops > 0 && self.mode.model.moves_parent
    }

    #[inline(never)]
    pub(super) fn send_to_value(&mut self, value: Value, dispatch: &Dispatch) -> Outcome {
        let (&Dispatch { code, env, need, .. }, send) = (dispatch, self.program.send(dispatch.code));
        let operation = if self.has_changing_receiver(dispatch) { Operation::None } else { send.operation };
        self.note_receiver(code, value);
        self.operate(operation, value, code, env, need, |machine| {
            machine.send_to_library(value, dispatch, None)
        })
    }

    /// A new copy of the formation in `answer`, with the arguments of the dispatch `code`. It evaluates
    /// nothing. It is [`Value::Unset`] for any other answer, and unless the arguments go one by one.
    #[inline(never)]
    pub(super) fn plain_method(&mut self, holder: Value, answer: Answer, code: CodeId, env: Ref) -> Value {
        let &Send { args, site, .. } = self.program.send(code);
        let Some((layout, parent, given)) = answer.method_of(holder) else { return Value::Unset };
        if !self.takes_plainly(layout, given, args) {
            return Value::Unset;
        }
        let object = self.instantiate(layout, parent, site);
        if given > 0 {
            self.heap.cells.set(object + self.mode.model.outwards + 1, holder);
        }
        self.fill_from(object + self.mode.model.outwards + 1 + given, args, env);
        self.finished(object)
    }

    /// Looks for the attribute in the library's object that plain data stands for. `passed` is the
    /// type that the dispatch has gone through to its bytes, for the message if it fails.
    #[inline(never)]
    pub(super) fn send_to_library(
        &mut self,
        value: Value,
        dispatch: &Dispatch,
        passed: Option<Kind>,
    ) -> Outcome {
        let Some(kind) = Kind::of(value) else { return self.send_to_special(value, dispatch) };
        let name = self.program.send(dispatch.code).name;
        let holder = self.kind_layout(kind).map_err(|_| self.wait_in(dispatch))?;
        if let (Value::EMPTY_TUPLE, Some(empty)) = (value, self.program.layout(holder).empty)
            && self.program.layout(empty).members.contains_key(&name)
        {
            let tuple = Value::Object(self.instantiate(holder, Value::Package(ROOT as usize), NOWHERE));
            let empty = self.instantiate(empty, tuple, NOWHERE);
            return self.send_on(Ok(Value::Object(empty)), dispatch);
        }
        match self.lookup(holder, dispatch.code).map_err(|_| self.wait_in(dispatch))? {
            Answer::Nothing | Answer::Passes => {}
            Answer::Own if name == DECORATEE => {}
            // A copy of a scalar is the scalar.
            Answer::Global(place)
                if let Place { object: Some(global), parent, .. } = self.program.places[place as usize]
                    && let (Some(layout), true) = (global.member.formation, value.is_scalar()) =>
            {
                return self.answer(value, Answer::Function(layout, parent), dispatch);
            }
            answer => {
                self.routines[dispatch.code as usize].holders |= 1 << value.tag();
                return self.answer(value, answer, dispatch);
            }
        }
        match value {
            _ if self.mode.model.has_typed_data && !self.mode.model.has_loose_data => {
                self.absent(value, dispatch, passed)
            }
            Value::Chunk(block) => {
                let bytes = self.read_block(block).map_err(|_| self.wait_in(dispatch))?;
                self.send_to_value(bytes, dispatch)
            }
            Value::True | Value::False | Value::Number(_) | Value::Int(_) | Value::Text(_) => {
                let bytes = self.heap.untyped(value);
                self.send_to_library(bytes, dispatch, Some(kind))
            }
            _ => self.absent(value, dispatch, passed),
        }
    }

    #[cold]
    pub(super) fn wait_in(&mut self, dispatch: &Dispatch) -> Interrupt {
        let &Dispatch { code, env, need, walk, effects } = dispatch;
        self.wait(Frame::Send { code, env, need, walk, effects })
    }

    fn send_on(&mut self, next: Outcome, dispatch: &Dispatch) -> Outcome {
        let next = next.map_err(|_| self.wait_in(dispatch))?;
        self.send(next, *dispatch)
    }

    fn send_to_special(&mut self, value: Value, dispatch: &Dispatch) -> Outcome {
        let &Send { name, site, args, .. } = self.program.send(dispatch.code);
        let failure = match value {
            Value::Package(place) => match self.child(place as PlaceId, name, site) {
                Ok(Some(child)) => {
                    let child = self.global(child, site);
                    return self.applied(child, dispatch);
                }
                Ok(None) if self.program.places[place].object.is_some() => {
                    let object = self.global_object(place as PlaceId, site);
                    return self.send_on(object, dispatch);
                }
                Ok(None) => {
                    let path = joined(&self.program.places[place].path, self.program.name(name));
                    self.interrupt(FailureKind::Invalid, site, format!("there is no object named `{path}`"))
                }
                Err(interrupt) => interrupt,
            },
            Value::Constant(constant) => {
                let attribute = self.attribute_of_constant(constant, name, site);
                return self.applied(attribute, dispatch);
            }
            _ if args.len > 1 && !self.follows(Rule::RecoveryCatches) => {
                self.fault = Some(Fault::Terminated(value, site));
                Interrupt
            }
            _ => return Ok(value),
        };
        self.send_on(Err(failure), dispatch)
    }

    /// A classic constant takes each attribute from its origin once.
    fn attribute_of_constant(&mut self, constant: Ref, name: Symbol, site: Site) -> Outcome {
        if let Value::Tuple(kept) = self.heap.get(constant + 3)
            && let Some(index) =
                (0..kept.len()).step_by(2).find(|&it| self.heap.item(kept, it) == Value::Int(name.into()))
        {
            return Ok(self.heap.item(kept, index + 1));
        }
        let (code, origin) = (self.program.take(name), self.heap.get(constant + 1));
        let attribute = self.take_by(origin, code, Need::Object, Walk::from_constant(constant, site));
        let attribute = attribute.map_err(|_| self.wait(Frame::KeepAttribute { constant, name }))?;
        self.keep_attribute(constant, name, attribute);
        Ok(attribute)
    }

    pub(super) fn keep_attribute(&mut self, constant: Ref, name: Symbol, value: Value) {
        if let Value::Tuple(kept) = self.heap.get(constant + 3) {
            let named = self.heap.with(kept, Value::Int(name.into()));
            let kept = Value::Tuple(self.heap.with(named, value));
            self.heap.store_in(Value::Constant, constant, 3, kept);
        }
    }

    /// Gives the attribute that a dispatch has found the arguments that follow it, if any.
    #[inline(always)]
    fn applied(&mut self, attribute: Outcome, &Dispatch { code, env, .. }: &Dispatch) -> Outcome {
        match attribute {
            _ if self.program.send(code).args.len == 0 => attribute,
            Ok(head) => self.apply(head, code, env),
            Err(_) => Err(self.wait(Frame::Apply { code, env })),
        }
    }

    /// Ends a dispatch at the object, or the plain value, that has an answer to it.
    #[inline(never)]
    pub(super) fn answer(&mut self, holder: Value, answer: Answer, dispatch: &Dispatch) -> Outcome {
        let args = self.program.send(dispatch.code).args;
        match (answer, holder) {
            (Answer::Cell(cell), Value::Object(object)) if args.len == 0 => {
                self.attribute(object, cell, dispatch.need, dispatch.code)
            }
            _ => match self.plain_method(holder, answer, dispatch.code, dispatch.env) {
                Value::Unset => self.answer_rare(holder, answer, dispatch),
                method => Ok(method),
            },
        }
    }

    #[inline(never)]
    fn answer_rare(&mut self, holder: Value, answer: Answer, dispatch: &Dispatch) -> Outcome {
        let &Send { name, args, site, .. } = self.program.send(dispatch.code);
        let need = if args.len == 0 { dispatch.need } else { Need::Object };
        let attribute = match (answer, holder) {
            _ if let Some((layout, parent, given)) = answer.method_of(holder) => {
                let object = self.instantiate(layout, parent, site);
                self.fill_with(object, &[holder][..given], site)?;
                return self.fill(object, given, args, dispatch.env, site);
            }
            (Answer::Cell(cell), _) => {
                let object = if let Value::Object(object) = holder { object } else { self.boxed(holder) };
                self.attribute(object, cell, need, dispatch.code)
            }
            (Answer::Formation(layout, cell), _) => {
                return self.shared_formation(holder, layout, cell, dispatch);
            }
            (Answer::Global(place), _) => match self.global_object(place, site) {
                Ok(function) => self.extended(function, holder),
                Err(_) => Err(self.wait(Frame::Extend { receiver: crate::heap::Packed::new(holder) })),
            },
            (Answer::Own, _) if name == VERTEX => self.vertex(holder),
            (Answer::Own, Value::Object(object)) => match name {
                DECORATEE => self.decoratee(object, need, true),
                HOME_NAME => self.force(self.heap.get(object + HOME), need),
                _ => self.force(self.heap.get(object + PARENT), need),
            },
            (Answer::Own, _) => Ok(Value::Package(ROOT as usize)),
            _ => return self.absent(holder, dispatch, None),
        };
        self.applied(attribute, dispatch)
    }

    pub(super) fn extended(&mut self, function: Value, receiver: Value) -> Outcome {
        self.apply_to(function, &[receiver], NOWHERE)
    }

    /// In classic EO a formation is copied only by an application, and its `^` is the object that
    /// it was asked of, not its holder.
    fn shared_formation(
        &mut self,
        holder: Value,
        layout: LayoutId,
        cell: u32,
        dispatch: &Dispatch,
    ) -> Outcome {
        let &Send { args, site, .. } = self.program.send(dispatch.code);
        let parent = dispatch.walk.start().filter(|_| self.mode.model.moves_parent).unwrap_or(holder);
        if let (Value::Object(object), 1.., 0) = (holder, cell, args.len) {
            if self.heap.get(object + cell as usize).is_unset() {
                let made = Value::Object(self.instantiate(layout, holder, site));
                self.heap.store(object, cell as usize, made);
            }
            let kept = self.heap.get(object + cell as usize);
            if let (Value::Object(kept), true) = (kept, parent != holder) {
                self.act()?;
                self.heap.store(kept, PARENT, parent);
            }
            return Ok(kept);
        }
        let object = self.instantiate(layout, holder, site);
        self.heap.cells.set(object + PARENT, parent);
        self.fill_new(object, 0, args, dispatch.env, site)
    }

    /// Classic `.<`: equal data has one number, and each other object has its own.
    fn vertex(&mut self, value: Value) -> Outcome {
        use std::hash::BuildHasher;
        self.act()?;
        self.last_identifier += 1;
        let fresh = self.last_identifier as i64;
        Ok(Value::Int(match value {
            Value::Object(object) => *self.heap.vertices.entry(object).or_insert(fresh),
            Value::Tuple(_) => fresh,
            _ if self.mode.model.has_loose_data => fresh,
            _ => {
                let key = (Kind::of(value).map(|kind| kind as u8), self.heap.view(value).to_vec());
                (rustc_hash::FxBuildHasher.hash_one(key) >> 2 | 1 << 61) as i64
            }
        }))
    }

    /// Ends a dispatch that found nothing: a failure in classic EO, and `T` in current EO.
    #[cold]
    fn absent(&mut self, last: Value, dispatch: &Dispatch, passed: Option<Kind>) -> Outcome {
        let &Send { name, site, .. } = self.program.send(dispatch.code);
        let layout = match (dispatch.walk.start().unwrap_or(last), last) {
            (Value::Object(object), _) if !self.program.is_built_in(self.layout_of(object)) => {
                Some(self.heap.header(object).low())
            }
            (_, Value::Object(object)) => Some(self.heap.header(object).low()),
            _ => passed.or(Kind::of(last)).and_then(|kind| self.kinds[kind as usize]),
        };
        let bottom = self.missing(site, layout.unwrap_or_default(), name);
        self.send_on(bottom, dispatch)
    }

    /// A free attribute that was given no argument.
    #[cold]
    pub(super) fn vacant(&mut self, object: Ref, cell: u32, used_by: CodeId) -> Outcome {
        let (header, layout) = (self.heap.header(object), self.layout_of(object));
        if cell as usize == layout.varargs {
            return Ok(Value::EMPTY_TUPLE);
        }
        let name =
            layout.members.iter().find(|(_, member)| member.cell == cell).map_or(DECORATEE, |it| *it.0);
        let site = if header.high() == NOWHERE { self.site_of(used_by) } else { header.high() };
        self.missing(site, header.low(), name)
    }

    fn missing(&mut self, site: Site, layout: LayoutId, name: Symbol) -> Outcome {
        let bottom = self.bottom(site, Value::Unset, Value::Header(Pair::new(layout, name)));
        if self.mode.model.fails_at_once {
            self.fault = Some(Fault::Terminated(bottom, site));
            return Err(Interrupt);
        }
        Ok(bottom)
    }

    /// A name from outside an unnamed formation: current EO looks for it in the `^` of the formation.
    pub(super) fn outer(&mut self, env: Ref, up: u32, take: CodeId, need: Need, code: CodeId) -> Outcome {
        let (mut holder, name) = (Value::Object(env), self.program.send(take).name);
        for _ in 0..up {
            holder = if let Value::Object(object) = holder { self.heap.get(object + PARENT) } else { holder };
        }
        let is_stranger =
            |layout: &Layout| self.program.is_built_in(layout) && !layout.members.contains_key(&name);
        if !matches!(holder, Value::Object(object) if !is_stranger(self.layout_of(object))) {
            let message = format!(
                "`{}` cannot be seen from a formation that has no name, whose `^` is the object that takes it: \
                 end the formation's line with `>>`",
                self.program.name(name)
            );
            return Err(self.interrupt(FailureKind::Program, self.site_of(code), message));
        }
        self.take_by(holder, take, need, Walk::at(self.site_of(code)))
    }
}
