//! Application: a copy of an object gets arguments, which stay lazy.

use eo_syntax::Rule;

use super::{Frame, Interrupt, Machine, Outcome};
use crate::code::*;
use crate::failure::FailureKind;
use crate::heap::PARENT;
use crate::value::{Pair, Ref, Span, Value};

/// An object that is about to be applied. It is valid until the next collection.
pub(crate) enum Function {
    Blank(Blank),
    Other(Value, Site),
}

/// What a copy is made of, if the original has no arguments yet and takes just those that it gets.
pub(crate) struct Blank {
    header: Pair,
    /// `^`, and the object around it.
    links: [Value; 2],
    size: usize,
}

impl Machine {
    /// Evaluates a [`Code::Apply`]. Nearly each is rewritten for the next time, by what its head turns out to be.
    pub(super) fn application(&mut self, code: CodeId, head: CodeId, env: Ref, need: Need) -> Outcome {
        let (args, site) = self.arguments_of(code);
        let fixed = self.fixed_head(head).map_err(|_| self.wait(Frame::Apply { code, env }))?;
        self.program.code[code as usize] = match fixed {
            Some((layout, owner)) if self.program.layout(layout).has_room(0, args) => {
                self.fused(Construction { layout, owner, args, site }, self.program.origins[code as usize])
            }
            Some((layout, _)) if let Some(fused) = self.fused_steps(layout, code) => fused,
            Some((layout, owner)) => {
                let object = self.call(Construction { layout, owner, args: Args::default(), site }, env);
                return self.fill(object, 0, args, env, site);
            }
            None => Code::Applied { head, args, site },
        };
        self.choose(code);
        self.evaluate(code, env, need)
    }

    /// The formation that `head` is always a new copy of, if any.
    fn fixed_head(&mut self, head: CodeId) -> Outcome<Option<(LayoutId, Owner)>> {
        Ok(match *self.program.code(head) {
            Code::Member { up, layout } => Some((layout, Owner::Up(up))),
            Code::Global(place) => {
                let linked = self.link(place, self.site_of(head))?;
                linked.object.and_then(|it| it.member.formation).map(|it| (it, Owner::Package(linked.parent)))
            }
            _ => None,
        })
    }

    #[inline(always)]
    fn arguments_of(&self, code: CodeId) -> (Args, Site) {
        match *self.program.code(code) {
            Code::Apply { args, site, .. }
            | Code::Applied { args, site, .. }
            | Code::Send(Send { args, site, .. }) => (args, site),
            _ => unreachable!("only applications have arguments"),
        }
    }

    /// Evaluates a [`Code::Call`].
    #[inline(always)]
    pub(super) fn call_of(&mut self, code: CodeId, env: Ref) -> Value {
        let Code::Call(call) = *self.program.code(code) else { unreachable!("it is run as a call") };
        let object = self.call(call, env);
        if self.program.layout(call.layout).wraps.is_some() {
            self.unwrapped(object)
        } else {
            self.finished(object)
        }
    }

    #[inline]
    pub(super) fn call(&mut self, Construction { layout, owner, args, site }: Construction, env: Ref) -> Ref {
        let owner = match owner {
            Owner::Up(up) => Value::Object(self.up(env, up)),
            Owner::Package(place) => Value::Package(place as usize),
        };
        let object = self.instantiate(layout, owner, site);
        self.fill_from(object + self.mode.model.outwards + 1, args, env);
        object
    }

    #[inline(always)]
    pub(super) fn fill_from(&mut self, first: usize, args: Args, env: Ref) {
        for index in 0..args.len {
            let Argument { code, cell, .. } = self.program.argument(args.start + index);
            // Without a cell, this reads the header.
            let held = self.heap.get(env + cell as usize);
            let argument = if held.is_ready() { held } else { self.delay(code, env) };
            self.heap.cells.set(first + index as usize, argument);
        }
    }

    /// An argument: its value where that is at hand and nothing can tell, otherwise a thunk.
    #[inline(always)]
    pub(super) fn delay(&mut self, code: CodeId, env: Ref) -> Value {
        match self.guess(code, env) {
            Value::Unset => self.thunk(code, Value::Object(env)),
            known => known,
        }
    }

    /// Whether a copy of `layout` with `given` arguments takes `args` one by one, and stays an object.
    #[inline(always)]
    pub(super) fn takes_plainly(&self, layout: LayoutId, given: usize, args: Args) -> bool {
        let layout = self.program.layout(layout);
        layout.wraps.is_none() && layout.has_room(given, args)
    }

    /// Gives arguments to a copy whose first `given` free attributes have theirs, and no others.
    #[inline(always)]
    pub(super) fn fill_new(
        &mut self,
        object: Ref,
        given: usize,
        args: Args,
        env: Ref,
        site: Site,
    ) -> Outcome {
        if self.takes_plainly(self.heap.header(object).low(), given, args) {
            self.fill_from(object + self.mode.model.outwards + 1 + given, args, env);
            return Ok(Value::Object(object));
        }
        self.fill(object, given, args, env, site)
    }

    /// The same for any copy, and any arguments.
    #[inline(never)]
    pub(super) fn fill(&mut self, object: Ref, given: usize, args: Args, env: Ref, site: Site) -> Outcome {
        let layout = self.layout_of(object);
        let end = if layout.varargs == 0 { layout.first_bound } else { layout.varargs };
        let first = layout.first_free + given;
        let adopts = self.mode.model.has_home && !self.mode.model.moves_parent;
        for index in args.start..args.start + args.len {
            let Argument { code, target, .. } = self.program.arguments[index as usize];
            let value = self.delay(code, env);
            if adopts
                && let (Code::Formation(_), Value::Object(taken)) = (self.program.code[code as usize], value)
            {
                self.heap.cells.set(taken + PARENT, Value::Object(object));
            }
            match target {
                Target::Position(position)
                    if first + (position as usize) < end
                        && self.heap.get(object + first + position as usize).is_unset() =>
                {
                    self.heap.cells.set(object + first + position as usize, value);
                }
                _ => self.bind(object, target, value, args.len as usize + given, site)?,
            }
        }
        Ok(self.unwrapped(object))
    }

    /// A new copy, or the plain value that `number x` and `string x` are when `x` is plain bytes. Any
    /// other `x` has attributes that the copy shows, or gives as its `as-bytes`.
    #[inline(always)]
    pub(super) fn unwrapped(&mut self, object: Ref) -> Value {
        match self.wrapped(object) {
            Some((kind, bytes @ (Value::Bytes(_) | Value::Octets(_)))) => self.typed(bytes, kind),
            _ => None,
        }
        .unwrap_or(Value::Object(object))
    }

    /// What stands for `object` as the receiver of `operation`.
    #[inline(always)]
    pub(super) fn unwrapped_for(&mut self, object: Ref, operation: Operation) -> Value {
        match self.wrapped(object) {
            Some((kind, data)) if Kind::of(data) == Some(kind) && operation != Operation::AsBytes => data,
            _ => self.unwrapped(object),
        }
    }

    #[inline(always)]
    fn wrapped(&self, object: Ref) -> Option<(Kind, Value)> {
        let &Layout { wraps, first_free, .. } = self.layout_of(object);
        wraps.map(|kind| (kind, self.seen_through(self.heap.get(object + first_free))))
    }

    /// `data` as the plain value of a `kind` that wraps bytes, if it can be one.
    pub(super) fn typed(&mut self, data: Value, kind: Kind) -> Option<Value> {
        kind.typed(data).or_else(|| (kind == Kind::Text && data.is_scalar()).then(|| self.heap.as_text(data)))
    }

    /// Binds one of `count` arguments, in every case but the plainest.
    #[inline(never)]
    fn bind(&mut self, object: Ref, target: Target, value: Value, count: usize, site: Site) -> Outcome<()> {
        let layout = self.layout_of(object);
        let is_open = |cell: &usize| *cell == layout.varargs || self.heap.get(object + cell).is_unset();
        let cell = match target {
            Target::Name(PARENT_NAME) => {
                self.heap.cells.set(object + PARENT, self.heap.known(value));
                return Ok(());
            }
            Target::Name(name) => layout.members.get(&name).map(|member| member.cell as usize),
            Target::Position(position) | Target::Spread(position) => {
                let start = layout.first_free + position as usize;
                let start = if layout.varargs == 0 { start } else { start.min(layout.varargs) };
                (start..layout.first_bound).find(is_open)
            }
        };
        let Some(cell) =
            cell.filter(|cell| (layout.first_free..layout.first_bound).contains(cell) && is_open(cell))
        else {
            let message = self.no_room(object, target, count);
            return Err(self.interrupt(FailureKind::Program, site, message));
        };
        let collects = cell == layout.varargs && !matches!(target, Target::Spread(_));
        let restarts =
            matches!(target, Target::Position(position) if layout.first_free + position as usize == cell);
        let bound = match self.heap.known(self.heap.get(object + cell)) {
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
        self.heap.cells.set(object + cell, bound);
        Ok(())
    }

    fn no_room(&self, object: Ref, target: Target, count: usize) -> String {
        let layout = self.layout_of(object);
        let (name, free) = (self.program.called(layout), layout.free_count());
        let plural = |count: usize, noun: &str| {
            let words = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"];
            let number = words.get(count).map_or(count.to_string(), |word| word.to_string());
            format!("{number} {noun}{}", if count == 1 { "" } else { "s" })
        };
        match target {
            Target::Name(label) => match layout.members.get(&label) {
                Some(_) => format!("`{}` of {name} is already bound", self.program.name(label)),
                None => format!("{name} has no free attribute `{}`", self.program.name(label)),
            },
            _ if count > free => {
                format!("{name} has {} and got {}", plural(free, "free attribute"), plural(count, "argument"))
            }
            _ => format!("{name} has no free attribute left for this argument: they are already bound"),
        }
    }

    /// The rest of a [`Code::Applied`], whose head is evaluated.
    #[inline(always)]
    pub(super) fn after_head(&mut self, head: Outcome, code: CodeId, env: Ref) -> Outcome {
        let head = head.map_err(|_| self.wait(Frame::Apply { code, env }))?;
        self.apply(head, code, env)
    }

    /// The application of an evaluated head.
    pub(super) fn apply(&mut self, head: Value, code: CodeId, env: Ref) -> Outcome {
        let (args, site) = self.arguments_of(code);
        if let Function::Blank(blank) = self.function_of(head, args.len as usize, site) {
            let copy = self.copy_blank(&blank);
            return self.fill_new(copy, 0, args, env, site);
        } else if let Value::Bottom(_) = head {
            let first = self.program.arguments[args.start as usize].code;
            let cause = self.delay(first, env);
            return self.apply_to_bottom(head, cause, args.len as usize, site);
        }
        let object = self.applicable(head, site)?;
        // The arguments that it has are mostly its first ones.
        let &Layout { first_free, first_bound, varargs, .. } = self.layout_of(object);
        let is_unset = |cell| self.heap.get(object + cell).is_unset();
        let next = (first_free..first_bound).find(|&cell| is_unset(cell)).unwrap_or(first_bound);
        let is_plain = varargs == 0 && (next..first_bound).all(is_unset);
        let filled =
            match is_plain && self.takes_plainly(self.heap.header(object).low(), next - first_free, args) {
                true => {
                    self.fill_from(object + next, args, env);
                    Value::Object(object)
                }
                false => self.fill(object, 0, args, env, site)?,
            };
        Ok(if let Value::Constant(_) = head { self.constant(filled) } else { filled })
    }

    /// The application of an evaluated head to values.
    #[inline(always)]
    pub(crate) fn apply_to(&mut self, head: Value, args: &[Value], site: Site) -> Outcome {
        self.apply_function(&self.function_of(head, args.len(), site), args)
    }

    /// `head`, ready to be applied to `count` arguments.
    #[inline(always)]
    pub(crate) fn function_of(&self, head: Value, count: usize, site: Site) -> Function {
        let Value::Object(object) = head else { return Function::Other(head, site) };
        let (header, first) = (self.heap.header(object), object + self.mode.model.outwards + 1);
        let layout = self.program.layout(header.low());
        if layout.free_count() != count
            || layout.varargs != 0
            || !(0..count).all(|index| self.heap.get(first + index).is_unset())
        {
            return Function::Other(head, site);
        }
        let header = Pair::new(header.low(), if site == NOWHERE { header.high() } else { site });
        let links = [PARENT, self.mode.model.outwards].map(|cell| self.heap.get(object + cell));
        Function::Blank(Blank { header, links, size: layout.size() })
    }

    #[inline(always)]
    pub(crate) fn apply_function(&mut self, function: &Function, args: &[Value]) -> Outcome {
        match *function {
            Function::Blank(ref blank) => {
                let (copy, first) = (self.copy_blank(blank), self.mode.model.outwards + 1);
                (first..).zip(args).for_each(|(cell, &argument)| self.heap.cells.set(copy + cell, argument));
                Ok(Value::Object(copy))
            }
            Function::Other(head, site) => self.apply_to_any(head, args, site),
        }
    }

    #[inline(always)]
    pub(super) fn copy_blank(&mut self, &Blank { header, links: [parent, outer], size }: &Blank) -> Ref {
        let copy = self.allocate(size);
        self.heap.cells.set(copy + self.mode.model.outwards, outer);
        self.heap.cells.set_all(copy, [Value::Header(header), parent]);
        copy
    }

    #[inline(never)]
    fn apply_to_any(&mut self, head: Value, args: &[Value], site: Site) -> Outcome {
        if let (Value::Bottom(_), &[cause, ..]) = (head, args) {
            return self.apply_to_bottom(head, cause, args.len(), site);
        }
        let object = self.applicable(head, site)?;
        self.fill_with(object, args, site)?;
        Ok(Value::Object(object))
    }

    #[inline(always)]
    pub(crate) fn fill_with(&mut self, object: Ref, args: &[Value], site: Site) -> Outcome<()> {
        let layout = self.layout_of(object);
        let (first, end) =
            (layout.first_free, if layout.varargs == 0 { layout.first_bound } else { layout.varargs });
        for (position, &value) in args.iter().enumerate() {
            if first + position < end && self.heap.get(object + first + position).is_unset() {
                self.heap.cells.set(object + first + position, value);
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
            return self.applicable(self.heap.get(constant + 1), site);
        }
        if let Value::Package(place) = head
            && let Place { object: Some(global), parent, .. } = self.program.places[place]
            && let Some(layout) = global.member.formation
        {
            return Ok(self.instantiate(layout, Value::Package(parent as usize), site));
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
        if !self.heap.get(node + 1).is_unset() {
            return Ok(bottom);
        }
        let site = if site == NOWHERE { self.heap.header(node).high() } else { site };
        Ok(self.bottom(site, cause, self.heap.get(node + 2)))
    }
}
