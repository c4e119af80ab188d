//! The atoms of `fs`. All that touch the disk go through [`on_disk`], which a sandbox refuses.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf};

use eo_syntax::Rule;

use crate::atoms::{Call, Table, each_time, globs};
use crate::host::Effect;
use crate::machine::Outcome;
use crate::system::paths;
use crate::value::Value;

pub(super) const ATOMS: Table = &[
    ("fs.base-name", each_time(|call| part(call, |path| divided(path).1))),
    ("fs.dir-name", each_time(|call| part(call, |path| divided(path).0))),
    ("fs.ext-name", each_time(|call| part(call, extension))),
    ("fs.file.resolve.joined-paths", each_time(joined)),
    ("fs.file.is-dir", each_time(|call| on_own(call, "look at", |path| Ok(path.is_dir())).map(Value::truth))),
    ("fs.file.exists", each_time(|call| on_own(call, "look at", |path| Ok(path.exists())).map(Value::truth))),
    ("fs.file.touch", each_time(|call| on_own(call, "touch", touch).map(Value::truth))),
    ("fs.file.rm", each_time(remove)),
    ("fs.file.size", each_time(|call| on_own(call, "measure", size).map(Value::Int))),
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

fn part(call: &mut Call, take: fn(&str) -> String) -> Outcome {
    let path = call.text(call.argument(0))?;
    Ok(call.new_text(take(&path)))
}

/// What stands before the last separator, and what after. A run of `/`, `\` and `:` is one separator.
fn divided(path: &str) -> (String, String) {
    let parts: Vec<&str> = path.split(['/', '\\', ':']).collect();
    let folders =
        parts[..parts.len() - 1].iter().enumerate().filter(|&(at, part)| at == 0 || !part.is_empty());
    let folders: Vec<&str> = folders.map(|(_, &part)| part).collect();
    (folders.join(MAIN_SEPARATOR_STR), parts[parts.len() - 1].into())
}

fn extension(path: &str) -> String {
    let name = path.rsplit(MAIN_SEPARATOR_STR).next().unwrap_or_default();
    name.find('.').filter(|&dot| dot > 0).map_or("", |dot| &name[dot..]).into()
}

fn joined(call: &mut Call) -> Outcome {
    let (base, segment) = (call.text(call.argument(0))?, call.text(call.argument(1))?);
    Ok(new_path(call, &Path::new(&base).join(segment)))
}

fn touch(path: PathBuf) -> io::Result<bool> {
    let file = if path.exists() { File::open(path) } else { Ok(File::create(path)?) };
    Ok(file.and_then(|file| file.set_modified(std::time::SystemTime::now())).is_ok() || cfg!(windows))
}

fn size(path: PathBuf) -> io::Result<i64> {
    Ok(fs::metadata(path).map_or(0, |found| found.len() as i64))
}

fn remove(call: &mut Call) -> Outcome {
    let work: fn(PathBuf) -> io::Result<bool> = match call.follows(Rule::RemovalFails) {
        true => |path| paths::remove(&path).map(|()| true),
        false => |path| Ok(paths::remove(&path).is_ok()),
    };
    on_own(call, "remove", work).map(Value::truth)
}

fn make_directory(path: PathBuf) -> io::Result<bool> {
    Ok(!path.exists() && fs::create_dir_all(path).is_ok())
}

fn remove_all(path: PathBuf) -> io::Result<bool> {
    let path = paths::absolute(&path)?;
    if fs::symlink_metadata(&path)?.is_dir() { fs::remove_dir_all(path) } else { paths::remove(&path) }
        .map(|()| true)
}

fn moved(call: &mut Call) -> Outcome {
    let (source, target) = (call.text(call.argument(0))?, call.text(call.argument(1))?);
    on_disk(call, "move", &source, |source| paths::move_to(&source, target.as_ref()))?;
    Ok(call.new_text(target))
}

/// No mode empties the file: `a` adds to its end, any other writes over it, and `+` needs it to be there.
fn stored(call: &mut Call) -> Outcome {
    let (path, mode) = (call.text(call.argument(0))?, call.text(call.argument(1))?);
    let (position, bytes) = (call.natural(call.argument(2))?, call.bytes(call.argument(3))?);
    on_disk(call, "write", &path, |path| {
        let mut file = OpenOptions::new()
            .create(!mode.contains('+'))
            .write(true)
            .append(mode.contains('a'))
            .open(path)?;
        // A pipe or a terminal has no position.
        _ = file.seek(SeekFrom::Start(position as u64));
        file.write_all(&bytes)
    })?;
    Ok(Value::Int((position + bytes.len()) as i64))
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
    let paths = globs::walk(call, root.as_ref(), &glob)?;
    let paths: Vec<Value> = paths.iter().map(|path| new_path(call, path)).collect();
    Ok(call.new_tuple(paths))
}

fn temporary_file(call: &mut Call) -> Outcome {
    let directory = call.text(call.argument(0))?;
    match call.system(Effect::Files)?.temporary_file(directory.as_ref(), false) {
        Ok(path) => Ok(new_path(call, &path)),
        Err(error) => Err(call.fail(format!("cannot make a file in '{directory}': {error}"))),
    }
}

fn temporary_directory(call: &mut Call) -> Outcome {
    call.system(Effect::Files)?;
    Ok(new_path(call, &std::env::temp_dir()))
}
