//! Which files a project has: against git, and through links.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use eo_analysis::{Database, Skip};
use eo_testing::{rounds, test_needing};
use fastrand::Rng;

fn write(root: &Path, files: &[(&str, &str)]) {
    for (name, text) in files {
        fs::create_dir_all(root.join(name).parent().unwrap()).unwrap();
        fs::write(root.join(name), text).unwrap();
    }
}

fn tree(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), files);
    folder
}

fn names(root: &Path, paths: impl IntoIterator<Item = PathBuf>) -> Vec<String> {
    let name = |path: PathBuf| path.strip_prefix(root).unwrap().to_string_lossy().replace('\\', "/");
    let mut names: Vec<String> = paths.into_iter().map(name).collect();
    names.sort();
    names
}

fn loaded(root: &Path, arguments: &[&str]) -> Vec<String> {
    let mut db = Database::default();
    let files = db.load(&arguments.iter().map(|name| root.join(name)).collect::<Vec<_>>()).files;
    names(root, files.iter().map(|file| file.path(&db).to_owned()))
}

#[test_needing("git")]
fn a_walk_finds_what_git_does_not_ignore() {
    const FOLDERS: [&str; 6] = ["", "a/", "a/b/", "a/b/a/", "b/", "B1/a/"];
    const FILES: [&str; 6] = ["a.eo", "b.eo", "x1.eo", "{a,b}.eo", "#c.eo", "d e.eo"];
    const PARTS: [&str; 20] = [
        "a",
        "b",
        "b1",
        "B1",
        "*",
        "**",
        "a.eo",
        "b.eo",
        "*.eo",
        "?.eo",
        "[ab].eo",
        "[!a]*",
        "x[0-9].eo",
        "x[[:digit:]].eo",
        "{a,b}.eo",
        "#c.eo",
        "\\#c.eo",
        "d\\ e.eo",
        "a.eo  ",
        "[a",
    ];
    let outer = tree(&[(".gitignore", "*\n")]);
    let root = outer.path().join("repository");
    FOLDERS
        .iter()
        .for_each(|folder| FILES.iter().for_each(|file| write(&root, &[(&format!("{folder}{file}"), "")])));
    let git = |arguments: &[&str]| {
        let mut command = Command::new("git");
        let output =
            command.args(["-c", "core.excludesFile="]).args(arguments).current_dir(&root).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    git(&["init", "--quiet"]);
    for seed in 0..rounds(150) {
        let mut random = Rng::with_seed(seed);
        git(&["config", "core.ignoreCase", if seed % 5 == 0 { "true" } else { "false" }]);
        let lists = [".gitignore", "a/.gitignore", "a/b/.gitignore", ".git/info/exclude"].map(|name| {
            let lines = (0..random.usize(..4)).map(|_| {
                let parts: Vec<&str> =
                    (0..random.usize(1..3)).map(|_| PARTS[random.usize(..PARTS.len())]).collect();
                let mut maybe = |mark| if random.u8(..4) == 0 { mark } else { "" };
                format!("{}{}{}{}\n", maybe("!"), maybe("/"), parts.join("/"), maybe("/"))
            });
            (name, lines.collect::<String>())
        });
        lists.iter().for_each(|(name, text)| write(&root, &[(name, text)]));
        let listed = git(&["ls-files", "-z", "--others", "--exclude-standard"]);
        let expected =
            names(&root, listed.split('\0').filter(|it| it.ends_with(".eo")).map(|it| root.join(it)));
        assert_eq!(loaded(&root, &[""]), expected, "seed {seed}: {lists:?}");
    }
}

#[test]
fn patterns_stop_at_a_repository_or_else_at_the_project() {
    let folder = tree(&[
        (".gitignore", "*.eo\n"),
        ("plain/eo.toml", ""),
        ("plain/a.eo", ""),
        ("outer/.git/HEAD", ""),
        ("outer/.gitignore", "b.eo\nold/\n"),
        ("outer/src/b.eo", ""),
        ("outer/old/b.eo", ""),
        ("outer/inner/.git", "gitdir: ../.git/modules/inner\n"),
        ("outer/.git/modules/inner/info/exclude", "c.eo\n"),
        ("outer/inner/b.eo", ""),
        ("outer/inner/c.eo", ""),
    ]);
    assert_eq!(loaded(folder.path(), &["plain"]), ["plain/a.eo"]);
    assert_eq!(loaded(folder.path(), &["outer"]), ["outer/inner/b.eo"]);
    assert_eq!(loaded(folder.path(), &["outer/old"]), ["outer/old/b.eo"]);
    let source = folder.path().join("outer").join("src");
    let reason =
        Skip::Ignored { file: folder.path().join("outer").join(".gitignore"), pattern: "b.eo".into() };
    assert_eq!(
        Database::default().load(&[&source]).empty,
        [(source.clone(), vec![(source.join("b.eo"), reason)])]
    );
}

#[test]
fn only_the_output_of_a_build_is_skipped_for_the_name_target() {
    let member = "+package target\n\n[] > a\n";
    let folder = tree(&[
        ("maven/pom.xml", "<project/>"),
        ("maven/src/main/eo/target/a.eo", member),
        ("maven/target/classes/EO-SOURCES/target/a.eo", member),
        ("own/eo.toml", ""),
        ("own/target/deep/a.eo", "+package target.deep\n\n[] > a\n"),
        ("own/tools/target/CACHEDIR.TAG", ""),
        ("own/tools/target/a.eo", member),
    ]);
    assert_eq!(loaded(folder.path(), &[""]), ["maven/src/main/eo/target/a.eo", "own/target/deep/a.eo"]);
}

#[test]
fn changes_matter_wherever_the_project_lies() {
    let folder = tree(&[
        ("eo.toml", ""),
        ("target/CACHEDIR.TAG", ""),
        ("target/shop/pom.xml", "<project/>"),
        ("target/shop/src/a.eo", ""),
        ("target/shop/target/classes/A.class", ""),
    ]);
    let (mut db, root) = (Database::default(), folder.path().join("target").join("shop"));
    db.load(&[&root]);
    fs::rename(root.join("src"), root.join("moved")).unwrap();
    for (name, matters) in [("src", true), ("moved", true), ("target/classes", false), ("notes.txt", false)] {
        assert_eq!(db.is_affected_by(&root.join(name)), matters, "{name}");
    }
    assert!(db.is_affected_by(&folder.path().join("eo.toml")));
    assert!(db.consulted_folders().iter().any(|consulted| consulted == folder.path()));
}

#[test]
fn an_ignored_file_belongs_to_its_project_only_while_it_is_open() {
    let folder = tree(&[
        (".git/HEAD", ""),
        (".gitignore", "old/\n"),
        ("a.eo", ""),
        ("old/b.eo", ""),
        ("old/own/eo.toml", ""),
        ("old/own/c.eo", ""),
    ]);
    let mut db = Database::default();
    db.load(&[folder.path()]);
    for name in ["old/b.eo", "old/own/c.eo", "old/b.eo", "old/own/c.eo"] {
        let file = db.open_document(&folder.path().join(name), "");
        assert!(db.files().len() == 2 && db.files().contains(&file), "{name}");
        db.close_document(file);
        assert_eq!(db.files().len(), 1, "{name}");
    }
}

#[cfg(unix)]
#[test]
fn a_file_is_one_file_by_any_link() {
    let folder = tree(&[("real/eo.toml", ""), ("real/src/a.eo", ""), ("outside/b.eo", "")]);
    let path = |name| folder.path().join(name);
    for (link, target) in
        [("link", "real"), ("real/alias.eo", "real/src/a.eo"), ("real/b.eo", "outside/b.eo")]
    {
        std::os::unix::fs::symlink(path(target), path(link)).unwrap();
    }
    assert_eq!(loaded(folder.path(), &["real", "link", "outside"]), ["real/b.eo", "real/src/a.eo"]);
    assert_eq!(loaded(folder.path(), &["real/alias.eo", "link/src/a.eo"]), ["real/src/a.eo"]);
    let mut db = Database::default();
    let a = db.open_document(&path("link/alias.eo"), "");
    assert_eq!(db.open_document(&path("real/src/a.eo"), ""), a);
    fs::write(path("outside/b.eo"), "# New.").unwrap();
    assert!(db.is_affected_by(&path("outside/b.eo")));
    db.changed_on_disk(&[path("outside/b.eo")]);
    assert_eq!(db.file(&path("link/b.eo")).unwrap().text(&db), "# New.");
    assert_eq!(db.files().len(), 2);
}

#[test]
fn letter_case_tells_files_apart_only_where_the_file_system_does() {
    let folder = tree(&[("Shop/eo.toml", ""), ("Shop/Src/app.eo", "")]);
    let (mut db, other) = (Database::default(), folder.path().join("shop").join("src").join("APP.eo"));
    let file = db.load(&[folder.path().join("Shop")]).files[0];
    assert_eq!(db.open_document(&other, "") == file, other.exists());
}
