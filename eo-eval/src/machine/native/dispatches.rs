//! Machine code for a dispatch: a test for each receiver that it has met, and a service for the rest.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, InstBuilder};
use cranelift_frontend::Variable;

use super::attributes::Slot;
use super::builder::*;
use super::convention;
use super::expressions::LONGEST_LIST;
use super::{Task, services};
use crate::code::{CodeId, Kind, LayoutId, Need, Send};
use crate::machine::dataize::LOOP_HOPS;
use crate::machine::lookup::Answer;
use crate::value::Value;

/// The dispatch that is being compiled.
#[derive(Clone, Copy)]
pub(super) struct Dispatch<'a> {
    pub code: CodeId,
    pub send: &'a Send,
    pub task: Task,
    pub sink: Sink,
    /// The block that leaves a receiver to the service.
    pub rest: Block,
}

impl Dispatch<'_> {
    pub fn task_of_operand(&self) -> Task {
        if let Task::Run(need) = self.task {
            Task::Run(need.of_operand(self.send.operation))
        } else {
            self.task
        }
    }
}

/// The part of a walk that machine code does itself.
struct Walk {
    /// The layouts that the dispatch is known to pass, and that keep their decoratees.
    layouts: Vec<LayoutId>,
    /// The object that it began at, or 0.
    origin: Variable,
    hops: Variable,
}

/// The data that has methods, by tag.
const KINDS: [(u8, Kind); 7] = [
    (OCTETS, Kind::Bytes),
    (NUMBER, Kind::Number),
    (INT, Kind::Int),
    (BYTES, Kind::Bytes),
    (TEXT, Kind::Text),
    (TUPLE, Kind::Tuple),
    (CHUNK, Kind::Chunk),
];

impl Builder<'_> {
    pub fn dispatch(&mut self, code: CodeId, send: &Send, task: Task, sink: Sink) {
        let (machine, rest) = (self.machine, self.block_for_any());
        let dispatch = Dispatch { code, send, task, sink, rest };
        let inner = if let Task::Run(need) = task { Task::Run(send.need_of_receiver(need)) } else { task };
        let (seen, met) = (machine.routine(code).cache, self.tags_of(send.receiver, inner));
        let walks = met & 1 << OBJECT != 0 && seen.iter().any(|seen| matches!(seen.1, Answer::Passes));
        let is_direct = |&(layout, answer): &(LayoutId, Answer)| self.is_direct(dispatch, layout, answer);
        let mut cases: Vec<_> = seen.into_iter().filter(is_direct).collect();
        let fused = self.fused_tag(dispatch);
        let method = self.method_of_data(dispatch, &cases).filter(|_| fused.is_none());
        cases.retain(|case| !machine.kinds.contains(&Some(case.0)));
        let data = fused.or(method.map(|method| method.0));

        let is_passed = |seen: &&(LayoutId, Answer)| {
            walks && matches!(seen.1, Answer::Passes) && machine.program.layout(seen.0).last_cell != 0
        };
        let mut passed: Vec<LayoutId> = seen.iter().filter(is_passed).map(|seen| seen.0).collect();
        // A classic method has for its `^` what the walk began at. So only a walk to an operation is done here.
        let is_moving = task != Task::Guess && machine.mode.model.moves_parent;
        let may_stop =
            !is_moving || fused.is_some() && matches!(task, Task::Run(need) if need != Need::Object);
        if !may_stop {
            passed.clear();
        }
        let walk = (!passed.is_empty()).then(|| {
            let [origin, hops] = [(); 2].map(|()| self.function.declare_var(I64));
            Walk { layouts: passed, origin, hops }
        });

        // Plain data is tested for first, and then the layouts.
        let (layouts, has_layouts) = (self.block_for(OBJECT), walk.is_some() || !cases.is_empty());
        let objects = Sink::Typed { tag: OBJECT, hit: layouts, other: rest };
        let (hit, no) = (
            if data == Some(TRUE) { self.block() } else { self.block_for(data.unwrap_or(OBJECT)) },
            self.block(),
        );
        let other = if has_layouts { self.block_for_any() } else { rest };
        let for_data = |other| match data {
            Some(TRUE) => Sink::Branch { yes: hit, no, other },
            Some(tag) => Sink::Typed { tag, hit, other },
            None => Sink::Any { other },
        };
        let first = if data.is_none() && has_layouts { objects } else { for_data(other) };
        let data_tags = for_data(rest).tags();
        self.rare(rest, met & !data_tags & !(u32::from(has_layouts) << OBJECT) & !(1 << UNSET) != 0);
        let effects = is_moving.then(|| self.effects());
        walk.iter().for_each(|walk| self.restart(walk));
        match self.variable_of(dispatch) {
            Some(layouts) => self.on_variable(dispatch, layouts, inner, first),
            None => self.expression(send.receiver, inner, first),
        }

        if let Some(tag) = data {
            match method {
                Some((_, answer)) => self.method_on_data(dispatch, tag, hit, answer),
                None if tag == TRUE => self.on_truth(dispatch, hit, no),
                None => self.on_data(dispatch, tag, hit),
            }
        }
        if has_layouts {
            if data.is_some() {
                let [tag, payload] = self.enter_with_any(other);
                self.deliver(Held::Any(tag, payload), objects);
            }
            let (object, moved) = (self.enter_with(layouts), self.block_for_any());
            let next = if is_moving { Sink::Any { other: moved } } else { first };
            self.on_layouts(dispatch, object, &cases, walk.as_ref().map(|walk| (walk, next)));
            if let Some(effects) = effects {
                let [tag, payload] = self.enter_with_any(moved);
                self.require_no_effect(effects, rest, &[tag, payload]);
                self.deliver(Held::Any(tag, payload), for_data(rest));
            }
        }

        let stops = data_tags | u32::from(!is_moving && !cases.is_empty()) << OBJECT;
        let back = walks.then_some((first, if may_stop { stops } else { 0 }));
        self.rest_of_dispatch(dispatch, walk.as_ref(), effects, back);
    }

    /// Leaves to a service the receivers that have no machine code. Where the dispatch is known to
    /// walk, `back` has the sink for what a walk comes to, and a bit for each tag that it hits.
    fn rest_of_dispatch(
        &mut self,
        dispatch: Dispatch,
        walk: Option<&Walk>,
        effects: Option<ir::Value>,
        back: Option<(Sink, u32)>,
    ) {
        let Dispatch { code, send, task, sink, rest } = dispatch;
        let [mut tag, payload] = self.enter_with_any(rest);
        if task == Task::Guess {
            let words = [self.fixed(code, task, 0), self.env, tag, payload];
            return self.leave_to(services::guess_send(send.operation), &words, sink);
        }
        let (mut origin, stops) = (self.word(0), back.map_or(0, |back| back.1));
        if let Some(walk) = walk {
            let hops = self.function.use_var(walk.hops);
            (tag, origin) = (self.with_hops(tag, hops), self.function.use_var(walk.origin));
        }
        let words =
            [self.fixed(code, task, stops), self.env, self.with_effects(tag, effects), payload, origin];
        let service = if back.is_some() { services::walk() } else { services::send(send.operation) };
        let [tag, payload] = self.call(service, &words);
        if let Some((first, 1..)) = back {
            let (arrived, ended) = (self.word(convention::ARRIVED.into()), self.block());
            let has_arrived = self.function.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, tag, arrived);
            self.require(has_arrived, ended, &[]);
            let found = self.function.ins().isub(tag, arrived);
            walk.inspect(|walk| self.restart(walk));
            self.deliver(Held::Ready(found, payload), first);
            self.enter(ended);
        }
        self.deliver(Held::Any(tag, payload), sink);
    }

    fn restart(&mut self, walk: &Walk) {
        let zero = self.word(0);
        self.function.def_var(walk.origin, zero);
        self.function.def_var(walk.hops, zero);
    }

    /// Moves a walk from `object` to its decoratee, which goes to `next`. A loop is left to the service.
    fn pass(&mut self, dispatch: Dispatch, object: ir::Value, layout: LayoutId, walk: &Walk, next: Sink) {
        let (receiver, hops) = (Held::Typed(OBJECT, object), self.function.use_var(walk.hops));
        let is_short = self.compare(IntCC::UnsignedLessThan, hops, (LOOP_HOPS - 1).into());
        self.require_receiver(dispatch, is_short, receiver);
        let (other, stop) = (self.block_for_any(), self.rare_block());
        let task = if dispatch.task == Task::Guess { Task::Guess } else { Task::Run(dispatch.send.need) };
        self.decoratee(object, layout, task, false, stop, Sink::Any { other });
        self.enter(stop);
        self.deliver(receiver, Sink::Any { other: dispatch.rest });
        let [tag, payload] = self.enter_with_any(other);
        let (origin, one) = (self.function.use_var(walk.origin), self.word(1));
        let (origin, hops) =
            (self.function.ins().select(hops, origin, object), self.function.ins().iadd(hops, one));
        self.function.def_var(walk.origin, origin);
        self.function.def_var(walk.hops, hops);
        self.deliver(Held::Any(tag, payload), next);
    }

    /// One word for a tag and a count of effects.
    pub fn with_effects(&mut self, tag: ir::Value, effects: Option<ir::Value>) -> ir::Value {
        let Some(effects) = effects else { return tag };
        let half = self.word(32);
        let high = self.function.ins().ishl(effects, half);
        self.function.ins().bor(tag, high)
    }

    /// Whether the answer of `layout` is a stored attribute, or a new copy that takes the arguments one by one.
    fn is_direct(&self, Dispatch { send, task, .. }: Dispatch, layout: LayoutId, answer: Answer) -> bool {
        let program = &self.machine.program;
        let takes = |method, given| {
            self.machine.takes_plainly(method, given, send.args) && send.args.len <= LONGEST_LIST
        };
        match answer {
            Answer::Cell(_) => send.args.len == 0 && program.layout(layout).wraps.is_none(),
            Answer::Formation(method, 0) => takes(method, 0),
            Answer::Formation(..) if send.args.len == 0 || task == Task::Guess => false,
            Answer::Formation(method, _) | Answer::Method(method) => takes(method, 0),
            Answer::Function(method, _) => takes(method, 1),
            _ => false,
        }
    }

    /// The plain data that the dispatch has taken a method from, with the answer for it.
    fn method_of_data(
        &self,
        Dispatch { code, .. }: Dispatch,
        cases: &[(LayoutId, Answer)],
    ) -> Option<(u8, Answer)> {
        let met = self.machine.routine(code).holders;
        KINDS.into_iter().filter(|(tag, _)| met & 1 << tag != 0).find_map(|(tag, kind)| {
            let &(_, answer) = cases.iter().find(|case| Some(case.0) == self.machine.kinds[kind as usize])?;
            (!matches!(answer, Answer::Cell(_))).then_some((tag, answer))
        })
    }

    fn method_on_data(&mut self, dispatch: Dispatch, tag: u8, hit: Block, answer: Answer) {
        let payload = self.enter_with(hit);
        // The empty tuple may be an object of another formation.
        if tag == TUPLE {
            self.require_receiver(dispatch, payload, Held::Typed(tag, payload));
        }
        let (object, given) = self.new_method(dispatch, Held::Typed(tag, payload), answer);
        self.fill(object, layout_in(answer), given, dispatch.send.args, dispatch.sink);
    }

    /// Leaves `receiver` to the service unless `condition` holds.
    pub fn require_receiver(&mut self, dispatch: Dispatch, condition: ir::Value, receiver: Held) {
        let words = self.words(receiver);
        self.require(condition, dispatch.rest, &words);
    }

    /// A new copy of the formation in `answer`, and how many arguments it has.
    fn new_method(&mut self, dispatch: Dispatch, holder: Held, answer: Answer) -> (ir::Value, usize) {
        let Answer::Function(layout, package) = answer else {
            return (self.instantiate(layout_in(answer), holder, dispatch.send.site), 0);
        };
        let package = self.constant(Value::Package(package as usize));
        let object = self.instantiate(layout, package, dispatch.send.site);
        self.set(object, self.machine.mode.model.outwards + 1, holder);
        (object, 1)
    }

    fn on_layouts(
        &mut self,
        dispatch: Dispatch,
        object: ir::Value,
        cases: &[(LayoutId, Answer)],
        walk: Option<(&Walk, Sink)>,
    ) {
        let (Dispatch { code, send, task, sink, rest }, holder) = (dispatch, Held::Typed(OBJECT, object));
        let (found, words) = (self.layout_of(object), self.words(holder));
        // The methods of all the layouts share the code for their arguments.
        let mut filling = [None; 2];
        for &(layout, answer) in cases {
            let next = self.block();
            self.require_equal(found, layout, next, &[]);
            match answer {
                Answer::Cell(cell) if task == Task::Guess => {
                    let unready = self.rare_block();
                    self.stored(Slot { object, cell }, true, unready, sink);
                    self.enter(unready);
                    self.jump(rest, &words);
                }
                Answer::Cell(cell) => self.attribute(code, Slot { object, cell }, Some(layout), task, sink),
                _ => {
                    let (method, given) = self.new_method(dispatch, holder, answer);
                    if self.is_quick(layout_in(answer)) {
                        self.fill(method, layout_in(answer), given, send.args, sink);
                    } else {
                        let block = *filling[given].get_or_insert_with(|| self.block_for(OBJECT));
                        self.jump(block, &[method]);
                    }
                }
            }
            self.enter(next);
        }
        if let Some((walk, decoratee)) = walk {
            for &layout in &walk.layouts {
                let next = self.block();
                self.require_equal(found, layout, next, &[]);
                self.pass(dispatch, object, layout, walk, decoratee);
                self.enter(next);
            }
        }
        self.jump(rest, &words);
        for (given, block) in filling.into_iter().enumerate() {
            if let Some(block) = block {
                let method = self.enter_with(block);
                self.fill_cells(method, given, send.args);
                self.deliver(Held::Typed(OBJECT, method), sink);
            }
        }
    }
}

fn layout_in(answer: Answer) -> LayoutId {
    match answer {
        Answer::Formation(layout, _) | Answer::Method(layout) | Answer::Function(layout, _) => layout,
        _ => unreachable!("only a formation is copied"),
    }
}
