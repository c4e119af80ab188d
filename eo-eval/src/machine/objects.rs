//! Making objects: copies of formations, and plain values seen as objects.

use eo_syntax::Rule;

use super::{Function, Machine, Outcome};
use crate::code::*;
use crate::collector::is_saturated;
use crate::failure::FailureKind;
use crate::heap::{CONSTANT_HEADER, HOME, PARENT};
use crate::survey::is_inert;
use crate::value::{Pair, Ref, Span, Value};

const LONGEST_COPIED_TUPLE: usize = 64;
/// How many objects that lack an argument are copied together with one that holds them.
const FUNCTIONS: u32 = 16;

impl Machine {
    /// A new copy of a formation that `parent` has, with no arguments.
    #[inline(always)]
    pub(crate) fn instantiate(&mut self, shape: ShapeId, parent: Value, site: Site) -> Ref {
        let size = self.program.shape(shape).size();
        let object = self.allocate(size);
        self.heap.cells.set_all(object, [Value::Header(Pair::new(shape, site)), parent]);
        if self.outwards == HOME {
            self.heap.cells.set(object + HOME, parent);
        }
        object
    }

    /// Gives an unnamed formation its `^`.
    pub(crate) fn adopt(&mut self, shape: usize, parent: Value) -> Value {
        Value::Object(self.instantiate(shape as ShapeId, parent, NOWHERE))
    }

    /// The object `count` formations out of `object`.
    #[inline(always)]
    pub(crate) fn up(&mut self, mut object: Ref, count: u32) -> Ref {
        for _ in 0..count {
            object = match self.heap.get(object + self.outwards) {
                Value::Object(outer) => outer,
                data => self.boxed(data),
            };
        }
        object
    }

    /// A plain value as a copy of its library object, which a dispatch on it has already linked.
    #[inline(never)]
    pub(super) fn boxed(&mut self, data: Value) -> Ref {
        let shape = Kind::of(data).and_then(|kind| self.kind_shape(kind).ok());
        let shape = shape.expect("only data stands where a home is expected");
        let object = self.instantiate(shape, Value::Package(ROOT as usize), NOWHERE);
        if self.follows(Rule::TypedData) || self.program.shape(shape).free_count() == 0 {
            if let Decoratee::Attribute(cell) = self.program.shape(shape).decoratee {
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
        let shape = self.program.shape(shape);
        for (cell, field) in (shape.first_free..shape.first_bound).zip(fields) {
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
        let is_linked = self.kind_shape(Kind::of(value)?).is_ok();
        self.fault = None;
        is_linked.then(|| self.boxed(value))
    }

    pub(super) fn tuple(&mut self, args: Args, env: Ref) -> Outcome {
        let mut tuple = Span::EMPTY;
        for index in args.start..args.start + args.len {
            let Argument { code, target, .. } = self.program.arguments[index as usize];
            if let Target::Spread(_) = target {
                if args.len == 1 {
                    return self.evaluate(code, env, Need::OBJECT);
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
            Value::Orphan(shape) => self.adopt(shape, Value::Tuple(tuple)),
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
            Value::Tuple(tuple) if self.is_copied(tuple) => {
                let copies: Vec<Value> =
                    self.heap.elements(tuple).into_iter().map(|item| self.lazy_copy(item)).collect();
                Value::Tuple(self.heap.tuple(copies))
            }
            _ => value,
        }
    }

    #[inline(always)]
    pub(super) fn copy_object(&mut self, original: Ref, site: Site) -> Ref {
        self.copy_within(original, site, &mut { FUNCTIONS })
    }

    /// So many `functions` among its arguments, and theirs, are copied at once and not by a thunk.
    fn copy_within(&mut self, original: Ref, site: Site, functions: &mut u32) -> Ref {
        let (header, shape) = (self.heap.header(original), self.shape_of(original));
        // It has all its arguments, and all that can be taken from it is computed.
        if shape.hidden != 0
            && (shape.first_free..shape.first_bound)
                .any(|cell| self.heap.get(original + cell) == Value::DROPPED)
        {
            return original;
        }
        let site = if site == NOWHERE { header.high() } else { site };
        let copy = self.instantiate(header.low(), self.heap.get(original + PARENT), site);
        if self.follows(Rule::HomeLink) {
            self.heap.cells.set(copy + HOME, self.heap.get(original + HOME));
        }
        let shape = self.program.shape(header.low());
        for cell in shape.first_free..shape.first_bound {
            let argument = match self.heap.known(self.heap.get(original + cell)) {
                Value::Unset => continue,
                orphan @ Value::Orphan(_) => orphan,
                argument if argument.is_scalar() || self.follows(Rule::SharedObjects) => argument,
                head @ Value::Object(function)
                    if let count @ 1.. = self.shape_of(function).free_count()
                        && let Function::Blank(blank) = self.function_of(head, count, NOWHERE) =>
                {
                    Value::Object(self.copy_blank(&blank))
                }
                Value::Object(function)
                    if *functions > 0 && !is_saturated(&self.heap, function, self.shape_of(function)) =>
                {
                    *functions -= 1;
                    Value::Object(self.copy_within(function, NOWHERE, functions))
                }
                argument => {
                    self.has_copied = self.has_copied || !self.will_lack_argument(argument);
                    self.omits.opaque &= !self.has_copied;
                    self.lazy_copy(argument)
                }
            };
            self.heap.cells.set(copy + cell, argument);
        }
        copy
    }

    /// Whether `value` is a thunk for a formation that lacks an argument, and has only such ones and literals.
    #[cold]
    fn will_lack_argument(&self, mut value: Value) -> bool {
        for _ in 0..FUNCTIONS {
            let Value::Thunk(thunk) = value else { break };
            match self.heap.header(thunk).low() {
                COPY_OF => value = self.heap.get(thunk + 1),
                code => {
                    let origin = self.program.origins[code as usize];
                    return origin.is_some_and(|it| is_inert(&self.program.units[it.unit].source, it.expr));
                }
            }
        }
        false
    }

    /// In current EO a copy has copies of the arguments, whose effects happen anew.
    pub(crate) fn lazy_copy(&mut self, value: Value) -> Value {
        match self.heap.known(value) {
            value @ (Value::Object(_) | Value::Thunk(_)) => self.thunk(COPY_OF, value),
            value @ Value::Tuple(tuple) if self.is_copied(tuple) => self.thunk(COPY_OF, value),
            value => value,
        }
    }

    /// A long tuple is shared by the copies of its holder, so that applying an object takes constant time.
    fn is_copied(&self, tuple: Span) -> bool {
        !self.follows(Rule::SharedObjects) && (1..=LONGEST_COPIED_TUPLE).contains(&tuple.len())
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
