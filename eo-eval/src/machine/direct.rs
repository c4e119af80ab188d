//! A second way to compute data: on the native stack, with no objects, for code that needs none.
//!
//! A direct run either gives exactly what the machine's loop would, or *gives up*: on a failure, an
//! effect other than a write to memory, an object that somebody could look at, or too much depth.
//! Its writes are then undone and the loop does the work, so failures and their traces have one source.

mod evaluate;
mod loops;
mod memory;
mod methods;
mod plan;

use rustc_hash::FxHashMap;

use eo_syntax::Rule;

use self::evaluate::{Role, Slot};
use self::memory::Write;
use self::plan::{Node, NodeId, Plan};
use super::dispatch::REMEMBERED_HOPS;
use super::{Frame, Machine, Want};
use crate::code::{Code, CodeId, Decoratee, Kind, NOWHERE, Shape, ShapeId, Site};
use crate::heap::{HOME, PARENT};
use crate::value::{Ref, Value};

/// The native stack that a run may use, in bytes.
pub(super) const NATIVE_STACK: usize = 512 << 10;
/// Calls between two looks at the limits.
const FUEL: u32 = 1024;
/// A run gives up after this many calls in a row that hand over to each other.
const LONGEST_LOOP: u32 = 1 << 18;
/// How far the heap may grow past the next collection, since none can happen during a run.
const SLACK: usize = 8 << 20;

#[derive(Default)]
pub(crate) struct Direct {
    /// Something has been linked since the plans were made.
    pub is_stale: bool,
    plans: Vec<Plan>,
    nodes: Vec<Node>,
    heap_nodes: FxHashMap<CodeId, NodeId>,
    /// The arguments and the attributes of the nodes and the plans.
    lists: Vec<NodeId>,
    /// By symbol: whether a formation that has a plan has such an attribute.
    shadowed: Vec<bool>,
    /// The frames of the run: each is the link to what is around it, and then its attributes.
    slots: Vec<Slot>,
    journal: Vec<Write>,
    /// Classic `memory`, once it is linked.
    memory: Option<ShapeId>,
    /// The formation of the object whose decoratee is sought.
    first: ShapeId,
    may_read: bool,
    /// The result may turn out not to be needed, so only a little work is done for it.
    is_bounded: bool,
    /// Nobody has asked for the result yet.
    is_guessing: bool,
    /// Reads of memory that would be made again if the value were dataized again.
    live_reads: u32,
    fuel: u32,
    /// How often the fuel was filled up.
    refills: u32,
    stack_floor: usize,
}

/// Keeps a formation whose runs give up from wasting more time than the loop takes for it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Backoff {
    rest: u32,
    failures: u32,
}

impl Machine {
    /// What stands for the decoratee of `object`, which the walk on top of the stack has come to:
    /// the data that it ends in, or a later step of a loop.
    #[inline(always)]
    pub(super) fn leap(&mut self, object: Ref, shape: ShapeId) -> Option<Value> {
        if self.is_resting(shape) { None } else { self.try_leap(object, shape) }
    }

    #[inline(never)]
    fn try_leap(&mut self, object: Ref, shape: ShapeId) -> Option<Value> {
        let asked = match *self.stack.last()? {
            Frame::Dataize { want: Want::Data | Want::End, .. } => None,
            Frame::Send { code, .. } => match self.program.code[code as usize] {
                Code::Send(send) if send.seeks_data => Some(send),
                _ => return None,
            },
            _ => return None,
        };
        self.attempt(shape, false, |machine| {
            let plan = machine.plan(shape).filter(|_| !machine.program.may_look_inside())?;
            machine.frame_of(object, plan)?;
            let end = machine.follow(plan)?;
            // A walk that is going to fail must have every step in its trace.
            let is_answered = match (asked, Kind::of(end)) {
                (_, None) => true,
                (None, Some(kind)) => kind != Kind::Tuple || machine.follows(Rule::TypedData),
                (Some(send), Some(kind)) => machine.answers_to(kind, &send),
            };
            is_answered.then_some(end)
        })
    }

    /// Runs the first frame, and each call that it hands over to. The steps that it skips count as
    /// hops of the walk, and it stops between two only where the walk has no use for those before.
    fn follow(&mut self, mut plan: Plan) -> Option<Value> {
        let hops = self.walk()?.hops;
        let (steps, mut taken, mut site) = (REMEMBERED_HOPS - hops % REMEMBERED_HOPS, 0, NOWHERE);
        loop {
            let end = match self.decided(plan.body, 0, Role::Tail) {
                _ if taken == steps => None,
                Some(node) => match self.hand_over(node) {
                    Ok((next, at)) => {
                        (plan, site, taken) = (next, at, taken + 1);
                        continue;
                    }
                    Err(end) => end.filter(|&end| end.is_scalar() || matches!(end, Value::Tuple(_))),
                },
                None => None,
            };
            if end.is_some() || taken == 0 || taken < steps && hops < REMEMBERED_HOPS {
                return end;
            }
            self.walk()?.hops += taken - 1;
            return self.materialized(plan, site);
        }
    }

    /// The first frame as an object.
    fn materialized(&mut self, plan: Plan, site: Site) -> Option<Value> {
        let object = self.instantiate(plan.shape, self.direct.slots[0].exact()?, site);
        let first_free = self.program.shape(plan.shape).first_free;
        for index in 0..plan.arity as usize {
            self.heap.cells[object + first_free + index] = self.direct.slots[1 + index].exact()?;
        }
        Some(Value::Object(object))
    }

    /// The data of `function` applied to `args`, where the object itself is of no further use.
    #[inline]
    pub(crate) fn data_of_application(&mut self, function: Value, args: &[Value]) -> Option<Value> {
        self.application(function, args, true, |machine, plan| {
            machine.direct_data(plan.body, 0, Role::Statement).filter(|data| data.is_scalar())
        })
    }

    /// Plain data that can stand for `function` applied to `args`, if that is quick to tell.
    #[inline]
    pub(crate) fn value_of_application(&mut self, function: Value, args: &[Value]) -> Option<Value> {
        self.application(function, args, false, |machine, plan| {
            machine.guess(plan.is_opaque.then_some(plan.body)?, 0).filter(|data| data.is_scalar())
        })
    }

    #[inline(always)]
    fn application(
        &mut self,
        function: Value,
        args: &[Value],
        may_read: bool,
        work: impl FnOnce(&mut Machine, Plan) -> Option<Value>,
    ) -> Option<Value> {
        let Value::Object(function) = function else { return None };
        let shape = self.heap.header(function).low();
        if self.is_resting(shape) {
            return None;
        }
        self.attempt(shape, may_read, |machine| {
            let (plan, _) = machine.frame_for(function, args)?;
            work(machine, plan)
        })
    }

    /// Adds a frame that stands for a copy of `function` with all its arguments.
    #[inline(always)]
    fn frame_for(&mut self, function: Ref, args: &[Value]) -> Option<(Plan, usize)> {
        let plan =
            self.plan(self.heap.header(function).low()).filter(|plan| plan.arity as usize == args.len())?;
        let (link, frame) = (self.link_of(function)?, self.direct.slots.len());
        self.direct.slots.push(Slot::Exact(link));
        for (cell, &argument) in (function + self.first_free()..).zip(args) {
            if !self.heap.cells[cell].is_unset() {
                return None;
            }
            self.direct.slots.push(Slot::stored(argument));
        }
        self.add_attributes(plan, frame);
        Some((plan, frame))
    }

    /// Makes the first frame of what `object` has been given and has computed.
    fn frame_of(&mut self, object: Ref, plan: Plan) -> Option<()> {
        let (link, first_free) = (self.link_of(object)?, self.first_free());
        self.direct.slots.push(Slot::Exact(link));
        self.direct.slots.extend((0..plan.arity).map(|_| Slot::Unusable));
        self.add_attributes(plan, 0);
        for (slot, &cell) in self.direct.slots[1..].iter_mut().zip(&self.heap.cells[object + first_free..]) {
            if !cell.is_unset() {
                *slot = Slot::stored(cell);
            }
        }
        Some(())
    }

    /// What is around `object`. Classic data is left out, since it may differ from the `^`.
    #[inline(always)]
    fn link_of(&self, object: Ref) -> Option<Value> {
        let link = self.heap.cells[object + if self.follows(Rule::HomeLink) { HOME } else { PARENT }];
        (!self.follows(Rule::SharedObjects) || Kind::of(link).is_none()).then_some(link)
    }

    #[inline(always)]
    fn first_free(&self) -> usize {
        if self.follows(Rule::HomeLink) { HOME + 1 } else { PARENT + 1 }
    }

    #[inline(always)]
    fn is_resting(&mut self, shape: ShapeId) -> bool {
        let rest = &mut self.program.shapes[shape as usize].backoff.rest;
        if *rest == 0 {
            return !self.mode.direct;
        }
        *rest -= 1;
        true
    }

    /// Does one run, which leaves no trace if it gives up.
    #[inline(always)]
    fn attempt(
        &mut self,
        shape: ShapeId,
        may_read: bool,
        work: impl FnOnce(&mut Machine) -> Option<Value>,
    ) -> Option<Value> {
        self.begin(shape, may_read);
        let result = work(self);
        self.end(shape, result.is_none(), 0);
        result
    }

    #[inline(always)]
    fn begin(&mut self, shape: ShapeId, may_read: bool) {
        if self.direct.is_stale {
            self.forget_plans();
        }
        // A frame of the loop stands for about this much of the native stack.
        let room = self.limits.depth.saturating_sub(self.stack.len()).saturating_mul(32).min(NATIVE_STACK);
        let direct = &mut self.direct;
        direct.slots.clear();
        direct.journal.clear();
        (direct.first, direct.may_read, direct.is_bounded) = (shape, may_read, false);
        (direct.fuel, direct.refills, direct.stack_floor) = (FUEL, 0, stack_position().saturating_sub(room));
    }

    #[inline(always)]
    fn end(&mut self, shape: ShapeId, has_given_up: bool, turns: u32) {
        if has_given_up {
            self.give_up(shape);
        }
        // The calls count towards the loop's next look at the limits.
        let calls = if self.direct.refills > 0 || self.is_crowded() { FUEL } else { FUEL - self.direct.fuel };
        self.ticks = self.ticks.saturating_sub(calls + turns).max(1);
    }

    #[cold]
    fn forget_plans(&mut self) {
        let is_memory =
            |shape: &Shape| matches!(shape.decoratee, Decoratee::Variable) && shape.id == "org.eolang.memory";
        let memory =
            self.direct.memory.or_else(|| Some(self.program.shapes.iter().position(is_memory)? as ShapeId));
        let memory = memory.filter(|_| self.follows(Rule::WriteGivesData));
        self.direct = Direct { memory, ..Direct::default() };
        memory.into_iter().for_each(|memory| self.note_members(memory));
    }

    #[cold]
    fn give_up(&mut self, shape: ShapeId) {
        self.undo_writes();
        let wasted = self.direct.refills.saturating_mul(FUEL).saturating_add(FUEL - self.direct.fuel);
        let backoff = &mut self.program.shapes[shape as usize].backoff;
        backoff.failures = (backoff.failures + 1).min(u32::BITS - 1);
        backoff.rest = wasted.saturating_mul(8).saturating_add(64).min(1 << backoff.failures);
    }

    /// Accounts for one call.
    #[inline(always)]
    fn burn(&mut self) -> Option<()> {
        if self.direct.fuel == 0 {
            self.refill()?;
        }
        self.direct.fuel -= 1;
        Some(())
    }

    #[cold]
    fn refill(&mut self) -> Option<()> {
        if self.direct.is_bounded || self.is_overfull() {
            return None;
        }
        (self.direct.fuel, self.direct.refills) = (FUEL, self.direct.refills.saturating_add(1));
        self.host.flush_if_stale();
        let is_in_time = self.check_time().is_ok();
        self.fault = None;
        is_in_time.then_some(())
    }

    fn is_overfull(&self) -> bool {
        self.heap.size() > self.next_collection + SLACK.min(self.limits.memory)
    }
}

/// Roughly where the native stack ends now. It grows downwards.
#[inline(always)]
fn stack_position() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(&marker).addr()
}
