//! Failing: finding who catches a classic error, or else telling what went wrong in EO's terms.

use super::{Catches, Frame, Interrupt, Machine, Next, Want};
use crate::code::{Decoratee, NOWHERE, Site};
use crate::failure::{Failure, FailureKind};
use crate::heap::{DONE, WAITING};
use crate::value::{Pair, Ref, Value};

pub(crate) const SELF_DEPENDENT: &str = "this object needs its own value to be computed";
pub(crate) const TOO_DEEP: &str = "the recursion does not end, or is too deep to complete";
pub(crate) const FREED: &str = "this block of memory is used after its `malloc` scope has ended";

/// Why the stack is being unwound. It never lives across a collection.
#[derive(Debug)]
pub(crate) enum Fault {
    Message(FailureKind, Site, String),
    /// The terminator was used as if it were an object.
    Terminated(Value, Site),
    Thrown(Value),
    /// The attribute in that cell was asked for while it is being computed.
    Cycle(Ref, u32),
}

impl Fault {
    pub(crate) fn program(message: &str) -> Fault {
        Fault::Message(FailureKind::Program, NOWHERE, message.into())
    }
}

impl Machine {
    #[cold]
    pub(crate) fn interrupt(
        &mut self,
        kind: FailureKind,
        site: Site,
        message: impl Into<String>,
    ) -> Interrupt {
        self.fault = Some(Fault::Message(kind, site, message.into()));
        Interrupt
    }

    fn cycle(&self, object: Ref, cell: u32) -> (FailureKind, Site, String) {
        let site = self.site_of(self.layout_of(object).cells[cell as usize]);
        let is_start = |frame: &&Frame| matches!(**frame, Frame::Store { object: found, cell: at } if (found, at) == (object, cell));
        let mut inside = self.stack.iter().skip_while(|frame| !is_start(frame));
        // A cycle through a walk is told alike whether or not the objects on the way were made.
        let walks = |frame: &Frame| match frame {
            Frame::Send { walk, .. } => walk.hops > 0,
            _ => matches!(
                frame,
                Frame::Operand { .. } | Frame::Sequence { .. } | Frame::Dataize { .. } | Frame::Atom { .. }
            ),
        };
        if inside.any(walks) {
            return (FailureKind::Program, site, SELF_DEPENDENT.into());
        }
        let stores = self.stack.iter().filter_map(|frame| match *frame {
            Frame::Store { object, cell } => Some((object, cell)),
            _ => None,
        });
        let name = |(object, cell): (Ref, u32)| {
            format!("`{}`", self.program.name_of_cell(self.layout_of(object), cell as usize))
        };
        let mut names: Vec<_> =
            stores.skip_while(|&store| store != (object, cell)).take(20).map(name).collect();
        names.push(name((object, cell)));
        (FailureKind::Program, site, format!("a cycle of attributes: {}", names.join(" needs ")))
    }

    /// Goes on in the atom that catches the fault, or ends the run with it.
    #[cold]
    pub(super) fn unwind(&mut self) -> Result<Next, Failure> {
        let (kind, site, message) = match self.fault.take() {
            Some(Fault::Message(kind, site, message)) => (kind, site, message),
            Some(Fault::Cycle(object, cell)) => self.cycle(object, cell),
            Some(Fault::Thrown(thrown @ Value::Thrown(node))) => {
                let (site, payload, target) =
                    (self.heap.header(node).high(), self.heap.get(node + 1), self.heap.get(node + 2));
                let needs = if target.is_unset() { Catches::Everything } else { Catches::Jumps };
                if let Some(catcher) = self.catcher(needs) {
                    return Ok(self.deliver(catcher, thrown));
                } else if target.is_unset() {
                    return Ok(self.raise(payload, site));
                }
                (FailureKind::Program, site, "this jump is made after its `goto` has ended".into())
            }
            Some(Fault::Terminated(Value::Bottom(node), used_at)) => {
                let made_at = self.heap.header(node).high();
                let site = if made_at == NOWHERE { used_at } else { made_at };
                match (self.heap.get(node + 1), self.heap.get(node + 2)) {
                    (Value::Unset, Value::Header(absence)) => {
                        (FailureKind::Program, site, self.absence(absence))
                    }
                    (Value::Unset, _) => {
                        (FailureKind::Program, site, "the computation was terminated by `T`".into())
                    }
                    (cause, _) => return Ok(self.raise(cause, site)),
                }
            }
            fault => (FailureKind::Invalid, NOWHERE, format!("the machine stopped on {fault:?}")),
        };
        if kind == FailureKind::Program
            && let Some(catcher) = self.catcher(Catches::Everything)
        {
            let payload = Value::Text(self.heap.span(message.as_bytes()));
            let thrown = self.thrown(site, payload, Value::Unset);
            return Ok(self.deliver(catcher, thrown));
        }
        let failure = Failure { kind, message, trace: self.trace(site) };
        self.observe_failure(&failure, site);
        while let Some(frame) = Some(self.pop()).filter(|frame| !matches!(frame, Frame::Caller)) {
            self.abandon(frame);
        }
        self.answers.clear();
        Err(failure)
    }

    /// Fails with the value of `cause` for a message, and the stack as it stands for a trace.
    fn raise(&mut self, cause: Value, site: Site) -> Next {
        self.stack.push(Frame::Raise { site });
        let cause =
            if let Value::Orphan(layout) = cause { self.adopt(layout, Value::EMPTY_TUPLE) } else { cause };
        Next::Dataize(cause, Want::End)
    }

    fn absence(&self, absence: Pair) -> String {
        let (layout, name) = (self.program.layout(absence.low()), self.program.name(absence.high()));
        match layout.members.get(&absence.high()) {
            Some(_) if matches!(layout.decoratee, Decoratee::Variable(_)) => {
                format!("the `{}` is read before anything is written to it", layout.short_name())
            }
            Some(&member) => {
                self.program.lacks_argument(layout, self.program.written_name(layout, member).unwrap_or(name))
            }
            None => format!("{} has no attribute `{name}`", self.program.called(layout)),
        }
    }

    fn deliver(&mut self, catcher: usize, thrown: Value) -> Next {
        while self.stack.len() > catcher + 1 {
            let frame = self.pop();
            self.abandon(frame);
        }
        self.effects += 1;
        Next::Return(thrown)
    }

    /// Leaves what a frame was computing as if it had not been started.
    pub(super) fn abandon(&mut self, frame: Frame) {
        match frame {
            Frame::Store { object, cell }
                if let Value::Pending(_) = self.heap.get(object + cell as usize) =>
            {
                self.heap.cells.set(object + cell as usize, Value::Unset);
            }
            Frame::Atom { object, answers, .. } => {
                if let Decoratee::Atom(cell, _) = self.layout_of(object).decoratee {
                    self.abandon(Frame::Store { object, cell });
                }
                self.answers.truncate(answers as usize);
            }
            Frame::Update { thunk } if self.heap.header(thunk).high() != DONE => {
                self.heap.cells.set(thunk, Value::Header(Pair::new(self.heap.header(thunk).low(), WAITING)));
            }
            _ => {}
        }
    }
}
