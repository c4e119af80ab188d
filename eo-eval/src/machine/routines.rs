//! The functions that run each piece of code. Each is chosen when its code first runs, for the
//! form of that code, so that what is known by then is never asked again.

use super::lookup::{EMPTY_CACHE, InlineCache};
use super::{Machine, Outcome, evaluate, guesses, operations};
use crate::code::{Code, CodeId, Need, Send};
use crate::value::{Ref, Value};

/// Evaluates the code in an object.
pub(super) type Run = fn(&mut Machine, CodeId, Ref, Need) -> Outcome;
/// Gives the code's value where that is at hand, or [`Value::Unset`]. See [`guesses`].
pub(super) type Guess = fn(&mut Machine, CodeId, Ref) -> Value;

pub(super) struct Routine {
    pub run: Run,
    pub guess: Guess,
    pub cache: InlineCache,
    /// A bit for the tag of each plain value that a dispatch has come to.
    pub receivers: u32,
    /// The same for each that it has taken a method of the library from.
    pub holders: u32,
    pub watch: Option<Box<super::native::Watch>>,
}

impl Routine {
    fn new(run: Run, guess: Guess) -> Routine {
        Routine { run, guess, cache: EMPTY_CACHE, receivers: 0, holders: 0, watch: None }
    }

    /// Stands for a routine that has not been chosen yet.
    fn unchosen() -> Routine {
        Routine::new(
            |machine, code, env, need| {
                machine.choose(code);
                machine.evaluate(code, env, need)
            },
            |machine, code, env| {
                machine.choose(code);
                machine.guess(code, env)
            },
        )
    }

    /// Whether a dispatch has found its attribute in some layout.
    pub fn has_answer(&self) -> bool {
        use super::lookup::Answer;
        self.cache.iter().any(|seen| !matches!(seen.1, Answer::Passes | Answer::Nothing))
    }
}

/// `$make` with the constant `$name` set to the number of `$operation`.
macro_rules! specialized {
    ($operation:expr, $name:ident => $make:expr) => {
        specialized!($operation, $name in [
            None Plus Minus Times Div Mod Lt Lte Gt Gte Eq Neg Floor If And Or Not AsNumber AsBytes AsBool Size
            Concat Length Head Tail At With Put Get Read Write Assign AsInt AsFloat
        ] => $make)
    };
    ($operation:expr, $name:ident in [$($listed:ident)*] => $make:expr) => {
        match $operation {
            $($crate::code::Operation::$listed => {
                const $name: u8 = $crate::code::Operation::$listed as u8;
                $make
            })*
        }
    };
}
pub(super) use specialized;

impl Machine {
    /// What `code` is in the object `env`. It is never a thunk.
    #[inline(always)]
    pub(crate) fn evaluate(&mut self, code: CodeId, env: Ref, need: Need) -> Outcome {
        (self.routine(code).run)(self, code, env, need)
    }

    /// What `code` evaluates to, which may be a thunk that exists already; or [`Value::Unset`].
    #[inline(always)]
    pub(super) fn guess(&mut self, code: CodeId, env: Ref) -> Value {
        (self.routine(code).guess)(self, code, env)
    }

    #[inline(always)]
    pub(super) fn routine(&self, code: CodeId) -> &Routine {
        &self.routines[code as usize]
    }

    /// Makes the code that has been added to the program ready to run.
    #[inline(always)]
    pub(super) fn admit_code(&mut self) {
        if self.routines.len() < self.program.code.len() {
            self.routines.resize_with(self.program.code.len(), Routine::unchosen);
        }
    }

    #[cold]
    pub(super) fn choose(&mut self, code: CodeId) {
        self.admit_code();
        self.routines[code as usize] = match *self.program.code(code) {
            Code::Literal(_) => Routine::new(
                |machine, code, env, _| Ok(guesses::literal(machine, code, env)),
                guesses::literal,
            ),
            Code::Attribute { .. } => Routine::new(evaluate::attribute, guesses::other),
            Code::Send(Send { operation, is_guessed, .. }) => {
                specialized!(operation, OPERATION => Routine::new(
                    operations::run::<OPERATION>,
                    if is_guessed { guesses::dispatch::<OPERATION> } else { guesses::nothing },
                ))
            }
            Code::Call(_) => Routine::new(evaluate::call, guesses::call),
            Code::Turn { .. } => Routine::new(Machine::one_turn, guesses::nothing),
            _ => Routine::new(evaluate::other, guesses::other),
        };
        self.watch(code);
    }

    #[inline(always)]
    pub(super) fn note_receiver(&mut self, code: CodeId, data: Value) {
        self.routines[code as usize].receivers |= 1 << data.tag();
    }
}
