//! Directories, and the atoms through which the official library of 0.39 to 0.61 reaches files.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use eo_syntax::Rule;

use crate::atoms::{Call, Table, each_time, globs};
use crate::host::Effect;
use crate::machine::Outcome;
use crate::system::paths;
use crate::value::Value;

pub(super) const ATOMS: Table = &[
    ("directory.tmpfile.touch", each_time(touch)),
    ("directory.walk", each_time(walk)),
    ("directory.listed", each_time(listed)),
    ("move-file", each_time(|call| moved(call, call.argument(0), call.argument(1)))),
];

pub(super) const OFFICIAL: Table = &[
    ("directory.made.mkdir", each_time(|call| Ok(Value::truth(fs::create_dir_all(path(call, 2)?).is_ok())))),
    ("file.exists", each_time(|call| path(call, 1).map(|path| Value::truth(path.exists())))),
    ("file.is-directory", each_time(|call| path(call, 1).map(|path| Value::truth(path.is_dir())))),
    (
        "file.size",
        each_time(|call| {
            path(call, 1).map(|it| Value::count(it.metadata().map_or(0, |it| it.len() as usize)))
        }),
    ),
    ("file.touched.touch", each_time(|call| act(call, 2, create))),
    ("file.deleted.delete", each_time(|call| act(call, 2, paths::remove))),
    ("file.moved.move", each_time(rename)),
    ("file.open.process-file", each_time(process)),
    ("file.open.file-stream.read.chunk", each_time(read)),
    ("file.open.file-stream.read.read-bytes", each_time(read)),
    ("file.open.file-stream.write.written-bytes", each_time(write)),
];

/// The `path` of the object that lies `levels` above the atom. Asking for it needs the real system.
fn path(call: &mut Call, levels: usize) -> Outcome<PathBuf> {
    let mut owner = call.receiver();
    for _ in 1..levels {
        owner = call.take(owner, "^")?;
    }
    let path = call.take(owner, "path")?;
    let path = call.text(path)?;
    call.system(Effect::Files)?;
    Ok(path.into())
}

fn act(call: &mut Call, levels: usize, work: impl FnOnce(&Path) -> io::Result<()>) -> Outcome {
    let path = path(call, levels)?;
    work(&path).map(|()| Value::True).map_err(|error| refused(call, &path, &error))
}

fn refused(call: &mut Call, path: &Path, error: &io::Error) -> crate::machine::Interrupt {
    let name = call.layout().title().to_owned();
    call.fail(format!("`{name}` failed on '{}': {error}", path.display()))
}

/// Leaves alone whatever is there, a link that leads nowhere too.
fn create(path: &Path) -> io::Result<()> {
    match fs::File::create_new(path) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error),
        _ => Ok(()),
    }
}

fn touch(call: &mut Call) -> Outcome {
    let (directory, stays) = (path(call, 2)?, call.follows(Rule::TemporaryFilesStay));
    let made = call.system(Effect::Files)?.temporary_file(&directory, stays);
    let made = made.map_err(|error| refused(call, &directory, &error))?;
    let path = if stays { directory.join(made.file_name().unwrap_or_default()) } else { made };
    Ok(call.new_text(&*path.to_string_lossy()))
}

fn walk(call: &mut Call) -> Outcome {
    let (glob, root) = (call.text(call.argument(0))?, path(call, 1)?);
    let mut base = String::new();
    if call.follows(Rule::WalkSkipsRoot) {
        let normalized =
            call.take(call.receiver(), "as-path").and_then(|path| call.take(path, "normalized"))?;
        base = Some(call.text(normalized)?).filter(|base| base != ".").unwrap_or_default();
    }
    let mut files = Vec::new();
    for path in globs::walk(call, &root, &glob)? {
        let path = call.new_text(&*Path::new(&base).join(path).to_string_lossy());
        files.push(call.global("file", &[path])?);
    }
    Ok(call.new_tuple(files))
}

fn listed(call: &mut Call) -> Outcome {
    let directory = path(call, 1)?;
    let entries =
        fs::read_dir(&directory).and_then(|entries| entries.map(|it| Ok(it?.file_name())).collect());
    let mut names: Vec<_> = entries.map_err(|error| refused(call, &directory, &error))?;
    names.sort();
    let names: Vec<_> = names.iter().map(|name| call.new_text(&*name.to_string_lossy())).collect();
    Ok(call.new_tuple(names))
}

fn rename(call: &mut Call) -> Outcome {
    let (file, target) = (call.take(call.receiver(), "^")?, call.take(call.receiver(), "target")?);
    call.take(file, "path").and_then(|source| moved(call, source, target))
}

fn moved(call: &mut Call, source: Value, target: Value) -> Outcome {
    let (source, target) = (call.text(source)?, call.text(target)?);
    call.system(Effect::Files)?;
    match paths::move_to(source.as_ref(), target.as_ref()) {
        Ok(()) => Ok(call.new_text(target)),
        Err(error) => Err(call.fail(format!("Can't move the file '{source}' to '{target}': {error}"))),
    }
}

fn process(call: &mut Call) -> Outcome {
    let (scope, stream) = (call.take(call.receiver(), "scope")?, call.take(call.receiver(), "file-stream")?);
    let path = path(call, 2)?;
    call.once(|call| match call.system(Effect::Files)?.open_stream(&path) {
        Ok(()) => Ok(Value::True),
        Err(error) => Err(refused(call, &path, &error)),
    })?;
    call.data_of(|call| call.apply(scope, &[stream]))?;
    call.system(Effect::Files)?.close_stream(&path);
    Ok(Value::True)
}

fn read(call: &mut Call) -> Outcome {
    let (size, path) = (call.number(call.argument(0))? as i32, path(call, 4)?);
    let size = usize::try_from(size).map_err(|_| call.fail("a negative count of bytes cannot be read"))?;
    call.reserve(size)?;
    match call.system(Effect::Files)?.read_stream(&path, size) {
        Ok(bytes) => Ok(call.new_bytes(&bytes)),
        Err(error) => Err(refused(call, &path, &error)),
    }
}

fn write(call: &mut Call) -> Outcome {
    let bytes = call.bytes(call.argument(0))?;
    act(call, 4, |path| OpenOptions::new().append(true).open(path)?.write_all(&bytes))
}
