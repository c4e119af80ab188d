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
    /// The attributes that the code is, or that are its receiver and its argument.
    pub reads: [Read; 2],
    /// The size of the copy that it makes.
    pub size: u32,
    /// The literal that it is, or that is its argument.
    pub literal: Value,
    pub seen: Seen,
}

/// An attribute of the object `up` formations out. Cell 0 stands for none.
#[derive(Clone, Copy)]
pub(super) struct Read {
    pub up: u32,
    pub cell: u32,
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
        Routine {
            run,
            guess,
            reads: [Read { up: 0, cell: 0 }; 2],
            size: 0,
            literal: Value::Unset,
            seen: NOTHING_SEEN,
        }
    }
}

fn calling<const COUNT: u32>() -> Routine {
    Routine::new(evaluate::call::<COUNT>, speculation::call::<COUNT>)
}

fn on_cells<const OPERATION: u8, const LITERAL: bool>() -> Routine {
    Routine::new(operations::run_on_cells::<OPERATION, LITERAL>, speculation::on_cells::<OPERATION, LITERAL>)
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
                reads: [Read { up, cell }; 2],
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
                    size: self.program.shape(shape).size() as u32,
                    ..[calling::<0>, calling::<1>, calling::<2>, calling::<3>, calling::<4>, calling::<5>]
                        [args.len as usize]()
                }
            }
            Code::Call(_) => calling::<{ u32::MAX }>(),
            Code::Sequence { .. } => Routine::new(evaluate::sequence, speculation::nothing),
            _ => Routine::new(evaluate::other, speculation::other),
        };
    }

    fn dispatching(&mut self, send: &Send) -> Routine {
        let general = specialized!(
            send.operation,
            OPERATION in [
                Plus Minus Times Div Mod Lt Lte Gt Gte Eq Neg Floor If And Or Not AsNumber AsBytes AsBool Size
                Concat Length Head Tail At With Put Get Read Write
            ] => Routine::new(operations::run::<OPERATION>, speculation::operation::<OPERATION>),
            _ => Routine::new(dispatch::run, speculation::field)
        );
        let (reads, literal) = self.leaves(send);
        let routine = match (send.operation, *self.program.code(send.receiver)) {
            (Operation::None, _) if reads[0].cell != 0 && send.args.len == 0 => {
                Routine::new(dispatch::run_on_cell, speculation::field_of_cell)
            }
            (Operation::If, Code::Send(condition)) if self.is_on_cells(&condition) => {
                self.choose(send.receiver);
                let run = specialized!(
                    condition.operation,
                    OPERATION in [Lt Lte Gt Gte Eq] => match self.leaves(&condition).1 {
                        Value::Unset => operations::choose_on_cells::<OPERATION, false> as Run,
                        _ => operations::choose_on_cells::<OPERATION, true>,
                    },
                    _ => general.run
                );
                Routine { run, ..general }
            }
            _ if self.is_on_cells(send) => specialized!(
                send.operation,
                OPERATION in [Plus Minus Times Div Mod Lt Lte Gt Gte Eq] => match literal {
                    Value::Unset => on_cells::<OPERATION, false>(),
                    _ => on_cells::<OPERATION, true>(),
                },
                _ => general
            ),
            _ => general,
        };
        Routine {
            reads,
            literal,
            guess: if send.is_cheap { routine.guess } else { speculation::nothing },
            ..routine
        }
    }

    /// Whether the receiver is an attribute, and the argument another or a literal.
    fn is_on_cells(&self, send: &Send) -> bool {
        let ([receiver, argument], literal) = self.leaves(send);
        receiver.cell != 0 && (argument.cell != 0 || !literal.is_unset())
    }

    fn leaves(&self, send: &Send) -> ([Read; 2], Value) {
        let read = |code: CodeId| match *self.program.code(code) {
            Code::Attribute { up, cell } => Read { up, cell },
            _ => Read { up: 0, cell: 0 },
        };
        let literal = if let Code::Literal(literal) = *self.program.code(send.operands[0]) {
            literal
        } else {
            Value::Unset
        };
        ([read(send.receiver), read(send.operands[0])], literal)
    }

    /// What the cell of `read` holds now, or [`Value::Unset`] if plain data stands for its object.
    #[inline(always)]
    pub(super) fn held_in(&self, Read { up, cell }: Read, env: Ref) -> Value {
        self.outwards_of(env, up).map_or(Value::Unset, |object| self.heap.get(object + cell as usize))
    }
}
