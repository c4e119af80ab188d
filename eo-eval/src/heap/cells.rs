//! The array that objects are made in. A cell holds one [`Value`] in nine bytes.

use std::mem::{MaybeUninit, transmute};

use crate::value::{Pair, Ref, Value, trusted};

/// A [`Value`] without its padding.
#[derive(Clone, Copy)]
#[repr(C, packed)]
pub(crate) struct Packed {
    tag: u8,
    payload: MaybeUninit<u64>,
}

/// How `#[repr(u64)]` lays out a [`Value`].
#[repr(C)]
struct Parts {
    tag: u64,
    payload: MaybeUninit<u64>,
}

pub(crate) const CELL_SIZE: usize = size_of::<Packed>();

/// Nodes lie one after another from cell 1 up to the top. The cells above it are all unset.
#[derive(Clone)]
pub(crate) struct Cells {
    cells: Vec<Packed>,
    top: Ref,
}

impl Packed {
    const UNSET: Packed = Packed { tag: 0, payload: MaybeUninit::new(0) };

    #[inline(always)]
    pub fn new(value: Value) -> Packed {
        // SAFETY: every variant is a tag of eight bytes and at most eight more, which may be padding.
        let Parts { tag, payload } = unsafe { transmute::<Value, Parts>(value) };
        Packed { tag: tag as u8, payload }
    }

    /// The header in a cell that starts a node.
    #[inline(always)]
    pub fn header(self) -> Pair {
        debug_assert!(matches!(self.get(), Value::Header(_)));
        // SAFETY: the payload of a header is a pair.
        unsafe { transmute::<MaybeUninit<u64>, Pair>(self.payload) }
    }

    #[inline(always)]
    pub fn get(self) -> Value {
        // SAFETY: the parts are those of a value, whose tag is below 256; tag 0 needs no payload.
        unsafe { transmute::<Parts, Value>(Parts { tag: self.tag.into(), payload: self.payload }) }
    }
}

impl Cells {
    pub fn new() -> Cells {
        // No node starts at 0, so that 0 can stand for none.
        Cells { cells: vec![Packed::UNSET], top: 1 }
    }

    #[inline(always)]
    pub fn get(&self, cell: usize) -> Value {
        trusted(&self.cells, cell).get()
    }

    #[inline(always)]
    pub fn header(&self, node: Ref) -> Pair {
        trusted(&self.cells, node).header()
    }

    /// Only for a node that was just made, or for a value that refers to nothing. Any other change
    /// goes through [`Heap::store`](super::Heap::store), which tells the collector.
    #[inline(always)]
    pub fn set(&mut self, cell: usize, value: Value) {
        debug_assert!(cell < self.top);
        // SAFETY: as for `trusted`.
        *unsafe { self.cells.get_unchecked_mut(cell) } = Packed::new(value);
    }

    #[inline(always)]
    pub fn set_all<const SIZE: usize>(&mut self, first: usize, values: [Value; SIZE]) {
        debug_assert!(first + SIZE <= self.top);
        // SAFETY: as for `trusted`.
        let cells = unsafe { self.cells.get_unchecked_mut(first..first + SIZE) };
        cells.iter_mut().zip(values).for_each(|(cell, value)| *cell = Packed::new(value));
    }

    #[inline(always)]
    pub fn top(&self) -> Ref {
        self.top
    }

    /// How many cells are ready above the top.
    #[inline(always)]
    pub fn room(&self) -> usize {
        self.cells.len() - self.top
    }

    /// Takes `size` unset cells out of the room that there is.
    #[inline(always)]
    pub fn allocate(&mut self, size: usize) -> Ref {
        self.top += size;
        self.top - size
    }

    /// Makes the room exactly `size` cells.
    pub fn prepare(&mut self, size: usize) {
        let (ready, wanted) = (self.cells.len(), self.top + size);
        self.cells.reserve(wanted.saturating_sub(ready));
        // SAFETY: the room is reserved, and a cell of zeros is unset. `resize` would write them one by one.
        unsafe {
            self.cells.as_mut_ptr().add(ready).write_bytes(0, wanted.saturating_sub(ready));
            self.cells.set_len(wanted);
        }
        if self.cells.capacity() > 4 * self.cells.len() {
            self.cells.shrink_to(2 * self.cells.len());
        }
    }

    /// Gives up the cells from `top` on, and the room.
    pub fn truncate(&mut self, top: Ref) {
        self.cells.truncate(top);
        self.top = top;
    }
}
