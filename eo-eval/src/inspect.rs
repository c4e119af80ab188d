//! Looking at a run from outside: its steps, its stack and its objects. Looking changes nothing.

use std::ops::ControlFlow;

use eo_analysis::{Database, File};
use eo_syntax::{AttrKind, ExprId};

use crate::code::{Code, CodeId, Decoratee, NOWHERE, Site};
use crate::failure::{Activation, Failure, FailureKind};
use crate::heap::{HOME, PARENT};
use crate::location::Location;
use crate::machine::{Machine, Outcome};
use crate::value::{Handle, Ref, Value};

/// Is told of a run as it goes. To answer [`ControlFlow::Break`] cancels the run.
pub trait Observer: Send {
    /// A line is about to be evaluated.
    fn step(&mut self, stop: &mut Stop<'_>) -> ControlFlow<()>;

    /// Now and then, wherever the run is.
    fn poll(&mut self, _stop: &mut Stop<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// An atom has run, with [`Observing::Atoms`].
    fn atom(&mut self, _stop: &mut Stop<'_>, _result: &str) {}

    /// The run is about to end with `failure`, and its stack still stands.
    fn failed(&mut self, _stop: &mut Stop<'_>, _failure: &Failure) {}
}

/// What an [`Observer`] is told of, beside each line of the user's code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Observing {
    /// Not even those: it is only polled.
    Nothing,
    Lines,
    LibraryLines,
    /// The result of each atom.
    Atoms,
}

/// A run that stands still.
pub struct Stop<'m> {
    machine: &'m mut Machine,
    code: CodeId,
    /// The object that is being evaluated, or 0.
    object: Ref,
}

/// The objects of a run.
pub struct Objects<'m> {
    pub(crate) machine: &'m mut Machine,
}

/// An attribute of an object, or an element of a tuple.
#[derive(Debug, Clone)]
pub struct Attribute {
    pub name: String,
    pub kind: AttributeKind,
    /// None for a free attribute that has no argument.
    pub value: Option<Handle>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AttributeKind {
    Free,
    Bound,
    /// `^`, and classic `&`.
    Parent,
    Element,
}

/// The line, from 1, that a breakpoint on `line` stands for: that line if anything is evaluated on it,
/// the `@` of a formation that starts there, or else the next line that is evaluated.
pub fn stopping_line(db: &Database, file: File, line: usize) -> Option<usize> {
    let (module, source_map) = (file.module(db), file.source_map(db));
    let line_of = |id: ExprId| Some(file.lines(db).line(source_map.exprs.get(id)?.token.start()) + 1);
    let is_evaluated = |id: &ExprId| module.formation(*id).is_none();
    let expressions = || module.exprs.iter().map(|(id, _)| id).filter(|&id| id != module.root);
    let next = expressions().filter(is_evaluated).filter_map(line_of).filter(|&found| found >= line).min();
    let attrs = expressions().filter(|&id| line_of(id) == Some(line)).flat_map(|id| module.attrs_of(id));
    let decoratee = attrs.map(|&attr| &module.attrs[attr]).find(|attr| attr.name == "@");
    let decoratee = decoratee.and_then(|attr| attr.value()).filter(is_evaluated).and_then(line_of);
    if next == Some(line) { next } else { decoratee.or(next) }
}

impl<'m> Stop<'m> {
    /// The place that is about to be evaluated.
    pub fn location(&self) -> Option<Location> {
        self.machine.location_of(self.code)
    }

    /// The file and the line of [`Stop::location`], which is quicker to tell.
    pub fn line(&self) -> Option<(&std::path::Path, usize)> {
        let origin = self.machine.program.origins[self.code as usize]?;
        let source = &self.machine.program.units[origin.unit].source;
        Some((source.path(), source.line_of(origin.expr) + 1))
    }

    /// How many computations wait for this one.
    pub fn depth(&self) -> usize {
        self.machine.depth()
    }

    /// The attribute of the stopped object whose value starts here, such as `@`.
    pub fn attribute(&self) -> Option<&str> {
        let layout = self.machine.layout_of(Some(self.object).filter(|&object| object != 0)?);
        let starts_here = |&code: &CodeId| match self.machine.program.code[code as usize] {
            Code::Dataized(operand) | Code::Constant(operand) => operand == self.code,
            _ => code == self.code,
        };
        layout.cells.iter().position(starts_here).map(|cell| self.machine.program.name_of_cell(layout, cell))
    }

    /// The stopped object with its arguments, such as `fibo(n: 3)`. For an atom, its `^` comes first.
    pub fn subject(&self) -> String {
        if self.object == 0 {
            return String::new();
        }
        let call = self.machine.call_summary(self.object, 2);
        match (self.machine.layout_of(self.object).decoratee, self.machine.heap.get(self.object + PARENT)) {
            (_, Value::Package(_)) => call,
            (Decoratee::Atom(..), parent) => format!("{}.{call}", self.machine.brief(parent)),
            _ => call,
        }
    }

    /// Whether the stopped object is one of `objects`.
    pub fn is_in(&self, objects: &[Handle]) -> bool {
        objects.iter().any(|&handle| self.machine.held(handle) == Value::Object(self.object))
    }

    /// Looks at the stopped object through a handle that is let go of afterwards.
    pub fn with_object<T>(&mut self, look: impl FnOnce(&Objects<'_>, Option<Handle>) -> T) -> T {
        let held = self.machine.handles.len();
        let object = (self.object != 0).then(|| self.machine.handle(Value::Object(self.object)));
        let seen = look(&self.objects(), object);
        self.machine.handles.truncate(held);
        seen
    }

    /// The objects in progress, the innermost first.
    pub fn stack(&mut self) -> Vec<Activation> {
        let activations = self.machine.activations(self.code, self.object).into_iter();
        let held = |(activation, object): (Activation, Ref)| Activation {
            object: (object != 0).then(|| self.machine.handle(Value::Object(object))),
            ..activation
        };
        activations.map(held).collect()
    }

    pub fn objects(&mut self) -> Objects<'_> {
        Objects { machine: self.machine }
    }
}

impl Objects<'_> {
    /// The object in a few words.
    pub fn summary(&self, object: Handle) -> String {
        match self.machine.held(object) {
            data if data.is_scalar() => self.machine.guessed(data),
            value => self.machine.summary(value),
        }
    }

    /// The dotted path of the object's formation.
    pub fn name(&self, object: Handle) -> String {
        match self.machine.held(object) {
            Value::Object(object) => self.machine.layout_of(object).name.to_string(),
            other => self.machine.summary(other),
        }
    }

    /// Where the object's formation is written.
    pub fn formation(&self, object: Handle) -> Option<Location> {
        let Value::Object(object) = self.machine.held(object) else { return None };
        let layout = self.machine.layout_of(object);
        Some(self.machine.program.units[layout.unit].source.location_of(layout.formation))
    }

    /// Plain data as the copy of the library's object that it stands for; anything else as it is.
    pub fn as_object(&mut self, object: Handle) -> Handle {
        let value = self.machine.held(object);
        match self.machine.as_object(value) {
            Some(object) => self.machine.handle(Value::Object(object)),
            None => object,
        }
    }

    /// The members of the object's package, which act as its methods, in order.
    pub fn methods(&self, object: Handle) -> Vec<String> {
        match self.machine.held(object) {
            Value::Object(object) if self.machine.layout_of(object).package.is_some() => {
                let layout = self.machine.layout_of(object);
                self.machine.sources.methods_of(&layout.name, &layout.id)
            }
            _ => Vec::new(),
        }
    }

    pub fn is_same(&self, first: Handle, second: Handle) -> bool {
        self.machine.held(first) == self.machine.held(second)
    }

    pub fn is_computed(&self, object: Handle) -> bool {
        !matches!(self.machine.held(object), Value::Thunk(_))
    }

    /// How many elements a tuple has.
    pub fn length(&self, object: Handle) -> Option<usize> {
        if let Value::Tuple(tuple) = self.machine.held(object) { Some(tuple.len()) } else { None }
    }

    pub fn has_attributes(&self, object: Handle) -> bool {
        matches!(self.machine.held(object), Value::Object(_) | Value::Constant(_))
            || self.length(object) > Some(0)
    }

    /// The object as a term of φ-calculus.
    pub fn phi_term(&self, object: Handle) -> String {
        self.machine.phi_term(self.machine.held(object))
    }

    /// The objects around `object` in the source, the nearest first.
    pub fn homes(&mut self, object: Handle) -> Vec<Handle> {
        let link = if self.machine.mode.model.has_home { HOME } else { PARENT };
        let heap = &self.machine.heap;
        let outwards = std::iter::successors(Some(self.machine.held(object)), |&inner| match inner {
            Value::Object(inner) => Some(heap.get(inner + link)),
            _ => None,
        });
        let homes: Vec<Value> =
            outwards.skip(1).take(64).filter(|home| matches!(home, Value::Object(_))).collect();
        homes.into_iter().map(|home| self.machine.handle(home)).collect()
    }

    /// The attributes of an object, or the elements of a tuple, whose indexes are in `range`.
    pub fn attributes(&mut self, object: Handle, range: std::ops::Range<usize>) -> Vec<Attribute> {
        let machine = &mut *self.machine;
        let found: Vec<(String, AttributeKind, Value)> = match machine.held(object) {
            Value::Tuple(tuple) => (range.start..range.end.min(tuple.len()))
                .map(|index| (index.to_string(), AttributeKind::Element, machine.element(tuple, index)))
                .collect(),
            Value::Constant(constant) => {
                vec![("!".into(), AttributeKind::Bound, machine.heap.get(constant + 1))]
            }
            Value::Object(object) => {
                machine.attributes_of(object).into_iter().take(range.end).skip(range.start).collect()
            }
            _ => Vec::new(),
        };
        let held = |(name, kind, value): (_, _, Value)| Attribute {
            name,
            kind,
            value: (!value.is_unset()).then(|| machine.handle(value)),
        };
        found.into_iter().map(held).collect()
    }

    /// Lets go of every handle but `kept`, and gives the new handles of those.
    pub fn retain(&mut self, kept: &[Handle]) -> Vec<Handle> {
        self.machine.handles = kept.iter().map(|&handle| self.machine.held(handle)).collect();
        (0..kept.len()).map(Handle).collect()
    }
}

impl Machine {
    pub(crate) fn handle(&mut self, value: Value) -> Handle {
        self.handles.push(value);
        Handle(self.handles.len() - 1)
    }

    pub(crate) fn held(&self, handle: Handle) -> Value {
        self.heap.known(self.handles.get(handle.0).copied().unwrap_or(Value::EMPTY_TUPLE))
    }

    /// What is not computed yet is given as a thunk that nothing else refers to.
    fn attributes_of(&mut self, object: Ref) -> Vec<(String, AttributeKind, Value)> {
        let (layout, this) = (self.layout_of(object).clone(), Value::Object(object));
        let source = self.program.units[layout.unit].source.clone();
        let mut found = Vec::new();
        for member in self.members_in_order(&layout) {
            let attr = &source.module().attrs[member.attr];
            let Some(name) = attr.written_name() else { continue };
            let kind = if let AttrKind::Free { .. } = attr.kind {
                AttributeKind::Free
            } else {
                AttributeKind::Bound
            };
            let stored =
                if member.cell == 0 { Value::Unset } else { self.heap.get(object + member.cell as usize) };
            let value = match (stored, member.formation) {
                (Value::Unset | Value::Pending(_), Some(inner)) => self.adopt(inner as usize, this),
                (Value::Unset | Value::Pending(_), None) if kind == AttributeKind::Bound => {
                    let code = layout.cells[member.cell as usize];
                    self.literal_of(code).unwrap_or_else(|| self.lazy_attribute(this, &attr.name))
                }
                (Value::Orphan(inner), _) => self.adopt(inner, this),
                (Value::Thunk(thunk), _) => self.literal_of(self.heap.header(thunk).low()).unwrap_or(stored),
                _ => stored,
            };
            found.push((name.to_string(), kind, value));
        }
        if let Decoratee::Atom(cell, _) = layout.decoratee {
            let result = match self.heap.get(object + cell as usize) {
                Value::Unset | Value::Pending(_) | Value::Recent(_) | Value::Fresh(_) => {
                    self.lazy_attribute(this, "@")
                }
                result => result,
            };
            found.push(("@".into(), AttributeKind::Bound, result));
        }
        found.push(("^".into(), AttributeKind::Parent, self.heap.get(object + PARENT)));
        if self.mode.model.has_home && self.heap.get(object + HOME) != self.heap.get(object + PARENT) {
            found.push(("&".into(), AttributeKind::Parent, self.heap.get(object + HOME)));
        }
        found
    }

    /// A literal needs no computing to be shown.
    fn literal_of(&self, code: CodeId) -> Option<Value> {
        match self.program.code[code as usize] {
            Code::Literal(value) => Some(value),
            Code::Step(operand) | Code::Counted(operand) => self.literal_of(operand),
            _ => None,
        }
    }

    /// Hands the run to the observer, which makes objects but never collects garbage.
    fn observe<T>(
        &mut self,
        code: CodeId,
        object: Ref,
        tell: impl FnOnce(&mut dyn Observer, &mut Stop<'_>) -> T,
    ) -> Option<T> {
        let mut observer = self.observer.take()?;
        self.host.flush();
        let answer = tell(&mut *observer, &mut Stop { machine: self, code, object });
        self.observer = Some(observer);
        Some(answer)
    }

    fn obey(&mut self, answer: Option<ControlFlow<()>>) -> Outcome<()> {
        match answer {
            Some(ControlFlow::Break(())) => {
                Err(self.interrupt(FailureKind::Cancelled, NOWHERE, "the run was stopped"))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn observe_step(&mut self, code: CodeId, env: Ref) -> Outcome<()> {
        let answer = self.observe(code, env, |observer, stop| observer.step(stop));
        self.obey(answer)
    }

    pub(crate) fn observe_pause(&mut self) -> Outcome<()> {
        let answer = self.observe(NOWHERE, 0, |observer, stop| observer.poll(stop));
        self.obey(answer)
    }

    pub(crate) fn observe_atom(&mut self, atom: Ref, result: Value) {
        let (site, result) = (self.heap.header(atom).high(), self.brief(result));
        self.observe(site, atom, |observer, stop| observer.atom(stop, &result));
    }

    pub(crate) fn observe_failure(&mut self, failure: &Failure, site: Site) {
        self.observe(site, 0, |observer, stop| observer.failed(stop, failure));
    }
}
