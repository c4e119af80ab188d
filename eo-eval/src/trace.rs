//! Reading the objects in progress off the machine's frames.

use crate::code::{CodeId, Decoratee, FREE, NOWHERE, Site};
use crate::failure::{Activation, Failure};
use crate::location::Location;
use crate::machine::{Frame, Machine, Walk};
use crate::value::{Ref, Value};

/// Of a chain of decoratees, no more than this many objects are looked at.
const LONGEST_CHAIN: usize = 1000;

/// Builds a trace from the innermost frame outwards.
struct Tracer<'m> {
    machine: &'m Machine,
    found: Vec<(Activation, Ref)>,
    /// Where the last object was made: a better place for the next activation than its own.
    site: Site,
}

impl Machine {
    /// The objects in progress, with the innermost at `site`.
    pub(crate) fn trace(&self, site: Site) -> Vec<Activation> {
        self.activations(site, 0).into_iter().map(|(activation, _)| activation).collect()
    }

    /// The same, each with its object or 0. With an `env`, `site` is being evaluated in that object.
    pub(crate) fn activations(&self, site: CodeId, env: Ref) -> Vec<(Activation, Ref)> {
        let mut tracer = Tracer { machine: self, found: Vec::new(), site };
        if env != 0 {
            tracer.site = NOWHERE;
            tracer.enter(env, site);
        }
        for frame in self.stack.iter().rev().take(100 * Failure::LONGEST_TRACE) {
            match *frame {
                _ if tracer.found.len() >= Failure::LONGEST_TRACE => break,
                Frame::Store { object, cell } => {
                    tracer.enter(object, self.layout_of(object).cells[cell as usize])
                }
                Frame::Atom { object, .. } => tracer.enter(object, FREE),
                Frame::Apply { code, env }
                | Frame::Operand { code, env, .. }
                | Frame::Sequence { code, env, .. } => tracer.enter(env, code),
                Frame::Condition(turn) | Frame::Loop(turn) => tracer.enter(turn.env, turn.code),
                Frame::Send { code, env, walk, .. } => {
                    tracer.chain(walk);
                    tracer.enter(env, code);
                }
                Frame::Dataize { walk, .. } => tracer.chain(walk),
                Frame::Update { thunk } => {
                    if let Value::Object(env) = self.heap.get(thunk + 1) {
                        tracer.enter(env, self.heap.header(thunk).low());
                    }
                }
                _ => {}
            }
        }
        tracer.leave_site();
        tracer.found.truncate(Failure::LONGEST_TRACE);
        tracer.found
    }

    pub(crate) fn location_of(&self, code: CodeId) -> Option<Location> {
        self.program.origins[code as usize]
            .map(|origin| self.program.units[origin.unit].source.location_of(origin.expr))
    }
}

impl Tracer<'_> {
    /// Adds the objects that a walk has passed, the last first.
    fn chain(&mut self, walk: Walk) {
        let machine = self.machine;
        let start = if let Some(Value::Object(object)) = walk.start() { Some(object) } else { None };
        let passed = std::iter::successors(start, |&object| machine.known_decoratee(object));
        let passed: Vec<Ref> = passed.take(LONGEST_CHAIN.min(walk.hops as usize)).collect();
        if passed.len() < walk.hops as usize
            && self.site == NOWHERE
            && self.found.iter().all(|(activation, _)| activation.library)
        {
            self.site = walk.site;
        }
        for &object in passed.iter().rev() {
            match machine.layout_of(object).decoratee {
                Decoratee::Attribute(cell) => {
                    self.enter(object, machine.layout_of(object).cells[cell as usize])
                }
                _ => self.enter(object, FREE),
            }
        }
    }

    /// Adds `object`, in which `code` is being evaluated.
    fn enter(&mut self, object: Ref, code: CodeId) {
        if object == 0 || self.found.last().is_some_and(|&(_, last)| last == object) {
            return;
        }
        let (machine, header) = (self.machine, self.machine.heap.header(object));
        let layout = machine.layout_of(object);
        let library = machine.program.is_built_in(layout);
        let scope_of = |site: Site| machine.program.origins[site as usize].and_then(|origin| origin.scope);
        // What the last object has itself asked of the library says nothing new, unless it is a recursion.
        let last = self.found.iter().rfind(|(found, last)| !found.library && *last != 0);
        let maker = scope_of(header.high());
        if library
            && last.is_some_and(|&(_, last)| maker == Some(machine.heap.header(last).low()))
            && (layout.transparent || scope_of(self.site) != maker)
        {
            return;
        }
        let code = if self.site != NOWHERE && scope_of(self.site) == Some(header.low()) {
            std::mem::take(&mut self.site)
        } else {
            code
        };
        let location = machine.location_of(code).filter(|_| !library || machine.mode.library_steps);
        if location.is_some()
            || header.high() != NOWHERE && header.high() != self.site && !self.found.is_empty()
        {
            self.leave_site();
        }
        if self.site == NOWHERE {
            self.site = header.high();
        }
        let is_file = machine.program.units[layout.unit].root == header.low();
        let is_hidden = machine.program.units[layout.unit].source.is_internal && !machine.mode.library_steps;
        if library && (is_file || is_hidden || layout.transparent) || !library && location.is_none() {
            return;
        }
        let shown =
            if machine.mode.library_steps { layout.title() } else { machine.program.public_path(layout) };
        let name = if is_file { "the top level".into() } else { shown.into() };
        if location.is_none() && self.found.last().is_some_and(|(last, _)| last.location.is_none()) {
            self.found.pop();
        }
        self.add(Activation { name, location, library, object: None }, object);
    }

    /// Adds the place where the last object was made, although the object that made it is gone.
    fn leave_site(&mut self) {
        let (program, site) = (&self.machine.program, std::mem::take(&mut self.site));
        let Some(origin) = program.origins[site as usize] else { return };
        let name = origin.scope.map_or("the top level", |scope| &program.layout(scope).name);
        let location = self.machine.location_of(site);
        self.add(Activation { name: name.into(), location, library: false, object: None }, 0);
    }

    /// An object stands in the trace once, at its innermost place, even where it waits for the library.
    fn add(&mut self, activation: Activation, object: Ref) {
        let last = self.found.iter().rposition(|(found, _)| found.location.is_some());
        let is_same = |&index: &usize| {
            let (found, known) = &self.found[index];
            found.name == activation.name && (*known == object || *known == 0 || object == 0)
        };
        match last.filter(is_same) {
            Some(index) => {
                self.found.truncate(index + 1);
                self.found[index].1 = self.found[index].1.max(object);
            }
            None => self.found.push((activation, object)),
        }
    }
}
