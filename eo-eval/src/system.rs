//! The real system: open files and sockets, and all that differs between platforms.

#[cfg(target_family = "wasm")]
mod no_sockets;

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::net::SocketAddrV4;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rustc_hash::FxHashMap;
#[cfg(not(target_family = "wasm"))]
use socket2::Socket;

#[cfg(target_family = "wasm")]
use self::no_sockets::Socket;

/// The name that Java gives to this system.
pub(crate) const NAME: &str = match std::env::consts::OS.as_bytes() {
    b"linux" => "Linux",
    b"macos" => "Mac OS X",
    b"windows" => "Windows",
    _ => std::env::consts::OS,
};

pub(crate) const EOL: &str = if cfg!(windows) { "\r\n" } else { "\n" };

/// How long a socket waits before the machine may check its limits.
const PATIENCE: Duration = Duration::from_millis(50);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(30);
const BAD_DESCRIPTOR: i32 = 9;

/// What one run has opened. All of it is closed, and its temporary files removed, when it is dropped.
#[derive(Default)]
pub(crate) struct System {
    descriptors: FxHashMap<i64, Descriptor>,
    /// The descriptors of the files that are open under their paths.
    streams: FxHashMap<PathBuf, i64>,
    temporary: Vec<tempfile::TempPath>,
    temporary_directory: Option<tempfile::TempDir>,
    /// The code of the last call that failed.
    pub errno: i32,
}

enum Descriptor {
    File(File),
    Socket(Socket),
}

#[derive(Clone, Copy)]
pub(crate) struct OpenFlags {
    read: bool,
    write: bool,
    append: bool,
    create: bool,
    truncate: bool,
    exclusive: bool,
}

impl OpenFlags {
    pub const CREATE: OpenFlags =
        OpenFlags { read: false, write: true, append: false, create: true, truncate: true, exclusive: false };
    pub const READ: OpenFlags =
        OpenFlags { read: true, write: false, create: false, truncate: false, ..Self::CREATE };

    /// The flags of `open`, with the values that `posix` or `win32` declares.
    pub fn decode(flags: i64, windows: bool) -> OpenFlags {
        let bits = match (windows, cfg!(target_os = "macos")) {
            (true, _) => [8, 256, 512, 1024],
            (false, true) => [8, 512, 1024, 2048],
            (false, false) => [1024, 64, 512, 128],
        };
        let [append, create, truncate, exclusive] = bits.map(|bit| flags & bit != 0);
        OpenFlags { read: flags & 3 != 1, write: flags & 3 != 0, append, create, truncate, exclusive }
    }
}

impl System {
    pub const INVALID_ARGUMENT: i32 = 22;

    /// Whether a call only ran out of patience, and should be made again.
    pub fn is_still_waiting(error: &io::Error) -> bool {
        use io::ErrorKind::{Interrupted, TimedOut, WouldBlock};
        matches!(error.kind(), WouldBlock | Interrupted) || cfg!(windows) && error.kind() == TimedOut
    }

    pub fn variable(&self, name: &str) -> Option<String> {
        std::env::var_os(name).map(|value| value.to_string_lossy().into_owned())
    }

    /// The same one for the whole run.
    pub fn temporary_directory(&mut self) -> io::Result<PathBuf> {
        let directory =
            self.temporary_directory.take().map_or_else(|| tempfile::TempDir::with_prefix("eo"), Ok)?;
        Ok(self.temporary_directory.insert(directory).path().to_owned())
    }

    pub fn temporary_file(&mut self, directory: &Path) -> io::Result<PathBuf> {
        let file =
            tempfile::Builder::new().prefix("eo").suffix(".tmp").rand_bytes(12).tempfile_in(directory)?;
        let path = file.path().to_owned();
        self.temporary.push(file.into_temp_path());
        Ok(path)
    }

    pub fn open(&mut self, path: &Path, flags: OpenFlags, mode: u32) -> io::Result<i64> {
        if flags.create && !flags.write {
            // Rust creates a file only for writing.
            self.open(path, OpenFlags { write: true, ..flags }, mode).and_then(|made| self.close(made))?;
            return self.open(path, OpenFlags::READ, mode);
        }
        let mut options = OpenOptions::new();
        options.create_new(flags.create && flags.exclusive);
        options.read(flags.read).write(flags.write).append(flags.append).create(flags.create);
        options.truncate(flags.truncate && !flags.append);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
        #[cfg(not(unix))]
        let _ = mode;
        Ok(self.keep(Descriptor::File(options.open(path)?)))
    }

    pub fn open_stream(&mut self, path: &Path, flags: OpenFlags) -> io::Result<()> {
        let descriptor = self.open(path, flags, 0)?;
        self.close_stream(path);
        self.streams.insert(path.into(), descriptor);
        Ok(())
    }

    pub fn read_stream(&mut self, path: &Path, size: usize) -> io::Result<Vec<u8>> {
        self.read(*self.streams.get(path).ok_or_else(bad_descriptor)?, size)
    }

    pub fn close_stream(&mut self, path: &Path) {
        self.streams.remove(path).and_then(|descriptor| self.descriptors.remove(&descriptor));
    }

    /// Makes a symbolic link to `target`.
    pub fn link(&self, target: &Path, link: &Path) -> io::Result<i64> {
        #[cfg(unix)]
        return std::os::unix::fs::symlink(target, link).map(|()| 0);
        #[cfg(not(unix))]
        Err(io::Error::other(format!("{} cannot be linked to {} here", link.display(), target.display())))
    }

    pub fn close(&mut self, descriptor: i64) -> io::Result<i64> {
        self.descriptors.remove(&descriptor).map(|_| 0).ok_or_else(bad_descriptor)
    }

    /// Whether the owner has the rights in `wanted`: 4 to read, 2 to write, 1 to execute.
    pub fn access(&self, path: &Path, wanted: u32) -> io::Result<i64> {
        let (mode, _) = self.status(path, true)?;
        if mode >> 6 & wanted == wanted { Ok(0) } else { Err(io::ErrorKind::PermissionDenied.into()) }
    }

    /// The mode, as POSIX has it, and the size; with `follows`, of what a link leads to.
    pub fn status(&self, path: &Path, follows: bool) -> io::Result<(u32, u64)> {
        let metadata = if follows { fs::metadata(path) } else { fs::symlink_metadata(path) }?;
        #[cfg(unix)]
        let mode = std::os::unix::fs::MetadataExt::mode(&metadata) & 0xFFFF;
        #[cfg(not(unix))]
        let mode = if metadata.is_symlink() {
            0o120_000
        } else if metadata.is_dir() {
            0o40_000
        } else {
            0o100_000
        } | if metadata.permissions().readonly() { 0o555 } else { 0o777 };
        Ok((mode, metadata.len()))
    }

    pub fn read(&mut self, descriptor: i64, size: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; size];
        let count = match self.descriptors.get_mut(&descriptor).ok_or_else(bad_descriptor)? {
            Descriptor::File(file) => file.read(&mut bytes)?,
            Descriptor::Socket(socket) => socket.read(&mut bytes)?,
        };
        bytes.truncate(count);
        Ok(bytes)
    }

    pub fn write(&mut self, descriptor: i64, bytes: &[u8]) -> io::Result<i64> {
        match self.descriptors.get_mut(&descriptor).ok_or_else(bad_descriptor)? {
            Descriptor::File(file) => file.write_all(bytes),
            Descriptor::Socket(socket) => socket.write_all(bytes),
        }
        .map(|()| bytes.len() as i64)
    }

    pub fn socket(&mut self, family: i32, kind: i32, protocol: i32) -> io::Result<i64> {
        self.keep_socket(Socket::new(family.into(), kind.into(), Some(protocol.into()))?)
    }

    pub fn connect(&mut self, socket: i64, address: SocketAddrV4) -> io::Result<i64> {
        self.socket_at(socket)?.connect_timeout(&address.into(), CONNECT_TIMEOUT).map(|()| 0)
    }

    pub fn bind(&mut self, socket: i64, address: SocketAddrV4) -> io::Result<i64> {
        self.socket_at(socket)?.bind(&address.into()).map(|()| 0)
    }

    pub fn listen(&mut self, socket: i64, backlog: i32) -> io::Result<i64> {
        self.socket_at(socket)?.listen(backlog).map(|()| 0)
    }

    pub fn accept(&mut self, socket: i64) -> io::Result<i64> {
        let (client, _) = self.socket_at(socket)?.accept()?;
        self.keep_socket(client)
    }

    fn socket_at(&self, descriptor: i64) -> io::Result<&Socket> {
        match self.descriptors.get(&descriptor) {
            Some(Descriptor::Socket(socket)) => Ok(socket),
            _ => Err(bad_descriptor()),
        }
    }

    fn keep_socket(&mut self, socket: Socket) -> io::Result<i64> {
        socket.set_read_timeout(Some(PATIENCE))?;
        Ok(self.keep(Descriptor::Socket(socket)))
    }

    /// Gives out the lowest number that is free, after those of the standard streams.
    fn keep(&mut self, descriptor: Descriptor) -> i64 {
        let number = (3..i64::MAX).find(|number| !self.descriptors.contains_key(number)).unwrap_or_default();
        self.descriptors.insert(number, descriptor);
        number
    }
}

fn bad_descriptor() -> io::Error {
    io::Error::from_raw_os_error(BAD_DESCRIPTOR)
}
