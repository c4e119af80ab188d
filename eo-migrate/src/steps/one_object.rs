//! From 0.56 a file holds one object. The one that it is named after, or else its program, stays; each of
//! the others gets a file of its own beside it.
//!
//! ```eo-0.28.14
//! [x] > twice
//!   x.plus x > @
//!
//! [] > app
//!   twice 2 > @
//! ```
//!
//! ```eo-0.62.1
//! twice > [] > app
//!   2
//!
//! x.plus > [x] > twice
//!   x
//! ```

use eo_syntax::Name;
use rustc_hash::FxHashSet;

use crate::tree::{Attr, Kind, Node, Unit};

pub fn run(units: &mut Vec<Unit>) {
    let mut taken: FxHashSet<_> = units.iter().map(|unit| unit.path.clone()).collect();
    let mut added = Vec::new();
    for unit in units.iter_mut().filter(|unit| unit.objects.len() > 1) {
        let stem = unit.file_name();
        let rank = |object: &Attr| {
            (object.name == stem, ["main", "app"].contains(&&*object.name), object.is_program())
        };
        let main =
            (0..unit.objects.len()).max_by_key(|&index| rank(&unit.objects[index])).unwrap_or_default();
        let mut others = std::mem::take(&mut unit.objects);
        let kept = others.remove(main);
        for object in others {
            let names =
                [object.name.to_string()].into_iter().chain((2..).map(|it| format!("{}-{it}", object.name)));
            let mut paths = names.map(|name| unit.path.with_file_name(name + ".eo"));
            let path = paths.find(|path| !path.exists() && taken.insert(path.clone())).unwrap_or_default();
            added.push(Unit { path, objects: vec![object], ..unit.clone() });
        }
        unit.objects.push(kept);
    }
    units.append(&mut added);
}

/// Makes top-level objects, each with the path that it had, attributes of the formation `host`.
pub fn nest(host: &mut Node, members: Vec<(Option<Name>, Attr)>) {
    let Some(formation) = host.formation_mut() else { return };
    let (scope, mut names) = (formation.scope, Vec::new());
    for (path, mut member) in members {
        member.name = formation.spare_name(&member.name);
        member.follows_blank = true;
        names.extend(path.filter(|_| !member.is_test()).map(|path| (path, member.name.clone())));
        let first_test = formation.attrs.iter().position(|attr| attr.is_test() && !member.is_test());
        formation.attrs.insert(first_test.unwrap_or(formation.attrs.len()), member);
    }
    host.rewrite(&mut |node| {
        if let Some((_, name)) = names.iter().find(|(path, _)| node.global_path() == Some(path)) {
            node.kind = Kind::Local(scope, name.clone());
        }
    });
}
