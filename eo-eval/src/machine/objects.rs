//! Making objects: copies of formations, and plain values seen as objects.

use super::{Machine, Outcome};
use crate::code::*;
use crate::failure::FailureKind;
use crate::heap::{CONSTANT_HEADER, HOME, PARENT};
use crate::value::{Pair, Ref, Span, Value};

impl Machine {
    /// A new copy of a formation that `parent` has, with no arguments.
    #[inline(always)]
    pub(crate) fn instantiate(&mut self, layout: LayoutId, parent: Value, site: Site) -> Ref {
        let size = self.program.layout(layout).size();
        let object = self.allocate(size);
        self.heap.cells.set_all(object, [Value::Header(Pair::new(layout, site)), parent]);
        if self.mode.model.outwards == HOME {
            self.heap.cells.set(object + HOME, parent);
        }
        object
    }

    /// Gives an unnamed formation its `^`.
    pub(crate) fn adopt(&mut self, layout: usize, parent: Value) -> Value {
        Value::Object(self.instantiate(layout as LayoutId, parent, NOWHERE))
    }

    /// The object `count` formations out of `object`.
    #[inline(always)]
    pub(crate) fn up(&mut self, mut object: Ref, count: u32) -> Ref {
        for _ in 0..count {
            object = match self.heap.get(object + self.mode.model.outwards) {
                Value::Object(outer) => outer,
                data => self.boxed(data),
            };
        }
        object
    }

    /// A plain value as a copy of its library object, which a dispatch on it has already linked.
    #[inline(never)]
    pub(super) fn boxed(&mut self, data: Value) -> Ref {
        let layout = Kind::of(data).and_then(|kind| self.kind_layout(kind).ok());
        let layout = layout.expect("only data stands where a home is expected");
        let object = self.instantiate(layout, Value::Package(ROOT as usize), NOWHERE);
        if self.mode.model.has_typed_data || self.program.layout(layout).free_count() == 0 {
            if let Decoratee::Attribute(cell) = self.program.layout(layout).decoratee {
                self.heap.cells.set(object + cell as usize, data);
            }
            return object;
        }
        let fields = match data {
            Value::True | Value::False => {
                let chooser = if data == Value::True { IF_OF_TRUE } else { IF_OF_FALSE };
                [self.thunk(chooser, Value::Object(object)), Value::Unset, Value::Unset]
            }
            Value::Tuple(tuple) if tuple.len() == 0 => {
                let [tail, head] = ["tail", "head"].map(|part| {
                    let cause =
                        Value::Text(self.heap.span(format!("The empty tuple has no {part}").as_bytes()));
                    self.bottom(NOWHERE, cause, Value::Unset)
                });
                [tail, head, self.count(0)]
            }
            Value::Tuple(tuple) => {
                let head = self.heap.item(tuple, tuple.len() - 1);
                [Value::Tuple(self.heap.tail(tuple)), head, self.count(tuple.len())]
            }
            Value::Chunk(block) => [self.count(block as usize), Value::Unset, Value::Unset],
            _ => [self.heap.untyped(data), Value::Unset, Value::Unset],
        };
        let layout = self.program.layout(layout);
        for (cell, field) in (layout.first_free..layout.first_bound).zip(fields) {
            self.heap.cells.set(object + cell, field);
        }
        object
    }

    /// The object that plain data, or a package that is also an object, stands for.
    pub(crate) fn as_object(&mut self, value: Value) -> Option<Ref> {
        if let Value::Package(place) = value {
            let Place { object, parent, .. } = self.program.places[place];
            return Some(self.instantiate(
                object?.member.formation?,
                Value::Package(parent as usize),
                NOWHERE,
            ));
        }
        let is_linked = self.kind_layout(Kind::of(value)?).is_ok();
        self.fault = None;
        is_linked.then(|| self.boxed(value))
    }

    pub(super) fn tuple(&mut self, args: Args, env: Ref) -> Outcome {
        let mut tuple = Span::EMPTY;
        for index in args.start..args.start + args.len {
            let Argument { code, target, .. } = self.program.arguments[index as usize];
            if let Target::Spread(_) = target {
                if args.len == 1 {
                    return self.evaluate(code, env, Need::Object);
                }
                return Err(self.interrupt(
                    FailureKind::Program,
                    self.site_of(code),
                    "a spread `...` must stand alone here",
                ));
            }
            let item = self.delay(code, env);
            tuple = self.heap.with(tuple, item);
        }
        Ok(self.made(Value::Tuple(tuple)))
    }

    /// The element of a tuple, which may be a thunk.
    #[inline]
    pub(crate) fn element(&mut self, tuple: Span, index: usize) -> Value {
        match self.heap.item(tuple, index) {
            Value::Orphan(layout) => self.adopt(layout, Value::Tuple(self.heap.holder(tuple, index))),
            item => self.heap.known(item),
        }
    }

    /// A copy that has the same arguments and has computed nothing yet.
    pub(crate) fn copy(&mut self, value: Value) -> Value {
        match value {
            Value::Object(object) => Value::Object(self.copy_object(object, NOWHERE)),
            Value::Constant(constant) => {
                let origin = self.copy(self.heap.get(constant + 1));
                self.constant(origin)
            }
            Value::Tuple(tuple) if self.copies_effects() => Value::Tuple(self.heap.copy_of(tuple)),
            _ => value,
        }
    }

    pub(super) fn copy_object(&mut self, original: Ref, site: Site) -> Ref {
        let (header, layout) = (self.heap.header(original), self.layout_of(original));
        // It has all its arguments, and all that can be taken from it is computed.
        if layout.hidden != 0
            && (layout.first_free..layout.first_bound)
                .any(|cell| self.heap.get(original + cell) == Value::DROPPED)
        {
            return original;
        }
        let site = if site == NOWHERE { header.high() } else { site };
        let copy = self.instantiate(header.low(), self.heap.get(original + PARENT), site);
        if self.mode.model.has_home {
            self.heap.cells.set(copy + HOME, self.heap.get(original + HOME));
        }
        let layout = self.program.layout(header.low());
        // The receiver of a method is its `^`, which is never copied.
        let first_copied = layout.first_free + usize::from(layout.is_method);
        let (arguments, copies) = (layout.first_free..layout.first_bound, self.copies_effects());
        for cell in arguments {
            let argument = self.heap.known(self.heap.get(original + cell));
            let argument = if copies && cell >= first_copied { self.lazy_copy(argument) } else { argument };
            self.heap.cells.set(copy + cell, argument);
        }
        copy
    }

    /// In modern EO a copy has copies of the arguments. That shows only where their effects happen anew.
    #[inline(always)]
    fn copies_effects(&self) -> bool {
        !self.mode.model.shares_objects && self.setting().exposure().copies_effects()
    }

    /// The argument of a copy, for that of its original.
    fn lazy_copy(&mut self, value: Value) -> Value {
        match value {
            Value::Object(_) | Value::Thunk(_) | Value::Tuple(_) if !self.is_shared(value) => {
                self.thunk(COPY_OF, value)
            }
            _ => value,
        }
    }

    /// Whether a copy of an argument could not differ from it.
    pub(super) fn is_shared(&self, argument: Value) -> bool {
        let Value::Object(object) = argument else { return argument == Value::EMPTY_TUPLE };
        let (layout, source) =
            (self.layout_of(object), &self.program.units[self.layout_of(object).unit].source);
        // An object of the library may hold one that has effects, in a call that the analysis has not seen.
        !layout.is_copied && !source.built_in && !source.is_pulled
    }

    pub(super) fn constant(&mut self, origin: Value) -> Value {
        if !matches!(origin, Value::Object(_)) {
            return origin;
        }
        Value::Constant(self.node([Value::Header(CONSTANT_HEADER), origin, Value::Unset, Value::EMPTY_TUPLE]))
    }

    /// The terminator. `absence` tells of the attribute whose lack it stands for, if any.
    pub(crate) fn bottom(&mut self, site: Site, cause: Value, absence: Value) -> Value {
        Value::Bottom(self.node([Value::Header(Pair::new(0, site)), cause, absence]))
    }

    /// `value.name` as a thunk. It is evaluated in a blank object whose `^` is the value.
    pub(crate) fn lazy_attribute(&mut self, value: Value, name: &str) -> Value {
        let name = self.program.symbol(name);
        let holder = self.instantiate(self.program.units[0].root, value, NOWHERE);
        let code = self.program.take(name);
        self.admit_code();
        self.thunk(code, Value::Object(holder))
    }
}
