//! The machine: a loop over an explicit stack, so that no program can overflow the native one.
//!
//! Code *evaluates* to an object, at most once for each attribute and argument. An object is then
//! *dataized*, or *dispatched* on, by walking its decoratees. Memory is collected only between
//! two steps, where the stacks hold every live reference.

mod atom_calls;
mod dispatch;
mod globals;
mod objects;
pub(crate) mod quick;
pub(crate) mod unwind;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

pub(crate) use self::atom_calls::Request;
pub(crate) use self::unwind::Fault;
use crate::code::*;
use crate::collector::Collector;
use crate::compile::Mode;
use crate::failure::{Failure, FailureKind};
use crate::heap::{DONE, HOME, Heap, PARENT, WAITING};
use crate::host::Host;
use crate::inspect::Observer;
use crate::sources::Sources;
use crate::value::{Pair, Ref, Value};

/// Steps between two looks at the limits.
const TICKS: u32 = 1024;
/// No collection happens in a smaller heap. It fits the processor's cache.
const SMALLEST_HEAP: usize = 512 << 10;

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

pub(crate) struct Machine {
    pub sources: Sources,
    pub mode: Mode,
    pub program: Program,
    pub heap: Heap,
    pub host: Host,
    pub limits: Limits,
    pub observer: Option<Box<dyn Observer>>,
    pub stack: Vec<Frame>,
    /// What the atoms in progress have been told so far.
    pub answers: Vec<Value>,
    /// Values that the machine's caller needs after a run.
    pub pinned: Vec<Value>,
    /// The values of an observer's handles.
    pub handles: Vec<Value>,
    /// For each compiled file, the object that holds its top-level objects.
    pub roots: Vec<Value>,
    /// Counts every read and write of what can change. While it stands still, results can be kept.
    pub effects: u64,
    /// The two sides of the last `eq` of a test that was false.
    pub difference: Option<(Site, [Value; 2])>,
    pub regexes: FxHashMap<String, Arc<fancy_regex::Regex>>,
    pub written: usize,
    pub last_identifier: u64,
    pub kinds: [Option<ShapeId>; Kind::ALL.len()],
    pub request: Request,
    pub fault: Option<Fault>,
    pub ticks: u32,
    deadline: Option<Instant>,
    next_collection: usize,
    spare: Vec<Value>,
}

/// A computation that waits for a value.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Frame {
    /// The bottom of the stack.
    Caller,
    Store {
        object: Ref,
        cell: u32,
    },
    Update {
        thunk: Ref,
    },
    /// Waits for the head of an application.
    Apply {
        code: CodeId,
        env: Ref,
    },
    /// Waits for a package's member, to give it the receiver that is on top of the answers.
    Extend,
    /// Walks decoratees until one has the attribute.
    Send {
        code: CodeId,
        env: Ref,
        walk: Walk,
        effects: u32,
    },
    /// Walks decoratees until one is what is wanted.
    Dataize {
        want: Want,
        walk: Walk,
    },
    Atom {
        object: Ref,
        answers: u32,
        effects: u32,
        catches: Catches,
    },
    /// Lets the atom below go on after a pause.
    Again,
    Copy,
    Untype,
    MakeConstant,
    KeepData {
        constant: Ref,
    },
    KeepAttribute {
        constant: Ref,
        name: Symbol,
    },
    /// Waits for the cause of a failure.
    Raise {
        site: Site,
    },
}

/// How far a walk along decoratees has come.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Walk {
    /// The object that it began at, or 0.
    pub origin: Ref,
    pub hops: u32,
    /// The last site passed.
    pub site: Site,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Want {
    Data,
    /// Whatever ends the chain.
    End,
    /// The first object that says how its data is to be read, or whatever ends the chain.
    Typed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Catches {
    Nothing,
    Jumps,
    Everything,
}

/// What the loop does next.
#[derive(Clone, Copy)]
pub(crate) enum Next {
    Evaluate(CodeId, Ref),
    /// Hands an object, never a thunk, to the top frame.
    Return(Value),
    /// Unwinds the stack for [`Machine::fault`].
    Fail,
}

/// Something stopped an operation; the machine's `fault` or `request` says what.
#[derive(Debug)]
pub(crate) struct Interrupt;

pub(crate) type Outcome<T = Value> = Result<T, Interrupt>;

impl From<Outcome> for Next {
    #[inline(always)]
    fn from(outcome: Outcome) -> Next {
        outcome.map_or(Next::Fail, Next::Return)
    }
}

impl Machine {
    pub fn new(sources: Sources, mode: Mode, host: Host, limits: Limits) -> Machine {
        Machine {
            sources,
            mode,
            program: Program::new(),
            heap: Heap::new(),
            host,
            limits,
            observer: None,
            stack: Vec::new(),
            answers: Vec::new(),
            pinned: Vec::new(),
            handles: Vec::new(),
            roots: Vec::new(),
            effects: 0,
            difference: None,
            regexes: FxHashMap::default(),
            written: 0,
            last_identifier: 0,
            kinds: [None; Kind::ALL.len()],
            request: Request::Again,
            fault: None,
            ticks: TICKS,
            deadline: None,
            next_collection: SMALLEST_HEAP,
            spare: Vec::new(),
        }
    }

    /// A machine with the same objects and an empty stack. Nothing that it does reaches this one.
    pub fn fork(&self, host: Host, limits: Limits) -> Machine {
        let mut fork = Machine::new(self.sources.clone(), self.mode, host, limits);
        (fork.program, fork.heap) = (self.program.clone(), self.heap.clone());
        (fork.handles, fork.roots) = (self.handles.clone(), self.roots.clone());
        (fork.effects, fork.last_identifier) = (self.effects, self.last_identifier);
        self.stack.iter().for_each(|&frame| fork.abandon(frame));
        fork.start_clock();
        fork
    }

    /// Forgets every object, and keeps the compiled code.
    pub fn reset(&mut self) {
        self.pinned.clear();
        self.handles.clear();
        self.roots.fill(Value::Unset);
        self.heap.blocks.clear();
        self.difference = None;
        self.start_clock();
    }

    /// Starts the limits on time and output anew.
    pub fn start_clock(&mut self) {
        self.deadline = self.limits.time.and_then(|time| Instant::now().checked_add(time));
        self.written = 0;
    }

    /// Runs until `request` is answered. A collection moves every value that is not pinned.
    pub fn demand(&mut self, request: Request) -> Result<Value, Failure> {
        self.stack.push(Frame::Caller);
        let mut next = self.start(request);
        loop {
            next = match next {
                Next::Evaluate(code, env) => self.evaluate(code, env),
                Next::Return(value) => match self.stack[self.stack.len() - 1] {
                    Frame::Caller => {
                        self.stack.pop();
                        return Ok(value);
                    }
                    _ => self.resume(value),
                },
                Next::Fail => self.unwind()?,
            };
        }
    }

    #[inline(always)]
    fn evaluate(&mut self, id: CodeId, mut env: Ref) -> Next {
        self.ticks -= 1;
        if self.ticks == 0 && self.pause(&mut env).is_err() {
            return Next::Fail;
        }
        match self.program.code[id as usize] {
            Code::Literal(value) => Next::Return(value),
            Code::Attribute { up, cell } => {
                let object = self.up(env, up);
                self.attribute(object, cell, id)
            }
            Code::Send(send) => {
                let receiver = self.quick(send.receiver, env, quick::DEMANDED);
                if send.operation != Operation::None
                    && let Some(next) = self.operate_directly(&send, receiver, env)
                {
                    return next;
                }
                let walk = Walk { site: send.site, ..Walk::default() };
                self.stack.push(Frame::Send { code: id, env, walk, effects: self.effects as u32 });
                if receiver.is_unset() { Next::Evaluate(send.receiver, env) } else { Next::Return(receiver) }
            }
            Code::Apply { head, args, site } => match self.fresh_head(head, env, site) {
                Some(object) => self.fill(object, 0, args, env, site).into(),
                None => {
                    self.stack.push(Frame::Apply { code: id, env });
                    Next::Evaluate(head, env)
                }
            },
            code => self.evaluate_rare(code, id, env),
        }
    }

    #[inline(never)]
    fn evaluate_rare(&mut self, code: Code, id: CodeId, env: Ref) -> Next {
        let site = self.site_of(id);
        match code {
            Code::This => Next::Return(Value::Object(env)),
            Code::Parent => self.force(self.heap.cells[env + PARENT]),
            Code::Home => Next::Return(self.heap.cells[env + HOME]),
            Code::Member { up, shape } => {
                let owner = Value::Object(self.up(env, up));
                Next::Return(Value::Object(self.instantiate(shape, owner, site)))
            }
            Code::Formation(shape) => {
                Next::Return(Value::Object(self.instantiate(shape, Value::Object(env), site)))
            }
            Code::Outer { up, name } => self.outer(env, up, name, site),
            Code::Global(place) => self.global(place, site),
            Code::Tuple(args) => self.tuple(args, env),
            Code::Bottom => Next::Return(self.bottom(site, Value::Unset, Value::Unset)),
            Code::Dataized(operand) => {
                if !self.mode.classic {
                    self.stack.push(Frame::Untype);
                }
                self.stack.push(Frame::Dataize { want: Want::Data, walk: Walk { site, ..Walk::default() } });
                Next::Evaluate(operand, env)
            }
            Code::Constant(operand) => {
                self.stack.push(Frame::MakeConstant);
                Next::Evaluate(operand, env)
            }
            Code::Copy(operand) => {
                self.stack.push(Frame::Copy);
                Next::Evaluate(operand, env)
            }
            Code::Step(operand) => match self.observe_step(id, env) {
                Ok(()) => Next::Evaluate(operand, env),
                Err(Interrupt) => Next::Fail,
            },
            Code::Invalid(reason) => {
                self.fail(FailureKind::Invalid, site, self.program.name(reason).to_string())
            }
            Code::Literal(_) | Code::Attribute { .. } | Code::Send(_) | Code::Apply { .. } => {
                Next::Evaluate(id, env)
            }
        }
    }

    /// Hands `value` to the top frame.
    #[inline(always)]
    fn resume(&mut self, value: Value) -> Next {
        let top = self.stack.len() - 1;
        match self.stack[top] {
            Frame::Store { object, cell } => {
                self.stack.truncate(top);
                self.heap.cells[object + cell as usize] = value;
                Next::Return(value)
            }
            Frame::Update { thunk } => {
                self.stack.truncate(top);
                self.finish_thunk(thunk, value);
                Next::Return(value)
            }
            Frame::Send { code, env, .. } => self.send(value, code, env),
            Frame::Dataize { want, .. } => self.dataize(value, want),
            Frame::Atom { .. } => {
                self.answers.push(value);
                self.resume_atom()
            }
            _ => self.resume_rare(value),
        }
    }

    #[inline(never)]
    fn resume_rare(&mut self, value: Value) -> Next {
        match self.stack.pop() {
            Some(Frame::Apply { code, env }) => {
                let (args, site) = match self.program.code[code as usize] {
                    Code::Apply { args, site, .. } | Code::Send(Send { args, site, .. }) => (args, site),
                    _ => unreachable!("only applications wait for a head"),
                };
                self.apply(value, args, env, site).into()
            }
            Some(Frame::Extend) => {
                let receiver = self.answers.pop().unwrap_or(Value::Unset);
                self.apply_to(value, &[receiver], NOWHERE).into()
            }
            Some(Frame::Again) => self.resume_atom(),
            Some(Frame::Copy) => Next::Return(self.copy(value)),
            Some(Frame::Untype) => Next::Return(self.heap.untyped(value)),
            Some(Frame::MakeConstant) => Next::Return(self.constant(value)),
            Some(Frame::KeepData { constant }) => {
                self.heap.cells[constant + 2] = value;
                Next::Return(value)
            }
            Some(Frame::KeepAttribute { constant, name }) => {
                self.keep_attribute(constant, name, value);
                Next::Return(value)
            }
            Some(Frame::Raise { site }) => {
                let message = self.message_of(value);
                self.fail(FailureKind::Program, site, message)
            }
            _ => unreachable!("the other frames are resumed in the loop"),
        }
    }

    /// The attribute in a cell of `object`, computed if this is its first use.
    #[inline(always)]
    pub(crate) fn attribute(&mut self, object: Ref, cell: u32, used_by: CodeId) -> Next {
        match self.heap.cells[object + cell as usize] {
            Value::Unset => self.compute(object, cell, used_by),
            Value::Pending(effects) if effects == self.effects => self.cycle(object, cell),
            Value::Pending(_) => self.compute(object, cell, used_by),
            Value::Orphan(shape) => Next::Return(self.adopt(shape, Value::Object(object))),
            value => self.force(value),
        }
    }

    #[inline(always)]
    fn compute(&mut self, object: Ref, cell: u32, used_by: CodeId) -> Next {
        let code = self.shape_of(object).cells[cell as usize];
        if code == FREE {
            return self.vacant(object, cell, used_by);
        }
        self.heap.cells[object + cell as usize] = Value::Pending(self.effects);
        self.stack.push(Frame::Store { object, cell });
        Next::Evaluate(code, object)
    }

    #[inline(always)]
    pub(crate) fn force(&mut self, value: Value) -> Next {
        let Value::Thunk(thunk) = value else { return Next::Return(value) };
        let (header, subject) = (self.heap.header(thunk), self.heap.cells[thunk + 1]);
        if header.high() == DONE {
            return Next::Return(subject);
        }
        let running = (self.effects as u32 & (DONE >> 1)) + 1;
        if header.high() == running {
            return self.fail(FailureKind::Program, self.site_of(header.low()), unwind::SELF_DEPENDENT);
        }
        self.heap.cells[thunk] = Value::Header(Pair::new(header.low(), running));
        self.stack.push(Frame::Update { thunk });
        match subject {
            Value::Object(env) if header.low() != COPY_OF => Next::Evaluate(header.low(), env),
            _ => self.force_copy(subject),
        }
    }

    /// A thunk may copy a thunk that copies a thunk, to any depth.
    #[inline(never)]
    fn force_copy(&mut self, mut original: Value) -> Next {
        self.stack.push(Frame::Copy);
        while let Value::Thunk(thunk) = self.heap.known(original)
            && self.heap.header(thunk) == Pair::new(COPY_OF, WAITING)
        {
            self.stack.extend([Frame::Update { thunk }, Frame::Copy]);
            original = self.heap.cells[thunk + 1];
        }
        self.force(original)
    }

    #[inline(always)]
    fn finish_thunk(&mut self, thunk: Ref, value: Value) {
        self.heap.cells[thunk] = Value::Header(Pair::new(FREE, DONE));
        self.heap.cells[thunk + 1] = value;
    }

    #[inline(always)]
    pub(crate) fn shape_of(&self, object: Ref) -> &Shape {
        self.program.shape(self.heap.header(object).low())
    }

    /// `code` as a site: itself where a user wrote it.
    pub(crate) fn site_of(&self, code: CodeId) -> Site {
        let by_user = |origin: Origin| !self.program.units[origin.unit].source.built_in;
        if self.program.origins[code as usize].is_some_and(by_user) { code } else { NOWHERE }
    }

    /// Whether the heap has grown so that the next step should collect.
    #[inline(always)]
    pub(crate) fn is_crowded(&self) -> bool {
        self.heap.size() > self.next_collection
    }

    /// Checks the limits and collects garbage. `env` is the one live reference outside the stacks.
    #[cold]
    fn pause(&mut self, env: &mut Ref) -> Outcome<()> {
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

    /// How many objects wait for data or for an attribute, up to a depth that is enough for display.
    pub(crate) fn depth(&self) -> usize {
        self.stack
            .iter()
            .take(1000)
            .filter(|frame| matches!(frame, Frame::Dataize { .. } | Frame::Send { .. }))
            .count()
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
            .chain(sides)
        {
            *root = collector.value(*root);
        }
        let (spare, work) = collector.finish();
        self.spare = spare;
        work
    }
}
