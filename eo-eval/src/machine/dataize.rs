//! Walking from an object to its decoratee, and on until there is data.

use eo_syntax::Rule;

use super::{Fault, Frame, Interrupt, Machine, Next, Outcome, Walk, Want};
use crate::code::{Decoratee, NOWHERE, Need, PlaceId};
use crate::failure::FailureKind;
use crate::value::{Pair, Ref, Value};

/// After this many hops a walk lets go of its start, so that the steps behind it can be freed.
const REMEMBERED_HOPS: u32 = 1000;
/// A walk of this many hops is taken for a loop that is written as recursion.
const LOOP_HOPS: u32 = 8;

impl Machine {
    /// What is wanted among the decoratees of `value`, which may be a thunk.
    #[inline(always)]
    pub(crate) fn walk_for(&mut self, value: Value, want: Want) -> Outcome {
        match self.force(value, Need::DATA) {
            Ok(data) if data.is_scalar() => Ok(data),
            Ok(value) => self.dataize(value, want, Walk::default()),
            Err(_) => Err(self.wait_for(want)),
        }
    }

    /// Goes on with a walk that has come to `value`.
    #[inline(never)]
    pub(super) fn dataize(&mut self, mut value: Value, want: Want, mut walk: Walk) -> Outcome {
        loop {
            let next = match value {
                Value::Object(object) if want == Want::Data || !self.ends_walk(object, want) => {
                    self.pass(object, self.heap.header(object), &mut walk, Need::DATA, true)
                }
                _ if value.is_scalar() => return Ok(value),
                Value::Constant(constant) => return self.data_of_constant(constant, want, walk),
                Value::Package(place) if want == Want::Data || self.program.places[place].object.is_some() => {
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
        let shape = self.shape_of(object);
        matches!(shape.decoratee, Decoratee::None) || want == Want::Typed && shape.is_data_type
    }

    #[inline(never)]
    fn end_of_walk(&mut self, value: Value, want: Want) -> Outcome {
        match value {
            Value::Chunk(block) if want != Want::Last => self.read_block(block),
            Value::Bottom(_) if matches!(want, Want::Data | Want::Typed) => {
                self.fault = Some(Fault::Terminated(value, NOWHERE));
                Err(Interrupt)
            }
            Value::Tuple(_) if want == Want::Data && !self.follows(Rule::TypedData) => {
                Err(self.interrupt(FailureKind::Program, NOWHERE, "a tuple has no data: take an element of it"))
            }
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
    pub(super) fn pass(&mut self, object: Ref, header: Pair, walk: &mut Walk, need: Need, dataizing: bool) -> Outcome {
        if walk.hops == 0 && walk.origin == 0 {
            walk.origin = object;
        }
        if dataizing && header.high() != NOWHERE {
            walk.site = header.high();
        }
        walk.hops += 1;
        if walk.hops >= LOOP_HOPS {
            *walk = self.long_walk(object, *walk, dataizing)?;
        }
        let shape = self.program.shape(header.low());
        match shape.decoratee {
            Decoratee::Attribute(cell) => match self.heap.get(object + cell as usize) {
                Value::Unset if cell as usize >= shape.first_bound && !shape.reads_decoratee => {
                    self.compute(object, cell, shape.cells[cell as usize], need.private())
                }
                next if next.is_ready() => Ok(next),
                _ => self.unready(object, cell, need, NOWHERE),
            },
            _ => self.decoratee(object, need, dataizing),
        }
    }

    #[inline(never)]
    pub(super) fn decoratee(&mut self, object: Ref, need: Need, dataizing: bool) -> Outcome {
        let shape = self.shape_of(object);
        match shape.decoratee {
            Decoratee::Atom(cell, _) => self.enter_atom(object, cell, need, dataizing),
            Decoratee::Attribute(cell) => self.attribute(object, cell, need, NOWHERE),
            Decoratee::Formation(shape) => Ok(self.adopt(shape as usize, Value::Object(object))),
            Decoratee::Variable => {
                let cell = shape.first_free as u32;
                self.act()?;
                self.effects += 1;
                self.attribute(object, cell, need, NOWHERE)
            }
            Decoratee::None => {
                let message = format!("`{}` has no data: it has no `@` to decorate", shape.short_name());
                Err(self.interrupt(FailureKind::Program, self.heap.header(object).high(), message))
            }
        }
    }

    /// Keeps a loop from piling up lazy arguments, and ends one that goes round in a circle or on for ever.
    #[inline(never)]
    fn long_walk(&mut self, object: Ref, mut walk: Walk, dataizing: bool) -> Outcome<Walk> {
        self.ripen_arguments(object);
        let Walk { hops, site, .. } = walk;
        if !hops.is_multiple_of(REMEMBERED_HOPS) {
            return Ok(walk);
        }
        if dataizing || !self.follows(Rule::MovingParent) {
            walk.origin = 0;
        }
        let later = std::iter::successors(self.known_decoratee(object), |&it| self.known_decoratee(it));
        if hops.is_multiple_of(REMEMBERED_HOPS << (hops / REMEMBERED_HOPS).ilog2())
            && later.take(hops as usize).any(|later| later == object)
        {
            let message = format!("`{}` decorates itself", self.shape_of(object).short_name());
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
        match self.heap.known(self.heap.get(object + self.shape_of(object).decoratee.cell()?)) {
            Value::Object(next) => Some(next),
            _ => None,
        }
    }
}
