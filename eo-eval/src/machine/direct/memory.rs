//! What a direct run finds in the heap, and its writes, which it can undo.

use super::evaluate::{Role, Slot};
use super::plan::{Node, NodeId};
use crate::atoms::arithmetic;
use crate::code::{COPY_OF, CodeId, Decoratee, FREE, Kind, Operation};
use crate::heap::{HOME, PARENT, WAITING};
use crate::machine::Machine;
use crate::value::{Ref, Value};

/// The most places that one run may write to.
const LONGEST_JOURNAL: usize = 16;

/// A place, with what it held before the run.
#[derive(Clone, Copy)]
pub(super) enum Write {
    Block(u64, [u8; 8]),
    Cell(usize, Value),
}

impl Machine {
    /// A value from a slot or the heap in `role`, where that takes no computing.
    #[inline(always)]
    pub(super) fn stored_data(&mut self, value: Value, role: Role) -> Option<Value> {
        match value {
            _ if value.is_scalar() => Some(value),
            Value::Chunk(_) if role <= Role::Receiver => Some(value),
            _ if role.is_kept() => Some(self.heap.known(value)),
            Value::Chunk(block) => self.note_read().and_then(|()| self.content(block)),
            Value::Object(object) if Some(self.heap.header(object).low()) == self.direct.memory => {
                self.note_read()?;
                self.effects += 1;
                match self.heap.cells[object + HOME + 1] {
                    data if data.is_scalar() => Some(data),
                    other => self.end_of(other, role),
                }
            }
            _ => self.end_of(value, role),
        }
    }

    /// An attribute of an object in the heap.
    #[inline(always)]
    pub(super) fn cell(&mut self, object: Ref, cell: usize) -> Option<Value> {
        match self.heap.cells[object + cell] {
            Value::Unset => self.guess_cell(object, cell),
            value => Slot::stored(value).exact(),
        }
    }

    #[inline(never)]
    fn guess_cell(&mut self, object: Ref, cell: usize) -> Option<Value> {
        let value = self.guess_in_heap(self.shape_of(object).cells[cell], object)?;
        self.heap.cells[object + cell] = value;
        Some(value)
    }

    /// A guess does not look into thunks: there may be a long chain of them.
    #[inline(never)]
    fn guess_thunk(&mut self, thunk: Ref) -> Option<Value> {
        let (header, Value::Object(env)) = (self.heap.header(thunk), self.heap.cells[thunk + 1]) else {
            return None;
        };
        if self.direct.is_guessing || header.high() != WAITING || header.low() == COPY_OF {
            return None;
        }
        let value = self.guess_in_heap(header.low(), env)?;
        self.finish_thunk(thunk, value);
        Some(value)
    }

    /// The value stays in the heap even if the run gives up, since nothing can tell when it was made.
    fn guess_in_heap(&mut self, code: CodeId, env: Ref) -> Option<Value> {
        if code == FREE || super::stack_position() < self.direct.stack_floor {
            return None;
        }
        self.burn()?;
        let (node, frame) = (self.node_in_heap(code), self.direct.slots.len());
        self.direct.slots.push(Slot::Exact(Value::Object(env)));
        let value = self.guess_harder(node, frame);
        self.direct.slots.truncate(frame);
        value.filter(|value| !matches!(value, Value::Thunk(_)))
    }

    #[inline(never)]
    fn end_of(&mut self, mut value: Value, role: Role) -> Option<Value> {
        for _ in 0..8 {
            value = match self.heap.known(value) {
                Value::Object(object) => {
                    let id = self.heap.header(object).low();
                    let shape = self.program.shape(id);
                    let (cell, changes) = match shape.decoratee {
                        _ if role == Role::Receiver && shape.operations != 0 => return None,
                        Decoratee::Atom(cell, _) if self.heap.cells[object + cell as usize].is_unset() => {
                            return self.operation_of(object, role);
                        }
                        Decoratee::Attribute(cell) | Decoratee::Atom(cell, _) => (cell as usize, false),
                        Decoratee::Variable => (shape.first_free, true),
                        _ => return None,
                    };
                    if role == Role::Receiver {
                        self.note_members(id);
                    }
                    if changes {
                        self.note_read()?;
                        self.effects += 1;
                    }
                    self.heap.cells[object + cell]
                }
                Value::Chunk(block) if role != Role::Receiver => {
                    self.note_read()?;
                    return self.content(block);
                }
                Value::Thunk(thunk) => self.guess_thunk(thunk)?,
                Value::Constant(constant) => return self.constant_data(constant, role),
                end @ (Value::Tuple(_) | Value::Chunk(_)) => return Some(end),
                end => return end.is_scalar().then_some(end),
            };
            if value.is_scalar() {
                return Some(value);
            }
        }
        None
    }

    /// Runs a classic atom that is an operation again, as the condition of a loop is at each turn.
    fn operation_of(&mut self, atom: Ref, role: Role) -> Option<Value> {
        let (header, shape) = (self.heap.header(atom), self.shape_of(atom));
        let (operation, holder, collects) = (shape.operation, shape.outer, shape.varargs != 0);
        let argument = self.heap.cells[atom + shape.first_free];
        let is_explained = operation == Operation::Eq
            && self.program.origins[header.high() as usize].is_some_and(|it| it.in_test);
        if operation == Operation::None || is_explained || super::stack_position() < self.direct.stack_floor {
            return None;
        }
        self.burn()?;
        if role == Role::Receiver {
            self.note_members(header.low());
        }
        let receiver = self.stored_data(self.heap.cells[atom + PARENT], Role::Operand)?;
        if holder != self.kinds[Kind::of(receiver)? as usize] {
            return None;
        }
        let operand = |machine: &mut Machine| {
            let operand = match argument {
                Value::Tuple(all) if collects && all.len() == 1 => machine.heap.item(all, 0),
                _ if collects => Value::Unset,
                _ => argument,
            };
            machine.stored_data(operand, machine.operand_role(operation)).unwrap_or(Value::Unset)
        };
        let result = match receiver {
            Value::Int(left) if operation != Operation::Neg => match operand(self) {
                Value::Int(right) => arithmetic::on_ints(operation, left, right),
                _ => Value::Unset,
            },
            _ if collects && !matches!(argument, Value::Tuple(_)) => Value::Unset,
            _ => self.operate_on_scalar(operation, receiver, operand),
        };
        (!result.is_unset()).then_some(result)
    }

    /// A dispatch on a classic constant goes to its origin, which must then be past changing.
    fn constant_data(&mut self, constant: Ref, role: Role) -> Option<Value> {
        let data = Some(self.heap.cells[constant + 2]).filter(|data| !data.is_unset());
        if role != Role::Receiver {
            return data;
        }
        let origin =
            Some(self.heap.cells[constant + 1]).filter(|origin| matches!(origin, Value::Object(_)))?;
        let may_read = std::mem::replace(&mut self.direct.may_read, false);
        let end = data.and_then(|_| self.end_of_origin(origin));
        self.direct.may_read = may_read;
        end.filter(|_| end == data)
    }

    fn end_of_origin(&mut self, origin: Value) -> Option<Value> {
        if super::stack_position() < self.direct.stack_floor {
            None
        } else {
            self.end_of(origin, Role::Receiver)
        }
    }

    #[inline(always)]
    pub(super) fn note_read(&mut self) -> Option<()> {
        self.direct.live_reads = self.direct.live_reads.wrapping_add(1);
        self.direct.may_read.then_some(())
    }

    /// What a block of `malloc` holds now.
    #[inline(always)]
    pub(super) fn content(&mut self, block: u64) -> Option<Value> {
        if !self.direct.may_read {
            return None;
        }
        match self.heap.block(block, &mut self.effects)?.as_slice().try_into() {
            Ok(octets) => Some(Value::Octets(u64::from_be_bytes(octets))),
            Err(_) if self.direct.is_bounded || self.is_overfull() => None,
            Err(_) => self.heap.snapshot(block, &mut self.effects),
        }
    }

    /// `chunk.put` of a number into a block of that size, dataized.
    #[inline(never)]
    pub(super) fn put_number(&mut self, node: NodeId, frame: usize, role: Role) -> Option<Value> {
        let (Node::Put { chunk, number }, Role::Statement) = (self.direct.nodes[node as usize], role) else {
            return None;
        };
        let Value::Chunk(block) = self.receiver(chunk, frame)? else { return None };
        let bits = match self.direct_data(number, frame, Role::Operand)? {
            Value::Number(number) => number.octets(),
            Value::Octets(bits) => bits,
            _ => return None,
        };
        let room: &mut [u8; 8] = self.heap.block(block, &mut self.effects)?.as_mut_slice().try_into().ok()?;
        let journal = &mut self.direct.journal;
        if !journal.iter().any(|write| matches!(*write, Write::Block(known, _) if known == block)) {
            (journal.len() < LONGEST_JOURNAL).then_some(())?;
            journal.push(Write::Block(block, *room));
        }
        *room = bits.to_be_bytes();
        Some(Value::Octets(bits))
    }

    /// `write` of a classic `memory`, dataized.
    #[inline(never)]
    pub(super) fn write(&mut self, node: NodeId, frame: usize, role: Role) -> Option<Value> {
        let (Node::Write { variable, content }, Role::Statement) = (self.direct.nodes[node as usize], role)
        else {
            return None;
        };
        let Value::Object(variable) = self.direct_data(variable, frame, Role::Kept)? else { return None };
        if Some(self.heap.header(variable).low()) != self.direct.memory {
            return None;
        }
        let cell = variable + HOME + 1;
        let data = self.direct_data(content, frame, Role::Operand)?;
        let (journal, before) = (&mut self.direct.journal, self.heap.cells[cell]);
        if !journal.iter().any(|write| matches!(*write, Write::Cell(known, _) if known == cell)) {
            (journal.len() < LONGEST_JOURNAL).then_some(())?;
            journal.push(Write::Cell(cell, before));
        }
        self.heap.cells[cell] = data;
        self.effects += 1;
        Some(data)
    }

    pub(super) fn undo_writes(&mut self) {
        while let Some(write) = self.direct.journal.pop() {
            match write {
                Write::Cell(cell, before) => self.heap.cells[cell] = before,
                Write::Block(block, before) => {
                    if let Some(bytes) = self.heap.block(block, &mut self.effects) {
                        bytes.copy_from_slice(&before);
                    }
                }
            }
        }
    }
}
