//! What stands for `socket2` in WebAssembly, where no socket can be made.

use std::io;
use std::net::{SocketAddr, TcpStream};
use std::ops::{Deref, DerefMut};
use std::time::Duration;

/// It has no values, so of its functions only `new` can be called.
pub(super) enum Socket {}

impl Socket {
    pub fn new(_family: i64, _kind: i64, _protocol: Option<i64>) -> io::Result<Socket> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn connect_timeout(&self, _: &SocketAddr, _: Duration) -> io::Result<()> {
        match *self {}
    }

    pub fn bind(&self, _: &SocketAddr) -> io::Result<()> {
        match *self {}
    }

    pub fn listen(&self, _: i32) -> io::Result<()> {
        match *self {}
    }

    pub fn accept(&self) -> io::Result<(Socket, SocketAddr)> {
        match *self {}
    }
}

impl Deref for Socket {
    type Target = TcpStream;

    fn deref(&self) -> &TcpStream {
        match *self {}
    }
}

impl DerefMut for Socket {
    fn deref_mut(&mut self) -> &mut TcpStream {
        match *self {}
    }
}
