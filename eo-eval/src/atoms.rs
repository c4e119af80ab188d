//! The atoms of both libraries, found by their dotted paths.

pub(crate) mod arithmetic;
mod call;
mod classic;
mod current;
pub(crate) mod format;
pub(crate) mod pattern;
mod walks;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub(crate) use self::call::Call;
pub(crate) use self::current::IntegerType;
use crate::failure::FailureKind;
use crate::machine::Outcome;

/// The most bytes that one piece of data may have.
pub(crate) const LONGEST_DATA: usize = i32::MAX as usize;

/// The body of an atom. See [`Call`] for what it may do.
pub(crate) type Body = fn(&mut Call) -> Outcome;

/// A list of atoms by path. A classic path leaves out `org.eolang`.
pub(crate) type Table = &'static [(&'static str, Atom)];

#[derive(Clone, Copy)]
pub(crate) struct Atom {
    pub run: Body,
    /// The same as `run`, unless that also tells an observer.
    plain: Body,
    pub keeps: Keeps,
}

/// Whether one copy of an atom runs again when it is used again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keeps {
    /// It runs again if it had an effect or read what can change, as the official atoms do.
    PureResult,
    /// It runs once, as the `@` of a formation is evaluated once.
    Result,
    /// The same, and nobody takes its own attributes: it only passes control on.
    Continuation,
}

/// An atom that runs each time it is used.
pub(crate) const fn each_time(run: Body) -> Atom {
    Atom { run, plain: run, keeps: Keeps::PureResult }
}

/// An atom that stands for a formation of the official library.
pub(crate) const fn once(run: Body) -> Atom {
    Atom { run, plain: run, keeps: Keeps::Result }
}

pub(crate) const fn continuation(run: Body) -> Atom {
    Atom { run, plain: run, keeps: Keeps::Continuation }
}

/// What stands for an atom that only a user's Java could supply.
pub(crate) const MISSING: Atom = each_time(|call| {
    let message = format!(
        "`{}` is an atom: its body is not EO but Java or another language, which cannot be run here",
        call.shape().name
    );
    Err(call.stop(FailureKind::MissingAtom, message))
});

impl Atom {
    pub fn is_transparent(self) -> bool {
        self.keeps == Keeps::Continuation
    }

    pub fn observed(self) -> Atom {
        let run = |call: &mut Call| {
            let crate::code::Decoratee::Atom(_, atom) = call.shape().decoratee else {
                return (MISSING.run)(call);
            };
            let result = (atom.plain)(call)?;
            call.machine.observe_atom(call.object, result);
            Ok(result)
        };
        Atom { run, ..self }
    }
}

type Index = LazyLock<FxHashMap<&'static str, Atom>>;

fn index(tables: &[Table]) -> FxHashMap<&'static str, Atom> {
    tables.iter().copied().flatten().copied().collect()
}

/// The body of the atom that is declared at `path`.
pub(crate) fn declared(path: &str, is_classic: bool) -> Option<Atom> {
    static CLASSIC: Index = LazyLock::new(|| index(classic::TABLES));
    static CURRENT: Index = LazyLock::new(|| index(current::TABLES));
    if is_classic { CLASSIC.get(path.strip_prefix("org.eolang.")?) } else { CURRENT.get(path) }.copied()
}

/// Whether the atom at `path` has no effect, and needs nothing of its arguments but their data.
pub(crate) fn only_computes(path: &str, is_classic: bool) -> bool {
    static CLASSIC: Index = LazyLock::new(|| index(classic::COMPUTING));
    static CURRENT: Index = LazyLock::new(|| index(current::COMPUTING));
    if is_classic {
        CLASSIC.contains_key(path.trim_start_matches("org.eolang."))
    } else {
        CURRENT.contains_key(path)
    }
}

/// Rust that does what the EO body of the built-in formation at `path` does, only faster.
pub(crate) fn shortcut(path: &str) -> Option<Atom> {
    current::SHORTCUTS
        .iter()
        .chain(classic::SHORTCUTS)
        .find(|(shortened, _)| *shortened == path)
        .map(|&(_, atom)| atom)
}

/// Whether the built-in object at `path` holds something that `write` replaces.
pub(crate) fn is_variable(path: &str) -> bool {
    matches!(path, "org.eolang.memory" | "org.eolang.cage")
}

#[cfg(test)]
mod tests;
