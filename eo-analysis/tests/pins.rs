//! The version that a build pins. Each case states its answer, which Maven or make is asked for too.

use std::fs;
use std::path::Path;
use std::process::Command;

use eo_analysis::Database;
use eo_testing::test_needing;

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
            "<parent><groupId>g</groupId><artifactId>{name}</artifactId><version>1</version>{path}</parent>"
        )
    };
    let profiles = |list: &[(&str, &str)]| {
        let profile = |(id, (activation, version)): (usize, (&str, &str))| {
            format!("<profile><id>p{id}</id><activation>{activation}</activation>{}</profile>", sets(version))
        };
        let list: String = list.iter().copied().enumerate().map(profile).collect();
        format!("<profiles>{list}</profiles>{}{}", sets("0.40.0"), uses("${eo}"))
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
        let text = format!(
            "<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?><project><modelVersion>4.0.0</modelVersion><groupId>g</groupId>\
             <artifactId>{name}</artifactId><version>1</version><packaging>pom</packaging>{body}</project>"
        );
        fs::create_dir_all(root.path().join(folder)).unwrap();
        fs::write(
            root.path().join(folder).join("pom.xml"),
            text.chars().map(|it| it as u8).collect::<Vec<u8>>(),
        )
        .unwrap();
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

#[test_needing("mvn")]
fn maven_agrees() {
    let root = maven_build();
    let goal = "org.apache.maven.plugins:maven-help-plugin:3.4.0:effective-pom";
    let mut maven = Command::new(if cfg!(windows) { "mvn.cmd" } else { "mvn" });
    let effective = output_of(maven.args(["--batch-mode", goal]).current_dir(root.path()));
    let after = |text: &'_ str, mark: &str| text.rsplit_once(mark).map(|(_, rest)| rest.to_owned());
    for (folder, _, version) in poms() {
        let title = format!("Effective POM for project 'g:{}:pom:1'", folder.rsplit('/').next().unwrap());
        let project = after(&effective, &title).unwrap();
        // The profiles come after the build, and the plugins after their management.
        let build = project.split("</project>").next().unwrap().split("<profiles>").next().unwrap();
        let found =
            after(build, "eo-maven-plugin").map(|rest| rest.split(['<', '>']).nth(4).unwrap().to_owned());
        assert_eq!(found.as_deref(), version, "{folder}");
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

#[test_needing("make")]
fn make_agrees() {
    for (makefile, version) in MAKEFILES {
        let recipe =
            output_of(Command::new("make").arg("--dry-run").current_dir(make_build(makefile).path()));
        let mut words = recipe.split([' ', '=', '\n']).filter(|word| !word.is_empty());
        assert_eq!(words.find(|word| *word == "--parser").and_then(|_| words.next()), version, "{makefile}");
    }
}
