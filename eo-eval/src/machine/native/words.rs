//! Machine code for the quick atoms that work on one word: bits, `i64` and the codes of characters.
//! It has the usual cases of their bodies.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, Block, InstBuilder};
use eo_syntax::Rule;

use super::builder::*;
use super::services;
use crate::Mechanism;
use crate::code::Operation::{self, Div, Gt, Gte, Lt, Lte, Minus, Plus, Times};
use crate::code::{Shape, ShapeId, Site};
use crate::heap::{PARENT, Parts};
use crate::machine::Machine;
use crate::value::Value;

/// A new copy of a quick atom, which has `given` arguments.
#[derive(Clone, Copy)]
pub(super) struct Quick {
    pub object: ir::Value,
    pub shape: ShapeId,
    pub given: usize,
    pub site: Site,
}

impl Builder<'_> {
    /// Runs the atom, and delivers the copy or what stands for it.
    pub fn run_early(&mut self, quick: Quick, sink: Sink) {
        let (shape, unusual) = (self.machine.program.shape(quick.shape), self.block());
        match self.result_of(quick, shape, unusual) {
            Some(result)
                if shape.is_opaque && self.machine.omits.opaque && quick.given == shape.free_count() =>
            {
                let may_replace = self.flag(offset_of!(Machine, omits.opaque));
                self.require(may_replace, unusual, &[]);
                self.rare(unusual, false);
                self.deliver(result, sink);
            }
            Some(result) => {
                self.set(quick.object, shape.last_cell as usize, result);
                self.rare(unusual, false);
                self.deliver(Held::Typed(OBJECT, quick.object), sink);
            }
            None => self.jump(unusual, &[]),
        }
        self.enter(unusual);
        self.leave_to(services::run_early(), &[quick.object], sink);
    }

    fn result_of(&mut self, quick: Quick, shape: &Shape, unusual: Block) -> Option<Held> {
        let (object, [first, second]) = (quick.object, shape.argument_cells());
        // The receiver and the first argument, or the first two arguments.
        let (method, member) = ([PARENT, first], [first, second]);
        let has = |cells: &[usize]| cells.iter().all(|&cell| cell < shape.first_free + quick.given);
        let (owner, name) = shape
            .id
            .split_once('.')
            .filter(|_| !self.machine.follows(Rule::Integers) && self.machine.mode.has(Mechanism::Words))?;
        let operation = Operation::named(name, 1);
        Some(match (owner, name) {
            ("bytes", "and" | "or" | "xor")
                if let cells = (if name == "xor" { member } else { method })
                    && has(&cells) =>
            {
                let [left, right] = cells.map(|cell| self.word_in(object, cell, unusual));
                let word = match name {
                    "and" => self.function.ins().band(left, right),
                    "or" => self.function.ins().bor(left, right),
                    _ => self.function.ins().bxor(left, right),
                };
                Held::Typed(OCTETS, word)
            }
            ("bytes", "left" | "right")
                if let cells = (if name == "left" { member } else { method })
                    && has(&cells) =>
            {
                let (word, count) =
                    (self.word_in(object, cells[0], unusual), self.number_in(object, cells[1], unusual));
                let count = self.whole(count, 0, 64, unusual);
                let ins = self.function.ins();
                Held::Typed(
                    OCTETS,
                    if name == "left" { ins.ishl(word, count) } else { ins.ushr(word, count) },
                )
            }
            ("bytes", "not") => {
                let word = self.word_in(object, PARENT, unusual);
                Held::Typed(OCTETS, self.function.ins().bnot(word))
            }
            ("i64", "as-number") => {
                let word = self.word_in(object, PARENT, unusual);
                Held::Typed(NUMBER, self.function.ins().fcvt_from_sint(F64, word))
            }
            ("i64", "lt" | "lte") if !self.machine.follows(Rule::ExactIntegers) => return None,
            ("i64", _) if matches!(operation, Lt | Lte | Gt | Gte) && has(&method) => {
                let [left, right] = method.map(|cell| self.word_in(object, cell, unusual));
                self.on_ints(operation, left, right, unusual)
            }
            ("i64", _)
                if let cells = (if operation == Div { member } else { method })
                    && matches!(operation, Plus | Minus | Times | Div)
                    && has(&cells) =>
            {
                let made = self.machine.made_by(quick.shape, "i64")?;
                let [left, right] = cells.map(|cell| self.word_in(object, cell, unusual));
                let result = self.on_ints(operation, left, right, unusual);
                let [_, word] = self.words(result);
                self.around(made, word, quick.site)
            }
            _ if !has(&[first]) => return None,
            ("bytes", "as-i64") => {
                let (made, word) =
                    (self.machine.made_by(quick.shape, "i64")?, self.word_in(object, first, unusual));
                self.around(made, word, quick.site)
            }
            ("number", "as-i64") => {
                let (made, number) =
                    (self.machine.made_by(quick.shape, "i64")?, self.number_in(object, first, unusual));
                let size = self.function.ins().fabs(number);
                let fits = self.compare_float(FloatCC::LessThan, size, i64::MAX as f64);
                self.require(fits, unusual, &[]);
                let word = self.function.ins().fcvt_to_sint_sat(I64, number);
                self.around(made, word, quick.site)
            }
            ("number", "abs") if self.machine.follows(Rule::UnsignedZeroSize) => {
                let number = self.number_in(object, first, unusual);
                Held::Typed(NUMBER, self.function.ins().fabs(number))
            }
            ("number", "as-char") => {
                let number = self.number_in(object, first, unusual);
                let (code, zero) = (self.whole(number, 0, 256, unusual), self.zero_byte());
                Held::Typed(BYTES, self.function.ins().bor(code, zero))
            }
            ("string", "as-ascii") => {
                let ([tag, text], zero) = (self.data_in(object, first, TEXT), self.zero_byte());
                self.require_equal(tag, TEXT.into(), unusual, &[]);
                let code = self.function.ins().bxor(text, zero);
                let is_one_byte = self.compare(IntCC::UnsignedLessThan, code, 256);
                self.require(is_one_byte, unusual, &[]);
                self.count(code)
            }
            _ => return None,
        })
    }

    /// The payload of `00-`. That of any other single byte differs by that byte.
    fn zero_byte(&mut self) -> ir::Value {
        self.word(Value::few_bytes(&[0]).map_or(0, Parts::payload_of))
    }

    /// The tag and the payload of the data that a cell is known to have, which mostly has the tag `usual`.
    fn data_in(&mut self, object: ir::Value, cell: usize, usual: u8) -> [ir::Value; 2] {
        let (held @ [tag, payload], known) =
            ([self.tag_in(object, cell), self.payload_in(I64, object, cell)], self.block_for_any());
        let is_unusual = self.compare(IntCC::NotEqual, tag, usual.into());
        self.require(is_unusual, known, &held);
        self.require_equal(tag, OBJECT.into(), known, &held);
        let data = self.call(services::known_end(), &[payload]);
        self.jump(known, &data);
        self.enter_with_any(known)
    }

    /// The same as eight bytes. Those of a NaN differ from its payload, so it is unusual.
    fn word_in(&mut self, object: ir::Value, cell: usize, unusual: Block) -> ir::Value {
        let ([tag, word], found) = (self.data_in(object, cell, OCTETS), self.block());
        let is_typed = self.compare(IntCC::NotEqual, tag, OCTETS.into());
        self.require(is_typed, found, &[]);
        self.require_equal(tag, NUMBER.into(), unusual, &[]);
        self.require_number(word, unusual, &[]);
        self.jump(found, &[]);
        self.enter(found);
        word
    }

    fn number_in(&mut self, object: ir::Value, cell: usize, unusual: Block) -> ir::Value {
        let ([tag, word], found) = (self.data_in(object, cell, NUMBER), self.block());
        let is_other = self.compare(IntCC::NotEqual, tag, NUMBER.into());
        self.require(is_other, found, &[]);
        self.require_equal(tag, OCTETS.into(), unusual, &[]);
        self.jump(found, &[]);
        self.enter(found);
        self.cast(F64, word)
    }

    /// A copy of a formation of the library that decorates its argument, which is `word`.
    fn around(&mut self, (shape, parent): (ShapeId, Value), word: ir::Value, site: Site) -> Held {
        let (layout, parent) = (self.machine.program.shape(shape), self.constant(parent));
        let object = self.instantiate(shape, parent, site);
        for cell in [layout.first_free, layout.last_cell as usize] {
            self.set(object, cell, Held::Typed(OCTETS, word));
        }
        Held::Typed(OBJECT, object)
    }
}
