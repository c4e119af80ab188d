//! Machine code for `seq` and `while`.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, Block, InstBuilder};

use super::Task;
use super::builder::*;
use super::convention;
use super::convention::Service;
use super::services;
use super::walks::Route;
use crate::code::{Args, CodeId, Construction, NOWHERE};
use crate::machine::Machine;
use crate::value::Value;

const PLAINLY: Route = Route::Data(NOWHERE);

impl Builder<'_> {
    pub fn sequence(&mut self, code: CodeId, steps: Args, task: Task, sink: Sink) {
        for (count, step) in (1..).zip(self.machine.program.codes(steps)) {
            if count == steps.len {
                return self.expression(step, task, sink);
            }
            let other = self.block_for_any();
            self.dataize(step, PLAINLY, Sink::Any { other });
            let [tag, _] = self.enter_with_any(other);
            let words = [self.fixed(code, task, count), self.env];
            self.unless_interrupted(tag, services::wait_for_step(), &words, sink);
        }
    }

    /// Goes on here if `tag` is that of a value. Otherwise `service` leaves a frame, and the interrupt goes to `sink`.
    pub fn unless_interrupted(&mut self, tag: ir::Value, service: Service, words: &[ir::Value], sink: Sink) {
        let (is_value, next, interrupted) = (
            self.compare(IntCC::NotEqual, tag, convention::INTERRUPTED.into()),
            self.block(),
            self.rare_block(),
        );
        self.function.ins().brif(is_value, next, &[], interrupted, &[]);
        self.enter(interrupted);
        self.interrupt(service, words, sink);
        self.enter(next);
    }

    /// The turns of a loop, from the one with the number `first` to the end. `unusual` may be reached only before the first.
    pub fn turns(&mut self, code: CodeId, first: ir::Value, task: Task, unusual: Block, sink: Sink) {
        let [condition, body] = self.machine.parts_of(code);
        let owners = [condition, body].map(|part| self.owner(part.owner, unusual));
        let (start, pause) = (self.block_for(INT), self.rare_block());
        self.jump(start, &[first]);
        let (number, one) = (self.enter_with(start), self.word(1));
        let (before, next) = (self.function.ins().isub(number, one), self.function.ins().iadd(number, one));
        let [fixed, env] = [self.fixed(code, task, 0), self.env];
        self.require_room(offset_of!(Machine, floor), pause);

        let (yes, no, other) = (self.block(), self.block(), self.block_for_any());
        let asked = self.step(condition, owners[0], number);
        self.data_of(asked, Some(condition.layout), PLAINLY, Sink::Branch { yes, no, other });
        let [tag, payload] = self.enter_with_any(other);
        self.unless_interrupted(tag, services::wait_for_condition(), &[fixed, env, number], sink);
        let [truth, _] = self.call(services::holds(), &[tag, payload]);
        let holds = self.compare(IntCC::Equal, truth, TRUE.into());
        self.function.ins().brif(holds, yes, &[], no, &[]);

        self.enter(yes);
        self.require(number, start, &[next]);
        let (done, other) = (self.step(body, owners[1], before), self.block_for_any());
        self.data_of(done, Some(body.layout), PLAINLY, Sink::Any { other });
        let [tag, _] = self.enter_with_any(other);
        self.unless_interrupted(tag, services::wait_for_turn(), &[fixed, env, next], sink);
        self.jump(start, &[next]);

        let never = self.block();
        self.enter(no);
        self.require(number, never, &[]);
        let last = self.step(body, owners[1], before);
        self.deliver(Held::Typed(OBJECT, last), sink);
        self.enter(never);
        self.deliver_constant(Value::False, sink);
        self.enter(pause);
        self.interrupt(services::pause_before_turn(), &[fixed, env, number], sink);
    }

    /// The condition or the body, applied to the `number` of a turn.
    fn step(&mut self, part: Construction, owner: Held, number: ir::Value) -> ir::Value {
        let (object, number) = (self.instantiate(part.layout, owner, part.site), self.count(number));
        self.set(object, self.machine.mode.model.outwards + 1, number);
        object
    }
}
