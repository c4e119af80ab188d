//! The real system: the files and sockets that a run has open.

#[cfg(target_family = "wasm")]
mod no_sockets;
pub(crate) mod paths;

use std::fs::File;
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
    /// Which of the standard streams the program has closed. The process itself keeps them open.
    pub closed: [bool; 3],
    temporary: Vec<tempfile::TempPath>,
    /// Why the last call that failed did so.
    pub error: Option<io::Error>,
}

enum Descriptor {
    File(File),
    Socket(Socket),
}

impl System {
    /// Whether a call only ran out of patience, and should be made again.
    pub fn is_still_waiting(error: &io::Error) -> bool {
        use io::ErrorKind::{Interrupted, TimedOut, WouldBlock};
        matches!(error.kind(), WouldBlock | Interrupted) || cfg!(windows) && error.kind() == TimedOut
    }

    pub fn variable(&self, name: &str) -> Option<String> {
        std::env::var_os(name).map(|value| value.to_string_lossy().into_owned())
    }

    /// A new empty file that only its owner can read. Unless it `stays`, it is removed when the run ends.
    pub fn temporary_file(&mut self, directory: &Path, stays: bool) -> io::Result<PathBuf> {
        let mut builder = tempfile::Builder::new();
        let file = builder
            .prefix("eo")
            .suffix(".tmp")
            .rand_bytes(12)
            .disable_cleanup(stays)
            .tempfile_in(directory)?;
        let path = file.path().to_owned();
        self.temporary.push(file.into_temp_path());
        Ok(path)
    }

    pub fn keep_file(&mut self, file: File) -> i64 {
        self.keep(Descriptor::File(file))
    }

    pub fn open_stream(&mut self, path: &Path) -> io::Result<()> {
        if path.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let descriptor = self.keep_file(File::open(path)?);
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

    pub fn close(&mut self, descriptor: i64) -> io::Result<i64> {
        let was_open = match self.closed.get_mut(descriptor as usize) {
            Some(closed) => !std::mem::replace(closed, true),
            None => self.descriptors.remove(&descriptor).is_some(),
        };
        if was_open { Ok(0) } else { Err(bad_descriptor()) }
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

    /// Gives the count of the bytes that were written, which for a file may be fewer than all.
    pub fn write(&mut self, descriptor: i64, bytes: &[u8]) -> io::Result<i64> {
        match self.descriptors.get_mut(&descriptor).ok_or_else(bad_descriptor)? {
            Descriptor::File(file) => file.write(bytes),
            Descriptor::Socket(socket) => socket.write_all(bytes).map(|()| bytes.len()),
        }
        .map(|count| count as i64)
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

pub(crate) fn bad_descriptor() -> io::Error {
    io::Error::from_raw_os_error(BAD_DESCRIPTOR)
}
