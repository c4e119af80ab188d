//! The files that a command was given, and how to name them to the user.

use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use eo_analysis::{Database, File, Origin, Skip};
use eo_syntax::{Encoding, MAX_FILE_SIZE, Severity};

use crate::{Status, report};

/// How many of the things that a walk left out are named.
const MOST_SKIPPED: usize = 10;

pub struct Inputs {
    pub files: Vec<File>,
    /// [`Status::Unusable`] when something could not be read, which has been reported.
    pub status: Status,
    pub paths: Paths,
}

/// Spells paths as the user did.
pub struct Paths {
    /// The arguments that were absolute.
    given: Vec<PathBuf>,
    current: PathBuf,
}

impl Inputs {
    /// Loads `paths`, or the current folder when there are none. `None` when a wrong `eo.toml` stops the command,
    /// which has been reported.
    pub fn load(db: &mut Database, paths: &[PathBuf]) -> Option<Inputs> {
        Some(Inputs::load_regardless(db, paths))
            .filter(|it| fetch_missing(db, &it.paths) && settings_are_usable(db, &it.paths))
    }

    /// The same for a command that fetches, and reports on the settings, by itself.
    pub fn load_regardless(db: &mut Database, paths: &[PathBuf]) -> Inputs {
        let here = [PathBuf::from(".")];
        let loaded = db.load(if paths.is_empty() { &here[..] } else { paths });
        let paths = Paths::new(paths);
        for (path, error) in &loaded.unreadable {
            report::complain(format_args!("cannot read {}: {error}", paths.show(path)));
        }
        loaded.empty.iter().for_each(|(folder, skipped)| explain_emptiness(folder, skipped, &paths));
        let status = if loaded.unreadable.is_empty() { Status::Fine } else { Status::Unusable };
        Inputs { files: loaded.files, status, paths }
    }
}

/// Fetches the dependencies that the loaded projects lack, or reports why it cannot.
pub fn fetch_missing(db: &mut Database, paths: &Paths) -> bool {
    let fetched = db.fetch_missing(io::stderr().is_terminal(), &mut announce);
    fetched.map_err(|notice| report::show(&report::Finding::of_notice(paths, &notice))).is_ok()
}

/// Tells of a step, on standard error.
pub fn announce(line: &str) {
    _ = writeln!(io::stderr(), "{}", report::printable(line));
}

/// Shows what is wrong with the settings of the loaded projects, and tells whether a command may go on.
pub fn settings_are_usable(db: &Database, paths: &Paths) -> bool {
    let notices = db.notices();
    notices.iter().for_each(|notice| report::show(&report::Finding::of_notice(paths, notice)));
    notices.iter().all(|notice| notice.severity != Severity::Error)
}

fn explain_emptiness(folder: &Path, skipped: &[(PathBuf, Skip)], paths: &Paths) {
    let mut text = format!("there is no .eo file in {}", paths.show(folder));
    text += if skipped.is_empty() { "" } else { ", but for those left out; name one to have it read" };
    for (path, reason) in skipped.iter().take(MOST_SKIPPED) {
        text += &format!("\n{}: {}", paths.show(path), shown_skip(reason, paths));
    }
    if skipped.len() > MOST_SKIPPED {
        text += &format!("\nand {} more", skipped.len() - MOST_SKIPPED);
    }
    report::warn(format_args!("{text}"));
}

/// Why a walk has left something out, with paths as the user spells them.
pub fn shown_skip(reason: &Skip, paths: &Paths) -> String {
    let mut reason = reason.clone();
    if let Skip::Ignored { file, .. } = &mut reason {
        *file = paths.show(file).into();
    }
    reason.to_string()
}

/// Standard input, read as a file of a project.
pub struct Piped {
    pub file: File,
    pub paths: Paths,
    pub bytes: Vec<u8>,
    pub encoding: Encoding,
}

impl Piped {
    /// `None` when the arguments name files. With no `name`, it is a file of the current folder.
    pub fn read(db: &mut Database, arguments: &[PathBuf], name: Option<&Path>) -> io::Result<Option<Piped>> {
        match arguments {
            [only] if only == Path::new("-") => {}
            [] if name.is_some() => {}
            _ if arguments.iter().any(|path| path == Path::new("-")) => {
                return Err(io::Error::other("`-` stands for standard input, and takes no other path"));
            }
            _ if name.is_some() => {
                return Err(io::Error::other("--stdin-filename names standard input; give `-` as the path"));
            }
            _ => return Ok(None),
        }
        let name = name.unwrap_or(Path::new("<stdin>"));
        if name.is_dir() {
            return Err(io::Error::other(format!("{} is a folder; name a file", name.display())));
        }
        let mut bytes = Vec::new();
        io::stdin().take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes)?;
        let (text, encoding) = eo_syntax::decode(&bytes)
            .map_err(|error| io::Error::other(format!("{}:{error}", name.display())))?;
        let (file, paths) = (db.open_document(name, &text), Paths::new(&[name.to_owned()]));
        Ok(Some(Piped { file, paths, bytes, encoding }))
    }
}

impl Paths {
    pub fn new(given: &[PathBuf]) -> Paths {
        let absolute = given.iter().filter(|path| path.is_absolute());
        Paths { given: absolute.cloned().collect(), current: std::env::current_dir().unwrap_or_default() }
    }

    /// In full under an absolute argument, and otherwise from the current folder.
    pub fn show(&self, path: &Path) -> String {
        if !path.is_absolute() || self.given.iter().any(|full| path.starts_with(full)) {
            return path.display().to_string();
        }
        let mut shared = self.current.ancestors().enumerate().filter(|(_, folder)| folder.parent().is_some());
        let relative = shared.find_map(|(ups, folder)| {
            let way = std::iter::repeat_n("..".as_ref(), ups).chain(path.strip_prefix(folder).ok()?);
            Some(way.collect::<PathBuf>())
                .map(|way| if way.as_os_str().is_empty() { ".".into() } else { way })
        });
        relative.as_deref().unwrap_or(path).display().to_string()
    }

    pub fn show_file(&self, db: &Database, file: File) -> String {
        match file.origin(db) {
            Origin::BuiltIn => format!("<library>/{}", file.path(db).display()),
            _ => self.show(file.path(db)),
        }
    }
}
