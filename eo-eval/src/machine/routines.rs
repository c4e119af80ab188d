//! The functions that run each piece of code. Each is chosen when its code first runs, for the
//! form of that code, so that what is known by then is never asked again.

use super::lookup::{NOTHING_SEEN, Seen};
use super::{Machine, Outcome, dispatch, evaluate, operations, speculation};
use crate::code::{Code, CodeId, Construction, Need, Operation, Owner, Send};
use crate::heap::PARENT;
use crate::value::{Ref, Value};

/// Evaluates the code in an object.
type Run = fn(&mut Machine, CodeId, Ref, Need) -> Outcome;
/// Gives the code's value where that is at hand, or [`Value::Unset`]. See [`speculation`].
type Guess = fn(&mut Machine, CodeId, Ref) -> Value;

#[derive(Clone, Copy)]
pub(super) struct Routine {
    pub run: Run,
    pub guess: Guess,
    /// The cells that the code reads; or for an outer attribute, its cell and how far out it is; or
    /// the size of the copy that it makes.
    pub cells: [u32; 2],
    /// The literal that it is, or that is its argument.
    pub literal: Value,
    pub seen: Seen,
}

/// Stands for a routine that has not been chosen yet.
const UNCHOSEN: Routine = Routine::new(
    |machine, code, env, need| {
        machine.choose(code);
        machine.evaluate(code, env, need)
    },
    |machine, code, env| {
        machine.choose(code);
        machine.guess(code, env)
    },
);

impl Routine {
    const fn new(run: Run, guess: Guess) -> Routine {
        Routine { run, guess, cells: [0; 2], literal: Value::Unset, seen: NOTHING_SEEN }
    }
}

fn calling<const COUNT: u32>() -> Routine {
    Routine::new(evaluate::call::<COUNT>, speculation::call::<COUNT>)
}

/// `$make` with the constant `$name` set to the number of `$operation`, which is one of those listed.
macro_rules! specialized {
    ($operation:expr, $name:ident in [$($listed:ident)*] => $make:expr, _ => $otherwise:expr) => {
        match $operation {
            $(Operation::$listed => {
                const $name: u8 = Operation::$listed as u8;
                $make
            })*
            _ => $otherwise,
        }
    };
}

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
        crate::value::trusted(&self.routines, code as usize)
    }

    /// Makes the code that has been added to the program ready to run.
    #[inline(always)]
    pub(super) fn admit_code(&mut self) {
        if self.routines.len() < self.program.code.len() {
            self.routines.resize(self.program.code.len(), UNCHOSEN);
        }
    }

    #[cold]
    pub(super) fn choose(&mut self, code: CodeId) {
        self.admit_code();
        self.routines[code as usize] = match *self.program.code(code) {
            Code::Literal(literal) => Routine {
                literal,
                ..Routine::new(
                    |machine, code, _, _| Ok(machine.routine(code).literal),
                    |machine, code, _| machine.routine(code).literal,
                )
            },
            Code::Attribute { up, cell } => Routine {
                cells: [cell, up],
                ..match up {
                    0 => Routine::new(evaluate::attribute::<0>, speculation::attribute::<0>),
                    1 => Routine::new(evaluate::attribute::<1>, speculation::attribute::<1>),
                    _ => Routine::new(
                        evaluate::attribute::<{ u32::MAX }>,
                        speculation::attribute::<{ u32::MAX }>,
                    ),
                }
            },
            Code::Send(send) => self.dispatching(&send),
            Code::Call(Construction { shape, owner: Owner::Up(1), args, .. })
                if args.len <= 5 && self.outwards == PARENT =>
            {
                Routine {
                    cells: [self.program.shape(shape).size() as u32, 0],
                    ..[calling::<0>, calling::<1>, calling::<2>, calling::<3>, calling::<4>, calling::<5>]
                        [args.len as usize]()
                }
            }
            Code::Call(_) => calling::<{ u32::MAX }>(),
            Code::Sequence { .. } => Routine::new(evaluate::sequence, speculation::nothing),
            _ => Routine::new(evaluate::other, speculation::other),
        };
    }

    fn dispatching(&self, send: &Send) -> Routine {
        let mut routine = specialized!(
            send.operation,
            OPERATION in [
                Plus Minus Times Div Mod Lt Lte Gt Gte Eq Neg Floor If And Or Not AsNumber AsBytes AsBool Size
                Concat Length Head Tail At With Put Get
            ] => Routine::new(operations::run::<OPERATION>, speculation::operation::<OPERATION>),
            _ => Routine::new(dispatch::run, speculation::field)
        );
        let local = |code: CodeId| {
            if let Code::Attribute { up: 0, cell } = *self.program.code(code) { cell } else { 0 }
        };
        let literal = if let Code::Literal(literal) = *self.program.code(send.operands[0]) {
            literal
        } else {
            Value::Unset
        };
        let cells = [local(send.receiver), local(send.operands[0])];
        if cells[0] != 0 && (cells[1] != 0 || !literal.is_unset()) {
            routine = specialized!(
                send.operation,
                OPERATION in [Plus Minus Times Div Mod Lt Lte Gt Gte Eq] => match literal {
                    Value::Unset => Routine::new(operations::run_on_cells::<OPERATION, false>, speculation::on_cells::<OPERATION, false>),
                    _ => Routine::new(operations::run_on_cells::<OPERATION, true>, speculation::on_cells::<OPERATION, true>),
                },
                _ => routine
            );
        } else if cells[0] != 0 && send.args.len == 0 && send.operation == Operation::None {
            routine = Routine::new(dispatch::run_on_cell, speculation::field_of_cell);
        }
        Routine {
            cells,
            literal,
            guess: if send.is_cheap { routine.guess } else { speculation::nothing },
            ..routine
        }
    }
}
