//! Evaluating an argument before anybody asks for it, where nothing can tell.
//!
//! Lazy arguments cost memory: a loop that passes `add sum i` on would keep all its steps until the
//! end. So in loops the evaluator *speculates*: it evaluates them in the usual way, but gives up,
//! and leaves no trace, at the first effect, at a failure, or when that takes too much.

use super::{Frame, Interrupt, Machine, Next, Outcome, Walk};
use crate::Mechanism;
use crate::code::{FREE, Layout, LayoutId, Need};
use crate::value::{Ref, Value};

/// The bytes that one attempt may take beyond what would have started a collection.
pub(crate) const ALLOWANCE: usize = 1 << 20;
/// How many levels of arguments of arguments are evaluated early while little is alive.
const DEPTH: u32 = 1;
/// Once much is, all the new parts are, up to so many levels and so many in all.
const DEEPEST: u32 = 64;
const PARTS: u32 = 1 << 14;
/// A lazy structure may have no end. Where attempts often go past those bounds, most take only so many levels.
const SHALLOW: u32 = 3;

/// While little is alive, only so many of a tuple's last elements are.
const NEWEST: usize = 16;
/// How often one attempt may start again from further down a chain.
const RESTARTS: usize = 256;

/// The place of a [`Backoff`](crate::code::Backoff) in the program.
pub(super) type Record = usize;

/// How far one attempt has come among the parts of a value.
struct Search {
    /// An object from before this cell has had its chance.
    since: Ref,
    parts: u32,
    /// It is meant to reach every new part.
    is_thorough: bool,
    /// It has met one of the bounds.
    is_cut: bool,
}

impl Machine {
    #[inline(always)]
    pub(crate) fn is_speculating(&self) -> bool {
        self.attempts > 0
    }

    /// Comes before every effect, and every read of what can change.
    #[inline(always)]
    pub(crate) fn act(&mut self) -> Outcome<()> {
        if self.is_speculating() { Err(self.suspend(Next::Fail)) } else { Ok(()) }
    }

    /// Speculates on the arguments of one step of a loop.
    #[inline(always)]
    pub(super) fn speculate_on_arguments(&mut self, object: Ref) {
        let (id, layout) = (self.heap.header(object).low(), self.layout_of(object));
        for cell in layout.first_free..layout.first_bound {
            match self.heap.get(object + cell) {
                Value::Tuple(tuple) if !self.heap.has_unseen(tuple) => {}
                argument @ (Value::Tuple(_) | Value::Thunk(_) | Value::Object(_)) => {
                    self.speculate(argument, id, cell)
                }
                _ => {}
            }
        }
    }

    /// The data of `value`, if it has that with no effect and only the library's objects stand before it.
    /// Otherwise it is [`Value::Unset`].
    pub(crate) fn settled_data(&mut self, value: Value) -> Value {
        self.attempts += 1;
        let mut end = self.force(value, Need::Data);
        let mut walk = Walk::default();
        while let Ok(Value::Object(object)) = end
            && let layout = self.layout_of(object)
            && (self.program.is_built_in(layout) && layout.is_private
                || layout.members.len() <= layout.free_count() + 1)
        {
            end = self.pass(object, self.heap.header(object), &mut walk, Need::Data, true);
        }
        self.attempts -= 1;
        end.map_err(|_| self.take_back()).ok().filter(|end| end.is_scalar()).unwrap_or(Value::Unset)
    }

    /// Speculates on a new copy, and gives its result instead if nothing could tell the two apart.
    #[inline(always)]
    pub(crate) fn speculated(&mut self, value: Value) -> Value {
        let Value::Object(object) = value else { return value };
        let &Layout { body, last_cell, is_record, first_backoff: record, .. } = self.layout_of(object);
        if !self.begin_attempt(record) {
            return value;
        }
        // Most such copies are calls that give data at once.
        let is_call = body != FREE && !is_record && self.heap.get(object + last_cell as usize).is_unset();
        let speculated =
            match if is_call { self.compute(object, last_cell, body, Need::Data) } else { Ok(value) } {
                Ok(Value::Tuple(tuple)) if !self.heap.has_unseen(tuple) => Ok(()),
                Ok(next @ (Value::Object(_) | Value::Tuple(_))) => {
                    self.speculate_on_parts(next, record, object)
                }
                end => end.map(drop),
            };
        self.end_attempt(record, speculated);
        self.seen_through(value)
    }

    /// Tries to evaluate `value`, and to walk its decoratees. After attempts for that `cell` of that
    /// `layout` have been given up, ever more of the next ones are left out.
    #[inline(never)]
    pub(crate) fn speculate(&mut self, value: Value, layout: LayoutId, cell: usize) {
        let (top, young, record) = (self.heap.cells.top(), self.heap.young, self.record(layout, cell));
        // A collection may have come since the last attempt.
        let since = std::mem::replace(&mut self.program.backoffs[record].top, top);
        let since = if since > top { young } else { since.max(young) };
        if self.is_untried(value, since) {
            self.attempt(value, record, since);
        }
    }

    #[inline(never)]
    fn attempt(&mut self, value: Value, record: Record, since: Ref) {
        if self.begin_attempt(record) {
            let speculated = self
                .speculate_on_parts(value, record, since)
                .or_else(|_| self.speculate_on_chain(value, record, since));
            self.end_attempt(record, speculated);
        }
    }

    /// An attempt that has met a chain too long for the native stack works it off from its far end.
    #[cold]
    fn speculate_on_chain(&mut self, value: Value, record: Record, since: Ref) -> Outcome<()> {
        let mut links = Vec::new();
        for _ in 0..RESTARTS {
            let is_deep =
                self.fault.is_none() && !matches!(self.next, Next::Fail) && self.floor != usize::MAX;
            let farthest = self.unwound.iter().find_map(|frame| match *frame {
                Frame::Update { thunk } => Some(Value::Thunk(thunk)),
                Frame::Store { object, .. } if !self.layout_of(object).is_record => {
                    Some(Value::Object(object))
                }
                _ => None,
            });
            let Some(farthest) = farthest.filter(|it| is_deep && self.has_grown && links.last() != Some(it))
            else {
                break;
            };
            self.take_back();
            links.push(farthest);
            while links.last().is_some_and(|&link| self.speculate_through(link).is_ok()) {
                links.pop();
            }
            if links.is_empty() && self.speculate_on_parts(value, record, since).is_ok() {
                return Ok(());
            }
        }
        Err(Interrupt)
    }

    #[inline(always)]
    pub(super) fn record(&self, layout: LayoutId, cell: usize) -> Record {
        self.program.layout(layout).first_backoff + cell
    }

    #[inline(always)]
    fn begin_attempt(&mut self, record: Record) -> bool {
        let may_begin = self.mode.has(Mechanism::Speculation)
            && !self.must_pause()
            && self.program.backoffs[record].is_due();
        if may_begin {
            self.survey_layouts();
            self.attempts += 1;
        }
        may_begin
    }

    #[inline(always)]
    fn end_attempt(&mut self, record: Record, speculated: Outcome<()>) {
        self.attempts -= 1;
        let patience = if speculated.is_err() { self.take_back() } else { 0 };
        if self.overdraft > 0 && !self.is_speculating() {
            self.floor = usize::MAX;
        }
        self.program.backoffs[record].note(speculated.is_ok(), patience);
    }

    /// Leaves an interrupted attempt as if it had not been made, and tells how many such ends are to be forgiven.
    #[cold]
    pub(super) fn take_back(&mut self) -> u32 {
        // A loop or a chain that was cut short keeps the steps that it has done, so the next attempt goes on with it.
        let is_looping = |frame: &Frame| matches!(frame, Frame::Send { walk, .. } | Frame::Dataize { walk, .. } if walk.hops > 64);
        let links = self.unwound.iter().filter(|frame| matches!(frame, Frame::Update { .. })).count();
        let goes_on = self.overdraft > ALLOWANCE
            && self.fault.is_none()
            && (self.unwound.iter().any(is_looping) || self.has_grown && links > 64);
        while let Some(frame) = self.unwound.pop() {
            self.abandon(frame);
        }
        (self.fault, self.next) = (None, Next::Fail);
        if goes_on { (self.limits.memory / ALLOWANCE / 8) as u32 } else { 0 }
    }

    #[inline(always)]
    fn speculate_on_parts(&mut self, value: Value, record: Record, since: Ref) -> Outcome<()> {
        let end = self.speculate_through(value)?;
        if end.is_scalar() {
            return Ok(());
        }
        let excess = self.program.backoffs[record].excess;
        let depth = match self.has_grown {
            false => DEPTH,
            true if excess > 4 * DEEPEST => SHALLOW,
            true => DEEPEST,
        };
        let mut search = Search { since, parts: 0, is_thorough: depth == DEEPEST, is_cut: false };
        self.speculate_inside(end, depth, &mut search)?;
        self.program.backoffs[record].excess =
            if search.is_cut { excess + search.parts } else { excess.saturating_sub(1) };
        Ok(())
    }

    /// A loop hands many of its arguments on as they are.
    #[inline(always)]
    fn is_untried(&mut self, value: Value, since: Ref) -> bool {
        match self.heap.known(value) {
            Value::Thunk(_) => true,
            Value::Object(object) => object >= since,
            Value::Tuple(tuple) => self.heap.has_unseen(tuple),
            _ => false,
        }
    }

    /// Evaluates `value`, and walks on to a record, or to whatever ends the chain. An attempt that is
    /// interrupted is given up or starts again, so the walk leaves no frame.
    #[inline(always)]
    pub(super) fn speculate_through(&mut self, value: Value) -> Outcome {
        match self.force(value, Need::Data)? {
            Value::Object(call) if self.layout_of(call).is_only_called() => self.end_of_calls(call),
            end => Ok(end),
        }
    }

    #[inline(never)]
    fn end_of_calls(&mut self, mut call: Ref) -> Outcome {
        let mut walk = Walk::default();
        loop {
            match self.pass(call, self.heap.header(call), &mut walk, Need::Data, true)? {
                Value::Object(next) if self.layout_of(next).is_only_called() => call = next,
                end => return Ok(end),
            }
        }
    }

    /// Speculates on the arguments of a new object, or the new elements of a tuple, `depth` levels down.
    fn speculate_inside(&mut self, whole: Value, depth: u32, search: &mut Search) -> Outcome<()> {
        let since = search.since;
        let parts = match whole {
            Value::Object(object) if object >= since => {
                self.layout_of(object).first_free..self.layout_of(object).first_bound
            }
            Value::Tuple(tuple) => {
                let unseen = self.heap.see_elements(tuple);
                unseen.start.max(if self.has_grown { 0 } else { unseen.end.saturating_sub(NEWEST) })
                    ..unseen.end
            }
            _ => return Ok(()),
        };
        for index in parts {
            let part = match whole {
                Value::Tuple(tuple) => self.heap.item(tuple, index),
                Value::Object(object) => self.heap.get(object + index),
                _ => break,
            };
            if self.is_untried(part, since) && !search.is_cut {
                search.parts += 1;
                search.is_cut = search.parts == PARTS || search.is_thorough && depth == 1;
                let end = self.speculate_through(part)?;
                if depth > 1 && !end.is_scalar() {
                    self.speculate_inside(end, depth - 1, search)?;
                }
            }
        }
        Ok(())
    }
}
