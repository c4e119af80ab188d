//! The array that objects are made in. A cell holds one [`Value`] in nine bytes.

use std::mem::{MaybeUninit, offset_of, transmute};

use crate::value::{Pair, Ref, Value};

/// A [`Value`] without its padding.
#[derive(Clone, Copy)]
#[repr(C, packed)]
pub(crate) struct Packed {
    tag: u8,
    payload: MaybeUninit<u64>,
}

/// How `#[repr(u64)]` lays out a [`Value`].
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Parts {
    pub tag: u64,
    payload: MaybeUninit<u64>,
}

pub(crate) const CELL_SIZE: usize = size_of::<Packed>();

/// Nodes lie one after another from cell 1 up to the top. The cells above it are all unset.
pub(crate) struct Cells {
    cells: Vec<Packed>,
    top: Ref,
    /// Where `cells` lies and how long it is, in a layout that machine code can rely on.
    address: usize,
    end: Ref,
}

impl Value {
    /// The number of its variant.
    #[inline(always)]
    pub const fn tag(self) -> u8 {
        // SAFETY: `#[repr(u64)]` puts the tag first.
        unsafe { *(&raw const self).cast::<u64>() as u8 }
    }
}

impl Parts {
    #[inline(always)]
    pub fn new(tag: u8, payload: u64) -> Parts {
        Parts { tag: tag.into(), payload: MaybeUninit::new(payload) }
    }

    #[inline(always)]
    pub fn of(value: Value) -> Parts {
        // SAFETY: every variant is a tag of eight bytes and at most eight more, which may be padding.
        unsafe { transmute::<Value, Parts>(value) }
    }

    /// # Safety
    ///
    /// They have come from a value, or from machine code that makes one.
    #[inline(always)]
    pub unsafe fn value(self) -> Value {
        debug_assert!(self.tag <= Value::Thrown(0).tag().into());
        // SAFETY: the tag is that of a variant, and any word is a payload.
        unsafe { transmute::<Parts, Value>(self) }
    }

    pub fn payload_of(value: Value) -> u64 {
        match value {
            Value::Unset | Value::True | Value::False => 0,
            // SAFETY: every other variant has a payload of eight bytes.
            _ => unsafe { Parts::of(value).payload.assume_init() },
        }
    }
}

impl Packed {
    const UNSET: Packed = Packed { tag: 0, payload: MaybeUninit::new(0) };

    #[inline(always)]
    pub fn new(value: Value) -> Packed {
        let Parts { tag, payload } = Parts::of(value);
        Packed { tag: tag as u8, payload }
    }

    /// The header in a cell that starts a node.
    #[inline(always)]
    pub fn header(self) -> Pair {
        if let Value::Header(header) = self.get() { header } else { no_header() }
    }

    #[inline(always)]
    pub fn get(self) -> Value {
        // SAFETY: a cell is made of a value, or is written by machine code as one.
        unsafe { Parts { tag: self.tag.into(), payload: self.payload }.value() }
    }
}

#[cold]
#[inline(never)]
fn no_header() -> ! {
    unreachable!("a node starts with its header")
}

impl Clone for Cells {
    fn clone(&self) -> Cells {
        Cells::of(self.cells.clone(), self.top)
    }
}

impl Cells {
    pub const ADDRESS: usize = offset_of!(Cells, address);
    pub const TOP: usize = offset_of!(Cells, top);
    pub const END: usize = offset_of!(Cells, end);

    pub fn new() -> Cells {
        // No node starts at 0, so that 0 can stand for none.
        Cells::of(vec![Packed::UNSET], 1)
    }

    fn of(mut cells: Vec<Packed>, top: Ref) -> Cells {
        Cells { address: cells.as_mut_ptr().expose_provenance(), end: cells.len(), cells, top }
    }

    #[inline(always)]
    pub fn get(&self, cell: usize) -> Value {
        self.cells[cell].get()
    }

    #[inline(always)]
    pub fn header(&self, node: Ref) -> Pair {
        self.cells[node].header()
    }

    /// Only for a node that was just made, or for a value that refers to nothing. Any other change
    /// goes through [`Heap::store`](super::Heap::store), which tells the collector.
    #[inline(always)]
    pub fn set(&mut self, cell: usize, value: Value) {
        debug_assert!(cell < self.top);
        self.cells[cell] = Packed::new(value);
    }

    #[inline(always)]
    pub fn set_all<const SIZE: usize>(&mut self, first: usize, values: [Value; SIZE]) {
        debug_assert!(first + SIZE <= self.top);
        let cells = &mut self.cells[first..first + SIZE];
        cells.iter_mut().zip(values).for_each(|(cell, value)| *cell = Packed::new(value));
    }

    #[inline(always)]
    pub fn top(&self) -> Ref {
        self.top
    }

    /// How many cells are ready above the top.
    #[inline(always)]
    pub fn room(&self) -> usize {
        self.end - self.top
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
        *self = Cells::of(std::mem::take(&mut self.cells), self.top);
    }

    /// Gives up the cells from `top` on, and the room.
    pub fn truncate(&mut self, top: Ref) {
        self.cells.truncate(top);
        (self.top, self.end) = (top, top);
    }
}
