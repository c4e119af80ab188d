//! What a run may use, and the pauses in which the machine checks that.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::{Interrupt, Machine, Outcome, unwind};
use crate::code::NOWHERE;
use crate::failure::FailureKind;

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

    /// Checks the limits and collects garbage, while the frames hold the whole computation.
    pub(super) fn pause(&mut self) -> Outcome<()> {
        self.review_stack();
        if self.stack.len() > self.limits.depth {
            return Err(self.interrupt(FailureKind::Runaway, NOWHERE, unwind::TOO_DEEP));
        } else if self.floor == usize::MAX && !self.collect() {
            // A stack that takes a good share of the memory is the cause, not the heap.
            if size_of_val(self.stack.as_slice()) > self.heap.size() / 2 {
                return Err(self.interrupt(FailureKind::Runaway, NOWHERE, unwind::TOO_DEEP));
            }
            return Err(self.out_of_memory());
        }
        self.check_time()?;
        self.host.flush_if_stale();
        if matches!(self.next, super::Next::Step(..) | super::Next::Ran(..)) && self.floor != usize::MAX {
            return Ok(());
        }
        self.observe_pause()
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
        let message = match super::memory::system_has_room(self.limits.memory.min(self.size()).max(1 << 26)) {
            true => format!("the memory limit of {} MiB ran out", self.limits.memory >> 20),
            false => format!("the system's memory ran out, with {} MiB in use", self.size() >> 20),
        };
        self.interrupt(FailureKind::Limit, NOWHERE, message)
    }
}
