use std::collections::BTreeSet;

use eo_syntax::{AttrId, Module};

use super::{classic, current};
use crate::sources::Library;

/// The paths of the library's formations that are atoms, and of those that are not.
fn declared(is_classic: bool) -> [BTreeSet<String>; 2] {
    fn visit(module: &Module, path: &str, attr: AttrId, found: &mut [BTreeSet<String>; 2]) {
        let Some(formation) = module.attrs[attr].value().and_then(|value| module.formation(value)) else {
            return;
        };
        found[usize::from(formation.atom.is_none())].insert(path.trim_start_matches("org.eolang.").into());
        for &inner in &formation.attrs {
            visit(module, &format!("{path}.{}", module.attrs[inner].name), inner, found);
        }
    }
    let (library, mut found) = (Library::of(is_classic), Default::default());
    for path in library.objects.keys() {
        let unit = library.unit(path).unwrap();
        unit.module().objects().iter().for_each(|&attr| visit(unit.module(), path, attr, &mut found));
    }
    found
}

#[test]
fn declarations_and_atoms_match() {
    for (is_classic, tables) in [(true, classic::TABLES), (false, current::TABLES)] {
        let bodies: BTreeSet<String> =
            tables.iter().copied().flatten().map(|(path, _)| path.to_string()).collect();
        let [atoms, _] = declared(is_classic);
        assert_eq!(bodies.symmetric_difference(&atoms).collect::<Vec<_>>(), [""; 0]);
    }
}

#[test]
fn each_shortcut_stands_for_a_formation() {
    for (is_classic, shortcuts) in [(true, classic::SHORTCUTS), (false, current::SHORTCUTS)] {
        let [_, formations] = declared(is_classic);
        for (path, _) in shortcuts {
            assert!(formations.contains(path.trim_start_matches("org.eolang.")), "{path}");
        }
    }
}
