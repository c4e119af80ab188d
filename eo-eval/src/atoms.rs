//! The registry of atoms: each is entered once, under the id of its declaration in the library.
//! The kinds of data that it takes and gives stand in that declaration.

pub(crate) mod arithmetic;
mod call;
mod classic;
pub(crate) mod modern;
pub(crate) mod pattern;
mod walks;

use std::sync::OnceLock;

use eo_syntax::{Profile, Rule};
use rustc_hash::FxHashMap;

pub(crate) use self::call::Call;
pub(crate) use self::modern::IntegerType;
use crate::failure::FailureKind;
use crate::machine::Outcome;

/// The most bytes that one piece of data may have.
pub(crate) const LONGEST_DATA: usize = i32::MAX as usize;

/// The body of an atom. See [`Call`] for what it may do.
pub(crate) type Body = fn(&mut Call) -> Outcome;

/// A list of atoms by id. A classic id leaves out `org.eolang`.
pub(crate) type Table = &'static [(&'static str, Atom)];

#[derive(Clone, Copy)]
pub(crate) struct Atom {
    pub run: Body,
    /// The same as `run`, unless that also tells an observer.
    plain: Body,
    pub keeps: Keeps,
    /// It has no effect, and needs nothing of its arguments but their data.
    pub only_computes: bool,
    /// In the versions that follow this rule it runs each time, whatever it keeps in the others.
    repeats_under: Option<Rule>,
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
    Atom { run, plain: run, keeps: Keeps::PureResult, only_computes: false, repeats_under: None }
}

/// An atom that stands for a formation of the official library.
pub(crate) const fn once(run: Body) -> Atom {
    Atom { run, plain: run, keeps: Keeps::Result, only_computes: false, repeats_under: None }
}

pub(crate) const fn continuation(run: Body) -> Atom {
    Atom { run, plain: run, keeps: Keeps::Continuation, only_computes: false, repeats_under: None }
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
    pub const fn repeating_under(self, rule: Rule) -> Atom {
        Atom { repeats_under: Some(rule), ..self }
    }

    /// The atom as it is in one version.
    pub fn under(self, profile: Profile) -> Atom {
        let repeats = self.repeats_under.is_some_and(|rule| profile.follows(rule));
        Atom { keeps: if repeats { Keeps::PureResult } else { self.keeps }, ..self }
    }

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

/// What the atoms of one table are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// They have no effect, and need nothing of their arguments but their data.
    Computing,
    /// They have effects, or choose what is dataized.
    Acting,
    /// They do what the EO body of a built-in formation does, only faster.
    Shortcut,
    /// Only the official library declares them; ours has EO in their place.
    Official,
}

/// The table of each family of the library, with the package that its ids leave out.
const FAMILIES: [(&str, &[(Role, Table)]); 2] = [("org.eolang.", classic::TABLES), ("", modern::TABLES)];

fn registered(id: &str) -> Option<(Role, Atom)> {
    type Index = FxHashMap<&'static str, (Role, Atom)>;
    static INDEXES: [OnceLock<Index>; 2] = [const { OnceLock::new() }; 2];
    let mut families = FAMILIES.iter().zip(&INDEXES);
    let (id, tables, index) =
        families.find_map(|((package, tables), index)| Some((id.strip_prefix(package)?, tables, index)))?;
    let entries = |&(role, table): &(Role, Table)| {
        table
            .iter()
            .map(move |&(id, atom)| (id, (role, Atom { only_computes: role == Role::Computing, ..atom })))
    };
    index.get_or_init(|| tables.iter().flat_map(entries).collect()).get(id).copied()
}

/// The body of the atom that is declared with that id.
pub(crate) fn declared(id: &str) -> Option<Atom> {
    registered(id).map(|(_, atom)| atom)
}

/// Rust that does what the EO body of the built-in formation with that id does, only faster.
pub(crate) fn shortcut(id: &str) -> Option<Atom> {
    registered(id).filter(|&(role, _)| role == Role::Shortcut).map(|(_, atom)| atom)
}

/// Whether the built-in object with that id holds something that `write` replaces.
pub(crate) fn is_variable(id: &str) -> bool {
    matches!(id, "org.eolang.memory" | "org.eolang.byte-cell" | "org.eolang.cage")
}

#[cfg(test)]
mod tests;
