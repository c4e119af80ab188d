//! The machine: a loop over an explicit stack, so that no program can overflow the native one.
//!
//! Code *evaluates* to an object, at most once for each attribute and argument. An object is then
//! *dataized*, or *dispatched* on, by walking its decoratees. Memory is collected only between
//! two steps, where the stacks hold every live reference.

mod atom_calls;
mod direct;
mod dispatch;
mod frames;
mod globals;
mod limits;
mod objects;
mod operations;
pub(crate) mod quick;
pub(crate) mod unwind;

use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashMap;

pub(crate) use self::atom_calls::Request;
pub(crate) use self::direct::Backoff;
use eo_syntax::Rule;

use self::direct::Direct;
pub(crate) use self::frames::{Catches, Frame, Walk, Want};
pub use self::limits::Limits;
use self::limits::{SMALLEST_HEAP, TICKS};
pub(crate) use self::unwind::Fault;
use crate::code::*;
use crate::compile::Mode;
use crate::failure::{Failure, FailureKind};
use crate::heap::{DONE, HOME, Heap, PARENT, WAITING};
use crate::host::Host;
use crate::inspect::Observer;
use crate::sources::Sources;
use crate::value::{Pair, Ref, Value};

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
    /// What each `cage` of EO 0.36 to 0.43 holds.
    pub cages: Vec<Value>,
    /// Counts every read and write of what can change. While it stands still, results can be kept.
    pub effects: u64,
    /// The two sides of the last `eq` of a test that was false.
    pub difference: Option<(Site, [Value; 2])>,
    pub regexes: FxHashMap<String, Arc<eo_java::regex::Regex>>,
    pub written: usize,
    pub last_identifier: u64,
    pub kinds: [Option<ShapeId>; Kind::ALL.len()],
    pub request: Request,
    pub fault: Option<Fault>,
    pub ticks: u32,
    direct: Direct,
    deadline: Option<Instant>,
    next_collection: usize,
    /// How many collections there have been.
    collections: u32,
    spare: Vec<Value>,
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
            cages: Vec::new(),
            effects: 0,
            difference: None,
            regexes: FxHashMap::default(),
            written: 0,
            last_identifier: 0,
            kinds: [None; Kind::ALL.len()],
            request: Request::Again,
            fault: None,
            ticks: TICKS,
            direct: Direct::default(),
            deadline: None,
            next_collection: SMALLEST_HEAP,
            collections: 0,
            spare: Vec::new(),
        }
    }

    /// A machine with the same objects and an empty stack. Nothing that it does reaches this one.
    pub fn fork(&self, host: Host, limits: Limits) -> Machine {
        let mut fork = Machine::new(self.sources.clone(), Mode { direct: false, ..self.mode }, host, limits);
        (fork.program, fork.heap) = (self.program.clone(), self.heap.clone());
        (fork.handles, fork.roots) = (self.handles.clone(), self.roots.clone());
        fork.cages = self.cages.clone();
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
        self.cages.clear();
        self.difference = None;
        self.start_clock();
    }

    /// Runs until `request` is answered. A collection moves every value that is not pinned.
    pub fn demand(&mut self, request: Request) -> Result<Value, Failure> {
        stacker::maybe_grow(2 * direct::NATIVE_STACK, 4 * direct::NATIVE_STACK, || self.run(request))
    }

    fn run(&mut self, request: Request) -> Result<Value, Failure> {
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
                if !self.follows(Rule::CachingConstants) {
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
            // Walks can start one another for ever with no code evaluated, so their steps count too.
            Frame::Send { .. } | Frame::Dataize { .. } if self.ticks <= 1 => self.pause_with(value),
            Frame::Send { code, env, .. } => {
                self.ticks -= 1;
                self.send(value, code, env)
            }
            Frame::Dataize { want, .. } => {
                self.ticks -= 1;
                self.dataize(value, want)
            }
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

    #[inline(always)]
    pub(crate) fn follows(&self, rule: Rule) -> bool {
        self.mode.profile.follows(rule)
    }

    /// A count or an index, as a number of the kind that this version counts with.
    #[inline(always)]
    pub(crate) fn count(&self, count: usize) -> Value {
        if self.follows(Rule::Integers) { Value::Int(count as i64) } else { Value::count(count) }
    }

    /// `code` as a site: itself where a user wrote it.
    pub(crate) fn site_of(&self, code: CodeId) -> Site {
        let by_user = |origin: Origin| !self.program.units[origin.unit].source.built_in;
        if self.program.origins[code as usize].is_some_and(by_user) { code } else { NOWHERE }
    }

    /// How many objects wait for data or for an attribute, up to a depth that is enough for display.
    pub(crate) fn depth(&self) -> usize {
        self.stack
            .iter()
            .take(1000)
            .filter(|frame| matches!(frame, Frame::Dataize { .. } | Frame::Send { .. }))
            .count()
    }
}
