//! `posix` and `win32`: calls to the system by name, carried out with Rust's portable library.

use std::io;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::{SystemTime, UNIX_EPOCH};

use eo_syntax::Rule;

use crate::atoms::{Call, Table, each_time};
use crate::host::{Effect, Stream};
use crate::machine::Outcome;
use crate::system::{OpenFlags, System};
use crate::value::{Span, Value};

pub(super) const ATOMS: Table =
    &[("posix.@", each_time(|call| dispatch(call, false))), ("win32.@", each_time(win32))];

fn win32(call: &mut Call) -> Outcome {
    if !cfg!(windows) {
        return Err(call.fail("`win32` calls work only on Windows"));
    }
    dispatch(call, true)
}

/// One call, with its arguments still lazy.
struct Syscall<'a, 'b> {
    call: &'a mut Call<'b>,
    name: String,
    arguments: Span,
    windows: bool,
}

fn dispatch(call: &mut Call, windows: bool) -> Outcome {
    let (name, arguments) = (call.take(call.receiver(), "name")?, call.take(call.receiver(), "args")?);
    let (name, arguments) = (call.text(name)?, call.tuple(arguments)?);
    let result = call.take(call.receiver(), "return")?;
    let (code, output) = Syscall { call, name, arguments, windows }.make()?;
    call.apply(result, &[code, output])
}

impl Syscall<'_, '_> {
    fn make(&mut self) -> Outcome<(Value, Value)> {
        use Effect::{Environment, Files, Network, Processes};
        let name = self.name.clone();
        match if self.windows { posix_name(&name) } else { &name } {
            "read" => self.read(),
            "write" => self.write(),
            "open" => {
                let (path, flags, mode) = (self.text(0)?, self.int(1)?, self.int(2)?);
                let flags = OpenFlags::decode(flags, self.windows);
                self.status(Files, |system| system.open(path.as_ref(), flags, mode as u32))
            }
            "creat" => {
                let (path, mode) = (self.text(0)?, self.int(1)?);
                self.status(Files, |system| system.open(path.as_ref(), OpenFlags::CREATE, mode as u32))
            }
            "close" => {
                self.int(0).and_then(|descriptor| self.status(Files, |system| system.close(descriptor)))
            }
            "access" => {
                let (path, wanted) = (self.text(0)?, self.int(1)?);
                self.status(Files, |system| system.access(path.as_ref(), wanted as u32))
            }
            "stat" => self.stat(true),
            "lstat" => self.stat(false),
            "mkdir" => {
                self.text(0).and_then(|path| self.status(Files, |_| std::fs::create_dir(path).map(|()| 0)))
            }
            "rmdir" => {
                self.text(0).and_then(|path| self.status(Files, |_| std::fs::remove_dir(path).map(|()| 0)))
            }
            "unlink" => {
                self.text(0).and_then(|path| self.status(Files, |_| std::fs::remove_file(path).map(|()| 0)))
            }
            "rename" => {
                let (from, to) = (self.text(0)?, self.text(1)?);
                self.status(Files, |_| std::fs::rename(from, to).map(|()| 0))
            }
            "symlink" => {
                let (target, link) = (self.text(0)?, self.text(1)?);
                self.status(Files, |system| system.link(target.as_ref(), link.as_ref()))
            }
            "getenv" => {
                let name = self.text(0)?;
                let value = self.call.system(Environment)?.variable(&name);
                Ok((Value::truth(value.is_some()), self.call.new_text(value.unwrap_or_default())))
            }
            "getpid" => self.status(Processes, |_| Ok(std::process::id().into())),
            "gettimeofday" => self.time(),
            "inet_addr" => {
                let address =
                    self.text(0)?.parse::<Ipv4Addr>().map_or(-1, |it| i32::from_le_bytes(it.octets()));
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
            "errno" => self.status(Files, |system| Ok(system.errno.into())),
            "strerror" => {
                let reason = reason(&io::Error::from_raw_os_error(self.int(0)? as i32));
                Ok((self.call.new_text(reason), self.call.new_text("")))
            }
            "recv" => self.read(),
            "send" => self.write(),
            "WSAStartup" | "WSACleanup" if self.windows => self.status(Network, |_| Ok(0)),
            _ => Err(self.call.fail(format!("there is no system call named `{name}`"))),
        }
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

    /// Does `work` on the system. A call that would wait is tried again after the limits are checked.
    fn attempt<T>(
        &mut self,
        effect: Effect,
        work: impl FnOnce(&mut System) -> io::Result<T>,
    ) -> Outcome<io::Result<T>> {
        let system = self.call.system(effect)?;
        match work(system) {
            Err(error) if System::is_still_waiting(&error) => {
                self.call.machine.host.flush();
                Err(self.call.again())
            }
            Err(error) => {
                system.errno = error.raw_os_error().unwrap_or(System::INVALID_ARGUMENT);
                Ok(Err(error))
            }
            done => Ok(done),
        }
    }

    /// The code of `work`, or -1 with the reason.
    fn status(
        &mut self,
        effect: Effect,
        work: impl FnOnce(&mut System) -> io::Result<i64>,
    ) -> Outcome<(Value, Value)> {
        Ok(match self.attempt(effect, work)? {
            Ok(code) => (Value::number(code as f64), self.call.new_text("")),
            Err(error) => (Value::number(-1.0), self.call.new_text(reason(&error))),
        })
    }

    fn effect(&self) -> Effect {
        if matches!(&*self.name, "send" | "recv") { Effect::Network } else { Effect::Files }
    }

    fn read(&mut self) -> Outcome<(Value, Value)> {
        let size = self.argument(1).and_then(|size| self.call.natural(size))?;
        let bytes = match self.int(0)? {
            0 => self.call.input(size, None)?,
            descriptor => {
                self.call.reserve(size)?;
                match self.attempt(self.effect(), |system| system.read(descriptor, size))? {
                    Ok(bytes) => bytes,
                    Err(_) => return Ok((Value::number(-1.0), self.call.new_bytes(&[]))),
                }
            }
        };
        Ok((Value::count(bytes.len()), self.call.new_bytes(&bytes)))
    }

    fn write(&mut self) -> Outcome<(Value, Value)> {
        let descriptor = self.int(0)?;
        let mut bytes = self.argument(1).and_then(|buffer| self.call.bytes(buffer))?;
        let count = self.int(2)?;
        if !(0..=bytes.len() as i64).contains(&count) && self.call.follows(Rule::CheckedWrites) {
            return Err(self.call.fail(format!("{count} bytes cannot be written of {}", bytes.len())));
        }
        bytes.truncate(count.max(0) as usize);
        match descriptor {
            1 => self.call.print(Stream::Output, &bytes)?,
            2 => self.call.print(Stream::Error, &bytes)?,
            _ => return self.status(self.effect(), |system| system.write(descriptor, &bytes)),
        }
        Ok((Value::count(bytes.len()), self.call.new_text("")))
    }

    fn stat(&mut self, follows: bool) -> Outcome<(Value, Value)> {
        let (path, record) = (self.text(0)?, self.record("stat", "stat64")?);
        let (code, (mode, size)) =
            match self.attempt(Effect::Files, |system| system.status(path.as_ref(), follows))? {
                Ok(status) => (0.0, status),
                Err(_) => (-1.0, (0, 0)),
            };
        Ok((
            Value::number(code),
            self.call.apply(record, &[Value::number(mode.into()), Value::number(size as f64)])?,
        ))
    }

    fn time(&mut self) -> Outcome<(Value, Value)> {
        let record = self.record("timeval", "timeb")?;
        self.call.effect();
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let part = if self.windows { now.subsec_millis() } else { now.subsec_micros() };
        Ok((
            Value::count(0),
            self.call.apply(record, &[Value::number(now.as_secs() as f64), Value::number(part.into())])?,
        ))
    }

    fn record(&mut self, posix: &str, windows: &str) -> Outcome {
        self.call.take(self.call.receiver(), if self.windows { windows } else { posix })
    }
}

fn posix_name(windows: &str) -> &str {
    match windows {
        "_stat64" => "stat",
        "_ftime32_s" => "gettimeofday",
        "closesocket" => "close",
        "ReadFile" => "read",
        "WriteFile" => "write",
        "GetEnvironmentVariable" => "getenv",
        "GetCurrentProcessId" => "getpid",
        "WSAGetLastError" => "errno",
        _ => windows.strip_prefix('_').unwrap_or(windows),
    }
}

/// The system's own words, without the number that Rust adds.
fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).into()
}
