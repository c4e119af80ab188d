//! The search. What is left to try is on a stack of its own, so a long text cannot overflow the thread's.

use std::collections::HashSet;
use std::ops::Range;

use super::compile::{Inner, Loop, Program, Step};
use super::parse::Greed;
use super::set::Case;
use super::{Cursor, Stopped};

const UNSET: usize = usize::MAX;
/// A search may take this many steps, and [`STEPS_PER_BYTE`] more for each byte of its text.
const STEPS: u64 = 50_000_000;
const STEPS_PER_BYTE: u64 = 1_000;
const STEPS_BETWEEN_CHECKS: u64 = 1 << 16;
/// How many ways back, and how many tried places, a search may keep.
const MOST_KEPT: usize = 1 << 22;

/// What to do when the way ahead has failed.
enum Back {
    Resume {
        step: usize,
        at: usize,
    },
    Restore {
        register: usize,
        value: usize,
    },
    /// Gives back one character of a greedy run, which may shrink to `floor`.
    Shorten {
        step: usize,
        at: usize,
        floor: usize,
    },
    /// Takes one more character into a lazy run, which may take `left` more.
    Lengthen {
        step: usize,
        at: usize,
        left: usize,
    },
    /// Goes round a lazy loop once more.
    Again {
        step: usize,
        at: usize,
    },
    /// Nothing. If the way ahead succeeds, Java sets the group to this again, even over a later round.
    Keep {
        group: usize,
        start: usize,
        end: usize,
    },
}

struct Run<'a> {
    steps: &'a [Step],
    groups: usize,
    text: &'a str,
    last_end: usize,
    registers: Vec<usize>,
    stack: Vec<Back>,
    /// The loops that remember, each with a place where it has been.
    tried: HashSet<(usize, usize)>,
    spent: u64,
    next_check: u64,
    may_go_on: &'a mut dyn FnMut() -> bool,
}

/// The spans of the groups of the first match.
pub(super) fn search(
    program: &Program,
    text: &str,
    Cursor { start, last_end }: Cursor,
    may_go_on: &mut dyn FnMut() -> bool,
) -> Result<Option<Vec<Option<Range<usize>>>>, Stopped> {
    let Program { steps, groups, registers } = program;
    let (registers, stack, tried) = (vec![UNSET; *registers], Vec::new(), HashSet::new());
    let next_check = STEPS_BETWEEN_CHECKS;
    let mut run = Run {
        steps,
        groups: *groups,
        text,
        last_end,
        registers,
        stack,
        tried,
        spent: 0,
        next_check,
        may_go_on,
    };
    for start in (start..=text.len()).filter(|&start| text.is_char_boundary(start)) {
        if let Step::Chars { set, min: 1.., .. } = &steps[0]
            && set.step(text, start).is_none()
        {
            continue;
        }
        if let Some(end) = run.attempt(0, start, None)? {
            (run.registers[0], run.registers[1]) = (start, end);
            return Ok(Some((0..*groups).map(|group| run.span(group)).collect()));
        }
    }
    Ok(None)
}

impl Run<'_> {
    /// Follows the steps up to a [`Step::Done`], which must be reached at `goal` if there is one.
    /// As in Java, the groups that a successful attempt has set are never unset.
    fn attempt(&mut self, step: usize, at: usize, goal: Option<usize>) -> Result<Option<usize>, Stopped> {
        let base = self.stack.len();
        let mut place = Some((step, at));
        loop {
            self.spend()?;
            place = match place {
                Some((step, at))
                    if matches!(self.steps[step], Step::Done) && goal.is_none_or(|goal| goal == at) =>
                {
                    for back in self.stack.drain(base..).rev() {
                        if let Back::Keep { group, start, end } = back {
                            (self.registers[2 * group], self.registers[2 * group + 1]) = (start, end);
                        }
                    }
                    return Ok(Some(at));
                }
                Some((step, at)) => self.forward(step, at)?,
                None if self.stack.len() == base => return Ok(None),
                None => self.stack.pop().and_then(|back| self.backward(back)),
            };
        }
    }

    fn spend(&mut self) -> Result<(), Stopped> {
        self.spent += 1;
        if self.spent < self.next_check {
            return Ok(());
        }
        self.next_check = self.spent + STEPS_BETWEEN_CHECKS;
        if self.tried.len() > MOST_KEPT {
            self.tried.clear();
        }
        if self.spent > STEPS + STEPS_PER_BYTE * self.text.len() as u64 || self.stack.len() > MOST_KEPT {
            return Err(Stopped::Exhausted);
        }
        if (self.may_go_on)() { Ok(()) } else { Err(Stopped::Interrupted) }
    }

    /// The next step and the place in the text, unless this step fails.
    fn forward(&mut self, step: usize, at: usize) -> Result<Option<(usize, usize)>, Stopped> {
        let (text, next) = (self.text, step + 1);
        let end = match self.steps[step] {
            Step::Chars { ref set, min, max, greed } => {
                let Some(floor) = (0..min).try_fold(at, |at, _| set.step(text, at)) else {
                    self.spent += min.min(text.len() - at) as u64 / 16;
                    return Ok(None);
                };
                let more = if greed == Greed::Lazy { 0 } else { max - min };
                let ends = std::iter::successors(Some(floor), |&at| set.step(text, at));
                let end = ends.take(more + 1).last().unwrap_or(floor);
                self.spent += (end - at) as u64 / 4;
                match greed {
                    Greed::Greedy if end > floor => {
                        self.stack.push(Back::Shorten { step: next, at: end, floor })
                    }
                    Greed::Lazy if max > min => {
                        self.stack.push(Back::Lengthen { step, at: end, left: max - min })
                    }
                    _ => {}
                }
                Some(end)
            }
            Step::Anchor(anchor) => anchor.holds(text, at, self.last_end).then_some(at),
            Step::Reference(group, case) => self.repeat_group(group, case, at),
            Step::Fork(first, second) => {
                self.stack.push(Back::Resume { step: second, at });
                return Ok(Some((first, at)));
            }
            Step::Jump(target) => return Ok(Some((target, at))),
            Step::Mark(register) => {
                self.set(register, at);
                Some(at)
            }
            Step::Capture { group, mark } => {
                self.set(2 * group, self.registers[mark]);
                self.set(2 * group + 1, at);
                Some(at)
            }
            Step::Inner { kind, end } => return Ok(self.inner(kind, next, at)?.map(|at| (end, at))),
            Step::Enter { rounds, mark } => {
                self.set(rounds, 0);
                self.set(mark, UNSET);
                Some(at)
            }
            Step::Round(shape) => return Ok(self.round(shape, step, at)),
            Step::Leave { group, rounds, min } => {
                let kept = self.span(group).filter(|_| self.registers[rounds] > min);
                self.stack.extend(kept.map(|span| Back::Keep { group, start: span.start, end: span.end }));
                Some(at)
            }
            Step::Done => None,
        };
        Ok(end.map(|end| (next, end)))
    }

    fn backward(&mut self, back: Back) -> Option<(usize, usize)> {
        match back {
            Back::Resume { step, at } => Some((step, at)),
            Back::Restore { register, value } => {
                self.registers[register] = value;
                None
            }
            Back::Shorten { step, at, floor } => {
                let at = self.text.floor_char_boundary(at - 1);
                self.stack.extend((at > floor).then_some(Back::Shorten { step, at, floor }));
                Some((step, at))
            }
            Back::Lengthen { step, at, left } => {
                let Step::Chars { set, .. } = &self.steps[step] else { return None };
                let at = set.step(self.text, at)?;
                self.stack.extend((left > 1).then_some(Back::Lengthen { step, at, left: left - 1 }));
                Some((step + 1, at))
            }
            Back::Again { step, at } => {
                let Step::Round(shape) = self.steps[step] else { return None };
                Some(self.begin_round(shape, step, at))
            }
            Back::Keep { .. } => None,
        }
    }

    /// Chooses between another round and what follows the loop.
    fn round(&mut self, shape: Loop, step: usize, at: usize) -> Option<(usize, usize)> {
        let (rounds, was_empty) = (self.registers[shape.rounds], self.registers[shape.mark] == at);
        if was_empty && shape.is_rigid && rounds > shape.min {
            return None;
        }
        if was_empty && !shape.is_rigid || rounds >= shape.max {
            return Some((shape.exit, at));
        }
        if rounds >= shape.min {
            if shape.is_lazy {
                self.stack.push(Back::Again { step, at });
            }
            if shape.is_lazy || shape.remembers && rounds > 0 && !self.tried.insert((step, at)) {
                return Some((shape.exit, at));
            }
            self.stack.push(Back::Resume { step: shape.exit, at });
        }
        Some(self.begin_round(shape, step, at))
    }

    fn begin_round(&mut self, shape: Loop, step: usize, at: usize) -> (usize, usize) {
        self.set(shape.rounds, self.registers[shape.rounds] + 1);
        self.set(shape.mark, at);
        (step + 1, at)
    }

    fn inner(&mut self, kind: Inner, body: usize, at: usize) -> Result<Option<usize>, Stopped> {
        match kind {
            Inner::Atomic => self.attempt(body, at, None),
            Inner::Ahead { wanted } => Ok((self.attempt(body, at, None)?.is_some() == wanted).then_some(at)),
            Inner::Behind { wanted, min, max } => {
                let earlier = self.text[..at].char_indices().rev().map(|(start, _)| start);
                for start in std::iter::once(at).chain(earlier).take(max + 1).skip(min) {
                    if self.attempt(body, start, Some(at))?.is_some() {
                        return Ok(wanted.then_some(at));
                    }
                }
                Ok((!wanted).then_some(at))
            }
        }
    }

    fn repeat_group(&mut self, group: usize, case: Case, at: usize) -> Option<usize> {
        let (earlier, mut rest) = (&self.text[self.span(group)?], self.text[at..].chars());
        self.spent += earlier.len() as u64 / 4;
        let is_repeated =
            earlier.chars().all(|char| rest.next().is_some_and(|it| case.fold(it) == case.fold(char)));
        is_repeated.then(|| self.text.len() - rest.as_str().len())
    }

    fn span(&self, group: usize) -> Option<Range<usize>> {
        (group < self.groups && self.registers[2 * group] != UNSET)
            .then(|| self.registers[2 * group]..self.registers[2 * group + 1])
    }

    fn set(&mut self, register: usize, value: usize) {
        let value = std::mem::replace(&mut self.registers[register], value);
        self.stack.push(Back::Restore { register, value });
    }
}
