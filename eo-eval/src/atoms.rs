//! The registry of atoms: each is entered once, under the id of its declaration in the library.
//! The kinds of data that it takes and gives stand in that declaration.

mod bits;
mod borrowed;
mod classic;
mod formats;
mod globs;
mod modern;
pub(crate) mod pattern;
mod quick;
mod units;
mod walks;

use std::sync::OnceLock;

use eo_syntax::{Profile, Rule};
use rustc_hash::FxHashMap;

use crate::code::{self, Holds, Keeps};
use crate::compile::Atoms;
use crate::machine::{Body, Call, Registry};
use crate::sources::Traits;

/// A list of atoms by id. A classic id leaves out `org.eolang`.
pub(crate) type Table = &'static [(&'static str, Atom)];

#[derive(Clone, Copy)]
pub(crate) struct Atom {
    run: Body,
    keeps: Keeps,
    is_pure: bool,
    /// In the versions that follow this rule it runs each time, whatever it keeps in the others.
    repeats_under: Option<Rule>,
    /// All but whether it acts, which its role tells.
    traits: Traits,
}

/// An atom that runs each time it is used.
pub(crate) const fn each_time(run: Body) -> Atom {
    Atom { run, keeps: Keeps::PureResult, is_pure: false, repeats_under: None, traits: Traits::NONE }
}

/// An atom that stands for a formation of the official library.
pub(crate) const fn once(run: Body) -> Atom {
    Atom { run, keeps: Keeps::Result, is_pure: false, repeats_under: None, traits: Traits::NONE }
}

pub(crate) const fn continuation(run: Body) -> Atom {
    Atom { run, keeps: Keeps::Continuation, is_pure: false, repeats_under: None, traits: Traits::NONE }
}

/// What stands for an atom that only a user's Java could supply.
pub(crate) const MISSING: Atom = each_time(borrowed::run);

impl Atom {
    pub const fn repeating_under(self, rule: Rule) -> Atom {
        Atom { repeats_under: Some(rule), ..self }
    }

    /// Marks an atom that hands an object to another call, as a cage or a thrown error does.
    pub const fn storing(self) -> Atom {
        Atom { traits: Traits { stores: true, ..self.traits }, ..self }
    }

    /// Marks an atom that copies an object with its arguments.
    pub const fn copying(self) -> Atom {
        Atom { traits: Traits { copies: true, ..self.traits }, ..self }
    }

    /// Marks an atom that passes what a function gives to that function again.
    pub const fn folding(self) -> Atom {
        Atom { traits: Traits { folds: true, ..self.traits }, ..self }
    }

    /// Marks an atom that shows how an object is built.
    pub const fn inspecting(self) -> Atom {
        Atom { traits: Traits { inspects: true, ..self.traits }, ..self }
    }

    /// Marks an atom that only chooses or orders what is dataized, in a table of atoms that act.
    pub const fn pure(self) -> Atom {
        Atom { is_pure: true, ..self }
    }
}

/// What the atoms of one table are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// They have no effect, and read nothing that can change.
    Computing,
    /// The same, but they may take any time, so they are never run early.
    Searching,
    /// They have effects, or choose what is dataized.
    Acting,
    /// They do what the EO body of a built-in formation does, only faster.
    Shortcut,
    /// Only the official library declares them; ours has EO in their place.
    Official,
}

/// The table of each family of the library, with the package that its ids leave out.
const FAMILIES: [(&str, &[(Role, Table)]); 2] = [("org.eolang.", classic::TABLES), ("", modern::TABLES)];

struct Index {
    /// Body 0 is that of [`MISSING`].
    bodies: Vec<Body>,
    /// For each family, its atoms with the numbers of their bodies.
    families: [FxHashMap<&'static str, (Role, Atom, u16)>; 2],
}

fn index() -> &'static Index {
    static INDEX: OnceLock<Index> = OnceLock::new();
    INDEX.get_or_init(|| {
        let mut bodies = vec![MISSING.run];
        let families = FAMILIES.map(|(_, tables)| {
            let atoms = tables
                .iter()
                .flat_map(|&(role, table)| table.iter().map(move |&(id, atom)| (role, id, atom)));
            let numbered = atoms.map(|(role, id, atom)| {
                bodies.push(atom.run);
                (id, (role, atom, bodies.len() as u16 - 1))
            });
            numbered.collect()
        });
        Index { bodies, families }
    })
}

fn row(id: &str) -> Option<(Role, Atom, u16)> {
    let mut families = FAMILIES.iter().zip(&index().families);
    let (short, family) =
        families.find_map(|((package, _), family)| Some((id.strip_prefix(package)?, family)))?;
    family.get(short).copied()
}

fn traits(id: &str) -> Traits {
    let (role, atom, _) = row(id).unwrap_or((Role::Acting, MISSING, 0));
    Traits { acts: !atom.is_pure && !matches!(role, Role::Computing | Role::Searching), ..atom.traits }
}

/// The atom with that id, as it is in one version.
fn registered(id: &str, profile: Profile) -> Option<(Role, code::Atom)> {
    let (role, atom, body) = row(id)?;
    let repeats = atom.repeats_under.is_some_and(|rule| profile.follows(rule));
    let keeps = if repeats { Keeps::PureResult } else { atom.keeps };
    Some((
        role,
        code::Atom {
            body,
            keeps,
            is_pure: atom.is_pure || role == Role::Computing,
            speed: quick::speed_of(id),
        },
    ))
}

pub(crate) fn registry() -> Registry {
    Registry {
        bodies: &index().bodies,
        atoms: Atoms { declared, shortcut, variable, may_be_quick: quick::is_named, traits },
    }
}

fn declared(id: &str, profile: Profile) -> code::Atom {
    registered(id, profile).map_or(
        code::Atom { body: 0, keeps: MISSING.keeps, is_pure: false, speed: code::Speed::Unknown },
        |(_, atom)| atom,
    )
}

fn shortcut(id: &str, profile: Profile) -> Option<code::Atom> {
    registered(id, profile).filter(|&(role, _)| role == Role::Shortcut).map(|(_, atom)| atom)
}

fn variable(id: &str) -> Option<Holds> {
    match id {
        "org.eolang.memory" => Some(Holds::Data),
        "org.eolang.byte-cell" => Some(Holds::Bytes),
        "org.eolang.cage" => Some(Holds::Object),
        _ => None,
    }
}

#[cfg(test)]
mod tests;
