//! The ways in which the machine saves time or memory. Each can be switched off, to measure what it buys.

/// Nothing but the clock and the memory in use can tell whether one is on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mechanism {
    /// `plus`, `if`, `at` and the like are done with no object.
    Operations,
    /// So are `seq`, `switch` and `while`.
    Forms,
    /// So is an operation on a classic `memory`.
    Variables,
    /// Rust stands in for some EO bodies of the library.
    Shortcuts,
    /// An argument that is a few operations on known data is computed when it is passed.
    Guesses,
    /// The arguments of a loop are evaluated early, and given up at an effect or a failure.
    Speculation,
    /// A finished call is replaced by its result.
    Results,
    MachineCode,
    /// A pure atom whose time is known runs as soon as the data of its arguments is.
    QuickAtoms,
    /// Speculation is also tried for an argument that thousands of calls on the stack are waiting for.
    Chains,
}

impl Mechanism {
    pub const ALL: [Mechanism; 10] = {
        use Mechanism::*;
        [
            Operations,
            Forms,
            Variables,
            Shortcuts,
            Guesses,
            Speculation,
            Results,
            MachineCode,
            QuickAtoms,
            Chains,
        ]
    };
}

/// A set of mechanisms.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Mechanisms(u16);

impl Mechanisms {
    pub const ALL: Mechanisms = Mechanisms(u16::MAX);
    pub const NONE: Mechanisms = Mechanisms(0);

    #[inline(always)]
    pub fn has(self, mechanism: Mechanism) -> bool {
        self.0 >> mechanism as u16 & 1 != 0
    }

    pub fn remove(&mut self, mechanism: Mechanism) {
        self.0 &= !(1 << mechanism as u16);
    }

    /// Leaves those that keep each object that a user's code makes, and compute nothing before its time.
    pub fn keep_objects(&mut self) {
        use Mechanism::*;
        [Forms, Speculation, Results, QuickAtoms, Chains].into_iter().for_each(|it| self.remove(it));
    }
}
