//! Walking decoratees: for an attribute (dispatch), and for data (dataization).

use eo_syntax::Rule;

use super::{Fault, Frame, Machine, Next, Outcome, Walk, Want};
use crate::code::*;
use crate::failure::FailureKind;
use crate::heap::{CONSTANT_HEADER, HOME, PARENT};
use crate::value::{Pair, Ref, Value};

/// After this many hops a walk lets go of its start, so that the steps behind it can be freed.
pub(super) const REMEMBERED_HOPS: u32 = 1000;

impl Machine {
    /// One step of the dataization on top of the stack, which has come to `value`.
    #[inline(always)]
    pub(super) fn dataize(&mut self, value: Value, want: Want) -> Next {
        match value {
            Value::Object(object) if want == Want::Data => self.pass(object, true),
            _ if value.is_scalar() => {
                self.stack.pop();
                Next::Return(value)
            }
            _ => self.dataize_rare(value, want),
        }
    }

    #[inline(never)]
    fn dataize_rare(&mut self, value: Value, want: Want) -> Next {
        let end = match value {
            Value::Object(object) => {
                let shape = self.shape_of(object);
                let typed = want == Want::Typed && crate::render::is_data_type(&shape.id);
                if !typed && !matches!(shape.decoratee, Decoratee::None) {
                    return self.pass(object, true);
                }
                value
            }
            Value::Chunk(block) => match self.read_block(block) {
                Ok(bytes) => bytes,
                Err(_) => return Next::Fail,
            },
            Value::Constant(constant) => match self.heap.cells[constant + 2] {
                Value::Unset => {
                    if want == Want::Data {
                        let dataize = self.stack[self.stack.len() - 1];
                        self.replace_top(Frame::KeepData { constant });
                        self.stack.push(dataize);
                    }
                    return Next::Return(self.heap.cells[constant + 1]);
                }
                data => data,
            },
            Value::Package(place) if want == Want::Data || self.program.places[place].object.is_some() => {
                return self.global_object(place as PlaceId, NOWHERE);
            }
            Value::Bottom(_) if want != Want::End => {
                self.fault = Some(Fault::Terminated(value, NOWHERE));
                return Next::Fail;
            }
            Value::Tuple(_) if want == Want::Data && !self.follows(Rule::TypedData) => {
                return self.fail(
                    FailureKind::Program,
                    NOWHERE,
                    "a tuple has no data: take an element of it",
                );
            }
            _ => value,
        };
        self.stack.pop();
        Next::Return(end)
    }

    pub(crate) fn read_block(&mut self, block: u64) -> Outcome {
        match self.heap.snapshot(block, &mut self.effects) {
            Some(bytes) => Ok(bytes),
            None => Err(self.interrupt(FailureKind::Program, NOWHERE, super::unwind::FREED)),
        }
    }

    /// Moves the walk on top of the stack from `object` to its decoratee.
    #[inline(always)]
    fn pass(&mut self, object: Ref, dataizing: bool) -> Next {
        let header = self.heap.header(object);
        if let Some(walk) = self.walk() {
            if walk.hops == 0 && walk.origin == 0 {
                walk.origin = object;
            }
            if header.high() != NOWHERE && dataizing {
                walk.site = header.high();
            }
            walk.hops += 1;
            if walk.hops % REMEMBERED_HOPS == 0 {
                return self.long_walk(object, dataizing);
            }
        }
        self.onwards(object, header.low(), dataizing)
    }

    /// The walk on top of the stack.
    #[inline(always)]
    pub(super) fn walk(&mut self) -> Option<&mut Walk> {
        match self.stack.last_mut() {
            Some(Frame::Dataize { walk, .. } | Frame::Send { walk, .. }) => Some(walk),
            _ => None,
        }
    }

    /// The decoratee of `object` for the walk on top of the stack, which may be spared some steps.
    #[inline(always)]
    fn onwards(&mut self, object: Ref, shape: ShapeId, dataizing: bool) -> Next {
        if let Decoratee::Attribute(cell) = self.program.shape(shape).decoratee
            && self.heap.cells[object + cell as usize].is_unset()
            && let Some(end) = self.leap(object, shape)
        {
            self.heap.cells[object + cell as usize] = end;
            return Next::Return(end);
        }
        self.decoratee(object, shape, dataizing)
    }

    #[inline(always)]
    fn decoratee(&mut self, object: Ref, shape: ShapeId, dataizing: bool) -> Next {
        match self.program.shape(shape).decoratee {
            Decoratee::Attribute(cell) => self.attribute(object, cell, NOWHERE),
            Decoratee::Atom(cell, atom) => self.enter_atom(object, cell, atom, dataizing),
            Decoratee::Formation(shape) => Next::Return(self.adopt(shape as usize, Value::Object(object))),
            Decoratee::Variable => {
                self.effects += 1;
                self.attribute(object, self.program.shape(shape).first_free as u32, NOWHERE)
            }
            Decoratee::None => self.no_data(object),
        }
    }

    #[cold]
    fn no_data(&mut self, object: Ref) -> Next {
        let message =
            format!("`{}` has no data: it has no `@` to decorate", self.shape_of(object).short_name());
        self.fail(FailureKind::Program, self.heap.header(object).high(), message)
    }

    /// Ends a walk that goes round in a circle, or on for ever.
    #[cold]
    fn long_walk(&mut self, mut object: Ref, dataizing: bool) -> Next {
        let keeps_origin = self.follows(Rule::MovingParent) && !dataizing;
        if let Some(walk) = self.walk() {
            walk.origin = if keeps_origin { walk.origin } else { 0 };
            let (hops, site) = (walk.hops, walk.site);
            let mut later =
                std::iter::successors(self.known_decoratee(object), |&it| self.known_decoratee(it));
            if hops.is_multiple_of(REMEMBERED_HOPS << (hops / REMEMBERED_HOPS).ilog2())
                && later.by_ref().take(hops as usize).any(|later| later == object)
            {
                let message = format!("`{}` decorates itself", self.shape_of(object).short_name());
                return self.fail(FailureKind::Program, site, message);
            }
            if hops > self.limits.chain {
                let message = format!("the recursion does not end: it has taken {} steps", self.limits.chain);
                return self.fail(FailureKind::Runaway, site, message);
            }
        }
        match self.pause(&mut object) {
            Ok(()) => self.onwards(object, self.heap.header(object).low(), dataizing),
            Err(_) => Next::Fail,
        }
    }

    /// The decoratee of `object`, if that is an object and is already computed.
    pub(crate) fn known_decoratee(&self, object: Ref) -> Option<Ref> {
        let (Decoratee::Attribute(cell) | Decoratee::Atom(cell, _)) = self.shape_of(object).decoratee else {
            return None;
        };
        match self.heap.known(self.heap.cells[object + cell as usize]) {
            Value::Object(next) => Some(next),
            _ => None,
        }
    }

    /// One step of the dispatch on top of the stack, which has come to `value`.
    #[inline(always)]
    pub(super) fn send(&mut self, value: Value, code: CodeId, env: Ref) -> Next {
        let Code::Send(send) = self.program.code[code as usize] else {
            unreachable!("only a dispatch sends")
        };
        let Value::Object(object) = value else { return self.send_to_value(value, &send, code, env) };
        let shape = self.shape_of(object);
        let lacks = send.operation != Operation::None && shape.operations & send.operation.bit() == 0;
        if lacks && !matches!(shape.decoratee, Decoratee::None) {
            return self.pass(object, false);
        }
        self.send_to_object(object, &send, code, env)
    }

    #[inline(never)]
    fn send_to_object(&mut self, object: Ref, send: &Send, code: CodeId, env: Ref) -> Next {
        let (shape, value) = (self.shape_of(object), Value::Object(object));
        if let Some(&member) = shape.members.get(&send.name)
            && !(send.name == DECORATEE && matches!(shape.decoratee, Decoratee::Variable))
        {
            return self.take_member(value, member, send, code, env);
        }
        let (holder, decorates) =
            (self.heap.header(object).low(), !matches!(shape.decoratee, Decoratee::None));
        match send.name {
            DECORATEE if decorates => {
                self.await_head(send, code, env);
                self.decoratee(object, self.heap.header(object).low(), true)
            }
            PARENT_NAME | HOME_NAME => {
                self.await_head(send, code, env);
                self.force(self.heap.cells[object + if send.name == HOME_NAME { HOME } else { PARENT }])
            }
            VERTEX => self.vertex(value, send, code, env),
            _ => match self.extend(value, holder, send, code, env) {
                Some(next) => next,
                None if decorates => self.pass(object, false),
                None => self.absent(value, send),
            },
        }
    }

    #[inline(never)]
    fn send_to_value(&mut self, value: Value, send: &Send, code: CodeId, env: Ref) -> Next {
        let Some(kind) = Kind::of(value) else { return self.send_to_special(value, send, code, env) };
        // A classic method reads its receiver anew each time, so a changing one must stay an object.
        let changes = self.follows(Rule::MovingParent)
            && matches!(self.stack.last(), Some(&Frame::Send { effects, .. }) if effects != self.effects as u32);
        if send.operation != Operation::None
            && !changes
            && let Some(next) = self.operate_directly(send, value, env)
        {
            self.stack.pop();
            return next;
        }
        let Ok(holder) = self.kind_shape(kind) else { return Next::Fail };
        let shape = self.program.shape(holder);
        if let (Value::EMPTY_TUPLE, Some(empty)) = (value, shape.empty)
            && self.program.shape(empty).members.contains_key(&send.name)
        {
            let tuple = Value::Object(self.instantiate(holder, Value::Package(ROOT as usize), NOWHERE));
            return Next::Return(Value::Object(self.instantiate(empty, tuple, NOWHERE)));
        } else if let Some(&member) = shape.members.get(&send.name) {
            return self.take_member(value, member, send, code, env);
        }
        match send.name {
            PARENT_NAME | HOME_NAME => {
                self.await_head(send, code, env);
                return Next::Return(Value::Package(ROOT as usize));
            }
            VERTEX => return self.vertex(value, send, code, env),
            _ => {}
        }
        if let Some(next) = self.extend(value, holder, send, code, env) {
            return next;
        }
        match value {
            _ if self.follows(Rule::TypedData) && !self.follows(Rule::LooseData) => self.absent(value, send),
            Value::Chunk(block) => self.read_block(block).into(),
            Value::True | Value::False | Value::Number(_) | Value::Int(_) | Value::Text(_) => {
                self.remember_receiver(kind);
                Next::Return(self.heap.untyped(value))
            }
            _ => self.absent(value, send),
        }
    }

    /// Notes the type that a dispatch passes through to its bytes, for the message if it fails.
    fn remember_receiver(&mut self, kind: Kind) {
        if let Some(Frame::Send { effects, .. }) = self.stack.last_mut() {
            *effects = u32::MAX - kind as u32;
        }
    }

    fn send_to_special(&mut self, value: Value, send: &Send, code: CodeId, env: Ref) -> Next {
        match value {
            Value::Package(place) => match self.child(place as PlaceId, send.name, send.site) {
                Ok(Some(child)) => {
                    self.await_head(send, code, env);
                    self.global(child, send.site)
                }
                Ok(None) if self.program.places[place].object.is_some() => {
                    self.global_object(place as PlaceId, send.site)
                }
                Ok(None) => {
                    let path = crate::compile::joined(
                        &self.program.places[place].path,
                        self.program.name(send.name),
                    );
                    self.fail(FailureKind::Invalid, send.site, format!("there is no object named `{path}`"))
                }
                Err(_) => Next::Fail,
            },
            Value::Constant(constant) => {
                self.await_head(send, code, env);
                if let Some(kept) = self.kept_attribute(constant, send.name) {
                    return Next::Return(kept);
                }
                let (code, walk) =
                    (self.program.take(send.name), Walk { origin: constant, hops: 0, site: send.site });
                self.stack.push(Frame::KeepAttribute { constant, name: send.name });
                self.stack.push(Frame::Send { code, env: 0, walk, effects: self.effects as u32 });
                Next::Return(self.heap.cells[constant + 1])
            }
            _ if send.args.len > 1 && !self.follows(Rule::RecoveryCatches) => {
                self.fault = Some(Fault::Terminated(value, send.site));
                Next::Fail
            }
            _ => {
                self.stack.pop();
                Next::Return(value)
            }
        }
    }

    fn kept_attribute(&mut self, constant: Ref, name: Symbol) -> Option<Value> {
        let Value::Tuple(kept) = self.heap.cells[constant + 3] else { return None };
        let index =
            (0..kept.len()).step_by(2).find(|&it| self.heap.item(kept, it) == Value::Int(name.into()))?;
        Some(self.heap.item(kept, index + 1))
    }

    pub(super) fn keep_attribute(&mut self, constant: Ref, name: Symbol, value: Value) {
        if let Value::Tuple(kept) = self.heap.cells[constant + 3] {
            let named = self.heap.with(kept, Value::Int(name.into()));
            self.heap.cells[constant + 3] = Value::Tuple(self.heap.with(named, value));
        }
    }

    fn replace_top(&mut self, frame: Frame) {
        self.stack.pop();
        self.stack.push(frame);
    }

    /// Ends the dispatch on top of the stack: the next value is the attribute.
    fn await_head(&mut self, send: &Send, code: CodeId, env: Ref) {
        self.stack.pop();
        if send.args.len > 0 {
            self.stack.push(Frame::Apply { code, env });
        }
    }

    /// Ends a dispatch at the object, or the plain value, that has the attribute.
    #[inline(always)]
    fn take_member(&mut self, holder: Value, member: Member, send: &Send, code: CodeId, env: Ref) -> Next {
        let Some(shape) = member.formation else {
            self.await_head(send, code, env);
            let object = if let Value::Object(object) = holder { object } else { self.boxed(holder) };
            return self.attribute(object, member.cell, code);
        };
        // In classic EO the `^` of an attribute is the object that it was asked of, not its holder.
        let parent = match self.stack.pop() {
            Some(Frame::Send { walk, .. }) if self.follows(Rule::MovingParent) && walk.origin != 0 => {
                self.node_at(walk.origin)
            }
            _ => holder,
        };
        if let Value::Object(object) = holder
            && member.cell != 0
            && send.args.len == 0
        {
            let cell = object + member.cell as usize;
            if self.heap.cells[cell].is_unset() {
                self.heap.cells[cell] = Value::Object(self.instantiate(shape, holder, send.site));
            }
            if let Value::Object(kept) = self.heap.cells[cell]
                && parent != holder
            {
                self.heap.cells[kept + PARENT] = parent;
            }
            return Next::Return(self.heap.cells[cell]);
        }
        let object = self.instantiate(shape, holder, send.site);
        self.heap.cells[object + PARENT] = parent;
        self.fill(object, 0, send.args, env, send.site).into()
    }

    /// The object or the constant that starts at `node`.
    pub(crate) fn node_at(&self, node: Ref) -> Value {
        if self.heap.header(node) == CONSTANT_HEADER { Value::Constant(node) } else { Value::Object(node) }
    }

    /// Ends a dispatch with an object of a package that serves as a method of `holder`.
    #[inline(always)]
    fn extend(
        &mut self,
        receiver: Value,
        holder: ShapeId,
        send: &Send,
        code: CodeId,
        env: Ref,
    ) -> Option<Next> {
        let Ok(found) = self.method_place(holder, send.name, send.site) else { return Some(Next::Fail) };
        let place = found?;
        let Place { object, parent, .. } = self.program.places[place as usize];
        let Some(shape) = object?.member.formation else {
            self.await_head(send, code, env);
            self.answers.push(receiver);
            self.stack.push(Frame::Extend);
            return Some(self.global_object(place, send.site));
        };
        self.stack.pop();
        if self.program.units[self.program.shape(shape).unit].source.gets_parent() {
            let object = self.instantiate(shape, receiver, send.site);
            return Some(self.fill(object, 0, send.args, env, send.site).into());
        }
        let object = self.instantiate(shape, Value::Package(parent as usize), send.site);
        let filled = self.fill_with(object, &[receiver], send.site);
        Some(filled.and_then(|()| self.fill(object, 1, send.args, env, send.site)).into())
    }

    /// Classic `.<`: equal data has one number, and each other object has its own.
    fn vertex(&mut self, value: Value, send: &Send, code: CodeId, env: Ref) -> Next {
        use std::hash::BuildHasher;
        self.await_head(send, code, env);
        self.last_identifier += 1;
        let fresh = self.last_identifier as i64;
        Next::Return(Value::Int(match value {
            Value::Object(object) => *self.heap.vertices.entry(object).or_insert(fresh),
            Value::Tuple(_) => fresh,
            _ if self.follows(Rule::LooseData) => fresh,
            _ => {
                let key = (Kind::of(value).map(|kind| kind as u8), self.heap.view(value).to_vec());
                (rustc_hash::FxBuildHasher.hash_one(key) >> 2 | 1 << 61) as i64
            }
        }))
    }

    /// Ends a dispatch that found nothing: a failure in classic EO, and `T` in current EO.
    #[cold]
    fn absent(&mut self, last: Value, send: &Send) -> Next {
        let Some(&Frame::Send { walk, effects, .. }) = self.stack.last() else { return Next::Fail };
        let passed = Kind::ALL.into_iter().find(|&kind| effects == u32::MAX - kind as u32);
        let shape = match (if walk.origin == 0 { last } else { self.node_at(walk.origin) }, last) {
            (Value::Object(object), _) if !self.program.is_built_in(self.shape_of(object)) => {
                Some(self.heap.header(object).low())
            }
            (_, Value::Object(object)) => Some(self.heap.header(object).low()),
            _ => passed.or(Kind::of(last)).and_then(|kind| self.kinds[kind as usize]),
        };
        let absence = Value::Header(Pair::new(shape.unwrap_or_default(), send.name));
        let bottom = self.bottom(send.site, Value::Unset, absence);
        if self.follows(Rule::ImmediateFailures) {
            self.fault = Some(Fault::Terminated(bottom, send.site));
            return Next::Fail;
        }
        Next::Return(bottom)
    }

    /// A free attribute that was given no argument.
    #[cold]
    pub(super) fn vacant(&mut self, object: Ref, cell: u32, used_by: CodeId) -> Next {
        let (header, shape) = (self.heap.header(object), self.shape_of(object));
        if cell as usize == shape.varargs {
            return Next::Return(Value::EMPTY_TUPLE);
        }
        let name = shape.members.iter().find(|(_, member)| member.cell == cell).map_or(DECORATEE, |it| *it.0);
        let site = if header.high() == NOWHERE { self.site_of(used_by) } else { header.high() };
        let bottom = self.bottom(site, Value::Unset, Value::Header(Pair::new(header.low(), name)));
        if self.follows(Rule::ImmediateFailures) {
            self.fault = Some(Fault::Terminated(bottom, site));
            return Next::Fail;
        }
        Next::Return(bottom)
    }

    /// A name from outside an unnamed formation: current EO looks for it in the `^` of the formation.
    pub(super) fn outer(&mut self, env: Ref, up: u32, name: Symbol, site: Site) -> Next {
        let mut holder = Value::Object(env);
        for _ in 0..up {
            holder =
                if let Value::Object(object) = holder { self.heap.cells[object + PARENT] } else { holder };
        }
        let is_stranger =
            |shape: &Shape| self.program.is_built_in(shape) && !shape.members.contains_key(&name);
        if !matches!(holder, Value::Object(object) if !is_stranger(self.shape_of(object))) {
            let message = format!(
                "`{}` cannot be seen from a formation that has no name, whose `^` is the object that takes it: \
                 end the formation's line with `>>`",
                self.program.name(name)
            );
            return self.fail(FailureKind::Program, site, message);
        }
        let (code, walk) = (self.program.take(name), Walk { site, ..Walk::default() });
        self.stack.push(Frame::Send { code, env: 0, walk, effects: self.effects as u32 });
        Next::Return(holder)
    }
}
