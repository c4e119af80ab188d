//! The folder that a probe of the system runs in, and the shell that starts it there.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub struct World(tempfile::TempDir);

const FILES: [(&str, &str, u32); 9] = [
    ("a.txt", "alpha\n", 0o644),
    ("b.txt", "beta", 0o755),
    ("empty", "", 0o644),
    ("жук.txt", "ёж", 0o644),
    ("fixed", "read only", 0o444),
    ("secret", "hidden", 0),
    ("tree/c.txt", "c", 0o644),
    ("tree/sub/d.txt", "d", 0o644),
    ("locked/e.txt", "e", 0o644),
];
const LINKS: [(&str, &str); 5] = [
    ("link", "a.txt"),
    ("dlink", "tree"),
    ("dangling", "nowhere"),
    ("holder/inner", "../tree"),
    ("loop", "loop"),
];
const INPUT: &str = "first\r\nвторая\n\nlast";

impl World {
    pub fn new() -> World {
        let world = World(tempfile::tempdir().unwrap());
        fs::create_dir(world.root()).unwrap();
        fs::write(world.beside("input"), INPUT).unwrap();
        world
    }

    fn root(&self) -> PathBuf {
        self.beside("world")
    }

    pub fn beside(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Lays the files out anew. The folder itself stays, since a JVM stands in it.
    pub fn reset(&self) {
        let root = self.root();
        self.tree();
        for path in fs::read_dir(&root).unwrap().map(|entry| entry.unwrap().path()) {
            fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path)).unwrap();
        }
        for folder in ["tree/sub", "locked", "holder", "void"] {
            fs::create_dir_all(root.join(folder)).unwrap();
        }
        for (name, text, mode) in FILES {
            fs::write(root.join(name), text).unwrap();
            fs::set_permissions(root.join(name), fs::Permissions::from_mode(mode)).unwrap();
        }
        LINKS.iter().for_each(|(name, target)| symlink(target, root.join(name)).unwrap());
        fs::set_permissions(root.join("locked"), fs::Permissions::from_mode(0o555)).unwrap();
        fs::write(self.beside("output"), "").unwrap();
    }

    /// Runs a program here after a line of shell, with its output in a file, and with no power over permissions.
    pub fn command(&self, shell: Option<&str>) -> Command {
        let is_root = fs::metadata(self.root()).unwrap().uid() == 0;
        let humble = if is_root { "setpriv --bounding-set=-dac_override,-dac_read_search" } else { "" };
        let script =
            format!("umask 022; exec >> ../output; {}\nexec {humble} \"$@\"", shell.unwrap_or_default());
        let mut command = Command::new("sh");
        command.args(["-c", &script, "sh"]).current_dir(self.root()).stdin(Stdio::null());
        command.env("LC_ALL", "C.UTF-8").env("EO_PROBE", "значение").env("EO_EMPTY", "");
        command
    }

    pub fn output(&self) -> Vec<u8> {
        fs::read(self.beside("output")).unwrap()
    }

    /// Each path with its kind, its permissions and its content. Looking unlocks it.
    pub fn tree(&self) -> Vec<String> {
        let mut found = Vec::new();
        list(&self.root(), "", &mut found);
        found.sort();
        found
    }
}

fn list(folder: &Path, prefix: &str, found: &mut Vec<String>) {
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (path, mode) = (entry.path(), entry.metadata().unwrap().mode());
        let name = entry.file_name().into_string().unwrap();
        let is_temporary = name.chars().filter(char::is_ascii_digit).count() > 9 || name.ends_with(".tmp");
        let name = format!("{prefix}{}", if is_temporary { "TEMPORARY" } else { &name });
        if let Ok(target) = fs::read_link(&path) {
            found.push(format!("{name} -> {}", target.display()));
            continue;
        }
        fs::set_permissions(&path, fs::Permissions::from_mode(0o700)).unwrap();
        let content = fs::read(&path).unwrap_or_default();
        let start = String::from_utf8_lossy(&content[..content.len().min(40)]);
        found.push(format!("{name} {mode:o} {} {start:?}", content.len()));
        if path.is_dir() {
            list(&path, &format!("{name}/"), found);
        }
    }
}
