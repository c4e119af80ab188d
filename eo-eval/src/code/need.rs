//! Strictness: what is about to be done with the object that some code evaluates to.

use super::{Operation, Purity};

/// The evaluator passes this down as it runs. `a.plus b` makes an object, but where that object is
/// about to be dataized, the sum will do. Each need lets all be left out that those before it do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub(crate) enum Need {
    /// The object itself, which may never be walked.
    Object,
    /// Its decoratees are about to be walked, for data or for an attribute.
    Data,
    /// The same, and the object is kept nowhere, so it is walked only this once.
    Once,
}

impl Need {
    pub const ALL: [Need; 3] = [Need::Object, Need::Data, Need::Once];

    /// The least need for which the object of an operation can be left out.
    #[inline(always)]
    pub fn to_elide(operation: Operation) -> Need {
        if operation.row().purity == Purity::ActsEachTime { Need::Once } else { Need::Data }
    }

    /// What an operation with this need has of its operand. Some versions dataize that of `put` twice.
    #[inline(always)]
    pub fn of_operand(self, operation: Operation) -> Need {
        if self == Need::Once && operation != Operation::Put { self } else { Need::Data }
    }

    /// The same, of an object that is kept, and so may be walked again.
    #[inline(always)]
    pub fn kept(self) -> Need {
        if self == Need::Once { Need::Data } else { self }
    }
}
