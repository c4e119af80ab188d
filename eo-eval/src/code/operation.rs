//! The names that the machine knows the meaning of.

/// An attribute of the built-in data types that the machine can compute with no object for it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operation {
    None,
    Plus,
    Minus,
    Times,
    Div,
    Mod,
    Lt,
    Lte,
    Gt,
    Gte,
    Eq,
    Neg,
    Floor,
    If,
    And,
    Or,
    Not,
    AsNumber,
    AsBytes,
    AsBool,
    Size,
    Concat,
    Length,
    Head,
    Tail,
    At,
    With,
    Put,
    Get,
    Read,
    Write,
    Assign,
    AsInt,
    AsFloat,
}

impl Operation {
    /// Each operation, in order, with its name and the number of its arguments.
    pub const ALL: [(Operation, &str, usize); 33] = [
        (Operation::Plus, "plus", 1),
        (Operation::Minus, "minus", 1),
        (Operation::Times, "times", 1),
        (Operation::Div, "div", 1),
        (Operation::Mod, "mod", 1),
        (Operation::Lt, "lt", 1),
        (Operation::Lte, "lte", 1),
        (Operation::Gt, "gt", 1),
        (Operation::Gte, "gte", 1),
        (Operation::Eq, "eq", 1),
        (Operation::Neg, "neg", 0),
        (Operation::Floor, "floor", 0),
        (Operation::If, "if", 2),
        (Operation::And, "and", 1),
        (Operation::Or, "or", 1),
        (Operation::Not, "not", 0),
        (Operation::AsNumber, "as-number", 0),
        (Operation::AsBytes, "as-bytes", 0),
        (Operation::AsBool, "as-bool", 0),
        (Operation::Size, "size", 0),
        (Operation::Concat, "concat", 1),
        (Operation::Length, "length", 0),
        (Operation::Head, "head", 0),
        (Operation::Tail, "tail", 0),
        (Operation::At, "at", 1),
        (Operation::With, "with", 1),
        (Operation::Put, "put", 1),
        (Operation::Get, "get", 0),
        (Operation::Read, "read", 2),
        (Operation::Write, "write", 2),
        (Operation::Assign, "write", 1),
        (Operation::AsInt, "as-int", 0),
        (Operation::AsFloat, "as-float", 0),
    ];

    /// The operation whose number is `number`, for the functions that are generic over it.
    #[inline(always)]
    pub const fn numbered(number: u8) -> Operation {
        if number == 0 { Operation::None } else { Operation::ALL[number as usize - 1].0 }
    }

    /// The operation with that name and so many arguments, or else [`Operation::None`].
    pub fn named(name: &str, arity: usize) -> Operation {
        Self::ALL
            .iter()
            .find(|entry| (entry.1, entry.2) == (name, arity))
            .map_or(Operation::None, |entry| entry.0)
    }

    pub fn exists(name: &str) -> bool {
        Self::ALL.iter().any(|entry| entry.1 == name)
    }

    /// Whether it makes a number or a bool of the data of its receiver.
    #[inline(always)]
    pub fn computes(self) -> bool {
        use Operation::{And, AsFloat, AsInt, Neg, Not, Or};
        self.is_arithmetic() || matches!(self, Neg | And | Or | Not | AsInt | AsFloat)
    }

    /// Whether classic EO dataizes its operand before its receiver.
    #[inline(always)]
    pub fn reads_receiver_last(self) -> bool {
        matches!(self, Operation::Lt | Operation::Gte)
    }

    /// Whether it takes two numbers.
    #[inline(always)]
    pub fn is_arithmetic(self) -> bool {
        (Operation::Plus as u8..=Operation::Eq as u8).contains(&(self as u8))
    }
}
