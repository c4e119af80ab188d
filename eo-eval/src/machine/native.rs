//! Machine code for what runs often. It does what the routines do, with the code's form and the
//! kinds of values that it has met built in, and hands every other case back to them.
//!
//! Each routine is *watched* at first: its runs are counted, and the kinds of its results noted.
//! When it is hot, Cranelift compiles it, with the code inside it, for the need that it then has.

mod arithmetic;
mod attributes;
mod builder;
mod convention;
mod dispatches;
mod expressions;
mod loops;
mod memory;
mod module;
mod operands;
mod operations;
mod services;
mod variables;
mod walks;

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use self::convention::Entry;
use self::module::Module;
use super::routines::{Guess, Run};
use super::{Machine, Outcome};
use crate::Mechanism;
use crate::code::{Code, CodeId, LayoutId, Need};
use crate::value::{Ref, Value};

/// Where the native stack has come to, as machine code sees it too. It grows downwards.
#[inline(always)]
pub(super) fn native_position() -> usize {
    let position;
    // SAFETY: the instruction only copies the stack pointer. Taking the address of a local would keep
    // the compiler from turning calls into jumps.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        std::arch::asm!("mov {}, rsp", out(reg) position, options(nomem, nostack, preserves_flags));
        #[cfg(target_arch = "aarch64")]
        std::arch::asm!("mov {}, sp", out(reg) position, options(nomem, nostack, preserves_flags));
    }
    position
}

/// So many runs take about as long as compiling does, so no program loses much by either choice.
const HOT: u32 = 8000;

/// The first runs of any code are unlike the rest, so what they have met is then forgotten.
const UNTYPICAL: u32 = 16;
/// After this many runs, only one in [`SAMPLED`] is noted.
const NOTED: u32 = 256;
const SAMPLED: u32 = 29;

/// The size of [`Native::calls`].
const CALLS: usize = 4096;

/// What is asked of some code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Task {
    Run(Need),
    Guess,
}

pub(super) struct Native {
    /// The system may forbid memory that can be run. The routines then do all the work.
    is_refused: bool,
    /// For each of the first layouts that [is a call](crate::code::Layout::is_call), the cell of its result. The last stays 0.
    calls: [u8; CALLS],
    /// It is made when the first code is hot.
    module: Option<Box<Module>>,
    /// A panic cannot unwind through machine code, so it waits here until that has returned.
    panic: Option<Box<dyn Any + Send>>,
}

/// What is known of the runs of one piece of code.
pub(super) struct Watch {
    run: Run,
    guess: Guess,
    /// By task: the runs so far, and the machine code.
    counts: [u32; Task::COUNT],
    entries: [Option<Entry>; Task::COUNT],
    has_run: bool,
    is_typical: bool,
    /// A bit for the tag of each result, and of each guess.
    results: u32,
    guesses: u32,
    /// The layout of the last object that it has given.
    layout: Option<LayoutId>,
    /// For an attribute that it has found unset, the layout of the holder.
    computes_in: Option<LayoutId>,
}

impl Task {
    const COUNT: usize = Need::ALL.len() + 1;

    #[inline(always)]
    fn index(self) -> usize {
        match self {
            Task::Run(need) => need as usize,
            Task::Guess => Need::ALL.len(),
        }
    }

    /// Whether `code` is worth a function of its own.
    fn gains(self, code: &Code) -> bool {
        match (code, self) {
            (Code::Send(send), _) => self != Task::Guess || send.is_guessed,
            (Code::Call(_), _) => true,
            (
                Code::Sequence(_)
                | Code::Turn { .. }
                | Code::Fused { .. }
                | Code::Dataized(_)
                | Code::Applied { .. },
                Task::Run(_),
            ) => true,
            (Code::Tuple(items), Task::Run(_)) => items.len > 0 && !items.is_irregular,
            _ => false,
        }
    }
}

impl Native {
    pub fn new() -> Native {
        Native { is_refused: false, calls: [0; CALLS], module: None, panic: None }
    }

    /// `cell` is 0 for a layout that is no call.
    pub fn note_call(&mut self, layout: LayoutId, cell: u32) {
        if let Some(known) = self.calls[..CALLS - 1].get_mut(layout as usize) {
            *known = cell.try_into().unwrap_or(0);
        }
    }

    pub fn resume_panic(&mut self) {
        if let Some(panic) = self.panic.take() {
            std::panic::resume_unwind(panic);
        }
    }
}

fn watched_run(machine: &mut Machine, code: CodeId, env: Ref, need: Need) -> Outcome {
    match machine.count_run(code, Task::Run(need)) {
        true => noted_run(machine, code, env, need),
        false => (machine.watch_of(code).run)(machine, code, env, need),
    }
}

#[inline(never)]
fn noted_run(machine: &mut Machine, code: CodeId, env: Ref, need: Need) -> Outcome {
    if machine.before_noted_run(code, env, Task::Run(need)) {
        return machine.evaluate(code, env, need);
    }
    let watch = machine.watch_mut(code);
    watch.has_run = true;
    let result = (watch.run)(machine, code, env, need)?;
    machine.note_layout(code, result);
    machine.watch_mut(code).results |= 1 << result.tag();
    Ok(result)
}

fn watched_guess(machine: &mut Machine, code: CodeId, env: Ref) -> Value {
    match machine.count_run(code, Task::Guess) {
        true => noted_guess(machine, code, env),
        false => (machine.watch_of(code).guess)(machine, code, env),
    }
}

#[inline(never)]
fn noted_guess(machine: &mut Machine, code: CodeId, env: Ref) -> Value {
    if machine.before_noted_run(code, env, Task::Guess) {
        return machine.guess(code, env);
    }
    let result = (machine.watch_of(code).guess)(machine, code, env);
    machine.note_layout(code, result);
    machine.watch_mut(code).guesses |= 1 << result.tag();
    result
}

fn compiled_run(machine: &mut Machine, code: CodeId, env: Ref, need: Need) -> Outcome {
    match machine.watch_of(code).entries[need as usize] {
        Some(entry) => convention::outcome(entry(machine, env)),
        None => watched_run(machine, code, env, need),
    }
}

fn compiled_guess(machine: &mut Machine, code: CodeId, env: Ref) -> Value {
    match machine.watch_of(code).entries[Task::Guess.index()] {
        Some(entry) => convention::outcome(entry(machine, env)).unwrap_or(Value::Unset),
        None => watched_guess(machine, code, env),
    }
}

impl Machine {
    /// Starts to watch a routine that has just been chosen.
    pub(super) fn watch(&mut self, code: CodeId) {
        if !self.mode.has(Mechanism::MachineCode) {
            return;
        }
        let routine = &mut self.routines[code as usize];
        routine.watch = Some(Box::new(Watch {
            run: std::mem::replace(&mut routine.run, watched_run),
            guess: std::mem::replace(&mut routine.guess, watched_guess),
            counts: [0; Task::COUNT],
            entries: [None; Task::COUNT],
            has_run: false,
            is_typical: false,
            results: 0,
            guesses: 0,
            layout: None,
            computes_in: None,
        }));
    }

    /// What `code` has machine code of its own for.
    pub(crate) fn compiled_tasks(&self, code: CodeId) -> impl Iterator<Item = String> {
        let watch = self.routines.get(code as usize).and_then(|routine| routine.watch.as_deref());
        let tasks = Need::ALL.map(Task::Run).into_iter().chain([Task::Guess]);
        tasks
            .filter(move |task| watch.is_some_and(|it| it.entries[task.index()].is_some()))
            .map(|task| format!("{task:?}"))
    }

    /// Has everything compiled anew, since some code has been replaced. No machine code may be running.
    pub(super) fn forget_machine_code(&mut self) {
        for watch in self.routines.iter_mut().filter_map(|routine| routine.watch.as_mut()) {
            (watch.counts, watch.entries) = ([0; Task::COUNT], [None; Task::COUNT]);
        }
    }

    #[inline(always)]
    fn watch_of(&self, code: CodeId) -> &Watch {
        self.routine(code).watch.as_deref().expect("the code is watched")
    }

    #[inline(always)]
    fn watch_mut(&mut self, code: CodeId) -> &mut Watch {
        self.routines[code as usize].watch.as_deref_mut().expect("the code is watched")
    }

    #[inline(always)]
    fn note_layout(&mut self, code: CodeId, result: Value) {
        if let Value::Object(object) = result {
            self.watch_mut(code).layout = Some(self.heap.header(object).low());
        }
    }

    /// Counts a run, and tells whether it is to be noted.
    #[inline(always)]
    fn count_run(&mut self, code: CodeId, task: Task) -> bool {
        let count = &mut self.watch_mut(code).counts[task.index()];
        *count += 1;
        *count < NOTED || count.is_multiple_of(SAMPLED)
    }

    /// Tells whether the code has become hot, and so has another function.
    fn before_noted_run(&mut self, code: CodeId, env: Ref, task: Task) -> bool {
        let (hot, count) =
            (if self.stress.is_some() { 1 } else { HOT }, self.watch_of(code).counts[task.index()]);
        if count > hot {
            self.promote(code, task);
            return true;
        }
        if count == UNTYPICAL && !self.watch_of(code).is_typical {
            let routine = &mut self.routines[code as usize];
            (routine.receivers, routine.holders) = (0, 0);
            let watch = self.watch_mut(code);
            *watch =
                Watch { is_typical: true, results: 0, guesses: 0, layout: None, computes_in: None, ..*watch };
        }
        if let Code::Attribute { up, cell } = *self.program.code(code)
            && let object = self.up(env, up)
            && self.heap.get(object + cell as usize).is_unset()
        {
            self.watch_mut(code).computes_in = Some(self.heap.header(object).low());
        }
        false
    }

    /// Compiles hot code. What would gain nothing, or cannot be compiled, is no longer watched.
    #[cold]
    fn promote(&mut self, code: CodeId, task: Task) {
        let is_wanted = task.gains(self.program.code(code)) && !self.native.is_refused;
        let entry = if is_wanted { self.compile_natively(code, task) } else { None };
        let watch = self.watch_mut(code);
        watch.entries[task.index()] = entry;
        let (run, guess) = if entry.is_some() {
            (compiled_run as Run, compiled_guess as Guess)
        } else {
            (watch.run, watch.guess)
        };
        match task {
            Task::Run(_) => self.routines[code as usize].run = run,
            Task::Guess => self.routines[code as usize].guess = guess,
        }
    }

    fn compile_natively(&mut self, code: CodeId, task: Task) -> Option<Entry> {
        if self.mode.has(Mechanism::Results) {
            self.survey_layouts();
        }
        let mut module = self.native.module.take().or_else(|| Module::new().map(Box::new));
        // Cranelift needs more of the native stack than the evaluator keeps spare. If it panics, the
        // module must stay, since earlier functions of it may be running.
        let compile = || stacker::maybe_grow(1 << 20, 4 << 20, || module.as_mut()?.compile(self, code, task));
        let compiled = catch_unwind(AssertUnwindSafe(compile));
        self.native.module = module;
        let compiled = compiled.unwrap_or_else(|panic| {
            self.native.panic = cfg!(debug_assertions).then_some(panic);
            None
        });
        self.native.is_refused = compiled.is_none();
        let (entry, included) = compiled?;
        for code in included {
            self.watch_mut(code).counts = [0; Task::COUNT];
        }
        Some(entry)
    }
}
