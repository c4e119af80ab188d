//! Projects: their settings, the version that they pin, and changes on disk.

mod fixture;

use std::fs;

use eo_analysis::{Database, Overrides, VersionSource};
use eo_syntax::{Dialect, Version};
use eo_testing::{corpus, eo_files, test_needing};
use fixture::Fixture;

fn version(files: &str) -> String {
    let fixture = Fixture::new(&format!("[] > app\n{files}"));
    fixture.db.files().last().unwrap().dialect(&fixture.db).version.to_string()
}

fn pom(head: &str, version: &str) -> String {
    let other = "<plugin><artifactId>other</artifactId><version>3.1.0</version></plugin>";
    format!(
        "<project>{head}<build><plugins>{other}<plugin><version>{version}</version><artifactId>eo-maven-plugin</artifactId></plugin></plugins></build></project>"
    )
}

#[test]
fn a_build_pins_the_version() {
    assert_eq!(version(&format!("--- pom.xml\n{}", pom("", "0.45.0"))), "0.45.0");
    assert_eq!(
        version(&format!("--- pom.xml\n{}", pom("<properties><eo.v>0.28.2</eo.v></properties>", "${eo.v}"))),
        "0.28.2"
    );
    assert_eq!(
        version(&format!(
            "--- pom.xml\n{}",
            pom("<parent><version>0.51.0</version></parent>", "${project.version}")
        )),
        "0.51.0"
    );
    assert_eq!(
        version(&format!("--- pom.xml\n{}", pom("<version>1.0-SNAPSHOT</version>", "${project.version}"))),
        "0.62.1"
    );
    assert_eq!(
        version(&format!(
            "--- pom.xml\n{}\n--- m/pom.xml\n<project><parent/></project>\n--- m/b.eo\n[] > b",
            pom("", "0.40.0")
        )),
        "0.40.0"
    );
    assert_eq!(version("--- Makefile\nEO := 0.57.3\nall:\n\teoc --parser=$(EO) link"), "0.57.3");
    assert_eq!(version("--- sub/Makefile\nall:\n\teoc --parser 0.57.3\n--- sub/b.eo\n[] > b"), "0.57.3");
    assert_eq!(version("--- eo-version.txt\n0.36.0"), "0.36.0");
    assert_eq!(version("--- eo-version.txt\n0.36.0\n--- eo.toml\ndialect = \"classic\""), "0.28.14");
}

#[test]
fn the_flag_wins_over_eo_toml_and_that_over_the_editor() {
    let mut fixture = Fixture::new("[] > app\n--- eo.toml\ndialect = \"0.50.0\"");
    let mut overrides = Overrides::default();
    overrides.editor_dialect = Some(Version::CLASSIC);
    fixture.db.set_overrides(overrides.clone());
    assert_eq!(fixture.file("app.eo").dialect(&fixture.db).version, Version(0, 50, 0));
    overrides.dialect = Some(Version::CURRENT);
    fixture.db.set_overrides(overrides);
    assert_eq!(fixture.file("app.eo").dialect(&fixture.db).version, Version::CURRENT);
}

#[test]
fn a_newer_version_gets_one_notice() {
    Fixture::new("[] > app\n--- b.eo\n[] > b\n--- eo-version.txt\n0.70.0")
        .finds(&["1 Hint newer-version…0.70.0"]);
}

#[test]
fn a_wrong_setting_costs_only_itself() {
    let fixture = Fixture::new(
        "[] > app\n--- eo.toml\ndialekt = \"classic\"\nmax-coupling = \"two\"\n[format]\nwidth = 100",
    );
    let notices: Vec<String> = fixture
        .db
        .notices()
        .iter()
        .map(|notice| format!("{}:{} {}", notice.line, notice.column, notice.message))
        .collect();
    assert_eq!(notices[0], "1:1 unknown key `dialekt`; did you mean `dialect`?");
    assert!(notices.len() == 2 && notices[1].starts_with("2:16 invalid type"), "{notices:?}");
    assert_eq!(fixture.file("app.eo").settings(&fixture.db).format.width, 100);
}

#[test]
fn changes_on_disk_reach_the_files_that_depend_on_them() {
    let mut fixture = Fixture::new("[] > app\n  lib.x > @");
    let (lib, toml) = (fixture.path("sub/lib.eo"), fixture.path("eo.toml"));
    fixture.finds(&["2 Error unknown-name [lib]"]);
    fs::create_dir(fixture.path("sub")).unwrap();
    for (text, expected) in
        [("[] > lib\n  1 > x\n", &[][..]), ("[] > lib\n  1 > y\n", &["2 Error missing-attribute"][..])]
    {
        fs::write(&lib, text).unwrap();
        fixture.db.changed_on_disk(&[&lib]);
        fixture.finds(expected);
    }
    let open = fixture.db.open_document(&lib, "[] > lib\n  2 > x\n");
    fixture.db.changed_on_disk(&[&lib]);
    fixture.finds(&[]);
    fixture.db.close_document(open);
    fixture.finds(&["2 Error missing-attribute"]);
    fs::remove_dir_all(fixture.path("sub")).unwrap();
    fixture.db.changed_on_disk(&[fixture.path("sub")]);
    fixture.finds(&["2 Error unknown-name [lib]"]);
    fs::write(&toml, "dialect = \"0.50.0\"").unwrap();
    fixture.db.changed_on_disk(&[&toml]);
    assert_eq!(fixture.file("app.eo").dialect(&fixture.db).version, eo_syntax::Version(0, 50, 0));
}

#[test]
fn a_file_in_no_project_sees_its_siblings_and_the_packages_that_it_names() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("p/app.eo", "+alias q.a\n+package p\n\n[] > app\n  a > @\n"),
        ("q/a.eo", "+package q\n\n[] > a\n"),
        ("junk/b.eo", "[] > b\n"),
    ] {
        fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        fs::write(folder.path().join(name), text).unwrap();
    }
    let mut db = Database::default();
    let app = db.load(&[folder.path().join("p/app.eo")]).files[0];
    assert!(app.blocking_errors(&db).is_empty());
    assert_eq!(app.project_files(&db).len(), 2);
}

#[test]
fn the_built_in_library_has_no_finding_of_its_own() {
    let (db, mut seen, mut faults) = (Database::default(), std::collections::HashSet::new(), Vec::new());
    for object in Database::library_editions().flat_map(|version| db.library_objects(version)) {
        let file = object.file;
        if (object.path.is_some() || object.is_method) && seen.insert(file.text(&db)) {
            let found = file.diagnostics(&db).iter().filter(|it| it.category != eo_analysis::Category::Lint);
            faults
                .extend(found.map(|found| format!("{}: {}", file.path(&db).display(), found.full_message())));
        }
    }
    assert!(seen.len() > 200 && faults.is_empty(), "{}", faults.join("\n"));
}

#[test_needing("$EO_CORPUS/projects")]
fn real_projects_get_the_version_that_they_pin() {
    for (project, version, stated_in) in [
        ("eo-collections", "0.32.0", "pom.xml"),
        ("eo-hamcrest", "0.32.0", "pom.xml"),
        ("eo3-programs", "0.61.3", "Makefile"),
        ("game-of-life", "0.61.3", "eo/Makefile"),
        ("sandbox", "0.35.0", "pom.xml"),
    ] {
        let folder = corpus("projects").unwrap().join(project);
        let sources = eo_files(&folder);
        for path in [&folder, &sources[0]] {
            let mut db = Database::default();
            let files = db.load(&[path]).files;
            assert_eq!(files.len(), if path.is_dir() { sources.len() } else { 1 });
            for file in files {
                assert_eq!(file.dialect(&db), Dialect::pinned(version.parse().unwrap()), "{project}");
                assert!(
                    matches!(file.version_source(&db), VersionSource::File(it) if it.ends_with(stated_in))
                );
            }
        }
    }
}
