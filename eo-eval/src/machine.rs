//! The machine, which runs [`Code`]. `docs/architecture.md` explains it.
//!
//! Code *evaluates* to an object, at most once for each attribute and argument. An object is then
//! *dataized*, or *dispatched* on, by walking its decoratees. Memory is collected only while the
//! evaluator is off the native stack, when its frames hold every live reference.

mod application;
mod atom_calls;
mod call;
mod chains;
mod dataize;
mod dispatch;
mod evaluate;
mod frames;
mod fusion;
mod globals;
mod guesses;
mod limits;
mod lookup;
mod loops;
mod memory;
#[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), path = "machine/no_native.rs")]
#[allow(unsafe_code, reason = "it makes machine code and calls it")]
mod native;
mod objects;
mod operations;
mod quick;
mod routines;
mod speculation;
mod stack;
pub(crate) mod unwind;
mod variables;

use std::sync::Arc;
use std::time::Instant;

use eo_syntax::Rule;
use rustc_hash::FxHashMap;

pub(crate) use self::application::Function;
pub(crate) use self::call::{Call, Progress};
use self::chains::Chains;
pub(crate) use self::frames::{Catches, Frame, Walk, Want};
pub use self::limits::Limits;
use self::lookup::Answers;
use self::memory::{Aged, Thresholds};
use self::routines::Routine;
pub(crate) use self::stack::Next;
pub(crate) use self::unwind::Fault;
use crate::code::*;
use crate::compile::{Atoms, Mode, Setting};
use crate::heap::Heap;
use crate::heap::collector::Omits;
use crate::host::Host;
use crate::inspect::Observer;
use crate::sources::Sources;
use crate::survey::Survey;
use crate::value::{Ref, Value};

/// The body of an atom. See [`Call`] for what it may do.
pub(crate) type Body = fn(&mut Call) -> Outcome;

/// The atoms that a machine has.
#[derive(Clone, Copy)]
pub(crate) struct Registry {
    pub bodies: &'static [Body],
    pub atoms: Atoms,
}

pub(crate) struct Machine {
    pub sources: Sources,
    pub mode: Mode,
    pub program: Program,
    pub heap: Heap,
    pub host: Host,
    pub limits: Limits,
    pub observer: Option<Box<dyn Observer>>,
    /// The computations that have left the native stack, the innermost last.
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
    pub kinds: [Option<LayoutId>; Kind::ALL.len()],
    pub fault: Option<Fault>,
    /// How often each [`Code::Counted`] has been evaluated.
    pub counts: FxHashMap<CodeId, u64>,
    /// In a recording run, each dispatch with each layout that it has looked into.
    pub met: Option<rustc_hash::FxHashSet<(CodeId, LayoutId)>>,
    /// The pauses so far of a run that is [stressed](crate::Runner::stressed).
    pub stress: Option<usize>,
    registry: Registry,
    named: Vec<globals::Named>,
    /// For each piece of code, the functions that run it.
    routines: Vec<Routine>,
    lookups: Answers,
    native: native::Native,
    /// The evaluator pauses when the native stack is below this address.
    floor: usize,
    /// What that is while no collection is due.
    deepest: usize,
    /// The frames that an [`Interrupt`] has left on its way, the innermost first.
    unwound: Vec<Frame>,
    /// What the innermost of them was about to do.
    next: Next,
    /// How many attempts to evaluate an argument early are under way, one inside another.
    attempts: usize,
    chains: Chains,
    /// The bytes that they have taken beyond what would have started a collection.
    overdraft: usize,
    /// A collection has left much alive, which lazy arguments may be the cause of.
    has_grown: bool,
    /// It is made when it is first needed, which a short run never comes to.
    survey: Option<Survey>,
    /// How many of the layouts know what the survey says of them.
    surveyed: usize,
    /// The objects that the program cannot miss, as far as that is known.
    omits: Omits,
    aged: Aged,
    thresholds: Thresholds,
    /// The number of the [`Code::Turn`] that is about to be evaluated.
    turn: usize,
    /// Counts the turns of the atoms' loops.
    turns: u32,
    deadline: Option<Instant>,
}

/// The evaluator is leaving the native stack, for the machine's `fault` or else to pause.
#[derive(Debug)]
pub(crate) struct Interrupt;

pub(crate) type Outcome<T = Value> = Result<T, Interrupt>;

impl Machine {
    pub fn new(sources: Sources, registry: Registry, mode: Mode, host: Host, limits: Limits) -> Machine {
        Machine {
            program: Program::new(&sources),
            sources,
            mode,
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
            fault: None,
            counts: FxHashMap::default(),
            met: None,
            stress: None,
            registry,
            named: Vec::new(),
            routines: Vec::new(),
            lookups: Answers::default(),
            native: native::Native::new(),
            floor: 0,
            deepest: 0,
            unwound: Vec::new(),
            next: Next::Fail,
            attempts: 0,
            chains: Chains::default(),
            overdraft: 0,
            has_grown: false,
            survey: None,
            surveyed: 0,
            omits: Omits::default(),
            aged: Aged::default(),
            thresholds: Thresholds::default(),
            turn: 0,
            turns: 0,
            deadline: None,
        }
    }

    /// A machine with the same objects and an empty stack. Nothing that it does reaches this one.
    pub fn fork(&self, host: Host, limits: Limits) -> Machine {
        let mut mode = self.mode;
        mode.mechanisms.keep_objects();
        let mut fork = Machine::new(self.sources.clone(), self.registry, mode, host, limits);
        (fork.program, fork.heap) = (self.program.clone(), self.heap.clone());
        (fork.handles, fork.roots) = (self.handles.clone(), self.roots.clone());
        (fork.cages, fork.thresholds) = (self.cages.clone(), self.thresholds);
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
        self.chains = Chains::default();
        self.start_clock();
    }

    #[inline(always)]
    pub(crate) fn layout_of(&self, object: Ref) -> &Layout {
        self.program.layout(self.heap.header(object).low())
    }

    #[inline(always)]
    pub(crate) fn follows(&self, rule: Rule) -> bool {
        self.mode.profile.follows(rule)
    }

    fn setting(&self) -> Setting<'_> {
        Setting { sources: &self.sources, atoms: self.registry.atoms, mode: self.mode }
    }

    /// A count or an index, as a number of the kind that this version counts with.
    #[inline(always)]
    pub(crate) fn count(&self, count: usize) -> Value {
        if self.mode.model.has_integers { Value::Int(count as i64) } else { Value::count(count) }
    }

    /// `code` as a site: itself where a user wrote it.
    pub(crate) fn site_of(&self, code: CodeId) -> Site {
        let by_user = |origin: Origin| !self.program.units[origin.unit].source.built_in;
        if self.program.origins[code as usize].is_some_and(by_user) { code } else { NOWHERE }
    }
}
