//! What a run may use, and the pauses in which the machine checks that and collects garbage.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::{Frame, Interrupt, Machine, Next, Outcome, unwind};
use crate::code::NOWHERE;
use crate::collector::Collector;
use crate::failure::FailureKind;
use crate::value::{Ref, Value};

/// Steps between two looks at the limits.
pub(super) const TICKS: u32 = 1024;
/// No collection happens in a smaller heap. It fits the processor's cache.
pub(super) const SMALLEST_HEAP: usize = 512 << 10;

/// What a run may use before it is stopped.
#[derive(Debug, Clone)]
pub struct Limits {
    pub time: Option<Duration>,
    /// Live bytes: objects, data and the stack.
    pub memory: usize,
    /// Bytes written to the standard output and error together.
    pub output: Option<usize>,
    /// Computations that wait for one another.
    pub depth: usize,
    /// Decoratees passed in search of data or an attribute: the steps of a loop written as recursion.
    pub chain: u32,
    /// Another thread sets it to stop the run.
    pub cancel: Arc<AtomicBool>,
}

impl Default for Limits {
    fn default() -> Limits {
        let cancel = Arc::default();
        Limits { time: None, memory: 3 << 30, output: None, depth: 20_000_000, chain: 100_000_000, cancel }
    }
}

impl Limits {
    /// For a run that nobody asked for, such as the one on save.
    pub fn sandbox() -> Limits {
        let (time, output) = (Some(Duration::from_secs(5)), Some(1 << 20));
        Limits { time, memory: 512 << 20, output, depth: 5_000_000, ..Limits::default() }
    }
}

impl Machine {
    /// Starts the limits on time and output anew.
    pub fn start_clock(&mut self) {
        self.deadline = self.limits.time.and_then(|time| Instant::now().checked_add(time));
        self.written = 0;
    }

    /// Whether the heap has grown so that the next step should collect.
    #[inline(always)]
    pub(crate) fn is_crowded(&self) -> bool {
        self.heap.size() > self.next_collection
    }

    /// Checks the limits and collects garbage. `env` is the one live reference outside the stacks.
    #[cold]
    pub(super) fn pause(&mut self, env: &mut Ref) -> Outcome<()> {
        self.ticks = TICKS;
        self.check_time()?;
        if self.stack.len() > self.limits.depth {
            return Err(self.interrupt(FailureKind::Runaway, NOWHERE, unwind::TOO_DEEP));
        }
        if self.is_crowded() {
            let work = self.collect(env) + size_of_val(self.stack.as_slice());
            let live = self.heap.size() + size_of_val(self.stack.as_slice());
            if live > self.limits.memory {
                // A stack that takes a good share of the memory is the cause, not the heap.
                if self.stack.len() > self.limits.depth / 10 {
                    return Err(self.interrupt(FailureKind::Runaway, NOWHERE, unwind::TOO_DEEP));
                }
                return Err(self.out_of_memory());
            }
            let room = (2 * work).min(self.limits.memory - live + self.limits.memory / 4);
            self.next_collection = self.heap.size() + room.max(SMALLEST_HEAP);
        }
        self.host.flush_if_stale();
        self.observe_pause()
    }

    /// Pauses while `value` is on its way to the top frame.
    #[cold]
    pub(super) fn pause_with(&mut self, value: Value) -> Next {
        self.pinned.push(value);
        let paused = self.pause(&mut 0);
        let value = self.pinned.pop().unwrap_or(value);
        paused.map(|()| value).into()
    }

    /// Stops a run that is cancelled or out of time. An atom that works for long calls this itself.
    pub(crate) fn check_time(&mut self) -> Outcome<()> {
        if self.limits.cancel.load(Ordering::Relaxed) {
            return Err(self.interrupt(FailureKind::Cancelled, NOWHERE, "the run was stopped"));
        }
        match (self.deadline, self.limits.time) {
            (Some(deadline), Some(time)) if Instant::now() > deadline => Err(self.interrupt(
                FailureKind::Limit,
                NOWHERE,
                format!("the time limit of {time:?} ran out"),
            )),
            _ => Ok(()),
        }
    }

    pub(crate) fn out_of_memory(&mut self) -> Interrupt {
        let message = format!("the memory limit of {} MiB ran out", self.limits.memory >> 20);
        self.fail(FailureKind::Limit, NOWHERE, message);
        Interrupt
    }

    /// Tells how much work it was, in bytes.
    fn collect(&mut self, env: &mut Ref) -> usize {
        let shortens = !self.program.takes_decoratees && !self.mode.steps;
        let spare = std::mem::take(&mut self.spare);
        self.collections = self.collections.wrapping_add(1);
        let mut collector = Collector::new(&mut self.heap, spare, &self.program.shapes, shortens);
        collector.object(env);
        for frame in &mut self.stack {
            match frame {
                Frame::Store { object, .. }
                | Frame::Atom { object, .. }
                | Frame::Apply { env: object, .. } => {
                    collector.object(object);
                }
                Frame::Update { thunk } => collector.thunk(thunk),
                Frame::Send { env, walk, .. } => {
                    collector.object(env);
                    collector.origin(&mut walk.origin);
                }
                Frame::Dataize { walk, .. } => collector.origin(&mut walk.origin),
                Frame::KeepData { constant } | Frame::KeepAttribute { constant, .. } => {
                    collector.constant(constant)
                }
                Frame::Caller | Frame::Extend | Frame::Copy | Frame::Untype => {}
                Frame::Again | Frame::MakeConstant | Frame::Raise { .. } => {}
            }
        }
        let sides = self.difference.iter_mut().flat_map(|(_, sides)| sides);
        for root in self
            .answers
            .iter_mut()
            .chain(&mut self.pinned)
            .chain(&mut self.handles)
            .chain(&mut self.roots)
            .chain(&mut self.cages)
            .chain(sides)
        {
            *root = collector.value(*root);
        }
        let (spare, work) = collector.finish();
        self.spare = spare;
        work
    }
}
