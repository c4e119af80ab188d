//! A pattern as a list of steps.

use super::Error;
use super::anchor::Anchor;
use super::parse::{Greed, Node, Parsed, UNBOUNDED};
use super::properties::shorthand;
use super::set::{Case, QuickSet, Set};

#[derive(Debug)]
pub(super) struct Program {
    pub steps: Vec<Step>,
    pub groups: usize,
    /// How many numbers a run keeps: the two ends of each group, then what the steps ask for.
    pub registers: usize,
}

#[derive(Debug)]
pub(super) enum Step {
    /// From `min` to `max` characters of a set.
    Chars {
        set: QuickSet,
        min: usize,
        max: usize,
        greed: Greed,
    },
    Anchor(Anchor),
    Reference(usize, Case),
    /// Goes on at the first step, and at the second if that fails.
    Fork(usize, usize),
    Jump(usize),
    /// Notes the place in a register.
    Mark(usize),
    /// Sets a group, from a noted place to here.
    Capture {
        group: usize,
        mark: usize,
    },
    /// The steps up to `end` are a search of their own, which is never entered again.
    Inner {
        kind: Inner,
        end: usize,
    },
    /// Starts a loop. Its [`Step::Round`] is the next step, and its body follows that.
    Enter {
        rounds: usize,
        mark: usize,
    },
    Round(Loop),
    /// Leaves a loop over a group that can match in one way only.
    Leave {
        group: usize,
        rounds: usize,
        min: usize,
    },
    Done,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Inner {
    Atomic,
    Ahead {
        wanted: bool,
    },
    /// With the least and the most characters that it can match.
    Behind {
        wanted: bool,
        min: usize,
        max: usize,
    },
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Loop {
    pub min: usize,
    pub max: usize,
    pub is_lazy: bool,
    /// An empty round of a rigid body is dropped, unless it is owed. That of any other ends the loop.
    pub is_rigid: bool,
    /// Whether what follows depends on the place alone, so that no place need be tried twice.
    pub remembers: bool,
    /// The registers with the number of rounds, and with the start of the last one.
    pub rounds: usize,
    pub mark: usize,
    pub exit: usize,
}

pub(super) fn compile(parsed: &Parsed) -> Result<Program, Error> {
    let mut program = Program { steps: Vec::new(), groups: parsed.groups, registers: 2 * parsed.groups };
    program.add(&parsed.root, !parsed.has_references)?;
    program.steps.push(Step::Done);
    Ok(program)
}

impl Program {
    /// `is_outermost` tells that no loop or inner search is around it, and no reference anywhere.
    fn add(&mut self, node: &Node, is_outermost: bool) -> Result<(), Error> {
        match node {
            Node::Set(set) => self.chars(set, 1, 1, Greed::Possessive),
            Node::Anchor(anchor) => self.steps.push(Step::Anchor(*anchor)),
            Node::Reference(group, case) => self.steps.push(Step::Reference(*group, *case)),
            Node::LineBreak => {
                let pair = ['\r', '\n'].map(|char| Node::Set(Set::Letter(char, Case::Exact)));
                let options =
                    [Node::Sequence(pair.into())].into_iter().chain(shorthand('v', false).map(Node::Set));
                self.add(&Node::Choice(options.collect()), false)?;
            }
            Node::Sequence(items) => items.iter().try_for_each(|item| self.add(item, is_outermost))?,
            Node::Choice(options) => {
                let mut jumps = Vec::new();
                for (index, option) in options.iter().enumerate() {
                    let fork = (index + 1 < options.len()).then(|| self.reserve());
                    self.add(option, is_outermost)?;
                    if let Some(fork) = fork {
                        jumps.push(self.reserve());
                        self.steps[fork] = Step::Fork(fork + 1, self.steps.len());
                    }
                }
                jumps.into_iter().for_each(|jump| self.steps[jump] = Step::Jump(self.steps.len()));
            }
            Node::Group(group, body) => self.group(*group, |this| this.add(body, is_outermost))?,
            Node::Atomic(body) => self.atomic(body)?,
            &Node::Look { behind, wanted, ref body } => {
                let kind = match behind.then(|| lengths(body)) {
                    None => Inner::Ahead { wanted },
                    Some(Some((min, max))) if max < UNBOUNDED || max < 2 * UNBOUNDED && !has_count(body) => {
                        Inner::Behind { wanted, min, max }
                    }
                    Some(_) => {
                        return Err(Error::Unsupported(
                            "a look-behind with no plain limit to its length".into(),
                        ));
                    }
                };
                self.inner(kind, |this| this.add(body, false))?;
            }
            &Node::Repeat { ref body, min, max, greed } => match &**body {
                Node::Set(set) => self.chars(set, min, max, greed),
                _ if greed == Greed::Possessive => self.inner(Inner::Atomic, |this| {
                    this.repeat(Loop::rigid(min, max, false), |this| this.atomic(body)).map(drop)
                })?,
                _ => self.backtracking(body, Loop::rigid(min, max, greed == Greed::Lazy), is_outermost)?,
            },
        }
        Ok(())
    }

    /// Java has three kinds of repetition, which differ in what groups keep.
    fn backtracking(&mut self, node: &Node, shape: Loop, is_outermost: bool) -> Result<(), Error> {
        let Node::Group(group, body) = node else {
            return self.repeat(shape, |this| this.atomic(node)).map(drop);
        };
        if (shape.min, shape.max) == (0, 1) || !is_rigid(body) {
            let remembers = is_outermost && shape.max == UNBOUNDED && !shape.is_lazy;
            return self
                .repeat(Loop { is_rigid: false, remembers, ..shape }, |this| this.add(node, false))
                .map(drop);
        }
        let rounds = self.repeat(shape, |this| this.group(*group, |this| this.atomic(body)))?;
        let kept = group.filter(|_| !shape.is_lazy);
        self.steps.extend(kept.map(|group| Step::Leave { group, rounds, min: shape.min }));
        Ok(())
    }

    /// Gives the register that counts the rounds.
    fn repeat(
        &mut self,
        shape: Loop,
        body: impl FnOnce(&mut Program) -> Result<(), Error>,
    ) -> Result<usize, Error> {
        let (rounds, mark) = (self.register(), self.register());
        self.steps.push(Step::Enter { rounds, mark });
        let round = self.reserve();
        body(self)?;
        self.steps.push(Step::Jump(round));
        let is_rigid = shape.is_rigid && (shape.min, shape.max) != (0, 1);
        self.steps[round] = Step::Round(Loop { rounds, mark, exit: self.steps.len(), is_rigid, ..shape });
        Ok(rounds)
    }

    fn group(
        &mut self,
        group: Option<usize>,
        body: impl FnOnce(&mut Program) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Some(group) = group else { return body(self) };
        let mark = self.register();
        self.steps.push(Step::Mark(mark));
        body(self)?;
        self.steps.push(Step::Capture { group, mark });
        Ok(())
    }

    fn atomic(&mut self, body: &Node) -> Result<(), Error> {
        self.inner(Inner::Atomic, |this| this.add(body, false))
    }

    fn inner(
        &mut self,
        kind: Inner,
        body: impl FnOnce(&mut Program) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let start = self.reserve();
        body(self)?;
        self.steps.push(Step::Done);
        self.steps[start] = Step::Inner { kind, end: self.steps.len() };
        Ok(())
    }

    fn chars(&mut self, set: &Set, min: usize, max: usize, greed: Greed) {
        self.steps.push(Step::Chars { set: QuickSet::new(set), min, max, greed });
    }

    /// The place of a step that is written once its targets are known.
    fn reserve(&mut self) -> usize {
        self.steps.push(Step::Done);
        self.steps.len() - 1
    }

    fn register(&mut self) -> usize {
        self.registers += 1;
        self.registers - 1
    }
}

impl Loop {
    fn rigid(min: usize, max: usize, is_lazy: bool) -> Loop {
        Loop { min, max, is_lazy, is_rigid: true, remembers: false, rounds: 0, mark: 0, exit: 0 }
    }
}

/// Whether it has no choice and no count that varies.
fn is_rigid(node: &Node) -> bool {
    match node {
        Node::Choice(_) => false,
        Node::Sequence(items) => items.iter().all(is_rigid),
        Node::Group(_, body) | Node::Atomic(body) => is_rigid(body),
        Node::Repeat { body, min, max, .. } => min == max && is_rigid(body),
        _ => true,
    }
}

/// Whether it has a repetition with an upper limit, which Java cannot add to one that has none.
fn has_count(node: &Node) -> bool {
    match node {
        Node::Sequence(items) | Node::Choice(items) => items.iter().any(has_count),
        Node::Group(_, body) | Node::Atomic(body) => has_count(body),
        Node::Repeat { body, min, max, .. } => *max < UNBOUNDED && (*min, *max) != (0, 1) || has_count(body),
        _ => false,
    }
}

/// The least and the most characters that it can match, where Java can tell.
fn lengths(node: &Node) -> Option<(usize, usize)> {
    match node {
        Node::Set(_) => Some((1, 1)),
        Node::LineBreak => Some((1, 2)),
        Node::Anchor(_) | Node::Look { .. } => Some((0, 0)),
        Node::Reference(..) => None,
        Node::Group(_, body) | Node::Atomic(body) => lengths(body),
        Node::Sequence(items) => items.iter().try_fold((0usize, 0usize), |(min, max), item| {
            lengths(item).map(|(least, most)| (min.saturating_add(least), max.saturating_add(most)))
        }),
        Node::Choice(options) => options.iter().try_fold((usize::MAX, 0), |(min, max), option| {
            lengths(option).map(|(least, most)| (min.min(least), max.max(most)))
        }),
        &Node::Repeat { ref body, min, max, greed } => {
            let is_loop = matches!(**body, Node::Group(..)) && !is_rigid(body) && (min, max) != (0, 1);
            let is_plain = matches!(**body, Node::Set(_)) && greed == Greed::Greedy;
            let is_known = (!is_loop || greed == Greed::Possessive) && (max < UNBOUNDED || is_plain);
            lengths(body)
                .filter(|_| is_known)
                .map(|(least, most)| (least.saturating_mul(min), most.saturating_mul(max)))
        }
    }
}
