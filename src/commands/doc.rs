//! `eo doc`

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use eo_analysis::Database;
use eo_syntax::Version;

use crate::inputs::{Inputs, Paths};
use crate::{Common, Status, report};

#[derive(Args)]
pub struct Arguments {
    /// Files and folders [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The folder to write the site into
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Document only the built-in library, of the version that --dialect names [default: the newest]
    #[arg(long, conflicts_with = "paths")]
    library: bool,
}

pub fn run(arguments: &Arguments, common: &Common) -> io::Result<Status> {
    let mut db = Database::new(common.overrides());
    let inputs = match arguments.library {
        true => Some(Inputs { files: Vec::new(), status: Status::Fine, paths: Paths::new(&[]) }),
        false => Inputs::load(&mut db, &arguments.paths),
    };
    let Some(Inputs { files, status, paths }) = inputs else { return Ok(Status::Unusable) };
    if status == Status::Unusable && files.is_empty() {
        return Ok(status);
    }
    for &file in files.iter().filter(|file| file.undecodable(&db).is_some() || file.parse(&db).has_errors()) {
        report::warn(format_args!(
            "{} has errors, so its page may lack something; see `eo check`",
            paths.show_file(&db, file)
        ));
    }
    let version = files
        .iter()
        .map(|file| file.dialect(&db).version)
        .max()
        .or(common.dialect)
        .unwrap_or(Version::LATEST);
    let folder = files.first().and_then(|file| file.project_root(&db).file_name());
    let title = folder.map_or("EO's library".into(), |name| name.to_string_lossy());
    let mut files = files;
    let users: BTreeMap<_, _> = files.iter().map(|&file| (file.project_root(&db), file)).collect();
    let mut seen: BTreeSet<&Path> = files.iter().map(|file| file.path(&db)).collect();
    files.extend(
        users.values().flat_map(|it| it.dependency_files(&db)).filter(|it| seen.insert(it.path(&db))),
    );
    let pages = eo_doc::site(&db, &title, &files, version);
    write(&arguments.out, &pages).map_err(|error| {
        io::Error::other(format!("cannot write into {}: {error}", arguments.out.display()))
    })?;
    _ = writeln!(
        io::stderr(),
        "Documented {}; open {}",
        report::count(pages.keys().filter(|it| it.starts_with("objects/")).count(), "object"),
        arguments.out.join("index.html").display()
    );
    Ok(status)
}

/// Pages of an earlier run are replaced or removed, and no other file is.
fn write(out: &Path, pages: &BTreeMap<String, String>) -> io::Result<()> {
    let is_ours = |path: &Path| {
        fs::read_to_string(path).is_ok_and(|text| text.is_empty() || text.contains(eo_doc::MARK))
    };
    // A script or a style sheet has no mark, so it is ours if the site around it is.
    let marked = |name: &str| out.join(if name.ends_with(".html") { name } else { "index.html" });
    let is_foreign = |name: &&String| out.join(name).exists() && !is_ours(&marked(name));
    if let Some(name) = pages.keys().find(is_foreign) {
        return Err(io::Error::other(format!("its {name} is not of `eo doc`; name another folder")));
    }
    for folder in ["objects", "source"] {
        fs::create_dir_all(out.join(folder))?;
        for entry in fs::read_dir(out.join(folder))? {
            let (path, name) =
                entry.map(|it| (it.path(), format!("{folder}/{}", it.file_name().display())))?;
            if name.ends_with(".html") && !pages.contains_key(&name) && is_ours(&path) {
                fs::remove_file(path)?;
            }
        }
    }
    // The index is first, so that a run that is cut short leaves nothing that the next takes for foreign.
    let index = pages.get_key_value("index.html");
    index.into_iter().chain(pages).try_for_each(|(name, text)| fs::write(out.join(name), text))
}
