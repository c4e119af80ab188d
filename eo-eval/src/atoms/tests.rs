use std::collections::BTreeSet;

use eo_analysis::Database;
use eo_syntax::{AttrId, Module};

use super::{FAMILIES, Role};

/// The ids of the library's formations that are atoms, and of those that are not, in all versions.
fn declared() -> [BTreeSet<String>; 2] {
    fn visit(module: &Module, id: &str, attr: AttrId, found: &mut [BTreeSet<String>; 2]) {
        let Some(formation) = module.attrs[attr].value().and_then(|value| module.formation(value)) else {
            return;
        };
        found[usize::from(formation.atom.is_none())].insert(id.into());
        for &inner in &formation.attrs {
            let name = module.attrs[inner].written_name().map_or("[]", |name| name);
            visit(module, &format!("{id}.{name}"), inner, found);
        }
    }
    let (db, mut found, mut seen) = (Database::default(), Default::default(), BTreeSet::new());
    for object in Database::library_editions().flat_map(|version| db.library_objects(version)) {
        if seen.insert(object.file.text(&db)) {
            let module = object.file.module(&db);
            visit(module, &object.id, module.objects()[0], &mut found);
        }
    }
    found
}

fn registered(roles: &[Role]) -> Vec<String> {
    let tables =
        FAMILIES.iter().flat_map(|(package, tables)| tables.iter().map(move |table| (package, table)));
    let chosen = tables.filter(|(_, (role, _))| roles.contains(role));
    chosen
        .flat_map(|(package, (_, table))| table.iter().map(move |(id, _)| format!("{package}{id}")))
        .collect()
}

#[test]
fn declarations_and_atoms_match() {
    let [atoms, formations] = declared();
    let bodies = BTreeSet::from_iter(registered(&[Role::Computing, Role::Searching, Role::Acting]));
    assert_eq!(bodies.symmetric_difference(&atoms).collect::<Vec<_>>(), [""; 0]);
    for id in registered(&[Role::Shortcut]) {
        assert!(formations.contains(&id), "{id} is a short cut for no formation");
    }
}

#[test]
fn no_atom_is_registered_twice() {
    let mut seen = BTreeSet::new();
    for id in registered(&[Role::Computing, Role::Searching, Role::Acting, Role::Shortcut, Role::Official]) {
        assert!(seen.insert(id.clone()), "{id}");
    }
}

#[test]
fn quick_atoms_only_compute() {
    let computing = registered(&[Role::Computing]);
    for (owner, name, _) in super::quick::all() {
        assert!(computing.contains(&format!("{owner}.{name}")), "{owner}.{name}");
    }
}
