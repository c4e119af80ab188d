//! Making objects: copies of formations, their arguments, and plain values seen as objects.

use eo_syntax::Rule;

use super::{Interrupt, Machine, Next, Outcome, quick};
use crate::code::*;
use crate::failure::FailureKind;
use crate::heap::{CONSTANT_HEADER, HOME, PARENT};
use crate::value::{Pair, Ref, Span, Value};

const LONGEST_COPIED_TUPLE: usize = 64;

impl Machine {
    /// A new copy of a formation that `parent` has, with no arguments.
    #[inline(always)]
    pub(crate) fn instantiate(&mut self, shape: ShapeId, parent: Value, site: Site) -> Ref {
        let size = self.program.shape(shape).size();
        let home = if self.follows(Rule::HomeLink) { parent } else { Value::Unset };
        let (header, unset) = (Value::Header(Pair::new(shape, site)), Value::Unset);
        // Writing a fixed number of cells and giving some back is faster than a loop.
        let object = self.heap.node([header, parent, home, unset, unset, unset]);
        if size <= 6 {
            self.heap.cells.truncate(object + size);
        } else {
            self.heap.cells.resize(object + size, unset);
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
            object = match self.heap.cells[object + if self.follows(Rule::HomeLink) { HOME } else { PARENT }]
            {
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
                self.heap.cells[object + cell as usize] = data;
            }
            return object;
        }
        let fields = match data {
            Value::True | Value::False => {
                let chooser = if data == Value::True { IF_OF_TRUE } else { IF_OF_FALSE };
                [self.heap.thunk(chooser, Value::Object(object)), Value::Unset, Value::Unset]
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
            self.heap.cells[object + cell] = field;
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

    /// A new copy of the head of an application, where that takes no evaluation.
    #[inline(always)]
    pub(super) fn fresh_head(&mut self, head: CodeId, env: Ref, site: Site) -> Option<Ref> {
        match self.program.code[head as usize] {
            Code::Member { up, shape } => {
                let owner = Value::Object(self.up(env, up));
                Some(self.instantiate(shape, owner, site))
            }
            Code::Global(place) => {
                let place = &self.program.places[place as usize];
                let (shape, package) = (place.object?.member.formation?, place.parent);
                Some(self.instantiate(shape, Value::Package(package as usize), site))
            }
            _ => None,
        }
    }

    /// Gives `object` its arguments, when the first `given` free attributes already have theirs.
    #[inline(always)]
    pub(super) fn fill(&mut self, object: Ref, given: usize, args: Args, env: Ref, site: Site) -> Outcome {
        let shape = self.shape_of(object);
        let end = if shape.varargs == 0 { shape.first_bound } else { shape.varargs };
        let (first, wraps) = (shape.first_free + given, shape.wraps);
        let adopts = self.follows(Rule::HomeLink) && !self.follows(Rule::MovingParent);
        for index in args.start..args.start + args.len {
            let Argument { code, target } = self.program.arguments[index as usize];
            let value = self.delay(code, env);
            if adopts
                && let (Code::Formation(_), Value::Object(taken)) = (self.program.code[code as usize], value)
            {
                self.heap.cells[taken + PARENT] = Value::Object(object);
            }
            match target {
                Target::Position(position)
                    if first + (position as usize) < end
                        && self.heap.cells[object + first + position as usize].is_unset() =>
                {
                    self.heap.cells[object + first + position as usize] = value;
                }
                _ => self.bind(object, target, value, args.len as usize + given, site)?,
            }
        }
        Ok(match wraps {
            Some(kind) => self.unwrapped(object, kind),
            None => Value::Object(object),
        })
    }

    /// `number x` and `string x` are plain values when `x` is.
    #[inline(never)]
    fn unwrapped(&mut self, object: Ref, kind: Kind) -> Value {
        let data = self.heap.cells[object + self.shape_of(object).first_free];
        match data.as_number() {
            Some(number) if kind == Kind::Number && !number.is_nan() => Value::number(number),
            _ if let (Kind::Int, Value::Int(_)) = (kind, data) => data,
            _ if let (Kind::Int, Value::Octets(bits)) = (kind, data) => Value::Int(bits as i64),
            _ if kind == Kind::Text && data.is_scalar() => self.heap.as_text(data),
            _ => Value::Object(object),
        }
    }

    /// Binds one of `count` arguments, in every case but the plainest.
    #[inline(never)]
    fn bind(&mut self, object: Ref, target: Target, value: Value, count: usize, site: Site) -> Outcome<()> {
        let shape = self.shape_of(object);
        let is_open = |cell: &usize| *cell == shape.varargs || self.heap.cells[object + cell].is_unset();
        let cell = match target {
            Target::Name(PARENT_NAME) => {
                self.heap.cells[object + PARENT] = self.heap.known(value);
                return Ok(());
            }
            Target::Name(name) => shape.members.get(&name).map(|member| member.cell as usize),
            Target::Position(position) | Target::Spread(position) => {
                let start = shape.first_free + position as usize;
                let start = if shape.varargs == 0 { start } else { start.min(shape.varargs) };
                (start..shape.first_bound).find(is_open)
            }
        };
        let Some(cell) =
            cell.filter(|cell| (shape.first_free..shape.first_bound).contains(cell) && is_open(cell))
        else {
            let message = self.no_room(object, target, count);
            return Err(self.interrupt(FailureKind::Program, site, message));
        };
        let collects = cell == shape.varargs && !matches!(target, Target::Spread(_));
        let restarts =
            matches!(target, Target::Position(position) if shape.first_free + position as usize == cell);
        self.heap.cells[object + cell] = match self.heap.known(self.heap.cells[object + cell]) {
            _ if !collects => value,
            Value::Tuple(items) if !restarts => Value::Tuple(self.heap.with(items, value)),
            Value::Thunk(_) if !restarts => {
                return Err(self.interrupt(
                    FailureKind::Program,
                    site,
                    "no argument may follow a spread `...`",
                ));
            }
            _ => Value::Tuple(self.heap.with(Span::EMPTY, value)),
        };
        Ok(())
    }

    fn no_room(&self, object: Ref, target: Target, count: usize) -> String {
        let shape = self.shape_of(object);
        let (name, free) = (shape.short_name(), shape.free_count());
        let plural = |count: usize, noun: &str| {
            let words = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"];
            let number = words.get(count).map_or(count.to_string(), |word| word.to_string());
            format!("{number} {noun}{}", if count == 1 { "" } else { "s" })
        };
        match target {
            Target::Name(label) => match shape.members.get(&label) {
                Some(_) => format!("`{}` of `{name}` is already bound", self.program.name(label)),
                None => format!("`{name}` has no free attribute `{}`", self.program.name(label)),
            },
            _ if count > free => {
                format!(
                    "`{name}` has {} and got {}",
                    plural(free, "free attribute"),
                    plural(count, "argument")
                )
            }
            _ => format!("`{name}` has no free attribute left for this argument: they are already bound"),
        }
    }

    /// An argument: its value where that is at hand and nothing can tell, otherwise a thunk.
    #[inline(always)]
    pub(super) fn delay(&mut self, code: CodeId, env: Ref) -> Value {
        match self.program.code[code as usize] {
            Code::Literal(value) => return value,
            Code::Attribute { up, cell } => {
                let object = self.up(env, up);
                match self.heap.cells[object + cell as usize] {
                    Value::Unset | Value::Pending(_) => {}
                    Value::Orphan(shape) => return self.adopt(shape, Value::Object(object)),
                    value => return value,
                }
            }
            Code::Send(Send { cheap: true, .. }) => {}
            Code::Send(_) | Code::Apply { .. } => return self.heap.thunk(code, Value::Object(env)),
            _ => return self.delay_rare(code, env),
        }
        match self.quick(code, env, quick::SPECULATIVE) {
            Value::Unset => self.heap.thunk(code, Value::Object(env)),
            value => value,
        }
    }

    #[inline(never)]
    fn delay_rare(&mut self, code: CodeId, env: Ref) -> Value {
        match self.program.code[code as usize] {
            Code::Formation(shape) if !self.follows(Rule::HomeLink) => Value::Orphan(shape as usize),
            Code::Formation(shape) => {
                Value::Object(self.instantiate(shape, Value::Object(env), self.site_of(code)))
            }
            Code::Member { up, shape } => {
                let owner = Value::Object(self.up(env, up));
                Value::Object(self.instantiate(shape, owner, self.site_of(code)))
            }
            Code::This => Value::Object(env),
            Code::Tuple(args) if args.len == 0 => Value::EMPTY_TUPLE,
            _ => self.heap.thunk(code, Value::Object(env)),
        }
    }

    pub(super) fn tuple(&mut self, args: Args, env: Ref) -> Next {
        let mut tuple = Span::EMPTY;
        for index in args.start..args.start + args.len {
            let Argument { code, target } = self.program.arguments[index as usize];
            if let Target::Spread(_) = target {
                if args.len == 1 {
                    return Next::Evaluate(code, env);
                }
                return self.fail(
                    FailureKind::Program,
                    self.site_of(code),
                    "a spread `...` must stand alone here",
                );
            }
            let item = self.delay(code, env);
            tuple = self.heap.with(tuple, item);
        }
        Next::Return(Value::Tuple(tuple))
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
                let origin = self.copy(self.heap.cells[constant + 1]);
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
    fn copy_object(&mut self, original: Ref, site: Site) -> Ref {
        let header = self.heap.header(original);
        let site = if site == NOWHERE { header.high() } else { site };
        let copy = self.instantiate(header.low(), self.heap.cells[original + PARENT], site);
        if self.follows(Rule::HomeLink) {
            self.heap.cells[copy + HOME] = self.heap.cells[original + HOME];
        }
        let shape = self.program.shape(header.low());
        for cell in shape.first_free..shape.first_bound {
            let argument = self.heap.cells[original + cell];
            if !argument.is_unset() {
                self.heap.cells[copy + cell] =
                    if self.follows(Rule::SharedObjects) { argument } else { self.lazy_copy(argument) };
            }
        }
        copy
    }

    /// In current EO a copy has copies of the arguments, whose effects happen anew.
    pub(crate) fn lazy_copy(&mut self, value: Value) -> Value {
        match self.heap.known(value) {
            value @ (Value::Object(_) | Value::Thunk(_)) => self.heap.thunk(COPY_OF, value),
            value @ Value::Tuple(tuple) if self.is_copied(tuple) => self.heap.thunk(COPY_OF, value),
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
        Value::Constant(self.heap.node([
            Value::Header(CONSTANT_HEADER),
            origin,
            Value::Unset,
            Value::EMPTY_TUPLE,
        ]))
    }

    /// The terminator. `absence` tells of the attribute whose lack it stands for, if any.
    pub(crate) fn bottom(&mut self, site: Site, cause: Value, absence: Value) -> Value {
        Value::Bottom(self.heap.node([Value::Header(Pair::new(0, site)), cause, absence]))
    }

    /// The application of an evaluated head.
    pub(super) fn apply(&mut self, head: Value, args: Args, env: Ref, site: Site) -> Outcome {
        if let Value::Bottom(_) = head {
            let first = self.program.arguments[args.start as usize].code;
            let cause = self.delay(first, env);
            return self.apply_to_bottom(head, cause, args.len as usize, site);
        }
        let object = self.applicable(head, site)?;
        let filled = self.fill(object, 0, args, env, site)?;
        Ok(if let Value::Constant(_) = head { self.constant(filled) } else { filled })
    }

    /// The application of an evaluated head to values.
    #[inline]
    pub(crate) fn apply_to(&mut self, head: Value, args: &[Value], site: Site) -> Outcome {
        if let (Value::Bottom(_), &[cause, ..]) = (head, args) {
            return self.apply_to_bottom(head, cause, args.len(), site);
        }
        let object = self.applicable(head, site)?;
        self.fill_with(object, args, site)?;
        Ok(Value::Object(object))
    }

    #[inline(always)]
    pub(crate) fn fill_with(&mut self, object: Ref, args: &[Value], site: Site) -> Outcome<()> {
        let shape = self.shape_of(object);
        let (first, end) =
            (shape.first_free, if shape.varargs == 0 { shape.first_bound } else { shape.varargs });
        for (position, &value) in args.iter().enumerate() {
            if first + position < end && self.heap.cells[object + first + position].is_unset() {
                self.heap.cells[object + first + position] = value;
            } else {
                let site = if site == NOWHERE { self.heap.header(object).high() } else { site };
                self.bind(object, Target::Position(position as u32), value, args.len(), site)?;
            }
        }
        Ok(())
    }

    /// A copy of `head` that can be given arguments.
    #[inline(always)]
    fn applicable(&mut self, head: Value, site: Site) -> Outcome<Ref> {
        match head {
            Value::Object(object) => Ok(self.copy_object(object, site)),
            _ => self.applicable_rare(head, site),
        }
    }

    #[inline(never)]
    fn applicable_rare(&mut self, head: Value, site: Site) -> Outcome<Ref> {
        if let Value::Constant(constant) = head {
            return self.applicable(self.heap.cells[constant + 1], site);
        }
        if let Value::Package(place) = head
            && let Place { object: Some(global), parent, .. } = self.program.places[place]
            && let Some(shape) = global.member.formation
        {
            return Ok(self.instantiate(shape, Value::Package(parent as usize), site));
        }
        let message = format!("{} has no free attributes, so it takes no arguments", self.describe(head));
        Err(self.interrupt(FailureKind::Program, site, message))
    }

    /// The terminator takes one argument, its cause, and keeps the first that it was given.
    fn apply_to_bottom(&mut self, bottom: Value, cause: Value, count: usize, site: Site) -> Outcome {
        let Value::Bottom(node) = bottom else { return Ok(bottom) };
        if count > 1 && !self.follows(Rule::RecoveryCatches) {
            self.fault = Some(super::Fault::Terminated(bottom, site));
            return Err(Interrupt);
        }
        if !self.heap.cells[node + 1].is_unset() {
            return Ok(bottom);
        }
        let site = if site == NOWHERE { self.heap.header(node).high() } else { site };
        Ok(self.bottom(site, cause, self.heap.cells[node + 2]))
    }

    /// `value.name` as a thunk. It is evaluated in a blank object whose `^` is the value.
    pub(crate) fn lazy_attribute(&mut self, value: Value, name: &str) -> Value {
        let name = self.program.symbol(name);
        let holder = self.instantiate(self.program.units[0].root, value, NOWHERE);
        self.heap.thunk(self.program.take(name), Value::Object(holder))
    }
}
