//! `posix` and `win32`: calls to the system by name.

mod windows;

use std::net::SocketAddrV4;
use std::path::PathBuf;
use std::time::{Duration, UNIX_EPOCH};
use std::{fs, io};

use eo_syntax::Rule;

use crate::atoms::{Call, Table, each_time};
use crate::host::Effect::{self, Environment, Files, Network, Processes};
use crate::host::Stream;
use crate::machine::{Interrupt, Outcome};
use crate::system::{System, bad_descriptor, paths};
use crate::value::{Span, Value};

pub(super) const ATOMS: Table = &[
    ("syscall.@", each_time(|call| dispatch(call, |call| call.on_posix(&call.name.clone())))),
    ("posix.@", each_time(|call| dispatch(call, |call| call.of_program()))),
    ("win32.@", each_time(win32)),
];

const INVALID_ARGUMENT: i32 = 22;

/// The `code` and the `output` of a call.
type Answer = Outcome<(Value, Value)>;

fn win32(call: &mut Call) -> Outcome {
    if !cfg!(windows) {
        return Err(call.fail("`win32` calls work only on Windows"));
    }
    dispatch(call, |call| call.on_windows())
}

/// One call, with its arguments still lazy.
struct Syscall<'a, 'b> {
    call: &'a mut Call<'b>,
    name: String,
    arguments: Span,
}

fn dispatch(call: &mut Call, make: fn(&mut Syscall) -> Answer) -> Outcome {
    let (name, arguments) = (call.take(call.receiver(), "name")?, call.take(call.receiver(), "args")?);
    let (name, arguments) = (call.text(name)?, call.tuple(arguments)?);
    let result = call.take(call.receiver(), "return")?;
    let (code, output) = make(&mut Syscall { call, name, arguments })?;
    call.apply(result, &[code, output])
}

impl Syscall<'_, '_> {
    /// A program has only the calls of its version. The built-in library has them all.
    fn of_program(&mut self) -> Answer {
        let name = self.name.clone();
        let exists = match &*name {
            "open" | "creat" | "access" | "stat" | "mkdir" | "rmdir" | "unlink" | "rename" => {
                self.call.follows(Rule::FileCalls)
            }
            "lstat" | "symlink" => self.call.follows(Rule::LinkCalls),
            _ => true,
        };
        if exists { self.on_posix(&name) } else { Err(self.unknown()) }
    }

    fn on_posix(&mut self, name: &str) -> Answer {
        match name {
            "read" | "recv" => self.int(0).and_then(|descriptor| self.read(descriptor)),
            "write" | "send" => self.int(0).and_then(|descriptor| self.write(descriptor)),
            "open" => {
                let (path, flags, mode) = (self.path(0)?, self.int(1)?, self.int(2)?);
                self.status(Files, |system| Ok(system.keep_file(paths::open(&path, flags, mode)?)))
            }
            "creat" => {
                let flags = self.call.global("syscall", &[]).and_then(|own| self.call.take(own, "fresh"))?;
                let (path, flags, mode) = (self.path(0)?, self.call.int(flags)?, self.int(1)?);
                self.status(Files, |system| Ok(system.keep_file(paths::open(&path, flags, mode)?)))
            }
            "close" => {
                self.int(0).and_then(|descriptor| self.status(Files, |system| system.close(descriptor)))
            }
            "access" => {
                let (path, wanted) = (self.path(0)?, self.int(1)?);
                self.done(|| paths::access(&path, wanted))
            }
            "stat" | "lstat" => {
                let record =
                    self.call.global("syscall", &[]).and_then(|own| self.call.take(own, "status"))?;
                self.stat(record, name == "stat")
            }
            "mkdir" => {
                let (path, mode) = (self.path(0)?, self.int(1)?);
                self.done(|| paths::make_directory(&path, mode))
            }
            "rmdir" => self.path(0).and_then(|path| self.done(|| fs::remove_dir(path))),
            "unlink" => self.path(0).and_then(|path| self.done(|| fs::remove_file(path))),
            "rename" | "symlink" => {
                let (from, to) = (self.path(0)?, self.path(1)?);
                self.done(
                    || if name == "rename" { paths::rename(&from, &to) } else { paths::link(&from, &to) },
                )
            }
            "getenv" => {
                let name = self.text(0)?;
                let value = self.call.system(Environment)?.variable(&name);
                Ok((Value::truth(value.is_some()), self.call.new_text(value.unwrap_or_default())))
            }
            "getpid" => self.status(Processes, |_| Ok(std::process::id().into())),
            "gettimeofday" => {
                let (record, now) = (self.call.take(self.call.receiver(), "timeval")?, self.now());
                Ok((Value::count(0), self.record(record, &[now.as_secs(), now.subsec_micros().into()])?))
            }
            "inet_addr" => {
                let address =
                    internet_address(&self.text(0)?).map_or(-1, |it| i32::from_le_bytes(it.to_be_bytes()));
                Ok((Value::number(address.into()), self.call.new_text("")))
            }
            "socket" => {
                let (family, kind, protocol) = (self.int(0)?, self.int(1)?, self.int(2)?);
                self.status(Network, |system| system.socket(family as i32, kind as i32, protocol as i32))
            }
            "connect" => {
                let (socket, address) = (self.int(0)?, self.address(1)?);
                self.status(Network, |system| system.connect(socket, address))
            }
            "bind" => {
                let (socket, address) = (self.int(0)?, self.address(1)?);
                self.status(Network, |system| system.bind(socket, address))
            }
            "listen" => {
                let (socket, backlog) = (self.int(0)?, self.int(1)?);
                self.status(Network, |system| system.listen(socket, backlog as i32))
            }
            "accept" => self.int(0).and_then(|socket| self.status(Network, |system| system.accept(socket))),
            "errno" => self.status(Files, |system| {
                Ok(system.error.as_ref().map_or(0, |it| it.raw_os_error().unwrap_or(INVALID_ARGUMENT)).into())
            }),
            "strerror" => {
                let reason = reason(&io::Error::from_raw_os_error(self.int(0)? as i32));
                Ok((self.call.new_text(reason), self.call.new_text("")))
            }
            _ => Err(self.unknown()),
        }
    }

    fn unknown(&mut self) -> Interrupt {
        self.call.fail(format!("this version of EO has no system call named `{}`", self.name))
    }

    fn argument(&mut self, index: usize) -> Outcome {
        if index >= self.arguments.len() {
            return Err(self.call.fail(format!("the system call `{}` needs more arguments", self.name)));
        }
        Ok(self.call.element(self.arguments, index))
    }

    fn int(&mut self, index: usize) -> Outcome<i64> {
        self.argument(index).and_then(|argument| Ok(self.call.number(argument)? as i64))
    }

    fn text(&mut self, index: usize) -> Outcome<String> {
        self.argument(index).and_then(|argument| self.call.text(argument))
    }

    fn path(&mut self, index: usize) -> Outcome<PathBuf> {
        self.text(index).map(PathBuf::from)
    }

    /// A `sockaddr-in`, whose numbers are in the byte order of the network.
    fn address(&mut self, index: usize) -> Outcome<SocketAddrV4> {
        let address = self.argument(index)?;
        let (port, host) = (self.call.free_attribute(address, 1)?, self.call.free_attribute(address, 2)?);
        match (&*self.call.bytes(port)?, &*self.call.bytes(host)?) {
            (&[low, high], &[d, c, b, a]) => {
                Ok(SocketAddrV4::new([a, b, c, d].into(), u16::from_be_bytes([high, low])))
            }
            _ => Err(self.call.fail("a socket address needs an `i16` port and an `i32` address")),
        }
    }

    /// Does `work` on the system, and gives its result or the reason that it failed. A call that would wait
    /// is tried again after the limits are checked.
    fn attempt<T>(
        &mut self,
        effect: Effect,
        work: impl FnOnce(&mut System) -> io::Result<T>,
    ) -> Outcome<Result<T, String>> {
        let system = self.call.system(effect)?;
        match work(system) {
            Err(error) if System::is_still_waiting(&error) => {
                self.call.machine.host.flush();
                Err(self.call.again())
            }
            Err(error) => Ok(Err(reason(system.error.insert(error)))),
            Ok(result) => Ok(Ok(result)),
        }
    }

    /// The code of `work`, or -1 with the reason.
    fn status(&mut self, effect: Effect, work: impl FnOnce(&mut System) -> io::Result<i64>) -> Answer {
        Ok(match self.attempt(effect, work)? {
            Ok(code) => (Value::number(code as f64), self.call.new_text("")),
            Err(reason) => (Value::number(-1.0), self.call.new_text(reason)),
        })
    }

    /// The same for work on files whose code is 0.
    fn done(&mut self, work: impl FnOnce() -> io::Result<()>) -> Answer {
        self.status(Files, |_| work().map(|()| 0))
    }

    fn effect(&self) -> Effect {
        if matches!(&*self.name, "send" | "recv") { Network } else { Files }
    }

    fn is_open_stream(&self, descriptor: i64) -> bool {
        (0..3).contains(&descriptor) && !self.call.machine.host.is_closed(descriptor as usize)
    }

    fn read(&mut self, descriptor: i64) -> Answer {
        let size = self.argument(1).and_then(|size| self.call.natural(size))?;
        let bytes = if descriptor == 0 && self.is_open_stream(0) {
            self.call.input(size, None)?
        } else {
            self.call.reserve(size)?;
            match self.attempt(self.effect(), |system| system.read(descriptor, size))? {
                Ok(bytes) => bytes,
                Err(_) => return Ok((Value::number(-1.0), self.call.new_bytes(&[]))),
            }
        };
        Ok((Value::count(bytes.len()), self.call.new_bytes(&bytes)))
    }

    fn write(&mut self, descriptor: i64) -> Answer {
        let mut bytes = self.argument(1).and_then(|buffer| self.call.bytes(buffer))?;
        let count = self.int(2)?;
        if !(0..=bytes.len() as i64).contains(&count) && self.call.follows(Rule::CheckedWrites) {
            return Err(self.call.fail(format!("{count} bytes cannot be written of {}", bytes.len())));
        }
        bytes.truncate(count as usize);
        match descriptor {
            _ if count < 0 => return self.status(Files, |_| Err(bad_descriptor())),
            1 if self.is_open_stream(1) => self.call.print(Stream::Output, &bytes)?,
            2 if self.is_open_stream(2) => self.call.print(Stream::Error, &bytes)?,
            _ => return self.status(self.effect(), |system| system.write(descriptor, &bytes)),
        }
        Ok((Value::count(bytes.len()), self.call.new_text("")))
    }

    fn stat(&mut self, record: Value, follows: bool) -> Answer {
        let path = self.path(0)?;
        let status = self.attempt(Files, |_| paths::status(&path, follows))?;
        let (code, (mode, size)) = status.map_or((-1.0, (0, 0)), |status| (0.0, status));
        Ok((Value::number(code), self.record(record, &[mode.into(), size])?))
    }

    fn now(&mut self) -> Duration {
        self.call.effect();
        UNIX_EPOCH.elapsed().unwrap_or_default()
    }

    fn record(&mut self, formation: Value, fields: &[u64]) -> Outcome {
        let fields: Vec<Value> = fields.iter().map(|&field| Value::number(field as f64)).collect();
        self.call.apply(formation, &fields)
    }
}

/// `inet_addr` of C: up to four numbers in base 8, 10 or 16, of which the last fills the bytes that are left.
fn internet_address(text: &str) -> Option<u32> {
    let number =
        |part: &str| match (part.strip_prefix("0x").or(part.strip_prefix("0X")), part.starts_with('0')) {
            _ if part.contains('+') => None,
            (Some(digits), _) => u32::from_str_radix(digits, 16).ok(),
            (None, is_octal) => u32::from_str_radix(part, if is_octal { 8 } else { 10 }).ok(),
        };
    let word = text.split(|char: char| char.is_ascii_whitespace()).next()?;
    let parts: Vec<u32> = word.split('.').map(number).collect::<Option<_>>()?;
    let (&last, first) = parts.split_last()?;
    let fits =
        first.len() < 4 && first.iter().all(|&byte| byte < 256) && last <= u32::MAX >> (8 * first.len());
    fits.then(|| first.iter().zip([24, 16, 8]).map(|(byte, shift)| byte << shift).sum::<u32>() + last)
}

/// The system's own words, without the number that Rust adds.
fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).into()
}
