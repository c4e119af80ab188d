//! Sets of characters, and Java's rule for letter case.

use std::sync::Arc;

use regex_syntax::hir::{Class, HirKind};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Case {
    Exact,
    Ascii,
    Unicode,
}

impl Case {
    /// Two characters are alike if they have the same small letter by way of the capital one. So `ſ`
    /// is an `s`, and the dotless `ı` an `i`.
    pub fn fold(self, char: char) -> char {
        match self {
            Case::Exact => char,
            Case::Ascii => char.to_ascii_lowercase(),
            Case::Unicode => self.capital(char).to_lowercase().next().unwrap_or(char),
        }
    }

    /// A letter whose capital is two letters stays as it is.
    fn capital(self, char: char) -> char {
        match (self, char.to_uppercase()) {
            (Case::Ascii, _) => char.to_ascii_uppercase(),
            (Case::Unicode, mut capital) if capital.len() == 1 => capital.next().unwrap_or(char),
            _ => char,
        }
    }
}

#[derive(Debug, Clone)]
pub(super) enum Set {
    /// The characters that fold to this one.
    Letter(char, Case),
    /// From one code to another, both included.
    Span(u32, u32, Case),
    /// In order.
    Table(Arc<[(char, char)]>),
    Not(Box<Set>),
    Any(Vec<Set>),
    All(Vec<Set>),
}

impl Set {
    /// Half of a surrogate pair is in no text.
    pub fn single(code: u32, case: Case) -> Set {
        char::from_u32(code).map_or(Set::Any(Vec::new()), |char| Set::Letter(case.fold(char), case))
    }

    /// From the inside of a class in the syntax of the `regex` crate, whose Unicode tables it takes.
    pub fn table(members: &str) -> Option<Set> {
        let ranges = match regex_syntax::parse(&format!("[{members}]")).ok()?.into_kind() {
            HirKind::Class(Class::Unicode(class)) => class.iter().map(|it| (it.start(), it.end())).collect(),
            HirKind::Literal(only) => str::from_utf8(&only.0).ok()?.chars().map(|it| (it, it)).collect(),
            _ => Arc::default(),
        };
        Some(Set::Table(ranges))
    }

    pub fn negated_if(self, is_negated: bool) -> Set {
        if is_negated { Set::Not(Box::new(self)) } else { self }
    }

    pub fn has(&self, char: char) -> bool {
        match self {
            Set::Letter(letter, case) => char == *letter || case.fold(char) == *letter,
            Set::Span(first, last, case) => [char, case.capital(char), case.fold(char)]
                .iter()
                .any(|&it| (*first..=*last).contains(&it.into())),
            Set::Table(ranges) => ranges
                .get(ranges.partition_point(|range| range.1 < char))
                .is_some_and(|range| range.0 <= char),
            Set::Not(set) => !set.has(char),
            Set::Any(sets) => sets.iter().any(|set| set.has(char)),
            Set::All(sets) => sets.iter().all(|set| set.has(char)),
        }
    }
}

/// A set that answers at once for ASCII.
#[derive(Debug)]
pub(super) struct QuickSet {
    ascii: u128,
    set: Set,
}

impl QuickSet {
    pub fn new(set: &Set) -> QuickSet {
        let ascii = (0..128u8).filter(|&byte| set.has(byte.into())).fold(0, |bits, byte| bits | 1 << byte);
        QuickSet { ascii, set: set.clone() }
    }

    /// The offset after the character at `at`, if that is in the set.
    #[inline]
    pub fn step(&self, text: &str, at: usize) -> Option<usize> {
        match *text.as_bytes().get(at)? {
            byte @ ..128 => (self.ascii >> byte & 1 == 1).then_some(at + 1),
            _ => {
                text[at..].chars().next().filter(|&char| self.set.has(char)).map(|char| at + char.len_utf8())
            }
        }
    }
}
