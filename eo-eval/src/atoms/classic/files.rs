//! The atoms of `fs`. All that touch the disk go through [`on_disk`], which a sandbox refuses.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::atoms::{Call, Table, each_time, pattern};
use crate::host::Effect;
use crate::machine::Outcome;
use crate::value::Value;

pub(super) const ATOMS: Table = &[
    ("fs.base-name", each_time(|call| part(call, |path| path.file_name()?.to_str()))),
    ("fs.dir-name", each_time(|call| part(call, |path| path.parent()?.to_str()))),
    ("fs.ext-name", each_time(|call| part(call, extension))),
    ("fs.file.resolve.joined-paths", each_time(joined)),
    ("fs.file.is-dir", each_time(|call| on_own(call, "look at", |path| Ok(path.is_dir())).map(Value::truth))),
    ("fs.file.exists", each_time(|call| on_own(call, "look at", |path| Ok(path.exists())).map(Value::truth))),
    ("fs.file.touch", each_time(|call| on_own(call, "touch", touch).map(Value::truth))),
    ("fs.file.rm", each_time(|call| on_own(call, "remove", |path| Ok(remove(&path))).map(Value::truth))),
    (
        "fs.file.size",
        each_time(|call| on_own(call, "measure", fs::metadata).map(|it| Value::Int(it.len() as i64))),
    ),
    ("fs.file.mv.moved", each_time(moved)),
    ("fs.file.as-output.stored", each_time(stored)),
    ("fs.file.as-input.loaded", each_time(loaded)),
    ("fs.dir.mkdir", each_time(|call| on_own(call, "create", make_directory).map(Value::truth))),
    ("fs.dir.rm-rf", each_time(|call| on_own(call, "remove", remove_all).map(Value::truth))),
    ("fs.dir.walk.matching-paths", each_time(walk)),
    ("fs.dir.tmpfile.created-in", each_time(temporary_file)),
    ("fs.tmpdir.temporary-path", each_time(temporary_directory)),
];

fn on_disk<T>(
    call: &mut Call,
    verb: &str,
    path: &str,
    work: impl FnOnce(PathBuf) -> io::Result<T>,
) -> Outcome<T> {
    call.system(Effect::Files)?;
    work(path.into()).map_err(|error| call.fail(format!("cannot {verb} '{path}': {error}")))
}

/// A `file` or a `dir` decorates its path.
fn on_own<T>(call: &mut Call, verb: &str, work: fn(PathBuf) -> io::Result<T>) -> Outcome<T> {
    let path = call.text(call.home())?;
    on_disk(call, verb, &path, work)
}

fn new_path(call: &mut Call, path: &Path) -> Value {
    call.new_text(&*path.to_string_lossy())
}

fn part(call: &mut Call, take: fn(&Path) -> Option<&str>) -> Outcome {
    let path = call.text(call.argument(0))?;
    Ok(call.new_text(take(Path::new(&path)).unwrap_or_default()))
}

fn extension(path: &Path) -> Option<&str> {
    let name = path.file_name()?.to_str()?;
    Some(&name[name.find('.')?..])
}

fn joined(call: &mut Call) -> Outcome {
    let (base, segment) = (call.text(call.argument(0))?, call.text(call.argument(1))?);
    Ok(new_path(call, &Path::new(&base).join(segment)))
}

fn touch(path: PathBuf) -> io::Result<bool> {
    let file = if path.exists() { File::open(path)? } else { File::create_new(path)? };
    _ = file.set_modified(std::time::SystemTime::now());
    Ok(true)
}

fn remove(path: &Path) -> bool {
    fs::remove_file(path).or_else(|_| fs::remove_dir(path)).is_ok()
}

fn make_directory(path: PathBuf) -> io::Result<bool> {
    if path.exists() { Ok(!path.is_dir()) } else { fs::create_dir_all(path).map(|()| true) }
}

fn remove_all(path: PathBuf) -> io::Result<bool> {
    match fs::symlink_metadata(&path) {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path)?,
        Ok(_) => fs::remove_file(path)?,
        Err(_) => {}
    }
    Ok(true)
}

fn moved(call: &mut Call) -> Outcome {
    let (source, target) = (call.text(call.argument(0))?, call.text(call.argument(1))?);
    on_disk(call, "move", &source, |source| fs::rename(source, &target))?;
    Ok(call.new_text(target))
}

fn stored(call: &mut Call) -> Outcome {
    let (path, mode, bytes) =
        (call.text(call.argument(0))?, call.text(call.argument(1))?, call.bytes(call.argument(2))?);
    let appends = mode.contains('a');
    on_disk(call, "write", &path, |path| {
        OpenOptions::new()
            .create(true)
            .write(true)
            .append(appends)
            .truncate(!appends)
            .open(path)?
            .write_all(&bytes)
    })?;
    Ok(Value::True)
}

fn loaded(call: &mut Call) -> Outcome {
    let (path, position, limit) =
        (call.text(call.argument(0))?, call.natural(call.argument(1))?, call.natural(call.argument(2))?);
    let (mut bytes, limit) = (Vec::new(), limit.min(call.machine.limits.memory / 4));
    on_disk(call, "read", &path, |path| {
        let mut file = File::open(path)?;
        file.seek(SeekFrom::Start(position as u64))?;
        file.take(limit as u64).read_to_end(&mut bytes)
    })?;
    Ok(call.new_bytes(&bytes))
}

fn walk(call: &mut Call) -> Outcome {
    let (root, glob) = (call.text(call.argument(0))?, call.text(call.argument(1))?);
    let paths = on_disk(call, "walk", &root, |root| pattern::walk(&root, &glob).map_err(io::Error::other))?;
    let paths: Vec<Value> = paths.iter().map(|path| new_path(call, path)).collect();
    Ok(call.new_tuple(paths))
}

fn temporary_file(call: &mut Call) -> Outcome {
    let directory = call.text(call.argument(0))?;
    let (_, path) = on_disk(call, "make a file in", &directory, |directory| {
        Ok(tempfile::Builder::new().prefix("eo").suffix(".tmp").tempfile_in(directory)?.keep()?)
    })?;
    Ok(new_path(call, &path))
}

fn temporary_directory(call: &mut Call) -> Outcome {
    match call.system(Effect::Files)?.temporary_directory() {
        Ok(path) => Ok(new_path(call, &path)),
        Err(error) => Err(call.fail(format!("cannot make a temporary directory: {error}"))),
    }
}
