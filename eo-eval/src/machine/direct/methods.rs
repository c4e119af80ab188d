//! Dispatch on plain data in a direct run: operations, methods written in EO, and atoms that only compute.

use eo_syntax::Rule;

use super::evaluate::{Role, Slot};
use super::plan::{List, Node, NodeId};
use crate::atoms::{Call, arithmetic};
use crate::code::*;
use crate::machine::operations::SHORT;
use crate::machine::{Machine, TICKS};
use crate::value::{Span, Value};

/// Where a name leads from plain data.
#[derive(Clone, Copy)]
pub(super) struct Method {
    shape: ShapeId,
    kind: Kind,
    /// It was found only in the bytes of the data.
    on_bytes: bool,
    /// It is a member of a package, and takes the data as its first argument.
    extends: bool,
    is_atom: bool,
    is_opaque: bool,
    /// The operation that it does nothing but pass its argument to, as the older names of classic EO do.
    forwards: Operation,
}

impl Machine {
    /// Whether `shape` is an atom that has no effect and gives data for data.
    pub(super) fn only_computes(&self, shape: ShapeId) -> bool {
        let shape = self.program.shape(shape);
        self.program.is_built_in(shape)
            && shape.operations == 0
            && matches!(shape.decoratee, Decoratee::Atom(_, atom) if atom.only_computes)
    }

    /// Whether data of `kind` has the operation of `send`.
    pub(super) fn answers_to(&mut self, kind: Kind, send: &Send) -> bool {
        use Operation::*;
        match (kind, send.operation) {
            (Kind::Number | Kind::Int, Plus | Minus | Times | Div | Lt | Lte | Gt | Gte | Eq | Neg) => true,
            (Kind::Bool, If | And | Or | Not) | (Kind::Tuple, Length | At | With) => true,
            _ => self.look_up(kind, send.name).is_some(),
        }
    }

    fn look_up(&mut self, kind: Kind, name: Symbol) -> Option<Method> {
        let found = self.linked_method(kind, name);
        self.fault = None;
        found
    }

    fn linked_method(&mut self, kind: Kind, name: Symbol) -> Option<Method> {
        let shape = self.kind_shape(kind).ok()?;
        let holder = self.program.shape(shape);
        let (shape, extends) = match (holder.members.get(&name).copied(), holder.methods) {
            (Some(member), _) => (member.formation?, false),
            (None, Some(_)) if let Some(place) = self.method_place(shape, name, UNKNOWN_USER).ok()? => {
                (self.program.places[place as usize].object?.member.formation?, true)
            }
            _ if self.follows(Rule::TypedData) || matches!(kind, Kind::Bytes | Kind::Tuple) => return None,
            _ => return Some(Method { kind, on_bytes: true, ..self.look_up(Kind::Bytes, name)? }),
        };
        let (is_atom, is_opaque) = (self.only_computes(shape), self.is_untraceable(shape));
        Some(Method {
            shape,
            kind,
            on_bytes: false,
            extends,
            is_atom,
            is_opaque,
            forwards: self.forwarded(shape),
        })
    }

    fn forwarded(&self, shape: ShapeId) -> Operation {
        let (shape, code) = (self.program.shape(shape), |code: CodeId| self.program.code[code as usize]);
        if let Decoratee::Attribute(cell) = shape.decoratee
            && self.follows(Rule::TypedData)
            && shape.free_count() == 1
            && shape.varargs == 0
            && shape.operations == 0
            && let Code::Send(send) = code(shape.cells[cell as usize])
            && let (Code::Parent, 1) = (code(send.receiver), send.args.len)
            && let Code::Attribute { up: 0, cell } =
                code(self.program.arguments[send.args.start as usize].code)
            && cell as usize == shape.first_free
        {
            return send.operation;
        }
        Operation::None
    }

    /// Some operations ask their argument for its bytes, and the others dataize it.
    #[inline(always)]
    pub(super) fn operand_role(&self, operation: Operation) -> Role {
        if operation == Operation::Eq { Role::Receiver } else { Role::Operand }
    }

    /// An operation of numbers on something else.
    #[inline(never)]
    pub(super) fn rare_arithmetic(
        &mut self,
        node: NodeId,
        receiver: Value,
        frame: usize,
        role: Role,
    ) -> Option<Value> {
        let Node::Arithmetic { operation, right, name, .. } = self.direct.nodes[node as usize] else {
            return None;
        };
        let receiver = if let Value::Chunk(block) = receiver { self.content(block)? } else { receiver };
        let operand =
            self.direct_data(right, frame, self.operand_role(operation)).filter(|it| it.is_scalar())?;
        match self.operate_on_scalar(operation, receiver, |_| operand) {
            Value::Unset => {
                let method = self.look_up(Kind::of(receiver)?, name).filter(|method| method.is_atom)?;
                (method.is_opaque || !role.is_kept()).then_some(())?;
                self.run_computing(method.shape, receiver, method.extends, 1, |_, _| Some(operand))
            }
            result => Some(result),
        }
    }

    #[inline(never)]
    pub(super) fn method_of(&mut self, node: NodeId, frame: usize, role: Role) -> Option<Value> {
        let Node::Send { operation, receiver, .. } = self.direct.nodes[node as usize] else { return None };
        let receiver = match self.receiver(receiver, frame)? {
            Value::Chunk(block) if !matches!(operation, Operation::None | Operation::Size) => {
                self.content(block)?
            }
            receiver => receiver,
        };
        if let Value::Int(left) = receiver
            && let Node::Send { method: Some(method), args, name, .. } = self.direct.nodes[node as usize]
            && method.kind == Kind::Int
            && method.forwards != Operation::None
            && args.len == 1
            && (method.is_opaque || !role.is_kept())
        {
            self.is_unshadowed(name)?;
            let operand = self.direct.lists[args.start as usize];
            let Value::Int(right) = self.direct_data(operand, frame, self.operand_role(method.forwards))?
            else {
                return None;
            };
            return Some(arithmetic::on_ints(method.forwards, left, right))
                .filter(|result| !result.is_unset());
        }
        self.rare_method(node, receiver, frame, role)
    }

    #[inline(never)]
    pub(super) fn as_number(&mut self, node: NodeId, frame: usize, role: Role) -> Option<Value> {
        // This much calls nothing, so it saves no registers.
        if let Some(&Node::AsNumber { receiver, .. }) = self.direct.nodes.get(node as usize)
            && let Value::Chunk(block) = self.at_hand(receiver, frame, Role::Receiver)
            && self.direct.may_read
            && let Some(bytes) = self.heap.recent_block(block, &mut self.effects)
            && let Ok(octets) = bytes.as_slice().try_into()
        {
            return Some(Value::number(f64::from_be_bytes(octets)));
        }
        self.any_as_number(node, frame, role)
    }

    #[inline(never)]
    fn any_as_number(&mut self, node: NodeId, frame: usize, role: Role) -> Option<Value> {
        let Node::AsNumber { receiver, send } = self.direct.nodes[node as usize] else { return None };
        let receiver = match self.receiver(receiver, frame)? {
            Value::Chunk(block) => self.content(block)?,
            receiver => receiver,
        };
        match receiver.as_number() {
            Some(number) => Some(Value::number(number)),
            None => self.rare_method(send, receiver, frame, role),
        }
    }

    #[inline(never)]
    fn rare_method(&mut self, node: NodeId, receiver: Value, frame: usize, role: Role) -> Option<Value> {
        let Node::Send { operation, args, name, method, .. } = self.direct.nodes[node as usize] else {
            return None;
        };
        match receiver {
            Value::Tuple(tuple) => return self.tuple_operation(operation, tuple, args, frame, role),
            Value::Chunk(block) if args.len == 0 && !role.is_kept() && self.program.name(name) == "get" => {
                self.is_unshadowed(name)?;
                self.note_read()?;
                return self.content(block);
            }
            Value::Chunk(_) => return None,
            _ if operation != Operation::None => {
                let (mut operand, first) = (None, args.range().next());
                let result = self.operate_on_scalar(operation, receiver, |machine| {
                    let role = if operation == Operation::Concat { Role::Operand } else { Role::Receiver };
                    let found =
                        first.and_then(|it| machine.direct_data(machine.direct.lists[it], frame, role));
                    *operand.insert(found.unwrap_or(Value::Unset))
                });
                match operand {
                    _ if !result.is_unset() => return Some(result),
                    Some(_) => return None,
                    None => {}
                }
            }
            _ => self.is_unshadowed(name)?,
        }
        let kind = Kind::of(receiver)?;
        let method =
            method.filter(|method| method.kind == kind).or_else(|| self.remember_method(node, kind, name))?;
        let receiver = if method.on_bytes { self.heap.untyped(receiver) } else { receiver };
        if method.is_atom {
            (method.is_opaque || !role.is_kept()).then_some(())?;
            return self.compute_atom(method.shape, receiver, method.extends, args, frame);
        }
        let (plan, start) = (self.plan(method.shape)?, self.direct.slots.len());
        if plan.arity != args.len + u32::from(method.extends) || !self.may_skip(plan, role) {
            return None;
        }
        self.burn()?;
        if method.extends {
            self.direct.slots.push(Slot::Unusable);
        }
        self.direct.slots.push(Slot::Exact(receiver));
        self.add_arguments(args, frame);
        self.add_attributes(plan, start);
        let result = self.compound(plan.body, start, role);
        self.direct.slots.truncate(start);
        result
    }

    /// The data may stand for an object that has an attribute of this name itself.
    fn is_unshadowed(&self, name: Symbol) -> Option<()> {
        (self.direct.shadowed.get(name as usize) != Some(&true)).then_some(())
    }

    #[cold]
    fn remember_method(&mut self, node: NodeId, kind: Kind, name: Symbol) -> Option<Method> {
        let found = self.look_up(kind, name)?;
        self.note_members(found.shape);
        if let Node::Send { method, .. } = &mut self.direct.nodes[node as usize] {
            *method = Some(found);
        }
        Some(found)
    }

    fn tuple_operation(
        &mut self,
        operation: Operation,
        tuple: Span,
        args: List,
        frame: usize,
        role: Role,
    ) -> Option<Value> {
        let argument = match args.range().next().map(|index| self.direct.lists[index]) {
            Some(item) if operation == Operation::With => self.guess(item, frame)?,
            Some(index) if operation == Operation::At => self.direct_data(index, frame, Role::Operand)?,
            _ => Value::Unset,
        };
        let found = Slot::stored(self.operate_on_tuple(operation, tuple, argument)).exact()?;
        self.stored_data(found, role)
    }

    /// An atom may not need all of its arguments, so only a little work is done for each.
    pub(super) fn compute_atom(
        &mut self,
        shape: ShapeId,
        receiver: Value,
        extends: bool,
        args: List,
        frame: usize,
    ) -> Option<Value> {
        let data = |machine: &mut Machine, node| {
            let found = machine.bounded(node, frame, Role::Receiver)?;
            machine.stored_data(found, Role::Operand).filter(|data| data.is_scalar())
        };
        self.run_computing(shape, receiver, extends, args.len as usize, |machine, index| {
            let node = machine.direct.lists[args.start as usize + index];
            match machine.direct.nodes[node as usize] {
                Node::Literal(value) => Some(value),
                Node::Tuple(items) => machine.tuple_of(items, data),
                _ => data(machine, node),
            }
        })
    }

    /// Runs an atom that only computes, on `count` arguments of plain data.
    #[inline(always)]
    fn run_computing(
        &mut self,
        id: ShapeId,
        receiver: Value,
        extends: bool,
        count: usize,
        mut argument: impl FnMut(&mut Machine, usize) -> Option<Value>,
    ) -> Option<Value> {
        let shape = self.program.shape(id);
        let Decoratee::Atom(_, atom) = shape.decoratee else { return None };
        let (first, varargs, size) = (shape.first_free + usize::from(extends), shape.varargs, shape.size());
        if varargs == 0 && first + count > shape.first_bound {
            return None;
        }
        let (object, mut bytes) = (self.instantiate(id, receiver, NOWHERE), receiver.size());
        if extends {
            self.heap.cells[object + first - 1] = receiver;
        }
        for index in 0..count {
            let value = argument(self, index)?;
            bytes += match value {
                Value::Tuple(items) => self.heap.adjacent(items)?.iter().map(|item| item.size()).sum(),
                data => data.size(),
            };
            if varargs == 0 || first + index < varargs {
                self.heap.cells[object + first + index] = value;
            } else {
                let before = if let Value::Tuple(items) = self.heap.cells[object + varargs] {
                    items
                } else {
                    Span::EMPTY
                };
                self.heap.cells[object + varargs] = Value::Tuple(self.heap.with(before, value));
            }
        }
        // Long data counts as many calls, so that the limits are looked at in time.
        if bytes > SHORT {
            (!self.direct.is_bounded).then(|| self.direct.fuel = 0)?;
        }
        self.burn()?;
        let (answers, ticks) = (self.answers.len(), std::mem::replace(&mut self.ticks, TICKS));
        let mut call = Call::new(self, object, answers);
        call.allowance = if call.machine.direct.is_bounded { 4 * SHORT } else { super::SLACK };
        let result = (atom.run)(&mut call);
        self.answers.truncate(answers);
        self.ticks = ticks;
        if self.heap.cells.len() == object + size && result.as_ref().is_ok_and(|data| data.is_scalar()) {
            self.heap.cells.truncate(object);
        }
        match result {
            Ok(data) => (data.is_scalar() && !self.is_overfull()).then_some(data),
            Err(_) => {
                self.fault = None;
                None
            }
        }
    }
}
