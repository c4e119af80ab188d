//! The official packs on syntax, and EO's own libraries.

use std::collections::BTreeSet;

use eo_analysis::{Category, Database, File, Overrides, Resolution};
use eo_syntax::{Expr, Severity, Version};
use eo_testing::{corpus, packs, test_needing};

#[test_needing("$EO_CONFORMANCE/current", "$EO_CONFORMANCE/next", "$EO_CONFORMANCE/classic")]
fn each_input_parses_or_fails_as_its_pack_says() {
    for (folder, field, version) in [
        ("current/syntax", "input", Version::CURRENT),
        ("current/parse", "input", Version::CURRENT),
        ("next/syntax", "input", Version(0, 63, 0)),
        ("next/parse", "input", Version(0, 63, 0)),
        ("classic/syntax", "eo", Version::CLASSIC),
    ] {
        let packs = packs(folder).unwrap();
        let mut overrides = Overrides::default();
        overrides.dialect = Some(version);
        let mut db = Database::new(overrides);
        // A pack that starts from an XML document tests one stage of the official compiler, and has no EO.
        for pack in packs.iter().filter(|pack| pack.fields["document"].is_null()) {
            let file = db.open_untitled(&pack.name, pack.text(field));
            // The packs use names that are declared nowhere, and most have several objects.
            let counts = |found: &&eo_analysis::Diagnostic| found.category == Category::Syntax;
            let errors = file.blocking_errors(&db);
            let asserts = pack.fields["asserts"]
                .as_sequence()
                .into_iter()
                .flatten()
                .filter_map(|assert| assert.as_str());
            let rejects = asserts
                .filter(|assert| {
                    assert.starts_with("/object/errors/error[")
                        || assert.starts_with("/object/errors[count(")
                        || assert.starts_with("/object[count(errors/error)=")
                        || assert.contains("count(errors/error[") && !assert.ends_with("=0]")
                })
                .any(|assert| {
                    !assert.contains("warning") && !assert.contains("cti") && !assert.contains("fragile")
                });
            if rejects && !pack.text(field).contains("cti") {
                assert!(
                    errors.iter().any(|found| counts(found)
                        || found.code != "unknown-name"
                        || found.message.contains('φ')),
                    "{}",
                    pack.name
                );
            } else {
                assert!(!errors.iter().any(counts), "{}: {errors:#?}", pack.name);
            }
        }
    }
}

fn loaded(folder: &str) -> (Database, Vec<File>) {
    let mut db = Database::default();
    let files = db.load(&[corpus(folder).unwrap()]).files;
    (db, files)
}

#[test_needing("$EO_CORPUS/eo-0.62.1/eo-runtime/src/main/eo", "$EO_CORPUS/home/0.28.14/tests")]
fn the_official_libraries_are_clean_and_every_leading_name_resolves() {
    for folder in ["eo-0.62.1/eo-runtime/src/main/eo", "home/0.28.14", "home/0.28.14/tests"] {
        let (db, files) = loaded(folder);
        db.map_files(&files, |db, file| {
            let found: Vec<_> = file
                .diagnostics(db)
                .iter()
                .filter(|found| found.severity == Severity::Error || found.category == Category::Shape)
                .collect();
            assert!(found.is_empty(), "{}: {found:#?}", file.path(db).display());
            for (id, _) in file.module(db).exprs.iter().filter(|(_, expr)| matches!(expr, Expr::Name(_))) {
                assert!(matches!(
                    file.names(db).resolution(id),
                    Some(Resolution::Attr { .. } | Resolution::Global(_))
                ));
            }
        });
    }
}

#[test_needing("$EO_CORPUS/eo-93e80c95c0/eo-runtime/src/main/eo")]
fn the_library_of_0_63_is_found_to_be_that_and_is_clean_and_formatted() {
    let (db, files) = loaded("eo-93e80c95c0/eo-runtime/src/main/eo");
    let errors = db.map_files(&files, |db, file| {
        let name = file.path(db).file_name().unwrap().display();
        assert!(file.dialect(db).version >= Version(0, 63, 0), "{name}");
        let formatted = file.with_formatter(db, |formatter| formatter.format(file.tree(db)));
        assert!(formatted.as_deref() == Ok(file.text(db)), "{name}");
        let errors = file.diagnostics(db).iter().filter(|found| found.severity == Severity::Error);
        errors.map(|found| format!("{name}: {}", found.message)).collect::<Vec<_>>()
    });
    // One test there is at fault: it gives `eq` the names of two attributes as further arguments.
    assert_eq!(errors.concat(), ["file.eo: `eq` has one free attribute and got three arguments"]);
}

/// The path of each object, and of each attribute that a dot can take from it.
fn public_names(db: &Database, files: &[File]) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for module in files.iter().map(|file| file.module(db)) {
        for object in module.objects().iter().map(|&attr| &module.attrs[attr]) {
            let path = format!("{}.{}", module.package().map_or("", |package| package), object.name);
            let attrs = module.attrs_of(object.value().unwrap()).iter().map(|&attr| &module.attrs[attr]);
            names.extend(
                attrs
                    .filter(|attr| !attr.anonymous && !attr.is_test() && attr.name != "@")
                    .map(|attr| format!("{path}.{}", attr.name)),
            );
            names.insert(path);
        }
    }
    names
}

#[test_needing("$EO_CORPUS/eo-0.62.1/eo-runtime/src/main/eo", "$EO_CORPUS/home/0.28.14/objects")]
fn our_library_declares_every_public_name_of_the_official_one() {
    for (folder, version) in
        [("eo-0.62.1/eo-runtime/src/main/eo", Version::CURRENT), ("home/0.28.14/objects", Version::CLASSIC)]
    {
        let (db, files) = loaded(folder);
        let missing: Vec<String> = public_names(&db, &files)
            .difference(&public_names(&db, db.library_files(version)))
            .cloned()
            .collect();
        // These methods give names to the steps of their own work, which are no part of what they offer.
        let with_steps = [
            "file.deleted",
            "file.moved",
            "file.size",
            "file.touched",
            "number.is-nan",
            "number.ln",
            "string.slice",
            "org.eolang.switch",
        ];
        let is_step =
            |name: &&String| name.rsplit_once('.').is_some_and(|(method, _)| with_steps.contains(&method));
        assert_eq!(missing.iter().filter(|name| !is_step(name)).collect::<Vec<_>>(), [""; 0]);
    }
}
