//! What is about to be done with the object that some code evaluates to.

use super::Operation;

/// The evaluator passes this down as it runs, which is its strictness analysis: `a.plus b` makes an
/// object, but where that object is about to be dataized, the sum will do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Need(u8);

const WALKED: u8 = 1;
const COMPUTED: u8 = 2;
const PRIVATE: u8 = 4;
const ONCE: u8 = 8;

impl Need {
    /// The object itself: it is applied or copied, or an attribute of its own is taken.
    pub const OBJECT: Need = Need(0);
    /// An attribute that objects of arithmetic have themselves, and that `if`, `at` and `seq` lack.
    pub const CHOICE: Need = Need(WALKED);
    /// Its data, or an attribute that only its decoratees can have.
    pub const DATA: Need = Need(WALKED | COMPUTED);

    /// The same, and the object is kept nowhere, so it is walked only this once.
    pub const ONCE: Need = Need(WALKED | COMPUTED | PRIVATE | ONCE);

    /// How many numbers [`Need::index`] takes.
    pub const COUNT: usize = 16;

    /// A small number that differs for each need.
    #[inline(always)]
    pub fn index(self) -> usize {
        usize::from(self.0 & 15)
    }

    pub fn bits(self) -> u8 {
        self.0
    }

    #[inline(always)]
    pub fn from_bits(bits: u8) -> Need {
        Need(bits)
    }

    /// What an operation with this need has of its operand. Some versions dataize that of `put` twice.
    #[inline(always)]
    pub fn of_operand(self, operation: Operation) -> Need {
        if self.is_once() && operation != Operation::Put { self } else { Need::DATA }
    }

    /// What a dispatch of `name` needs of its receiver. The names are those of the attributes that
    /// the library's objects for the [`Operation`]s, `seq`, `switch` and `while` have in any version.
    pub fn of_receiver(name: &str) -> Need {
        match name {
            "^" | "@" | "&" | "<" | "i" | "steps" | "cases" | "fallback" | "condition" | "body" => {
                Need::OBJECT
            }
            "x" | "b" | "num" | "object" | "text" => Need::CHOICE,
            _ => Need::DATA,
        }
    }

    /// The same, of an object that is kept but will not be passed on, so that nobody can copy it.
    #[inline(always)]
    pub const fn private(self) -> Need {
        Need(self.0 & !ONCE | ((self.0 & WALKED) * PRIVATE))
    }

    /// The same, of an object that others may get too.
    #[inline(always)]
    pub const fn shared(self) -> Need {
        Need(self.0 & (WALKED | COMPUTED))
    }

    /// Whether it lets all be left out that `other` does.
    #[inline(always)]
    pub fn includes(self, other: Need) -> bool {
        self.0 & other.0 == other.0
    }

    /// Whether an object that only chooses another may be left out.
    #[inline(always)]
    pub fn is_walked(self) -> bool {
        self.0 & WALKED != 0
    }

    /// Whether an object that only computes may be left out.
    #[inline(always)]
    pub fn is_computed(self) -> bool {
        self.0 & COMPUTED != 0
    }

    /// Whether an atom that would run again at the next walk may be left out.
    #[inline(always)]
    pub fn is_once(self) -> bool {
        self.0 & ONCE != 0
    }

    /// Whether an object with effects may be left out. A copy of it would have them again.
    #[inline(always)]
    pub fn is_private(self) -> bool {
        self.0 & PRIVATE != 0
    }
}
