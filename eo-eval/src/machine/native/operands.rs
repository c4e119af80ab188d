//! Machine code that takes the operand of an operation to its data.

use cranelift_codegen::ir::{self, Block};

use super::builder::*;
use super::dispatches::Dispatch;
use super::walks::Route;
use super::{Task, services};
use crate::code::Operation::{And, Eq, Or};
use crate::code::{Code, NOWHERE, Need};

impl Builder<'_> {
    /// Gives `sink` the operand or its data, has `finish` fill the blocks that it hits, and leaves the rest to services.
    pub fn with_operand(
        &mut self,
        dispatch: Dispatch,
        receiver: Held,
        sink: Sink,
        finish: impl FnOnce(&mut Self),
    ) {
        let (Sink::Typed { other: rest, .. } | Sink::Branch { other: rest, .. }, Held::Typed(kind, _)) =
            (sink, receiver)
        else {
            unreachable!("the tags are known")
        };
        let (send, is_loose) = (dispatch.send, !self.machine.mode.model.has_typed_data);
        let route = match send.operation {
            Eq if !is_loose => None,
            Eq if kind != NUMBER => Some(Route::Bytes),
            And | Or if is_loose => Some(Route::Bytes),
            _ => Some(Route::Data(NOWHERE)),
        };
        let met = self.tags_of(send.operands[0], dispatch.task_of_operand());
        let route = route.filter(|_| met & 1 << OBJECT != 0);
        let (handled, first) = (sink.tags() | 1 << UNSET, self.block_for_any());
        self.rare(first, met & !handled != 0);
        self.rare(rest, met & !handled & !(u32::from(route.is_some()) << OBJECT) != 0);
        let effects = self.operand(dispatch, sink.with_other(first));
        let operand @ [tag, payload] = self.enter_with_any(first);
        // The bytes of `x!` serve as a number.
        if is_loose
            && met & 1 << OCTETS != 0
            && matches!(sink, Sink::Typed { tag: NUMBER | INT, .. })
            && matches!(kind, NUMBER | INT)
        {
            let next = self.block();
            self.require_equal(tag, OCTETS.into(), next, &[]);
            self.deliver(Held::Typed(kind, payload), sink);
            self.enter(next);
        }
        match (route, effects) {
            (Some(route), Some(effects)) => {
                self.require_equal(tag, OBJECT.into(), rest, &operand);
                self.walk_operand(dispatch, receiver, payload, effects, route, sink);
            }
            (Some(Route::Data(_)), None)
                if let Some(layout) = self.last_layout(send.operands[0])
                    && self.passes(layout, Route::Data(NOWHERE)) =>
            {
                let (unknown, other) = (self.block(), self.block_for_any());
                self.require_equal(tag, OBJECT.into(), unknown, &[]);
                let found = self.layout_of(payload);
                self.require_equal(found, layout, unknown, &[]);
                self.decoratee(payload, layout, Task::Guess, true, unknown, sink.with_other(other));
                self.enter(other);
                self.jump(unknown, &[]);
                self.enter(unknown);
                self.jump(rest, &operand);
            }
            _ => self.jump(rest, &operand),
        }
        finish(self);
        self.rest_of_operation(dispatch, receiver, rest, effects);
    }

    /// Evaluates the operand, and gives the count of effects before that.
    pub fn operand(&mut self, dispatch: Dispatch, sink: Sink) -> Option<ir::Value> {
        let (send, task) = (dispatch.send, dispatch.task_of_operand());
        // The count matters only for an operand that is an object.
        let is_literal = matches!(self.machine.program.code(send.operands[0]), Code::Literal(_));
        let effects = (task != Task::Guess && !is_literal).then(|| self.effects());
        self.expression(send.operands[0], task, sink);
        effects
    }

    /// Gives `sink` the data of an operand that is an object, unless the operation then needs an object of its own.
    pub fn walk_operand(
        &mut self,
        dispatch: Dispatch,
        receiver: Held,
        object: ir::Value,
        effects: ir::Value,
        route: Route,
        sink: Sink,
    ) {
        let (Dispatch { code, send, task, .. }, Held::Typed(kind, _)) = (dispatch, receiver) else {
            unreachable!("the receiver's tag has been tested")
        };
        let (walked, other) = (self.block_for_any(), self.block_for_any());
        self.data_of(object, self.last_layout(send.operands[0]), route, Sink::Any { other: walked });
        let data @ [tag, payload] = self.enter_with_any(walked);
        if task != Task::Run(Need::Once) {
            self.require_no_effect(effects, other, &data);
        }
        self.deliver(Held::Any(tag, payload), sink.with_other(other));

        self.rare(other, false);
        let [tag, payload] = self.enter_with_any(other);
        let (fixed, [_, receiver]) = (self.fixed(code, task, kind.into()), self.words(receiver));
        self.unless_interrupted(
            tag,
            services::wait_for_operand(),
            &[fixed, self.env, receiver, effects, object],
            dispatch.sink,
        );
        let words = [fixed, receiver, object, self.with_effects(tag, Some(effects)), payload];
        self.leave_to(services::operate_on_data(), &words, dispatch.sink);
    }

    /// Leaves the operand that `other` takes to the service.
    pub fn rest_of_operation(
        &mut self,
        dispatch: Dispatch,
        receiver: Held,
        other: Block,
        effects: Option<ir::Value>,
    ) {
        let (Dispatch { code, send, task, sink, .. }, Held::Typed(kind, _)) = (dispatch, receiver) else {
            unreachable!("the receiver's tag has been tested")
        };
        let [tag, payload] = self.enter_with_any(other);
        let (fixed, [_, receiver]) = (self.fixed(code, task, kind.into()), self.words(receiver));
        let words = [fixed, self.env, receiver, self.with_effects(tag, effects), payload];
        let service = if task == Task::Guess { services::guess_operation } else { services::operate };
        self.leave_to(service(send.operation), &words, sink);
    }
}
