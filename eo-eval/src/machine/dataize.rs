//! Walking from an object to its decoratee, and on until there is data.

use super::{Fault, Frame, Interrupt, Machine, Next, Outcome, Walk, Want};
use crate::code::{Decoratee, FREE, Kind, Layout, NOWHERE, Need, PlaceId};
use crate::failure::FailureKind;
use crate::heap::collector::{self, LONG_CHAIN};
use crate::value::{Pair, Ref, Value};

/// After this many hops a walk lets go of its start, so that the steps behind it can be freed.
const REMEMBERED_HOPS: u32 = 1024;
/// A walk of this many hops is taken for a loop that is written as recursion.
pub(super) const LOOP_HOPS: u32 = 8;

impl Machine {
    /// What is wanted among the decoratees of `value`, which may be a thunk.
    #[inline(always)]
    pub(crate) fn walk_for(&mut self, value: Value, want: Want) -> Outcome {
        match self.force(value, Need::Data) {
            Ok(data) if data.is_scalar() => Ok(data),
            Ok(value) if want == Want::Data => self.data_of(value),
            Ok(value) => self.dataize(value, want, Walk::default()),
            Err(_) => Err(self.wait_for(want)),
        }
    }

    /// The data of `value`, which is no thunk. Most walks take one step, which is spelled out here.
    #[inline(always)]
    pub(super) fn data_of(&mut self, value: Value) -> Outcome {
        self.data_by(value, |_| Need::Data)
    }

    /// The same for a copy that has just been made, and is kept nowhere.
    #[inline(always)]
    pub(crate) fn data_of_new(&mut self, value: Value) -> Outcome {
        self.data_by(value, Layout::need_when_new)
    }

    #[inline(always)]
    fn data_by(&mut self, value: Value, need: impl FnOnce(&Layout) -> Need) -> Outcome {
        let Value::Object(object) = value else { return self.data_from(value, Walk::default()) };
        let header = self.heap.header(object);
        let layout @ &Layout { last_cell: cell, body, .. } = self.program.layout(header.low());
        let walk = Walk { origin: object, hops: 1, site: header.high() };
        match self.heap.get(object + cell as usize) {
            data if data.is_scalar() => Ok(data),
            Value::Unset if body != FREE => match self.compute(object, cell, body, need(layout)) {
                Ok(data) if data.is_scalar() => Ok(data),
                Ok(next) => self.data_from(next, walk),
                Err(_) => Err(self.wait(Frame::Dataize { want: Want::Data, walk })),
            },
            _ => self.data_from(value, Walk::default()),
        }
    }

    /// The same as [`Machine::dataize`] for data, with its most common steps spelled out.
    #[inline(never)]
    pub(super) fn data_from(&mut self, mut value: Value, mut walk: Walk) -> Outcome {
        while let Value::Object(object) = value {
            let next = self.pass(object, self.heap.header(object), &mut walk, Need::Data, true);
            value = next.map_err(|_| self.wait(Frame::Dataize { want: Want::Data, walk }))?;
        }
        match value {
            _ if value.is_scalar() => Ok(value),
            Value::Chunk(block) => {
                self.read_block(block).map_err(|_| self.wait(Frame::Dataize { want: Want::Data, walk }))
            }
            _ => self.dataize(value, Want::Data, walk),
        }
    }

    /// Goes on with a walk that has come to `value`.
    #[inline(never)]
    pub(super) fn dataize(&mut self, mut value: Value, want: Want, mut walk: Walk) -> Outcome {
        loop {
            let next = match value {
                Value::Object(object) if want == Want::Data || !self.ends_walk(object, want) => {
                    self.pass(object, self.heap.header(object), &mut walk, Need::Data, true)
                }
                _ if value.is_scalar() => return Ok(value),
                Value::Constant(constant) => return self.data_of_constant(constant, want, walk),
                Value::Package(place)
                    if want == Want::Data || self.program.places[place].object.is_some() =>
                {
                    self.global_object(place as PlaceId, NOWHERE)
                }
                _ => match self.end_of_walk(value, want) {
                    Ok(end) => return Ok(end),
                    Err(interrupt) => Err(interrupt),
                },
            };
            value = next.map_err(|_| self.wait(Frame::Dataize { want, walk }))?;
        }
    }

    fn ends_walk(&self, object: Ref, want: Want) -> bool {
        let layout = self.layout_of(object);
        matches!(layout.decoratee, Decoratee::None) || want == Want::Typed && layout.is_data_type
    }

    #[inline(never)]
    fn end_of_walk(&mut self, value: Value, want: Want) -> Outcome {
        match value {
            Value::Chunk(block) => self.read_block(block),
            Value::Bottom(_) if want != Want::End => {
                self.fault = Some(Fault::Terminated(value, NOWHERE));
                Err(Interrupt)
            }
            Value::Tuple(_) if want == Want::Data && !self.mode.model.has_typed_data => Err(self.interrupt(
                FailureKind::Program,
                NOWHERE,
                "a tuple has no data: take an element of it",
            )),
            _ => Ok(value),
        }
    }

    #[inline(never)]
    fn data_of_constant(&mut self, constant: Ref, want: Want, walk: Walk) -> Outcome {
        let (origin, kept) = (self.heap.get(constant + 1), self.heap.get(constant + 2));
        if !kept.is_unset() {
            return Ok(kept);
        } else if self.must_pause() {
            self.wait(Frame::Dataize { want, walk });
            return Err(self.suspend(Next::Return(Value::Constant(constant))));
        } else if want != Want::Data {
            return self.dataize(origin, want, walk);
        }
        let data = self.dataize(origin, want, walk).map_err(|_| self.wait(Frame::KeepData { constant }))?;
        self.heap.store_in(Value::Constant, constant, 2, data);
        Ok(data)
    }

    #[inline(always)]
    pub(super) fn read_block(&mut self, block: u64) -> Outcome {
        self.act()?;
        match self.heap.snapshot(block, &mut self.effects) {
            Some(bytes @ Value::Octets(_)) => Ok(bytes),
            Some(bytes) => Ok(self.made(bytes)),
            None => Err(self.interrupt(FailureKind::Program, NOWHERE, super::unwind::FREED)),
        }
    }

    /// Moves a walk from `object` to its decoratee.
    #[inline(always)]
    pub(super) fn pass(
        &mut self,
        object: Ref,
        header: Pair,
        walk: &mut Walk,
        need: Need,
        dataizing: bool,
    ) -> Outcome {
        if walk.hops == 0 && walk.origin == 0 {
            walk.origin = object;
        }
        if dataizing && header.high() != NOWHERE {
            walk.site = header.high();
        }
        walk.hops += 1;
        let layout = self.program.layout(header.low());
        let (cell, body) = (layout.last_cell, layout.body);
        if walk.hops >= LOOP_HOPS {
            if walk.hops.is_multiple_of(REMEMBERED_HOPS) {
                *walk = self.long_walk(object, *walk, dataizing)?;
            }
            if body != FREE && self.heap.get(object + cell as usize).is_unset() {
                return self.pass_steps(object, walk, need.kept(), dataizing);
            }
        }
        // Without a cell, this reads the header.
        match self.heap.get(object + cell as usize) {
            Value::Unset if body != FREE => self.compute(object, cell, body, need.kept()),
            Value::Object(next)
                if self.heap.get(next + self.layout_of(next).last_cell as usize).is_ready() =>
            {
                Ok(self.later(object, next))
            }
            next if next.is_ready() => Ok(next),
            _ => match self.layout_of(object).wraps {
                Some(kind) if dataizing => self.data_inside(object, kind),
                _ => self.decoratee(object, need.kept(), dataizing),
            },
        }
    }

    /// Goes on with a walk that has come to a new step of a loop, for as long as the next is a new copy of the same formation.
    #[inline(never)]
    fn pass_steps(&mut self, first: Ref, walk: &mut Walk, need: Need, dataizing: bool) -> Outcome {
        let id = self.heap.header(first).low();
        let &Layout { last_cell: cell, body, first_free, first_bound, .. } = self.program.layout(id);
        let (mut step, mut passed, most) = (first, 0, !walk.hops % REMEMBERED_HOPS);
        let end = loop {
            if !(first_free..first_bound).all(|argument| self.heap.get(step + argument).is_scalar()) {
                self.speculate_on_arguments(step);
                if !self.heap.get(step + cell as usize).is_unset() {
                    break Ok(Value::Object(step));
                }
            }
            match self.compute(step, cell, body, need) {
                Ok(Value::Object(next))
                    if self.heap.header(next).low() == id
                        && self.heap.get(next + cell as usize).is_unset()
                        && passed < most =>
                {
                    (step, passed) = (next, passed + 1)
                }
                end => break end,
            }
        };
        walk.hops += passed;
        if dataizing && self.heap.header(step).high() != NOWHERE {
            walk.site = self.heap.header(step).high();
        }
        // The collector would leave the steps between out too, but it would have to visit each.
        if passed as usize > LONG_CHAIN && self.omits.steps {
            self.heap.store(first, cell as usize, Value::Object(step));
        }
        end
    }

    /// `string x` is a plain string if `x` is known when it is made. Its data is the same if it was not.
    #[inline(never)]
    fn data_inside(&mut self, object: Ref, kind: Kind) -> Outcome {
        let end = match self.decoratee(object, Need::Data, true) {
            Ok(inside) if self.must_pause() => Err(self.suspend(Next::Dataize(inside, Want::End))),
            Ok(inside) => self.walk_for(inside, Want::End),
            Err(_) => Err(self.wait_for(Want::End)),
        };
        let end = end.map_err(|_| self.wait(Frame::Retype { kind }))?;
        Ok(self.typed(end, kind).unwrap_or(end))
    }

    /// The decoratee of `object`, which is `next`; or what follows, where that is a finished step that nobody can miss.
    #[inline(always)]
    fn later(&mut self, object: Ref, next: Ref) -> Value {
        let (layout, later) = (self.layout_of(object), self.layout_of(next));
        let is_step = std::ptr::eq(layout, later) || later.is_opaque || later.is_passed;
        if is_step && self.omits.steps && layout.may_skip(layout.last_cell as usize) {
            return self.skip_steps(object, layout.last_cell as usize, next);
        }
        Value::Object(next)
    }

    /// Makes `object` decorate what follows the finished steps that start at `next`, so that the
    /// result of a loop is as quick to reach as any other.
    #[inline(never)]
    fn skip_steps(&mut self, object: Ref, cell: usize, next: Ref) -> Value {
        let (first, mut end) = (self.layout_of(object), Value::Object(next));
        for _ in 0..REMEMBERED_HOPS {
            let Value::Object(step) = end else { break };
            let layout = self.layout_of(step);
            match collector::decoratee(&self.heap, step, layout) {
                Some(later) if first.hides(layout) => end = later,
                _ => break,
            }
        }
        self.heap.store(object, cell, end);
        end
    }

    #[inline(never)]
    pub(super) fn decoratee(&mut self, object: Ref, need: Need, dataizing: bool) -> Outcome {
        let layout = self.layout_of(object);
        match layout.decoratee {
            Decoratee::Atom(cell, _) => self.enter_atom(object, cell, need, dataizing),
            Decoratee::Attribute(cell) => self.attribute(object, cell, need, NOWHERE),
            Decoratee::Formation(layout) => Ok(self.adopt(layout as usize, Value::Object(object))),
            Decoratee::Variable(_) => {
                let cell = layout.first_free as u32;
                self.act()?;
                self.effects += 1;
                self.attribute(object, cell, need, NOWHERE)
            }
            Decoratee::None => {
                let name = self.program.called(layout);
                let message = format!("{name} has no data: it has no `@` to decorate");
                Err(self.interrupt(FailureKind::Program, self.heap.header(object).high(), message))
            }
        }
    }

    /// Ends a walk that goes round in a circle, or on for ever.
    #[cold]
    fn long_walk(&mut self, object: Ref, mut walk: Walk, dataizing: bool) -> Outcome<Walk> {
        let Walk { hops, site, .. } = walk;
        if dataizing || !self.mode.model.moves_parent {
            walk.origin = 0;
        }
        let later = std::iter::successors(self.known_decoratee(object), |&it| self.known_decoratee(it));
        if hops.is_multiple_of(REMEMBERED_HOPS << (hops / REMEMBERED_HOPS).ilog2())
            && later.take(hops as usize).any(|later| later == object)
        {
            let message = format!("`{}` decorates itself", self.layout_of(object).short_name());
            return Err(self.interrupt(FailureKind::Program, site, message));
        }
        if hops > self.limits.chain {
            let message = format!("the recursion does not end: it has taken {} steps", self.limits.chain);
            return Err(self.interrupt(FailureKind::Runaway, site, message));
        }
        self.check_time().map(|()| walk)
    }

    /// The decoratee of `object`, if that is an object and is already computed.
    pub(crate) fn known_decoratee(&self, object: Ref) -> Option<Ref> {
        match collector::decoratee(&self.heap, object, self.layout_of(object))? {
            Value::Object(next) => Some(next),
            _ => None,
        }
    }
}
