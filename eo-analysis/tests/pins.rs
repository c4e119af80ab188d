//! The version that a build pins. Each case states its answer, which Maven or make is asked for too.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use eo_analysis::Database;
use eo_syntax::Encoding;
use eo_testing::test_needing;

/// The version of each module itself, and the one that pins are moved to.
const OWN: &str = "0.25.0";
const LATER: &str = "0.60.0";

/// Moves the pins of the projects at these folders, and gives the files that keep theirs.
fn move_pins(folders: &[PathBuf]) -> usize {
    let mut db = Database::default();
    folders.iter().for_each(|folder| fs::write(folder.join("app.eo"), "[] > app\n").unwrap());
    let files = db.load(&folders.iter().map(|folder| folder.join("app.eo")).collect::<Vec<_>>()).files;
    let moved = db.moved_pins(&files, LATER.parse().unwrap());
    for (path, _, new) in moved.files {
        let encoding = eo_syntax::decode_build_file(&fs::read(&path).unwrap_or_default()).1;
        fs::write(path, encoding.encode(&new)).unwrap();
    }
    moved.stuck.len()
}

fn pinned(folder: &Path) -> Option<String> {
    fs::write(folder.join("app.eo"), "[] > app\n").unwrap();
    let mut db = Database::default();
    let file = db.load(&[folder.join("app.eo")]).files[0];
    file.settings(&db).dialect.map(|version| version.to_string())
}

fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "{text}{}", String::from_utf8_lossy(&output.stderr));
    text
}

fn plugin(version: &str) -> String {
    let version = if version.is_empty() { String::new() } else { format!("<version>{version}</version>") };
    format!(
        "<plugins><plugin><groupId>org.eolang</groupId><artifactId>eo-maven-plugin</artifactId>{version}</plugin></plugins>"
    )
}

/// The folder and the body of each POM, and the version in its effective POM.
fn poms() -> Vec<(&'static str, String, Option<&'static str>)> {
    let uses = |version| format!("<build>{}</build>", plugin(version));
    let manages = |managed, own: &str| {
        format!("<build><pluginManagement>{}</pluginManagement>{own}</build>", plugin(managed))
    };
    let sets = |version: &str| format!("<properties><eo>{version}</eo></properties>");
    let parent = |name, path| {
        format!(
            "<parent><groupId>g</groupId><artifactId>{name}</artifactId><version>{OWN}</version>{path}</parent>"
        )
    };
    let profiles = |list: &[(&str, &str)]| {
        let profile = |(id, (activation, version)): (usize, (&str, &str))| {
            format!("<profile><id>p{id}</id><activation>{activation}</activation>{}</profile>", sets(version))
        };
        let list: String = list.iter().copied().enumerate().map(profile).collect();
        format!("<profiles>{list}</profiles>{}{}", sets("0.40.0"), uses("${eo}"))
    };
    let depends = |version: &str| {
        let name = "<groupId>org.slf4j</groupId><artifactId>slf4j-api</artifactId>";
        format!("<dependencies><dependency>{name}<version>{version}</version></dependency></dependencies>")
    };
    let by_default = "<activeByDefault>true</activeByDefault>";
    vec![
        ("managed", manages("0.30.0", &plugin("0.31.0")), Some("0.31.0")),
        ("managed/heir", parent("managed", ""), Some("0.31.0")),
        ("managed/stranger", String::new(), None),
        ("defaulted", manages("0.32.0", &plugin("")), Some("0.32.0")),
        ("base", sets("0.33.0") + &uses("${eo}"), Some("0.33.0")),
        ("base/child", parent("base", "") + &sets("0.34.0"), Some("0.34.0")),
        ("managed/far", parent("base", "<relativePath>../../base</relativePath>"), Some("0.33.0")),
        ("inactive", profiles(&[("<property><name>absent</name></property>", "0.41.0")]), Some("0.40.0")),
        ("default", profiles(&[(by_default, "0.42.0")]), Some("0.42.0")),
        (
            "outvoted",
            profiles(&[("<file><exists>pom.xml</exists></file>", "0.43.0"), (by_default, "0.42.0")]),
            Some("0.43.0"),
        ),
        ("negated", profiles(&[("<property><name>!absent</name></property>", "0.44.0")]), Some("0.44.0")),
        (
            "latin",
            format!("<name>Caf\u{E9}</name><!-- {} -->{}", plugin("0.1.0"), uses(" 0.45.0 ")),
            Some("0.45.0"),
        ),
        (
            "nested",
            uses("0.47.0").replace("<version>", &format!("{}<version>", depends("2.0.9"))),
            Some("0.47.0"),
        ),
        ("remarked", uses("<!-- was 0.1.0 -->0.48.1<!-- ours -->"), Some("0.48.1")),
        ("shared", sets("0.49.0") + &depends("${eo}") + &uses("${eo}"), Some("0.49.0")),
        (
            "chained",
            format!("<properties><a>${{b}}</a><b>0.50.0</b></properties>{}", uses("${a}")),
            Some("0.50.0"),
        ),
        ("composed", sets("51") + &uses("0.${eo}.0"), Some("0.51.0")),
        ("wide", format!("<name>Caf\u{E9}</name>{}", uses("0.52.0")), Some("0.52.0")),
        ("marked", format!("<name>Caf\u{E9}</name>{}", uses("0.53.0")), Some("0.53.0")),
        ("bare", format!("<name>Caf\u{E9}</name>{}", uses("0.54.0")), Some("0.54.0")),
        ("own", uses("${project.version}"), Some(OWN)),
        ("escaped", uses("<![CDATA[0.46]]>&#46;0"), Some("0.46.0")),
    ]
}

fn maven_build() -> tempfile::TempDir {
    let root = tempfile::tempdir().unwrap();
    fs::create_dir(root.path().join(".git")).unwrap();
    let modules: String = poms().iter().map(|(folder, ..)| format!("<module>{folder}</module>")).collect();
    let aggregator = ("", format!("<modules>{modules}</modules><build>{}</build>", plugin("0.29.0")), None);
    for (folder, body, _) in poms().into_iter().chain([aggregator]) {
        let name = folder.rsplit('/').next().filter(|name| !name.is_empty()).unwrap_or("all");
        let (declared, encoding) = match folder {
            "wide" => ("UTF-16", Encoding::Utf16Le),
            "bare" => ("UTF-16BE", Encoding::BareUtf16Be),
            "marked" => ("UTF-8", Encoding::Utf8WithBom),
            _ => ("ISO-8859-1", Encoding::Bytewise),
        };
        let text = format!(
            "<?xml version=\"1.0\" encoding=\"{declared}\"?>\r\n<project><modelVersion>4.0.0</modelVersion><groupId>g</groupId>\
             <artifactId>{name}</artifactId><version>{OWN}</version><packaging>pom</packaging>{body}</project>"
        );
        fs::create_dir_all(root.path().join(folder)).unwrap();
        fs::write(root.path().join(folder).join("pom.xml"), encoding.encode(&text)).unwrap();
    }
    root
}

#[test]
fn a_pom_pins_the_version_of_its_effective_pom() {
    let root = maven_build();
    for (folder, _, version) in poms() {
        assert_eq!(pinned(&root.path().join(folder)).as_deref(), version, "{folder}");
    }
}

fn moved_build() -> tempfile::TempDir {
    let root = maven_build();
    let pinning = poms().into_iter().filter(|(.., version)| version.is_some());
    assert_eq!(move_pins(&pinning.map(|(folder, ..)| root.path().join(folder)).collect::<Vec<_>>()), 0);
    root
}

#[test]
fn a_moved_pom_pins_the_new_version_and_keeps_its_other_bytes() {
    let (before, after) = (maven_build(), moved_build());
    for (folder, _, version) in poms() {
        assert_eq!(pinned(&after.path().join(folder)).as_deref(), version.and(Some(LATER)), "{folder}");
    }
    for folder in ["latin", "wide", "marked", "bare", "remarked", "nested", "chained"] {
        let [old, new] =
            [&before, &after].map(|root| fs::read(root.path().join(folder).join("pom.xml")).unwrap());
        let changed = old.iter().zip(&new).filter(|(old, new)| old != new).count();
        assert!(old.len() == new.len() && changed <= 3, "{folder}");
    }
}

/// For each module, the version of the plugin in its effective POM, and that of slf4j.
fn effective(root: &Path) -> Vec<(Option<String>, String)> {
    let goal = "org.apache.maven.plugins:maven-help-plugin:3.4.0:effective-pom";
    let mut maven = Command::new(if cfg!(windows) { "mvn.cmd" } else { "mvn" });
    let effective = output_of(maven.args(["--batch-mode", goal]).current_dir(root));
    let of_module = |(folder, ..): (&str, _, _)| {
        let title = format!("Effective POM for project 'g:{}:pom:{OWN}'", folder.rsplit('/').next().unwrap());
        let project = effective.rsplit_once(&title).unwrap().1;
        // The profiles come after the build, and the plugins after their management.
        let build = project.split("</project>").next().unwrap().split("<profiles>").next().unwrap();
        let version =
            |artifact: &str| Some(build.rsplit_once(artifact)?.1.split(['<', '>']).nth(4)?.to_owned());
        (version("eo-maven-plugin"), version("slf4j-api").unwrap_or_default())
    };
    poms().into_iter().map(of_module).collect()
}

#[test_needing("mvn")]
fn maven_agrees_before_and_after_a_move() {
    let (before, after) = (effective(maven_build().path()), effective(moved_build().path()));
    for (((folder, _, version), before), after) in poms().into_iter().zip(before).zip(after) {
        assert_eq!(before.0.as_deref(), version, "{folder}");
        assert_eq!((after.0.as_deref(), after.1), (version.and(Some(LATER)), before.1), "{folder}");
    }
}

const MAKEFILES: [(&str, Option<&str>); 10] = [
    ("# eoc --parser 0.30.0\nall:\n\teoc link\n", None),
    ("V = 0.31.0 # not --parser 0.30.0\nall:\n\teoc --parser $(V) link\n", Some("0.31.0")),
    ("export V := 0.32.0\nall:\n\teoc --parser=${V}\n", Some("0.32.0")),
    ("V ?= 0.33.0\nV ?= 0.30.0\nall:\n\teoc \\\n\t  --parser $V\n", Some("0.33.0")),
    ("EOC = eoc --parser $(V)\nV = 0.30.0\nV = 0.34.0\nall:\n\t$(EOC) link\n", Some("0.34.0")),
    ("V = 0.35.0\nEOC := eoc --parser $(V)\nV = 0.30.0\nall:\n\t@$(EOC) link\n", Some("0.35.0")),
    ("override V = 0.36.0\nV = 0.30.0\nF = --batch\nF += --parser $(V)\nall:\n\teoc $(F)\n", Some("0.36.0")),
    ("ifdef ABSENT\nV = 0.30.0\nelse\nV = 0.37.0\nendif\nall:\n\teoc --parser $(V)\n", Some("0.37.0")),
    ("include versions.mk\nall:\n\teoc --parser $(INCLUDED)\n", Some("0.38.0")),
    ("# a comment \\\n  goes on --parser 0.30.0\nall:\n\teoc --parser 0.39.0\n", Some("0.39.0")),
];

fn make_build(makefile: &str) -> tempfile::TempDir {
    let root = tempfile::tempdir().unwrap();
    for (name, text) in [("Makefile", makefile), ("versions.mk", "INCLUDED = 0.38.0\n"), ("eo.toml", "")] {
        fs::write(root.path().join(name), text).unwrap();
    }
    root
}

#[test]
fn a_makefile_pins_the_version_that_its_recipe_passes() {
    for (makefile, version) in MAKEFILES {
        assert_eq!(pinned(make_build(makefile).path()).as_deref(), version, "{makefile}");
    }
}

#[test]
fn a_version_that_a_makefile_computes_is_left_and_overruled() {
    let root = make_build("MINOR = 30\nall:\n\teoc --parser 0.$(MINOR).0\n");
    assert_eq!(move_pins(&[root.path().into()]), 1);
    assert_eq!(pinned(root.path()).as_deref(), Some(LATER));
}

#[test_needing("make")]
fn make_agrees_before_and_after_a_move() {
    let others = "other:\n\teoc --pin 0.31.0 --home-tag 0.30.0 # 0.30.0\n";
    for (makefile, version) in MAKEFILES {
        let root = make_build(&format!("{makefile}{others}"));
        let given = |target: &str, flag: &str| {
            let recipe = output_of(Command::new("make").args(["--dry-run", target]).current_dir(root.path()));
            let mut words = recipe.split([' ', '=', '\n']).filter(|word| !word.is_empty());
            words.find(|word| *word == flag).and_then(|_| words.next()).map(str::to_owned)
        };
        assert_eq!(given("all", "--parser").as_deref(), version, "{makefile}");
        assert_eq!(move_pins(&[root.path().into()]), 0, "{makefile}");
        assert_eq!(given("all", "--parser").as_deref(), version.and(Some(LATER)), "{makefile}");
        let others = ["--pin", "--home-tag", "#"].map(|flag| given("other", flag).unwrap());
        assert_eq!(others, ["0.31.0", LATER, "0.30.0"], "{makefile}");
    }
}
