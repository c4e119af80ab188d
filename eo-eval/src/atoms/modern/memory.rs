//! `malloc` and its chunks.

use crate::atoms::{Call, Table, each_time};
use crate::heap::Block;
use crate::machine::{Outcome, unwind};
use crate::value::Value;

pub(super) const ATOMS: Table = &[
    ("malloc.of", each_time(allocate)),
    ("chunk.read", each_time(read)),
    ("chunk.resized", each_time(resized)),
    (
        "chunk.size",
        each_time(|call| {
            identifier(call).and_then(|id| content(call, id).map(|it| it.len()).map(|size| call.count(size)))
        }),
    ),
    ("chunk.write", each_time(write)),
];

fn allocate(call: &mut Call) -> Outcome {
    let size = call.natural(call.argument(0))?;
    let chunk = call.once(|call| {
        call.reserve(size)?;
        let machine = &mut *call.machine;
        machine.last_identifier += 1;
        machine.heap.blocks.push(Block { id: machine.last_identifier, bytes: vec![0; size], uses: 0 });
        machine.heap.outside += size;
        Ok(Value::Chunk(machine.last_identifier))
    })?;
    let scope = call.evaluated(call.argument(1))?;
    let result = call.data_of(|call| call.apply(scope, &[chunk]))?;
    // Nothing outside the scope can tell what was done to the block, so that was no effect.
    call.machine.effects -= call.machine.heap.blocks.pop().map_or(0, |block| block.uses);
    Ok(call.machine.heap.untyped(result))
}

#[inline(always)]
fn identifier(call: &mut Call) -> Outcome<u64> {
    if let Value::Chunk(id) = call.receiver() {
        return Ok(id);
    }
    let id = call.take(call.receiver(), "id")?;
    Ok(call.natural(id)? as u64)
}

#[inline(always)]
fn content<'a>(call: &'a mut Call, id: u64) -> Outcome<&'a mut Vec<u8>> {
    let machine = &mut *call.machine;
    match machine.heap.block(id, &mut machine.effects) {
        Some(bytes) => Ok(bytes),
        None => Err(crate::machine::Fault::program(&mut machine.fault, unwind::FREED)),
    }
}

fn read(call: &mut Call) -> Outcome {
    let id = identifier(call)?;
    let (offset, length) = (call.natural(call.argument(0))?, call.natural(call.argument(1))?);
    let size = call.once(|call| Ok(Value::Int(content(call, id)?.len() as i64)))?;
    match size {
        Value::Int(size) if offset.saturating_add(length) > size as usize => call.fallback(
            2,
            &format!("Can't read {length} bytes from offset {offset} of a chunk of {size} bytes"),
        ),
        _ => {
            let bytes = content(call, id)?[offset..offset + length].to_vec();
            Ok(call.new_bytes(&bytes))
        }
    }
}

fn resized(call: &mut Call) -> Outcome {
    let (id, size) = (identifier(call)?, call.natural(call.argument(0))?);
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

fn write(call: &mut Call) -> Outcome {
    let (id, offset) = (identifier(call)?, call.natural(call.argument(0))?);
    let data = call.data(call.argument(1))?;
    store(call, id, offset, data)?;
    Ok(Value::True)
}

#[inline(always)]
fn store(call: &mut Call, id: u64, offset: usize, data: Value) -> Outcome<()> {
    if let Value::Octets(bits) = call.machine.heap.untyped(data)
        && let Some(room) = content(call, id)?.get_mut(offset..).and_then(<[u8]>::first_chunk_mut)
    {
        *room = bits.to_be_bytes();
        return Ok(());
    }
    let bytes = call.view(data).to_vec();
    let end = offset.saturating_add(bytes.len());
    if content(call, id)?.len() < end {
        resize(call, id, end)?;
    }
    content(call, id)?[offset..end].copy_from_slice(&bytes);
    Ok(())
}

/// The object is dataized twice, as its EO body does: for its size, and then for its bytes.
pub(super) fn put(call: &mut Call) -> Outcome {
    let (id, object) = (identifier(call)?, call.argument(0));
    let size = call.once(|call| Ok(Value::Int(content(call, id)?.len() as i64)))?;
    if let Value::Int(size @ 1..) = size {
        let measured = call.data(object)?;
        let needed = call.view(measured).len();
        if needed > size as usize {
            let reason =
                format!("Can't put {needed} bytes into a chunk of {size} bytes: grow it with .resized first");
            return Ok(call.terminator(&reason));
        }
    }
    let data = call.data(object)?;
    store(call, id, 0, data)?;
    Ok(Value::Chunk(id))
}
