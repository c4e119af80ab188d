//! The small steps that machine code is made of: values, blocks, and calls of services.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{
    self, AbiParam, Block, BlockArg, InstBuilder, MemFlagsData, SigRef, Signature, Type,
};
use cranelift_codegen::isa::{CallConv, TargetFrontendConfig};
use cranelift_frontend::{FunctionBuilder, Variable};

use super::Task;
use super::convention;
use super::convention::{Fixed, Service};
use crate::code::{CodeId, Need};
use crate::heap::Parts;
use crate::machine::Machine;
use crate::value::{Span, Value};

pub(super) const UNSET: u8 = Value::Unset.tag();
pub(super) const THUNK: u8 = Value::Thunk(0).tag();
pub(super) const TRUE: u8 = Value::True.tag();
pub(super) const FALSE: u8 = Value::False.tag();
pub(super) const NUMBER: u8 = Value::ZERO.tag();
pub(super) const INT: u8 = Value::Int(0).tag();
pub(super) const OCTETS: u8 = Value::Octets(0).tag();
pub(super) const BYTES: u8 = Value::Bytes(Span::EMPTY).tag();
pub(super) const TEXT: u8 = Value::Text(Span::EMPTY).tag();
pub(super) const TUPLE: u8 = Value::EMPTY_TUPLE.tag();
pub(super) const CHUNK: u8 = Value::Chunk(0).tag();
pub(super) const OBJECT: u8 = Value::Object(0).tag();

/// A value in registers.
#[derive(Clone, Copy)]
pub(super) enum Held {
    /// Its tag is known now. The payload of a number may be a float.
    Typed(u8, ir::Value),
    /// Its tag and its payload. It may also be an interrupt, or a guess that has failed.
    Any(ir::Value, ir::Value),
    /// The same, but it is known to be a value.
    Ready(ir::Value, ir::Value),
    /// The result of a comparison.
    Truth(ir::Value),
}

/// Where a value goes next. A block named `other` takes a tag and a payload.
#[derive(Clone, Copy)]
pub(super) enum Sink {
    Return,
    Any {
        other: Block,
    },
    /// `hit` takes the payload of a value with that tag.
    Typed {
        tag: u8,
        hit: Block,
        other: Block,
    },
    Branch {
        yes: Block,
        no: Block,
        other: Block,
    },
    Guessed {
        unknown: Block,
        other: Block,
    },
}

impl Sink {
    /// A bit for each tag that has a block of its own.
    pub fn tags(self) -> u32 {
        match self {
            Sink::Typed { tag, .. } => 1 << tag,
            Sink::Branch { .. } => 1 << TRUE | 1 << FALSE,
            _ => 0,
        }
    }

    pub fn with_other(self, other: Block) -> Sink {
        match self {
            Sink::Typed { tag, hit, .. } => Sink::Typed { tag, hit, other },
            Sink::Branch { yes, no, .. } => Sink::Branch { yes, no, other },
            _ => Sink::Any { other },
        }
    }
}

/// Makes one function. Each method that takes a [`Sink`] ends the block that it is called in.
pub(super) struct Builder<'a> {
    pub function: FunctionBuilder<'a>,
    pub machine: &'a Machine,
    /// The object that all the code of the function is evaluated in.
    pub env: ir::Value,
    pub included: Vec<CodeId>,
    /// The address of the machine.
    pub this: ir::Value,
    /// The address of the cells, which any service may change.
    pub cells: Variable,
    convention: CallConv,
    /// By the number of words that a service takes.
    signatures: [Option<SigRef>; 6],
}

pub(super) fn signature(usual: CallConv, words: usize) -> Signature {
    let mut signature = Signature::new(if cfg!(target_arch = "x86_64") { CallConv::SystemV } else { usual });
    signature.params = vec![AbiParam::new(I64); words];
    signature.returns = vec![AbiParam::new(I64); 2];
    signature
}

impl<'a> Builder<'a> {
    pub fn new(mut function: FunctionBuilder<'a>, machine: &'a Machine, convention: CallConv) -> Builder<'a> {
        let entry = function.create_block();
        function.append_block_params_for_function_params(entry);
        function.switch_to_block(entry);
        let (this, env) = (function.block_params(entry)[0], function.block_params(entry)[1]);
        let (cells, included, signatures) = (function.declare_var(I64), Vec::new(), [None; 6]);
        let mut builder = Builder { function, machine, env, included, this, cells, convention, signatures };
        builder.find_cells();
        builder
    }

    pub fn finish(mut self, target: TargetFrontendConfig) -> Vec<CodeId> {
        self.function.seal_all_blocks();
        self.function.finalize(target);
        self.included
    }

    pub fn word(&mut self, word: u64) -> ir::Value {
        self.function.ins().iconst(I64, word as i64)
    }

    pub fn fixed(&mut self, code: CodeId, task: Task, extra: u32) -> ir::Value {
        let need = if let Task::Run(need) = task { need } else { Need::Object };
        self.word(Fixed { code, need, extra }.word())
    }

    pub fn constant(&mut self, value: Value) -> Held {
        let payload = match value {
            Value::Number(number) => self.function.ins().f64const(number.get()),
            _ => self.word(Parts::payload_of(value)),
        };
        Held::Typed(value.tag(), payload)
    }

    pub fn compare(&mut self, condition: IntCC, left: ir::Value, right: i64) -> ir::Value {
        let kind = self.function.func.dfg.value_type(left);
        let right = self.function.ins().iconst(kind, right);
        self.function.ins().icmp(condition, left, right)
    }

    /// A payload as a float or as a word.
    pub fn cast(&mut self, kind: Type, payload: ir::Value) -> ir::Value {
        match self.function.func.dfg.value_type(payload) == kind {
            true => payload,
            false => self.function.ins().bitcast(kind, MemFlagsData::new(), payload),
        }
    }

    /// The tag and the payload, as words.
    pub fn words(&mut self, held: Held) -> [ir::Value; 2] {
        match held {
            Held::Typed(tag, payload) => [self.word(tag.into()), self.cast(I64, payload)],
            Held::Any(tag, payload) | Held::Ready(tag, payload) => [tag, payload],
            Held::Truth(truth) => {
                let (truth, no) = (self.function.ins().uextend(I64, truth), self.word(FALSE.into()));
                const { assert!(TRUE == FALSE - 1) };
                [self.function.ins().isub(no, truth), no]
            }
        }
    }
}

/// Blocks.
impl Builder<'_> {
    pub fn block(&mut self) -> Block {
        self.function.create_block()
    }

    /// A block that takes the payload of a value with that tag.
    pub fn block_for(&mut self, tag: u8) -> Block {
        let block = self.block();
        self.function.append_block_param(block, if tag == NUMBER { F64 } else { I64 });
        block
    }

    /// A block that takes a tag and a payload.
    pub fn block_for_any(&mut self) -> Block {
        let block = self.block_for(OBJECT);
        self.function.append_block_param(block, I64);
        block
    }

    /// Marks a block as one that is seldom reached, unless it `is_usual`.
    pub fn rare(&mut self, block: Block, is_usual: bool) -> Block {
        if !is_usual {
            self.function.set_cold_block(block);
        }
        block
    }

    pub fn rare_block(&mut self) -> Block {
        let block = self.block();
        self.rare(block, false)
    }

    pub fn is_rare(&self, block: Block) -> bool {
        self.function.func.layout.is_cold(block)
    }

    pub fn enter(&mut self, block: Block) {
        self.function.switch_to_block(block);
    }

    pub fn enter_with(&mut self, block: Block) -> ir::Value {
        self.enter(block);
        self.function.block_params(block)[0]
    }

    pub fn enter_with_any(&mut self, block: Block) -> [ir::Value; 2] {
        [self.enter_with(block), self.function.block_params(block)[1]]
    }

    pub fn jump(&mut self, block: Block, words: &[ir::Value]) {
        let words: Vec<BlockArg> = words.iter().map(|&word| word.into()).collect();
        self.function.ins().jump(block, &words);
    }

    /// Goes on here if `condition` holds, and else at `otherwise`, with `words`.
    pub fn require(&mut self, condition: ir::Value, otherwise: Block, words: &[ir::Value]) {
        let (next, words) = (self.block(), words.iter().map(|&word| word.into()).collect::<Vec<BlockArg>>());
        // What follows a rare block is as rare.
        if self.function.current_block().is_some_and(|block| self.is_rare(block)) {
            self.function.set_cold_block(next);
        }
        self.function.ins().brif(condition, next, &[], otherwise, &words);
        self.enter(next);
    }

    pub fn require_equal(&mut self, word: ir::Value, wanted: u32, otherwise: Block, words: &[ir::Value]) {
        let is_equal = self.compare(IntCC::Equal, word, wanted.into());
        self.require(is_equal, otherwise, words);
    }

    pub fn deliver(&mut self, held: Held, sink: Sink) {
        match (sink, held) {
            (Sink::Return, _) => {
                let words = self.words(held);
                self.function.ins().return_(&words);
            }
            (Sink::Typed { tag, hit, .. }, Held::Typed(known, payload)) if tag == known => {
                let payload = self.cast(if tag == NUMBER { F64 } else { I64 }, payload);
                self.jump(hit, &[payload]);
            }
            (Sink::Typed { tag, other, .. }, Held::Any(found, payload) | Held::Ready(found, payload)) => {
                self.require_equal(found, tag.into(), other, &[found, payload]);
                self.deliver(Held::Typed(tag, payload), sink);
            }
            (Sink::Branch { yes, no, .. }, Held::Typed(tag @ (TRUE | FALSE), _)) => {
                self.jump(if tag == TRUE { yes } else { no }, &[]);
            }
            (Sink::Branch { yes, no, .. }, Held::Truth(truth)) => {
                self.function.ins().brif(truth, yes, &[], no, &[]);
            }
            (Sink::Branch { yes, no, other }, Held::Any(tag, payload) | Held::Ready(tag, payload)) => {
                let is_not_true = self.compare(IntCC::NotEqual, tag, TRUE.into());
                self.require(is_not_true, yes, &[]);
                let is_false = self.compare(IntCC::Equal, tag, FALSE.into());
                self.function.ins().brif(is_false, no, &[], other, &[tag.into(), payload.into()]);
            }
            (Sink::Guessed { unknown, .. }, Held::Typed(UNSET, _)) => self.jump(unknown, &[]),
            (Sink::Guessed { unknown, other }, Held::Any(tag, payload)) => {
                const { assert!(UNSET == 0) };
                self.function.ins().brif(tag, other, &[tag.into(), payload.into()], unknown, &[]);
            }
            (
                Sink::Any { other }
                | Sink::Typed { other, .. }
                | Sink::Branch { other, .. }
                | Sink::Guessed { other, .. },
                _,
            ) => {
                let words = self.words(held);
                self.jump(other, &words);
            }
        }
    }

    /// Has `give` deliver a value, and `take` go on with it. If the values so far have had the `tags`
    /// of one type, `take` makes its code for that type first, and so need not test for it again.
    pub fn split(
        &mut self,
        tags: u32,
        give: impl FnOnce(&mut Self, Sink),
        mut take: impl FnMut(&mut Self, Held),
    ) {
        let (other, tags) = (self.block_for_any(), tags & !(1 << UNSET));
        if tags != 0 && tags & !(1 << TRUE | 1 << FALSE) == 0 {
            let (yes, no) = (self.block(), self.block());
            self.rare(other, false);
            give(self, Sink::Branch { yes, no, other });
            for (truth, block) in [(Value::True, yes), (Value::False, no)] {
                self.enter(block);
                let held = self.constant(truth);
                take(self, held);
            }
        } else if tags.is_power_of_two() && tags > 1 << FALSE {
            let tag = tags.trailing_zeros() as u8;
            let hit = self.block_for(tag);
            self.rare(other, false);
            give(self, Sink::Typed { tag, hit, other });
            let payload = self.enter_with(hit);
            take(self, Held::Typed(tag, payload));
        } else {
            give(self, Sink::Any { other });
        }
        let [tag, payload] = self.enter_with_any(other);
        take(self, Held::Any(tag, payload));
    }

    pub fn deliver_constant(&mut self, value: Value, sink: Sink) {
        let held = self.constant(value);
        self.deliver(held, sink);
    }

    pub fn call(&mut self, service: Service, words: &[ir::Value]) -> [ir::Value; 2] {
        let address = self.word(service.0 as u64);
        self.call_at(address, words)
    }

    pub fn call_at(&mut self, address: ir::Value, words: &[ir::Value]) -> [ir::Value; 2] {
        let signature = *self.signatures[words.len()].get_or_insert_with(|| {
            self.function.import_signature(signature(self.convention, words.len() + 1))
        });
        let words = [&[self.this], words].concat();
        let call = self.function.ins().call_indirect(signature, address, &words);
        self.find_cells();
        [0, 1].map(|index| self.function.inst_results(call)[index])
    }

    /// Delivers an interrupt, for which a service leaves what is needed.
    pub fn interrupt(&mut self, service: Service, words: &[ir::Value], sink: Sink) {
        let [_, payload] = self.call(service, words);
        self.deliver(Held::Typed(convention::INTERRUPTED, payload), sink);
    }

    /// Delivers what a service gives.
    pub fn leave_to(&mut self, service: Service, words: &[ir::Value], sink: Sink) {
        let [tag, payload] = self.call(service, words);
        self.deliver(Held::Any(tag, payload), sink);
    }
}
