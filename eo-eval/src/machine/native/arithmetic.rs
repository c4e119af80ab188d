//! Machine code for numbers. A case that has a rule of its own, such as a NaN, goes to the block `unusual`.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, Block, InstBuilder};

use super::builder::*;
use crate::arithmetic::ALWAYS_WHOLE;
use crate::code::Operation::{self, Div, Eq, Gt, Gte, Lt, Lte, Minus, Mod, Plus, Times};

impl Builder<'_> {
    pub fn on_numbers(
        &mut self,
        operation: Operation,
        left: ir::Value,
        right: ir::Value,
        unusual: Block,
    ) -> Held {
        if operation == Eq {
            let are_numbers = self.function.ins().fcmp(FloatCC::Ordered, left, right);
            self.require(are_numbers, unusual, &[]);
        }
        if matches!(operation, Eq | Lte | Gte | Div) && self.machine.mode.model.has_integers {
            let size = self.function.ins().fabs(right);
            let is_no_zero = self.compare_float(FloatCC::GreaterThan, size, 0.0);
            self.require(is_no_zero, unusual, &[]);
        }
        let condition = match operation {
            Plus => return Held::Typed(NUMBER, self.function.ins().fadd(left, right)),
            Minus => return Held::Typed(NUMBER, self.function.ins().fsub(left, right)),
            Times => return Held::Typed(NUMBER, self.function.ins().fmul(left, right)),
            Div => return Held::Typed(NUMBER, self.function.ins().fdiv(left, right)),
            Mod => {
                let [dividend, divisor] = [left, right].map(|number| self.whole(number, 1, 1 << 50, unusual));
                let remainder = self.function.ins().urem(dividend, divisor);
                return Held::Typed(NUMBER, self.function.ins().fcvt_from_sint(F64, remainder));
            }
            Lt => FloatCC::LessThan,
            Lte => FloatCC::LessThanOrEqual,
            Gt => FloatCC::GreaterThan,
            Gte => FloatCC::GreaterThanOrEqual,
            _ => FloatCC::Equal,
        };
        Held::Truth(self.function.ins().fcmp(condition, left, right))
    }

    pub fn on_ints(
        &mut self,
        operation: Operation,
        left: ir::Value,
        right: ir::Value,
        unusual: Block,
    ) -> Held {
        if matches!(operation, Div | Mod) {
            for (int, least) in [(left, 0), (right, 1)] {
                let is_enough = self.compare(IntCC::SignedGreaterThanOrEqual, int, least);
                self.require(is_enough, unusual, &[]);
            }
        }
        let condition = match operation {
            Plus => return Held::Typed(INT, self.function.ins().iadd(left, right)),
            Minus => return Held::Typed(INT, self.function.ins().isub(left, right)),
            Times => return Held::Typed(INT, self.function.ins().imul(left, right)),
            Div => return Held::Typed(INT, self.function.ins().udiv(left, right)),
            Mod => return Held::Typed(INT, self.function.ins().urem(left, right)),
            Lt => IntCC::SignedLessThan,
            Lte => IntCC::SignedLessThanOrEqual,
            Gt => IntCC::SignedGreaterThan,
            Gte => IntCC::SignedGreaterThanOrEqual,
            _ => IntCC::Equal,
        };
        Held::Truth(self.function.ins().icmp(condition, left, right))
    }

    /// Goes on here unless `payload` is that of a NaN.
    pub fn require_number(&mut self, payload: ir::Value, otherwise: Block, words: &[ir::Value]) {
        let number = self.cast(F64, payload);
        let is_number = self.function.ins().fcmp(FloatCC::Ordered, number, number);
        self.require(is_number, otherwise, words);
    }

    pub fn compare_float(&mut self, condition: FloatCC, left: ir::Value, right: f64) -> ir::Value {
        let right = self.function.ins().f64const(right);
        self.function.ins().fcmp(condition, left, right)
    }

    /// A number as an integer, if it is one from `least` up to `end`, which is no more than half of [`ALWAYS_WHOLE`].
    pub fn whole(&mut self, number: ir::Value, least: u64, end: u64, unusual: Block) -> ir::Value {
        // The sum is rounded to a whole number, which is then in its low bits.
        let shift = self.function.ins().f64const(ALWAYS_WHOLE);
        let shifted = self.function.ins().fadd(number, shift);
        let back = self.function.ins().fsub(shifted, shift);
        let is_whole = self.function.ins().fcmp(FloatCC::Equal, back, number);
        self.require(is_whole, unusual, &[]);
        let (bits, zero, least_word) =
            (self.cast(I64, shifted), self.word(ALWAYS_WHOLE.to_bits()), self.word(least));
        let whole = self.function.ins().isub(bits, zero);
        let offset = self.function.ins().isub(whole, least_word);
        let is_within = self.compare(IntCC::UnsignedLessThan, offset, (end - least) as i64);
        self.require(is_within, unusual, &[]);
        whole
    }

    /// The tag of the numbers that this version counts with.
    pub fn counting(&self) -> u8 {
        if self.machine.mode.model.has_integers { INT } else { NUMBER }
    }

    pub fn count(&mut self, count: ir::Value) -> Held {
        let tag = self.counting();
        Held::Typed(tag, if tag == INT { count } else { self.function.ins().fcvt_from_sint(F64, count) })
    }

    /// The payload of such a number, as a position or a size.
    pub fn position(&mut self, count: ir::Value, unusual: Block) -> ir::Value {
        if self.counting() == NUMBER {
            return self.whole(count, 0, i32::MAX as u64, unusual);
        }
        let is_small = self.compare(IntCC::UnsignedLessThanOrEqual, count, u32::MAX.into());
        self.require(is_small, unusual, &[]);
        count
    }
}
