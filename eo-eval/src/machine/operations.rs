//! The [`Operation`]s on plain data, done without the objects that stand for them.
//!
//! An operation is done this way only when its object is about to be walked, so nothing runs
//! sooner than it would have. Whatever is unusual is left to the library's object.

use super::dispatch::Dispatch;
use super::{Frame, Machine, Outcome, Walk, Want};
use crate::arithmetic;
use crate::code::Operation::{self, *};
use crate::code::{AS_BYTES, Code, CodeId, Decoratee, Keeps, Kind, NOWHERE, Need};
use crate::heap::{LONGEST_DATA, Packed};
use crate::value::{Pair, Ref, Span, Value};

/// A dispatch of the operation with that number.
#[inline(never)]
pub(super) fn run<const OPERATION: u8>(machine: &mut Machine, code: CodeId, env: Ref, need: Need) -> Outcome {
    let effects = machine.effects as u32;
    match machine.receiver(code, env, need)? {
        Value::Object(object)
            if OPERATION != 0 && need == Need::Once && machine.mode.model.shares_objects =>
        {
            machine.on_variable(object, machine.dispatch(code, env, need, effects))
        }
        object @ Value::Object(_) => machine.send(object, machine.dispatch(code, env, need, effects)),
        data => {
            machine.note_receiver(code, data);
            on_data::<OPERATION>(machine, code, env, need, data)
        }
    }
}

/// The rest of that, for a receiver that is no copy of a formation.
#[inline(never)]
pub(super) fn on_data<const OPERATION: u8>(
    machine: &mut Machine,
    code: CodeId,
    env: Ref,
    need: Need,
    receiver: Value,
) -> Outcome {
    machine.operate(Operation::numbered(OPERATION), receiver, code, env, need, move |machine| {
        machine.leave_to_library(receiver, code, env, need)
    })
}

impl Machine {
    /// [`Value::Unset`] unless both are numbers of one kind.
    #[inline(always)]
    fn arithmetic(&self, operation: Operation, left: Value, right: Value) -> Value {
        match (left, right) {
            (Value::Number(left), Value::Number(right)) => {
                self.on_numbers(operation, left.get(), right.get())
            }
            (Value::Int(left), Value::Int(right)) => arithmetic::on_ints(operation, left, right),
            _ => Value::Unset,
        }
    }

    #[inline(never)]
    fn leave_to_library(&mut self, receiver: Value, code: CodeId, env: Ref, need: Need) -> Outcome {
        self.send_to_library(receiver, &self.dispatch(code, env, need, self.effects as u32), Option::None)
    }

    /// Ends a dispatch that has come to `receiver`, which is no copy of a formation.
    #[inline(always)]
    pub(super) fn operate(
        &mut self,
        operation: Operation,
        receiver: Value,
        code: CodeId,
        env: Ref,
        need: Need,
        otherwise: impl FnOnce(&mut Machine) -> Outcome,
    ) -> Outcome {
        let send = self.program.send(code);
        let operands = send.operands;
        let result = match (operation, receiver) {
            _ if operation == None || !send.elides(operation, receiver.tag(), need) => Value::Unset,
            (If, _) => return self.evaluate(operands[usize::from(receiver != Value::True)], env, need),
            (Get, Value::Chunk(block)) => return self.read_block(block),
            (Read, Value::Chunk(block)) => self.read(block, operands, env)?,
            (Write, _) if self.guess_size(operands[0], env).is_none() => Value::Unset,
            (Write, _) => return self.operate_on(receiver, operation, operands[1], code, env, need),
            (AsNumber | AsBool, Value::Chunk(block)) => {
                let bytes = self.read_block(block)?;
                match self.unary(operation, bytes) {
                    Value::Unset => return self.leave_to_library(bytes, code, env, need),
                    data => data,
                }
            }
            (With, _) => self.appended(receiver, operands[0], env),
            (And, Value::False) | (Or, Value::True) => receiver,
            _ if operation.row().arity == 1 => {
                return self.operate_on(receiver, operation, operands[0], code, env, need);
            }
            _ => self.unary(operation, receiver),
        };
        match result {
            Value::Unset => otherwise(self),
            result => self.force(result, need),
        }
    }

    /// An operation that needs the data of its argument.
    #[inline(always)]
    pub(super) fn operate_on(
        &mut self,
        receiver: Value,
        operation: Operation,
        operand: CodeId,
        code: CodeId,
        env: Ref,
        need: Need,
    ) -> Outcome {
        let effects = self.effects as u32;
        let operand = self.evaluate(operand, env, need.of_operand(operation));
        self.after_operand(operation, code, env, need, (receiver, operand), effects)
    }

    /// The rest of that. `effects` is the count from before the operand was evaluated.
    #[inline(always)]
    pub(super) fn after_operand(
        &mut self,
        operation: Operation,
        code: CodeId,
        env: Ref,
        need: Need,
        (receiver, operand): (Value, Outcome),
        effects: u32,
    ) -> Outcome {
        let Ok(operand) = operand else {
            let (receiver, operand) = (Packed::new(receiver), Packed::new(Value::Unset));
            return Err(self.wait(Frame::Operand { code, env, need, receiver, operand, effects }));
        };
        match self.arithmetic(operation, receiver, operand) {
            Value::Unset => self.with_operand(operation, code, env, need, [receiver, operand], effects),
            result => Ok(result),
        }
    }

    #[inline(always)]
    pub(super) fn with_operand(
        &mut self,
        operation: Operation,
        code: CodeId,
        env: Ref,
        need: Need,
        [receiver, operand]: [Value; 2],
        effects: u32,
    ) -> Outcome {
        let data = match operation {
            Write => return self.write(receiver, operand, code, env),
            _ if operand.is_scalar() => Ok(operand),
            // Some versions dataize the argument of `put` twice.
            Put => return self.object_of(code, receiver, &[operand]),
            Eq if self.mode.model.has_typed_data => return self.object_of(code, receiver, &[operand]),
            Eq if matches!(receiver, Value::Number(_)) => self.data_of(operand),
            Eq | And | Or if !self.mode.model.has_typed_data => self.bytes_of(operand),
            _ => self.data_of(operand),
        };
        match data {
            Ok(data)
                if let Value::Object(variable) = receiver
                    && (operation == Assign || operation.reads_receiver_last()) =>
            {
                self.with_variable(variable, code, data)
            }
            Ok(data) if operation == Put && self.put(receiver, data)? => Ok(receiver),
            Ok(data) if operand.is_scalar() || effects == self.effects as u32 => {
                match self.binary(operation, receiver, data) {
                    Value::Unset => self.object_of(code, receiver, &[operand]),
                    result => self.force(result, need),
                }
            }
            Ok(data) => self.with_data(code, need, [receiver, operand, data], effects),
            Err(_) => {
                let (receiver, operand) = (Packed::new(receiver), Packed::new(operand));
                Err(self.wait(Frame::Operand { code, env, need, receiver, operand, effects }))
            }
        }
    }

    /// `value.as-bytes`, dataized. Plain data has its own bytes.
    pub(crate) fn bytes_of(&mut self, value: Value) -> Outcome {
        if value.is_scalar() && self.mode.knows_data {
            return Ok(value);
        }
        let code =
            if self.mode.knows_data { AS_BYTES } else { self.program.take(self.program.send(AS_BYTES).name) };
        let bytes = self.take_by(value, code, Need::Data, Walk::default());
        self.data_of_taken(bytes)
    }

    #[inline(always)]
    pub(super) fn data_of_taken(&mut self, attribute: Outcome) -> Outcome {
        match attribute {
            Ok(attribute) => self.walk_for(attribute, Want::Data),
            Err(_) => Err(self.wait_for(Want::Data)),
        }
    }

    #[inline(never)]
    pub(super) fn with_data(
        &mut self,
        code: CodeId,
        need: Need,
        [receiver, operand, data]: [Value; 3],
        effects: u32,
    ) -> Outcome {
        if let Value::Object(variable) = receiver {
            return self.with_variable(variable, code, data);
        }
        let operation = self.program.send(code).operation;
        // A call that has kept data for its result has had its effects.
        let is_dataized = matches!(receiver, Value::Number(_) | Value::Int(_) | Value::Tuple(_))
            && !self.mode.model.shares_objects;
        let is_kept = |object| !self.known_end(object).is_unset();
        let is_settled = operand.is_scalar()
            || effects == self.effects as u32
            || matches!(operand, Value::Object(object) if is_kept(object) && is_dataized);
        match self.binary(operation, receiver, data) {
            Value::Unset => self.object_of(code, receiver, &[if is_settled { operand } else { data }]),
            result if is_settled || need == Need::Once => self.force(result, need),
            result => self.unsettled(code, receiver, operand, result),
        }
    }

    /// The operand has read what can change, so the operation may give another result when it is
    /// dataized again. It gets its object after all, with `result` for the walk that is coming.
    #[inline(never)]
    fn unsettled(&mut self, code: CodeId, receiver: Value, operand: Value, result: Value) -> Outcome {
        let made = self.object_of(code, receiver, &[operand])?;
        if let Value::Object(object) = made {
            let (cell, kept) = match self.layout_of(object).decoratee {
                Decoratee::Atom(cell, atom) if atom.keeps == Keeps::PureResult => {
                    (cell, Value::Fresh(self.node([Value::Header(Pair::new(0, NOWHERE)), result])))
                }
                Decoratee::Atom(cell, _) | Decoratee::Attribute(cell) => (cell, result),
                _ => return Ok(made),
            };
            self.heap.store(object, cell as usize, kept);
        }
        Ok(made)
    }

    /// The library's object for the operation of `code`, with arguments that are already made.
    #[inline(never)]
    fn object_of(&mut self, code: CodeId, receiver: Value, operands: &[Value]) -> Outcome {
        let (code, site) = (self.program.without_arguments(code), self.program.send(code).site);
        self.admit_code();
        let dispatch = Dispatch { code, env: 0, need: Need::Object, walk: Walk::at(site), effects: 0 };
        let method = self.send_to_library(receiver, &dispatch, Option::None)?;
        match method {
            Value::Object(object)
                if self.layout_of(object).free_count() > 0 && self.heap.header(object).high() == site =>
            {
                self.fill_with(object, operands, site).map(|()| method)
            }
            _ => self.apply_to(method, operands, site),
        }
    }

    /// A size or an offset that is at hand.
    #[inline(always)]
    fn guess_size(&mut self, code: CodeId, env: Ref) -> Option<usize> {
        let size = self.guess(code, env);
        self.size_in(size)
    }

    #[inline(always)]
    pub(crate) fn size_in(&self, value: Value) -> Option<usize> {
        match value {
            Value::Number(size) if !self.mode.model.has_integers => {
                arithmetic::small_natural(size.get()).map(|size| size as usize)
            }
            Value::Int(size) => u32::try_from(size).ok().map(|size| size as usize),
            _ => Option::None,
        }
    }

    /// `chunk.read` of a part that the block has.
    #[inline(always)]
    fn read(&mut self, block: u64, [offset, length]: [CodeId; 2], env: Ref) -> Outcome {
        self.act()?;
        let (Some(offset), Some(length)) = (self.guess_size(offset, env), self.guess_size(length, env))
        else {
            return Ok(Value::Unset);
        };
        Ok(self.read_part(block, offset, length))
    }

    /// [`Value::Unset`] unless the block has that part.
    #[inline(always)]
    pub(super) fn read_part(&mut self, block: u64, offset: usize, length: usize) -> Value {
        let end = offset.saturating_add(length);
        match self.heap.block(block, &mut self.effects).and_then(|bytes| bytes.get(offset..end)) {
            Some(part) if let Some(few) = Value::few_bytes(part) => few,
            Some(_) => self.read_long_part(block, offset..end),
            Option::None => Value::Unset,
        }
    }

    #[inline(never)]
    fn read_long_part(&mut self, block: u64, range: std::ops::Range<usize>) -> Value {
        let part = self.heap.part_of_block(block, range);
        self.made(part.unwrap_or(Value::Unset))
    }

    /// Tells whether `data` is a scalar that the block has room for.
    #[inline(always)]
    pub(crate) fn write_part(&mut self, block: u64, offset: usize, data: Value) -> bool {
        let room = self
            .heap
            .block(block, &mut self.effects)
            .and_then(|bytes| bytes.get_mut(offset..)?.get_mut(..data.size()));
        match (room, data) {
            (Some(room), _) if let Some(bits) = data.octets() => room.copy_from_slice(&bits.to_be_bytes()),
            (Some([room]), Value::True | Value::False) => *room = u8::from(data == Value::True),
            (Some([room]), Value::Bytes(span) | Value::Text(span))
                if let Some([byte, ..]) = span.as_short() =>
            {
                *room = byte
            }
            (Some(_), _) if data.is_scalar() => self.heap.write_block(block, offset, data),
            _ => return false,
        }
        true
    }

    /// `chunk.write`, whose data is evaluated.
    #[inline(always)]
    fn write(&mut self, receiver: Value, data: Value, code: CodeId, env: Ref) -> Outcome {
        self.act()?;
        let offset = self.program.send(code).operands[0];
        if let (Value::Chunk(block), Some(offset)) = (receiver, self.guess_size(offset, env))
            && self.write_part(block, offset, data)
        {
            return Ok(Value::True);
        }
        let offset = self.delay(offset, env);
        self.object_of(code, receiver, &[offset, data])
    }

    /// `chunk.put` of data that has just the size of the block, which tells whether it was done.
    #[inline(always)]
    pub(super) fn put(&mut self, receiver: Value, data: Value) -> Outcome<bool> {
        self.act()?;
        let Value::Chunk(block) = receiver else { return Ok(false) };
        match (self.heap.block(block, &mut self.effects).map(Vec::as_mut_slice), data) {
            (Some(room), _) if let (Some(bits), 8) = (data.octets(), room.len()) => {
                room.copy_from_slice(&bits.to_be_bytes())
            }
            (Some([room]), Value::True | Value::False) => *room = u8::from(data == Value::True),
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// `tuple.with`. An unnamed formation would get the atom for its `^`.
    pub(super) fn appended(&mut self, tuple: Value, element: CodeId, env: Ref) -> Value {
        match (tuple, self.program.code(element)) {
            (_, Code::Formation(_)) => Value::Unset,
            (Value::Tuple(tuple), _) => {
                let element = self.delay(element, env);
                self.append(tuple, element)
            }
            _ => Value::Unset,
        }
    }

    #[inline(always)]
    pub(super) fn append(&mut self, tuple: Span, element: Value) -> Value {
        let longer = Value::Tuple(self.heap.with(tuple, element));
        self.made(longer)
    }

    #[inline(always)]
    fn on_numbers(&self, operation: Operation, left: f64, right: f64) -> Value {
        match operation {
            Eq if left.is_nan() || right.is_nan() => Value::Unset,
            // The versions with integers compare zeros and NaNs by their bytes.
            Eq | Lte | Gte | Div if self.mode.model.has_integers && (right == 0.0 || right.is_nan()) => {
                Value::Unset
            }
            Mod if self.mode.model.has_integers => Value::Unset,
            Mod => arithmetic::modulo(left, right, self.mode.profile).map_or(Value::Unset, Value::number),
            _ => arithmetic::on_numbers(operation, left, right),
        }
    }

    /// An operation with no argument, or [`Value::Unset`]. An element that is found may be a thunk.
    #[inline(always)]
    pub(super) fn unary(&mut self, operation: Operation, receiver: Value) -> Value {
        match (operation, receiver) {
            (Length, Value::Tuple(tuple)) => self.count(tuple.len()),
            (Length, Value::Text(text)) if self.heap.is_known_ascii(receiver, text.len()) => {
                self.count(text.len())
            }
            (Head, Value::Tuple(tuple)) if tuple.len() > 0 => self.element(tuple, tuple.len() - 1),
            (Tail, Value::Tuple(tuple)) if tuple.len() > 0 => Value::Tuple(self.heap.tail(tuple)),
            (Not, Value::True | Value::False) => Value::truth(receiver == Value::False),
            (Neg, Value::Number(number)) => Value::number(-number.get()),
            (Neg, Value::Int(int)) => Value::Int(int.wrapping_neg()),
            (AsInt, Value::Octets(bits)) => Value::Int(bits as i64),
            (AsFloat, Value::Octets(_)) => Kind::Number.typed(receiver).unwrap_or(Value::Unset),
            (AsNumber, _) => {
                receiver.as_number().filter(|number| !number.is_nan()).map_or(Value::Unset, Value::number)
            }
            (Floor, Value::Number(number))
                if number.get() > 0.0 && number.get() < arithmetic::ALWAYS_WHOLE =>
            {
                Value::number(arithmetic::floor(number.get()))
            }
            (AsBool, Value::True | Value::False) => receiver,
            (AsBool, Value::Bytes(_) | Value::Octets(_)) => Value::truth(*self.heap.view(receiver) == [1]),
            (AsBytes, _) => self.heap.untyped(receiver),
            (Size, _) => self.count(receiver.size()),
            _ => Value::Unset,
        }
    }

    /// An operation on the `data` of its argument, or [`Value::Unset`]. An element that is found may be a thunk.
    #[inline(always)]
    pub(super) fn binary(&mut self, operation: Operation, receiver: Value, data: Value) -> Value {
        let is_loose = !self.mode.model.has_typed_data;
        match (operation, receiver, data) {
            (At, Value::Tuple(tuple), _) => {
                let index = match data {
                    Value::Int(index) => usize::try_from(index).ok().filter(|&index| index < tuple.len()),
                    _ if self.mode.model.has_integers => Option::None,
                    _ => data.as_number().and_then(|index| arithmetic::index_in(index, tuple.len())),
                };
                index.map_or(Value::Unset, |index| self.element(tuple, index))
            }
            (At, Value::Text(_), _) => {
                let byte = self.size_in(data).and_then(|index| self.heap.ascii_at(receiver, index));
                byte.and_then(|byte| Span::short(&[byte])).map_or(Value::Unset, Value::Text)
            }
            (And, Value::True, Value::True | Value::False)
            | (Or, Value::False, Value::True | Value::False) => data,
            (And, Value::True, _) | (Or, Value::False, _) if is_loose && data.is_scalar() => {
                Value::truth(*self.heap.view(data) == [1])
            }
            (Concat, ..) if is_loose && receiver.is_scalar() && data.is_scalar() => {
                self.concatenated(receiver, data)
            }
            (_, Value::Number(left), Value::Octets(right)) if is_loose => {
                self.on_numbers(operation, left.get(), f64::from_bits(right))
            }
            (_, Value::Int(left), Value::Octets(right)) if is_loose => {
                arithmetic::on_ints(operation, left, right as i64)
            }
            (_, Value::Number(_) | Value::Int(_), _) => self.arithmetic(operation, receiver, data),
            (Eq, ..) if is_loose && receiver.is_scalar() && data.is_scalar() => {
                Value::truth(self.heap.have_same_bytes(receiver, data))
            }
            _ => Value::Unset,
        }
    }

    /// A long copy is left to the atom, which minds the limits.
    #[inline(never)]
    fn concatenated(&mut self, left: Value, right: Value) -> Value {
        if let Some(whole) = self.heap.appended(left, right) {
            return self.made(whole);
        }
        let copied = right.size() + self.heap.growing(left).map_or(left.size(), |_| 0);
        if copied > 4096 || left.size() > LONGEST_DATA - copied {
            return Value::Unset;
        }
        let whole = self.heap.concat(left, right);
        self.made(whole)
    }
}
