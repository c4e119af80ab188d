//! The part of the built-in library that a program can reach, and the names which that part takes.
//!
//! The collector keeps an attribute that some code may take. Without this, a user's `next` or `lower`
//! would be kept for the sake of `range` or `string.turkish`, which the program never mentions.

use eo_analysis::Resolution;
use eo_syntax::{Expr, Name, Rule};
use rustc_hash::FxHashSet;

use super::{Sources, Unit, internal, parent};

#[derive(Default)]
pub(super) struct Reach {
    /// The ids of the library's files.
    objects: FxHashSet<Name>,
    /// Those of them that have not been read yet.
    waiting: Vec<Name>,
    /// What they, or the user's files, take from an object that is not known before the run.
    taken: FxHashSet<Name>,
    /// The attributes that the library's files have.
    declared: FxHashSet<Name>,
}

impl Reach {
    /// None for classic EO, and for a program that replaces a part of the library: their atoms reach much more.
    pub fn of(sources: &Sources) -> Option<Reach> {
        if sources.profile.follows(Rule::SharedObjects)
            || sources.user_units().any(|unit| !unit.ids.is_empty())
        {
            return None;
        }
        let mut reach = Reach { taken: sources.declared_by_data().cloned().collect(), ..Reach::default() };
        sources.data_types().for_each(|id| reach.add(id));
        sources.user_units().for_each(|unit| reach.read(sources, unit));
        loop {
            while let Some(id) = reach.waiting.pop() {
                if let Some(unit) = sources.library.unit(&internal(&id)) {
                    reach.read(sources, unit);
                    reach.declared.extend(unit.module().attrs.values().map(|attr| attr.name.clone()));
                }
            }
            for object in sources.library.objects() {
                let as_global = object
                    .path
                    .as_ref()
                    .is_some_and(|path| reach.may_take(path, |owner| sources.id_at(owner)));
                if as_global || reach.may_take(&object.id, |owner| sources.id_at(&internal(owner))) {
                    reach.add(&object.id);
                }
            }
            if reach.waiting.is_empty() {
                return Some(reach);
            }
        }
    }

    /// Whether some code may take that attribute. An atom converts its operand to its own type.
    pub fn takes(&self, name: &str) -> bool {
        self.taken.contains(name) || name.strip_prefix("as-").is_some_and(|target| self.has(target))
    }

    pub fn declares(&self, name: &str) -> bool {
        self.declared.contains(name)
    }

    pub fn has(&self, id: &str) -> bool {
        self.objects.contains(id)
    }

    fn add(&mut self, id: &str) {
        if !self.has(id) {
            self.objects.insert(id.into());
            self.waiting.push(id.into());
        }
    }

    /// Whether a dispatch may find the object at `path` in its package. A package that is an object
    /// too, whose id `id_at` tells, can be at hand only if that object is reached.
    fn may_take<'a>(&self, path: &str, id_at: impl Fn(&str) -> Option<&'a str>) -> bool {
        let owner = parent(path);
        let name = &path[owner.map_or(0, |owner| owner.len() + 1)..];
        self.takes(name) && owner.and_then(id_at).is_none_or(|owner| self.has(owner))
    }

    fn read(&mut self, sources: &Sources, unit: &Unit) {
        for (id, expr) in unit.module().exprs.iter() {
            match (unit.names.resolution(id), expr) {
                (Some(Resolution::Global(path) | Resolution::Unknown(path)), _) => {
                    // The `^` of a global object is its package.
                    let paths = std::iter::successors(Some(path.as_str()), |path| parent(path));
                    paths.filter_map(|path| unit.id_at(sources, path)).for_each(|id| self.add(id));
                }
                (_, Expr::Dispatch { name, .. }) => drop(self.taken.insert(name.clone())),
                (_, Expr::Formation(formation)) => {
                    formation
                        .atom
                        .iter()
                        .filter_map(|made| made.strip_prefix("Q."))
                        .for_each(|id| self.add(id));
                }
                _ => {}
            }
        }
    }
}
