//! `malloc` and its chunks.

use eo_syntax::Rule;

use crate::arithmetic::small_natural;
use crate::atoms::{Call, Table, each_time, once};
use crate::heap::Block;
use crate::machine::{Fault, Interrupt, Outcome, unwind};
use crate::value::Value;

pub(super) const ATOMS: Table = &[
    ("malloc.of", each_time(allocate)),
    ("chunk.read", each_time(read)),
    ("chunk.resized", each_time(resized)),
    ("chunk.size", each_time(size)),
    ("malloc.@", once(allocate_until_freed)),
    ("malloc.memory-block-pointer.read", each_time(read)),
    ("malloc.memory-block-pointer.write", each_time(write)),
    ("malloc.memory-block-pointer.free", each_time(free)),
    ("chunk.write", each_time(write)),
];

/// The official library has a block as `allocated`, and up to 0.61 allocates in the `@` of `of`.
pub(super) const OFFICIAL: Table = &[
    ("malloc.of.@", each_time(allocate_for_parent)),
    ("malloc.of.allocated.read", each_time(read)),
    ("malloc.of.allocated.resized", each_time(resized)),
    ("malloc.of.allocated.size", each_time(size)),
    ("malloc.of.allocated.write", each_time(write)),
];

fn size(call: &mut Call) -> Outcome {
    let id = identifier(call)?;
    content(call, id).map(|bytes| bytes.len()).map(|size| call.count(size))
}

/// A size or a place, whose fraction is dropped in the versions before `rule`.
#[inline(always)]
fn measure(call: &mut Call, value: Value, rule: Rule) -> Outcome<usize> {
    if call.follows(rule) || call.follows(Rule::Integers) {
        return call.natural(value);
    }
    let whole = call.number(value)? as i32;
    usize::try_from(whole)
        .map_err(|_| call.mistyped(Value::number(whole.into()), "a number that is not negative"))
}

fn allocate(call: &mut Call) -> Outcome {
    let size = measure(call, call.argument(0), Rule::WholeSizes)?;
    scoped(call, size, |call| call.evaluated(call.argument(1)), |_, id| Ok(Value::Chunk(id)))
}

fn allocate_for_parent(call: &mut Call) -> Outcome {
    let (size, block) = (call.take(call.receiver(), "size")?, call.take(call.receiver(), "allocated")?);
    let size = measure(call, size, Rule::WholeSizes)?;
    scoped(
        call,
        size,
        |call| call.take(call.receiver(), "scope"),
        |call, id| call.apply(block, &[call.count(id as usize)]),
    )
}

/// The block of 0.36, which has no scope.
fn allocate_until_freed(call: &mut Call) -> Outcome {
    let (size, block) =
        (call.take(call.receiver(), "size")?, call.take(call.receiver(), "memory-block-pointer")?);
    let size = measure(call, size, Rule::WholeSizes)?;
    let id = new_block(call, size)?;
    call.apply(block, &[call.count(id as usize)])
}

fn free(call: &mut Call) -> Outcome {
    let id = identifier(call)?;
    content(call, id)?;
    call.machine.heap.blocks.retain(|block| block.id != id);
    Ok(Value::True)
}

fn new_block(call: &mut Call, size: usize) -> Outcome<u64> {
    call.reserve(size)?;
    let machine = &mut *call.machine;
    machine.last_identifier += 1;
    machine.heap.blocks.push(Block { id: machine.last_identifier, bytes: vec![0; size], uses: 0 });
    machine.heap.outside += size;
    Ok(machine.last_identifier)
}

/// Dataizes `scope` applied to the `handle` of a new block, and then ends the block.
fn scoped(
    call: &mut Call,
    size: usize,
    scope: impl FnOnce(&mut Call) -> Outcome,
    handle: impl FnOnce(&mut Call, u64) -> Outcome,
) -> Outcome {
    let Value::Chunk(id) = call.once(|call| new_block(call, size).map(Value::Chunk))? else {
        unreachable!("it is made as a chunk")
    };
    let scope = scope(call)?;
    let result = call.data_of(|call| handle(call, id).and_then(|block| call.apply(scope, &[block])))?;
    // A failure that was caught may have left the blocks of inner scopes behind.
    let blocks = &mut call.machine.heap.blocks;
    let own = blocks.drain(blocks.partition_point(|block| block.id < id)..).next();
    let Some(own) = own else { return Ok(call.machine.heap.untyped(result)) };
    // Nothing outside the scope can tell what was done to the block, so that was no effect.
    call.machine.effects -= own.uses;
    Ok(if call.follows(Rule::MallocGivesBlock) {
        call.new_bytes(&own.bytes)
    } else {
        call.machine.heap.untyped(result)
    })
}

#[inline(always)]
fn identifier(call: &mut Call) -> Outcome<u64> {
    if let Value::Chunk(id) = call.receiver() { Ok(id) } else { written_identifier(call) }
}

/// That of a block which is an object with an `id`.
#[inline(never)]
fn written_identifier(call: &mut Call) -> Outcome<u64> {
    let id = call.take(call.receiver(), "id")?;
    Ok(call.natural(id)? as u64)
}

#[inline(always)]
fn content<'a>(call: &'a mut Call, id: u64) -> Outcome<&'a mut Vec<u8>> {
    let machine = &mut *call.machine;
    match machine.heap.block(id, &mut machine.effects) {
        Some(bytes) => Ok(bytes),
        None => {
            machine.fault = Some(Fault::program(unwind::FREED));
            Err(Interrupt)
        }
    }
}

fn read(call: &mut Call) -> Outcome {
    let id = identifier(call)?;
    let offset = measure(call, call.argument(0), Rule::WholePositions)?;
    let length = measure(call, call.argument(1), Rule::WholePositions)?;
    let size = call.once(|call| Ok(Value::Int(content(call, id)?.len() as i64)))?;
    match size {
        Value::Int(size) if offset.saturating_add(length) > size as usize => call.fallback(
            2,
            &format!("Can't read {length} bytes from offset {offset} of a chunk of {size} bytes"),
        ),
        _ => Ok(call.machine.heap.part_of_block(id, offset..offset + length).unwrap_or(Value::Unset)),
    }
}

fn resized(call: &mut Call) -> Outcome {
    let (id, size) = (identifier(call)?, measure(call, call.argument(0), Rule::WholeSizes)?);
    resize(call, id, size)?;
    Ok(call.receiver())
}

fn resize(call: &mut Call, id: u64, size: usize) -> Outcome<()> {
    call.reserve(size)?;
    let bytes = content(call, id)?;
    let growth = size.saturating_sub(bytes.len());
    bytes.resize(size, 0);
    call.machine.heap.outside += growth;
    Ok(())
}

/// Mostly nothing is left to ask.
fn write(call: &mut Call) -> Outcome {
    let [offset, data] = [0, 1].map(|index| call.machine.heap.known(call.argument(index)));
    if let (Value::Chunk(id), Value::Number(offset)) = (call.receiver(), offset)
        && let Some(offset) = small_natural(offset.get())
        && data.is_scalar()
        && !call.follows(Rule::Integers)
        && call.machine.write_part(id, offset as usize, data)
    {
        return Ok(Value::True);
    }
    any_write(call)
}

#[inline(never)]
fn any_write(call: &mut Call) -> Outcome {
    let (id, offset) = (identifier(call)?, measure(call, call.argument(0), Rule::WholePositions)?);
    let data = call.data(call.argument(1))?;
    store(call, id, offset, data)?;
    Ok(Value::True)
}

#[inline(always)]
fn store(call: &mut Call, id: u64, offset: usize, data: Value) -> Outcome<()> {
    if call.machine.write_part(id, offset, data) { Ok(()) } else { store_beyond(call, id, offset, data) }
}

/// A write that the block has no room for, if there still is a block.
#[cold]
fn store_beyond(call: &mut Call, id: u64, offset: usize, data: Value) -> Outcome<()> {
    let end = offset.saturating_add(data.size());
    let size = content(call, id)?.len();
    if size < end && !call.follows(Rule::BlocksGrow) {
        let count = data.size();
        return Err(
            call.fail(format!("Can't write {count} bytes at offset {offset} of a block of {size} bytes"))
        );
    } else if size < end {
        resize(call, id, end)?;
    }
    call.machine.heap.write_block(id, offset, data);
    Ok(())
}

/// The object is dataized twice, as its EO body does: for its size, and then for its bytes.
pub(super) fn put(call: &mut Call) -> Outcome {
    let (id, object) = (identifier(call)?, call.argument(0));
    let size = call.once(|call| Ok(Value::Int(content(call, id)?.len() as i64)))?;
    if let Value::Int(size @ 1..) = size
        && call.follows(Rule::PutChecksSize)
    {
        let measured = call.data(object)?;
        let needed = call.view(measured).len();
        if needed > size as usize {
            let reason =
                format!("Can't put {needed} bytes into a chunk of {size} bytes: grow it with .resized first");
            return Ok(call.terminator(&reason));
        }
    }
    let data = call.data(object)?;
    if size == Value::Int(0) && call.follows(Rule::PutChecksSize) {
        resize(call, id, data.size())?;
    }
    store(call, id, 0, data)?;
    Ok(Value::Chunk(id))
}
