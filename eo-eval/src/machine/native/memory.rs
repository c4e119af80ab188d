//! Machine code that reads and writes the machine and its heap.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, Block, InstBuilder, MemFlagsData, Type};

use super::builder::*;
use super::{CALLS, services};
use crate::heap::{CELL_SIZE, Cells};
use crate::machine::Machine;
use crate::value::Value;

const CELLS: usize = offset_of!(Machine, heap.cells);
/// Cells are not aligned, and no access can fail.
const ACCESS: MemFlagsData = MemFlagsData::new().with_notrap();

impl Builder<'_> {
    /// The word at `offset` in the machine.
    pub fn field(&mut self, offset: usize) -> ir::Value {
        self.function.ins().load(I64, ACCESS, self.this, offset as i32)
    }

    pub fn set_field(&mut self, offset: usize, word: ir::Value) {
        self.function.ins().store(ACCESS, word, self.this, offset as i32);
    }

    /// The word that is at `place` when the function runs.
    pub fn word_at<T>(&mut self, place: &T) -> ir::Value {
        let address = self.word(std::ptr::from_ref(place).expose_provenance() as u64);
        self.function.ins().load(I64, ACCESS, address, 0)
    }

    /// Goes on here if the count of effects is still `before`.
    pub fn require_no_effect(&mut self, before: ir::Value, otherwise: Block, words: &[ir::Value]) {
        let now = self.effects();
        let is_same = self.function.ins().icmp(IntCC::Equal, now, before);
        self.require(is_same, otherwise, words);
    }

    /// Goes on here unless the native stack is below the address that the machine has at `offset`.
    pub fn require_room(&mut self, offset: usize, otherwise: Block) {
        let (position, floor) = (self.function.ins().get_stack_pointer(I64), self.field(offset));
        let has_room = self.function.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, position, floor);
        self.require(has_room, otherwise, &[]);
    }

    pub fn effects(&mut self) -> ir::Value {
        self.field(offset_of!(Machine, effects))
    }

    pub fn find_cells(&mut self) {
        let cells = self.field(CELLS + Cells::ADDRESS);
        self.function.def_var(self.cells, cells);
    }

    fn address(&mut self, node: ir::Value) -> ir::Value {
        const { assert!(CELL_SIZE == 9) };
        let (cells, three) = (self.function.use_var(self.cells), self.word(3));
        let eightfold = self.function.ins().ishl(node, three);
        let offset = self.function.ins().iadd(node, eightfold);
        self.function.ins().iadd(cells, offset)
    }

    pub fn tag_in(&mut self, node: ir::Value, cell: usize) -> ir::Value {
        let address = self.address(node);
        self.function.ins().uload8(I64, ACCESS, address, (cell * CELL_SIZE) as i32)
    }

    pub fn payload_in(&mut self, kind: Type, node: ir::Value, cell: usize) -> ir::Value {
        let address = self.address(node);
        self.function.ins().load(kind, ACCESS, address, (cell * CELL_SIZE + 1) as i32)
    }

    pub fn layout_of(&mut self, object: ir::Value) -> ir::Value {
        self.payload_in(I32, object, 0)
    }

    pub fn site_in(&mut self, object: ir::Value) -> ir::Value {
        let (header, half) = (self.payload_in(I64, object, 0), self.word(32));
        self.function.ins().ushr(header, half)
    }

    /// The cell that holds the result of `object` if it is a call, or else 0.
    pub fn result_cell(&mut self, object: ir::Value) -> ir::Value {
        let (layout, last) = (self.layout_of(object), self.word(CALLS as u64 - 1));
        let layout = self.function.ins().uextend(I64, layout);
        let index = self.function.ins().umin(layout, last);
        let address = self.function.ins().iadd(self.this, index);
        self.function.ins().uload8(I64, ACCESS, address, offset_of!(Machine, native.calls) as i32)
    }

    /// The collector is not told of this.
    pub fn set(&mut self, node: ir::Value, cell: usize, held: Held) {
        let address = self.address(node);
        self.set_at(address, cell, held);
    }

    /// The same for the cells that start at `address`.
    pub fn set_at(&mut self, address: ir::Value, cell: usize, held: Held) {
        let [tag, payload] = match held {
            Held::Typed(tag, payload) => [self.word(tag.into()), payload],
            _ => self.words(held),
        };
        let offset = (cell * CELL_SIZE) as i32;
        self.function.ins().istore8(ACCESS, tag, address, offset);
        self.function.ins().store(ACCESS, payload, address, offset + 1);
    }

    /// A node of `size` cells with that header. The others are unset.
    pub fn allocate(&mut self, size: usize, header: Value) -> ir::Value {
        let (node, size) = (self.field(CELLS + Cells::TOP), self.word(size as u64));
        let (top, end) = (self.function.ins().iadd(node, size), self.field(CELLS + Cells::END));
        let (is_full, full, next) =
            (self.function.ins().icmp(IntCC::UnsignedGreaterThan, top, end), self.rare_block(), self.block());
        self.function.ins().brif(is_full, full, &[], next, &[]);
        self.enter(full);
        self.call(services::make_room(), &[size]);
        self.jump(next, &[]);
        self.enter(next);
        self.set_field(CELLS + Cells::TOP, top);
        let header = self.constant(header);
        self.set(node, 0, header);
        node
    }
}
