//! The machine's memory: cells for objects, and growing buffers for bytes and tuples.

mod blob;
mod blocks;
mod bytes;
mod cells;
mod characters;
pub(crate) mod collector;
mod pool;
mod rows;
mod tuples;
mod windows;

use rustc_hash::FxHashMap;

pub(crate) use self::blob::Blob;
pub(crate) use self::blocks::Block;
pub(crate) use self::bytes::View;
pub(crate) use self::cells::{CELL_SIZE, Cells, Packed, Parts};
pub(crate) use self::pool::{Age, Buffer, Pool};
pub(crate) use self::rows::{Lookup, ROW_VALUE};
pub(crate) use self::tuples::Segment;
use crate::value::{Pair, Ref, Value};

/// The most bytes that one piece of data may have.
pub(crate) const LONGEST_DATA: usize = i32::MAX as usize;
/// The cell of `^` in an object.
pub(crate) const PARENT: usize = 1;
/// The cell of `&` in a classic object.
pub(crate) const HOME: usize = 2;

/// The state of a thunk that nobody has asked for.
pub(crate) const WAITING: u32 = 0;
/// The state of a thunk that holds its value. Any other state marks it as running.
pub(crate) const DONE: u32 = u32::MAX;

/// The header of a constant, which no object has.
pub(crate) const CONSTANT_HEADER: Pair = Pair::new(u32::MAX, 0);

#[derive(Clone)]
pub(crate) struct Heap {
    pub cells: Cells,
    /// The nodes below this cell have lived through a collection.
    pub young: Ref,
    /// The old nodes that have been given something young to hold.
    pub changed: Vec<Value>,
    pub blobs: Pool<Blob>,
    pub segments: Pool<Segment>,
    /// The old segments that have new items.
    pub grown: Vec<usize>,
    /// The blocks of `malloc` that are in scope, the oldest first.
    pub blocks: Vec<Block>,
    /// Bytes held outside the cells: exact after a full collection, and an estimate between two.
    pub outside: usize,
    /// The numbers that classic `.<` has given out.
    pub vertices: FxHashMap<Ref, i64>,
    /// Room for [`Heap::written`].
    scratch: Vec<u8>,
    /// Room for [`Heap::spare_items`].
    spare: Vec<Packed>,
    /// The last search of a table since the last collection. A program mostly asks about one key a few times.
    pub last_lookup: Option<Lookup>,
}

impl Heap {
    pub fn new() -> Heap {
        Heap {
            cells: Cells::new(),
            young: 1,
            changed: Vec::new(),
            blobs: Pool::new(),
            segments: Pool::new(),
            grown: Vec::new(),
            blocks: Vec::new(),
            outside: 0,
            vertices: FxHashMap::default(),
            scratch: Vec::new(),
            spare: Vec::new(),
            last_lookup: None,
        }
    }

    /// The bytes in use, garbage included.
    pub fn size(&self) -> usize {
        self.cells.top() * CELL_SIZE + self.outside
    }

    #[inline(always)]
    pub fn get(&self, cell: usize) -> Value {
        self.cells.get(cell)
    }

    /// Changes a cell of an object of any age.
    #[inline(always)]
    pub fn store(&mut self, object: Ref, cell: usize, value: Value) {
        self.store_in(Value::Object, object, cell, value);
    }

    /// The same for the node of any `kind`.
    #[inline(always)]
    pub fn store_in(&mut self, kind: fn(Ref) -> Value, node: Ref, cell: usize, value: Value) {
        self.cells.set(node + cell, value);
        if node < self.young {
            self.note_change(kind(node), value);
        }
    }

    #[cold]
    fn note_change(&mut self, node: Value, value: Value) {
        if !value.is_plain() && self.changed.last() != Some(&node) {
            self.changed.push(node);
        }
    }

    #[inline(always)]
    pub fn header(&self, node: Ref) -> Pair {
        self.cells.header(node)
    }

    /// The value itself, or what a finished thunk holds.
    #[inline(always)]
    pub fn known(&self, value: Value) -> Value {
        match value {
            Value::Thunk(thunk) if self.header(thunk).high() == DONE => self.get(thunk + 1),
            _ => value,
        }
    }
}
