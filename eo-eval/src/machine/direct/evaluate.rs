//! Evaluating the nodes of plans in frames. `None` always means that the run gives up.

use eo_syntax::Rule;

use super::plan::{Known, Link, List, Node, NodeId, Plan};
use super::{LONGEST_LOOP, stack_position};
use crate::atoms::arithmetic;
use crate::code::{Kind, NOWHERE, Operation, Site};
use crate::heap::{HOME, PARENT};
use crate::machine::Machine;
use crate::value::Value;

/// The calls that may go into a value that is perhaps not needed.
const BOUNDED_FUEL: u32 = 32;
const MOST_SLOTS: usize = 1 << 14;

/// What a value is wanted for.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Role {
    /// It is kept, so it must be what the code evaluates to, or as good as that.
    Kept,
    /// It decorates the object that the run began with, which hides copies of its own formation.
    Tail,
    /// It is dispatched on: plain data, a tuple or a chunk.
    Receiver,
    /// It is dataized.
    Operand,
    /// It is dataized exactly once, and nothing waits half done meanwhile, so it may write.
    Statement,
}

/// An attribute in a frame.
#[derive(Clone, Copy)]
#[repr(u64)]
pub(super) enum Slot {
    /// What the cell of an object would hold.
    Exact(Value),
    /// The data of an object that was never made.
    Seen(Value),
    /// Code, with the frame to evaluate it in.
    Lazy(NodeId, u32),
    /// The frame around this one.
    Frame(u32),
    /// It is vacant, is being computed, or has data that may have changed.
    Unusable,
}

impl Slot {
    #[inline(always)]
    pub fn stored(value: Value) -> Slot {
        if matches!(value, Value::Unset | Value::Pending(_) | Value::Orphan(_) | Value::Recent(_)) {
            return Slot::Unusable;
        }
        Slot::Exact(value)
    }

    #[inline(always)]
    pub fn exact(self) -> Option<Value> {
        if let Slot::Exact(value) = self { Some(value) } else { None }
    }
}

impl Role {
    #[inline(always)]
    pub fn is_kept(self) -> bool {
        self <= Role::Tail
    }
}

impl Machine {
    /// The value of `node`. The commonest nodes take no call.
    #[inline(always)]
    pub(super) fn direct_data(&mut self, node: NodeId, frame: usize, role: Role) -> Option<Value> {
        match self.direct.nodes[node as usize] {
            Node::Literal(value) => Some(value),
            Node::Slot(slot) => self.slot(frame, slot, role),
            Node::Outer { ref known, .. } if self.holds(known, frame, role) => {
                self.stored_data(known.value, role)
            }
            Node::Outer { .. } => self.outer_slot(node, frame, role),
            Node::Arithmetic { .. } => self.arithmetic(node, frame, role),
            Node::AsNumber { .. } => self.as_number(node, frame, role),
            Node::Put { .. } => self.put_number(node, frame, role),
            Node::Write { .. } => self.write(node, frame, role),
            Node::Send { .. } => self.method_of(node, frame, role),
            Node::If { .. } | Node::Call { .. } => self.compound(node, frame, role),
            Node::Seq(_) if role == Role::Statement => self.compound(node, frame, role),
            _ => self.rare(node, frame, role),
        }
    }

    /// What a literal or an attribute is known to hold, or [`Value::Unset`].
    #[inline(always)]
    pub(super) fn at_hand(&self, node: NodeId, frame: usize, role: Role) -> Value {
        match self.direct.nodes.get(node as usize) {
            Some(&Node::Literal(value)) => value,
            Some(&Node::Slot(slot))
                if let Some(&Slot::Exact(value)) = self.direct.slots.get(frame + slot as usize) =>
            {
                value
            }
            Some(Node::Outer { known, .. }) if self.holds(known, frame, role) => known.value,
            _ => Value::Unset,
        }
    }

    #[inline(always)]
    fn holds(&self, known: &Known, frame: usize, role: Role) -> bool {
        matches!(self.direct.slots.get(frame), Some(&Slot::Exact(Value::Object(around))) if around == known.around)
            && known.collections == self.collections
            && known.role == role
    }

    /// Arithmetic on two numbers that are at hand, or [`Value::Unset`].
    #[inline(always)]
    fn flat_arithmetic(&self, operation: Operation, left: NodeId, right: NodeId, frame: usize) -> Value {
        match (self.at_hand(left, frame, Role::Receiver), self.at_hand(right, frame, Role::Operand)) {
            (Value::Int(left), Value::Int(right)) => arithmetic::on_ints(operation, left, right),
            (Value::Number(left), Value::Number(right)) if !self.follows(Rule::Integers) => {
                arithmetic::on_numbers(operation, left.get(), right.get())
            }
            _ => Value::Unset,
        }
    }

    #[inline(always)]
    fn slot(&mut self, frame: usize, slot: u32, role: Role) -> Option<Value> {
        match self.direct.slots[frame + slot as usize] {
            Slot::Exact(value) if value.is_scalar() => Some(value),
            _ => self.force_slot(frame, slot, role),
        }
    }

    #[inline(never)]
    fn force_slot(&mut self, frame: usize, slot: u32, role: Role) -> Option<Value> {
        let index = frame + slot as usize;
        let (node, home) = match self.direct.slots[index] {
            Slot::Exact(value) => return self.stored_data(value, role),
            Slot::Seen(data) if !role.is_kept() => return self.stored_data(data, role),
            Slot::Lazy(node, home) => (node, home as usize),
            _ => return None,
        };
        // An argument is lazy because a guess has failed, and another would fail too.
        if home != frame && self.direct.is_guessing || stack_position() < self.direct.stack_floor {
            return None;
        }
        self.burn()?;
        self.direct.slots[index] = Slot::Unusable;
        let (reads, effects) = (self.direct.live_reads, self.effects);
        let found = self.direct_data(node, home, if role.is_kept() { Role::Kept } else { Role::Receiver });
        self.direct.slots[index] = match found {
            None => Slot::Lazy(node, home as u32),
            Some(_) if reads != self.direct.live_reads => Slot::Unusable,
            // Perhaps it is not needed until later, when memory holds something else.
            Some(_) if self.direct.is_bounded && effects != self.effects => Slot::Unusable,
            Some(value) if role.is_kept() || self.is_exact(node, value) => Slot::Exact(value),
            Some(data) => Slot::Seen(data),
        };
        self.stored_data(found?, role)
    }

    /// Whether `node` is sure to have made `value` itself, and no object that decorates it.
    fn is_exact(&self, node: NodeId, value: Value) -> bool {
        value.is_scalar()
            && matches!(
                self.direct.nodes[node as usize],
                Node::Literal(_)
                    | Node::Arithmetic { .. }
                    | Node::Dataized(_)
                    | Node::Send { operation: Operation::Length, .. }
                    | Node::AsNumber { .. }
            )
    }

    /// The frame or the object `up` formations out.
    #[inline(always)]
    fn outwards(&self, frame: usize, up: u32) -> Option<Slot> {
        let mut around = Slot::Frame(frame as u32);
        for _ in 0..up {
            around = match around {
                Slot::Frame(frame) => self.direct.slots[frame as usize],
                Slot::Exact(Value::Object(object)) => Slot::Exact(
                    self.heap.cells[object + if self.follows(Rule::HomeLink) { HOME } else { PARENT }],
                ),
                _ => return None,
            };
        }
        matches!(around, Slot::Frame(_) | Slot::Exact(Value::Object(_))).then_some(around)
    }

    #[inline(never)]
    fn outer_slot(&mut self, node: NodeId, frame: usize, role: Role) -> Option<Value> {
        let Node::Outer { up, slot, .. } = self.direct.nodes[node as usize] else { return None };
        let object = match self.outwards(frame, up.into())? {
            Slot::Frame(frame) => return self.slot(frame as usize, slot, role),
            Slot::Exact(Value::Object(object)) => object,
            _ => return None,
        };
        let (value, effects) = (self.cell(object, self.first_free() - 1 + slot as usize)?, self.effects);
        let data = self.stored_data(value, role)?;
        if let Slot::Exact(Value::Object(around)) = self.direct.slots[frame]
            && let Node::Outer { known, .. } = &mut self.direct.nodes[node as usize]
        {
            let value = if effects == self.effects { data } else { self.heap.known(value) };
            *known = Known { around, collections: self.collections, role, value };
        }
        Some(data)
    }

    #[inline(never)]
    fn arithmetic(&mut self, node: NodeId, frame: usize, role: Role) -> Option<Value> {
        let Node::Arithmetic { operation, left, right, .. } = self.direct.nodes[node as usize] else {
            return None;
        };
        let receiver = self.receiver(left, frame)?;
        let result = match receiver {
            Value::Number(left) if !self.follows(Rule::Integers) => {
                let right = self.direct_data(right, frame, Role::Operand)?.as_number()?;
                arithmetic::on_numbers(operation, left.get(), right)
            }
            Value::Int(left) => match self.direct_data(right, frame, self.operand_role(operation))? {
                Value::Int(right) => arithmetic::on_ints(operation, left, right),
                _ => return None,
            },
            _ => return self.rare_arithmetic(node, receiver, frame, role),
        };
        (!result.is_unset()).then_some(result)
    }

    /// The receiver of a dispatch. In current EO the method is given its data, which then stays as it is.
    #[inline(always)]
    pub(super) fn receiver(&mut self, node: NodeId, frame: usize) -> Option<Value> {
        let reads = self.direct.live_reads;
        let receiver = self.direct_data(node, frame, Role::Receiver);
        if !self.follows(Rule::TypedData) {
            self.direct.live_reads = reads;
        }
        receiver
    }

    /// The node that `node` comes to, after the conditions and the steps before it.
    #[inline(always)]
    pub(super) fn decided(&mut self, mut node: NodeId, frame: usize, role: Role) -> Option<NodeId> {
        loop {
            node = match self.direct.nodes[node as usize] {
                Node::If { condition, then, otherwise } => match self.receiver(condition, frame)? {
                    Value::True => then,
                    Value::False => otherwise,
                    _ => return None,
                },
                Node::Seq(steps) if role == Role::Statement => self.leading_steps(steps, frame)?,
                _ => return Some(node),
            };
        }
    }

    /// Does all the steps but the last, which it gives.
    #[inline(never)]
    fn leading_steps(&mut self, steps: List, frame: usize) -> Option<NodeId> {
        let last = steps.range().end - 1;
        for index in steps.range().start..last {
            self.direct_data(self.direct.lists[index], frame, Role::Statement)
                .filter(|data| data.is_scalar())?;
        }
        Some(self.direct.lists[last])
    }

    /// Conditions and calls, which end in one another without the native stack growing.
    #[inline(never)]
    pub(super) fn compound(&mut self, mut node: NodeId, mut frame: usize, role: Role) -> Option<Value> {
        let (base, mut calls) = (self.direct.slots.len(), 0);
        if stack_position() < self.direct.stack_floor {
            return None;
        }
        let result = loop {
            node = self.decided(node, frame, role)?;
            let (callee, link, args) = match self.direct.nodes[node as usize] {
                Node::Call { callee, link, args, .. } => (callee, link, args),
                _ => break self.direct_data(node, frame, role),
            };
            let (plan, start) = (self.plan(callee)?, self.direct.slots.len());
            let is_closed = self.call(plan, link, args, frame, role, base)?;
            frame = start;
            if start > base {
                calls += 1;
                if calls > LONGEST_LOOP.min(self.limits.chain / 4) || start > MOST_SLOTS {
                    return None;
                } else if is_closed {
                    self.move_frame(start, base);
                    frame = base;
                }
            }
            self.add_attributes(plan, frame);
            node = plan.body;
        };
        self.direct.slots.truncate(base);
        result
    }

    /// Replaces the first frame with that of the call `node`; or else gives the value of `node`.
    #[inline(always)]
    pub(super) fn hand_over(&mut self, node: NodeId) -> Result<(Plan, Site), Option<Value>> {
        let Node::Call { callee, link, args, site } = self.direct.nodes[node as usize] else {
            return Err(self.direct_data(node, 0, Role::Tail));
        };
        let (plan, start) = (self.plan(callee).ok_or(None)?, self.direct.slots.len());
        if self.call(plan, link, args, 0, Role::Tail, 0).ok_or(None)? {
            self.move_frame(start, 0);
            self.add_attributes(plan, 0);
            return Ok((plan, site));
        }
        self.add_attributes(plan, start);
        Err(self.compound(plan.body, start, Role::Tail))
    }

    #[inline(always)]
    fn move_frame(&mut self, from: usize, to: usize) {
        let slots = &mut self.direct.slots;
        let len = slots.len() - from;
        for index in 0..len {
            slots[to + index] = slots[from + index];
        }
        slots.truncate(to + len);
    }

    /// Begins a frame, and tells whether it does without the frames from `base` on.
    #[inline(always)]
    fn call(
        &mut self,
        plan: Plan,
        link: Link,
        args: List,
        frame: usize,
        role: Role,
        base: usize,
    ) -> Option<bool> {
        if plan.arity != args.len || !self.may_skip(plan, role) {
            return None;
        }
        self.burn()?;
        let link = match link {
            Link::Up(up) => self.outwards(frame, up)?,
            Link::Package(place) => Slot::Exact(Value::Package(place as usize)),
        };
        self.direct.slots.push(link);
        let is_inside = matches!(link, Slot::Frame(outer) if outer as usize >= base);
        Some(self.add_arguments(args, frame) && !is_inside)
    }

    /// Whether a copy of a formation may be left unmade.
    #[inline(always)]
    pub(super) fn may_skip(&self, plan: Plan, role: Role) -> bool {
        let is_hidden =
            !role.is_kept() || plan.is_opaque || role == Role::Tail && plan.shape == self.direct.first;
        is_hidden && (plan.is_leaf || !self.direct.is_guessing)
    }

    /// Tells whether all of them are known already.
    #[inline(always)]
    pub(super) fn add_arguments(&mut self, args: List, frame: usize) -> bool {
        let mut are_known = true;
        for index in args.range() {
            let node = self.direct.lists[index];
            match self.guess(node, frame) {
                Some(value) => self.direct.slots.push(Slot::Exact(value)),
                None => {
                    are_known = false;
                    self.direct.slots.push(Slot::Lazy(node, frame as u32));
                }
            }
        }
        are_known
    }

    #[inline(always)]
    pub(super) fn add_attributes(&mut self, plan: Plan, frame: usize) {
        for index in plan.attributes.range() {
            self.direct.slots.push(Slot::Lazy(self.direct.lists[index], frame as u32));
        }
    }

    /// What `node` evaluates to, if that takes little work and reads nothing that can change.
    #[inline(always)]
    pub(super) fn guess(&mut self, node: NodeId, frame: usize) -> Option<Value> {
        let value = match self.direct.nodes[node as usize] {
            Node::Arithmetic { operation, left, right, .. } => {
                self.flat_arithmetic(operation, left, right, frame)
            }
            _ => self.at_hand(node, frame, Role::Kept),
        };
        if value.is_unset() { self.guess_harder(node, frame) } else { Some(value) }
    }

    #[inline(never)]
    pub(super) fn guess_harder(&mut self, node: NodeId, frame: usize) -> Option<Value> {
        let may_read = std::mem::replace(&mut self.direct.may_read, false);
        let is_guessing = std::mem::replace(&mut self.direct.is_guessing, true);
        let value = self.bounded(node, frame, Role::Kept);
        (self.direct.may_read, self.direct.is_guessing) = (may_read, is_guessing);
        value
    }

    /// The value of `node`, if it takes little work.
    #[inline(always)]
    pub(super) fn bounded(&mut self, node: NodeId, frame: usize, role: Role) -> Option<Value> {
        let (slots, fuel) = (self.direct.slots.len(), self.direct.fuel);
        let was_bounded = std::mem::replace(&mut self.direct.is_bounded, true);
        let granted = if was_bounded { fuel } else { BOUNDED_FUEL };
        self.direct.fuel = granted;
        let value = self.direct_data(node, frame, role);
        self.direct.fuel = fuel.saturating_sub(granted - self.direct.fuel);
        self.direct.is_bounded = was_bounded;
        self.direct.slots.truncate(slots);
        value
    }

    #[inline(never)]
    fn rare(&mut self, node: NodeId, frame: usize, role: Role) -> Option<Value> {
        match self.direct.nodes[node as usize] {
            Node::Receiver => self.direct.slots[frame].exact().filter(|data| data.is_scalar()),
            Node::Atom { shape, args } if !role.is_kept() || self.is_untraceable(shape) => {
                self.compute_atom(shape, Value::Unset, false, args, frame)
            }
            Node::Wrap(kind, data) => {
                let data = self.bounded(data, frame, Role::Kept)?;
                match data.as_number() {
                    Some(number) if kind == Kind::Number && !number.is_nan() => Some(Value::number(number)),
                    _ => (kind == Kind::Text && data.is_scalar()).then(|| self.heap.as_text(data)),
                }
            }
            Node::Unlinked(place) => {
                self.link(place, NOWHERE).ok();
                self.fault = None;
                None
            }
            Node::Tuple(items) => self.tuple_of(items, |machine, item| machine.guess(item, frame)),
            Node::Dataized(operand) => {
                let reads = self.direct.live_reads;
                let data = self.direct_data(operand, frame, Role::Operand).filter(|data| data.is_scalar())?;
                self.direct.live_reads = reads;
                Some(self.heap.untyped(data))
            }
            _ => None,
        }
    }

    pub(super) fn tuple_of(
        &mut self,
        items: List,
        mut item: impl FnMut(&mut Machine, NodeId) -> Option<Value>,
    ) -> Option<Value> {
        let mut tuple = crate::value::Span::EMPTY;
        for index in items.range() {
            let item = item(self, self.direct.lists[index])?;
            tuple = self.heap.with(tuple, item);
        }
        Some(Value::Tuple(tuple))
    }
}
