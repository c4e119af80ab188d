//! The calls of `win32`. Most are those of POSIX under another name.

use std::io::ErrorKind;

use eo_syntax::Rule;

use super::{Answer, Syscall};
use crate::host::Effect::{Environment, Files, Network};
use crate::system::paths;
use crate::value::Value;

/// The flags of `_open` that write, create and truncate.
const CREATE: i64 = 1 | 256 | 512;
const SECONDS_A_DAY: u64 = 86_400;

impl Syscall<'_, '_> {
    pub(super) fn on_windows(&mut self) -> Answer {
        let (name, has_files) = (self.name.clone(), self.call.follows(Rule::FileCalls));
        match &*name {
            "socket" | "connect" | "bind" | "listen" | "accept" | "send" | "recv" | "inet_addr" => {
                self.on_posix(&name)
            }
            "closesocket" => self.on_posix("close"),
            "WSAGetLastError" => self.on_posix("errno"),
            "WSAStartup" | "WSACleanup" => self.status(Network, |_| Ok(0)),
            _ if has_files => self.of_c_library(&name),
            _ => self.of_kernel(&name),
        }
    }

    fn of_c_library(&mut self, name: &str) -> Answer {
        match name {
            "getenv" | "rename" => self.on_posix(name),
            "_read" | "_write" | "_close" | "_access" | "_unlink" | "_rmdir" | "_getpid" => {
                self.on_posix(&name[1..])
            }
            "_open" | "_creat" => {
                let (path, flags) = (self.path(0)?, if name == "_open" { self.int(1)? } else { CREATE });
                self.status(Files, |system| Ok(system.keep_file(paths::open_as_windows(&path, flags)?)))
            }
            "_mkdir" => self.path(0).and_then(|path| self.done(|| std::fs::create_dir(path))),
            "_stat64" => {
                self.call.take(self.call.receiver(), "stat64").and_then(|record| self.stat(record, true))
            }
            "_ftime32_s" | "_ftime64_s" => {
                let (record, now) = (self.call.take(self.call.receiver(), "timeb")?, self.now());
                Ok((Value::count(0), self.record(record, &[now.as_secs(), now.subsec_millis().into()])?))
            }
            "GetFileAttributesW" => {
                self.path(0).and_then(|path| self.status(Files, |_| paths::attributes(&path)))
            }
            "_errno" => {
                self.status(Files, |system| Ok(system.error.as_ref().map_or(0, |error| errno(error.kind()))))
            }
            _ => Err(self.unknown()),
        }
    }

    fn of_kernel(&mut self, name: &str) -> Answer {
        match name {
            "GetCurrentProcessId" => self.on_posix("getpid"),
            "GetEnvironmentVariable" => {
                let name = self.text(0)?;
                let value = self.call.system(Environment)?.variable(&name).unwrap_or_default();
                Ok((Value::count(value.encode_utf16().count()), self.call.new_text(value)))
            }
            // The handles of the standard streams are -10, -11 and -12.
            "ReadFile" | "WriteFile" => {
                let descriptor = Some(-10 - self.int(0)?).filter(|it| (0..3).contains(it)).unwrap_or(-1);
                let reads = name == "ReadFile";
                let (count, bytes) = if reads { self.read(descriptor) } else { self.write(descriptor) }?;
                let count = count.as_number().filter(|&count| count >= 0.0);
                Ok((
                    Value::truth(count.is_some()),
                    if reads { bytes } else { Value::number(count.unwrap_or(0.0)) },
                ))
            }
            "GetSystemTime" => {
                let (record, now) = (self.call.take(self.call.receiver(), "system-time")?, self.now());
                let (days, second) = (now.as_secs() / SECONDS_A_DAY, now.as_secs() % SECONDS_A_DAY);
                // The first day of 1970 was a Thursday.
                let time = [
                    (days + 4) % 7,
                    second / 3600,
                    second / 60 % 60,
                    second % 60,
                    now.subsec_millis().into(),
                ];
                Ok((Value::True, self.record(record, &[&date(days)[..], &time].concat())?))
            }
            _ => Err(self.unknown()),
        }
    }
}

/// The number that the C library gives to a failure.
fn errno(kind: ErrorKind) -> i64 {
    match kind {
        ErrorKind::NotFound | ErrorKind::NotADirectory => 2,
        ErrorKind::PermissionDenied | ErrorKind::IsADirectory => 13,
        ErrorKind::AlreadyExists => 17,
        ErrorKind::CrossesDevices => 18,
        ErrorKind::StorageFull => 28,
        ErrorKind::DirectoryNotEmpty => 41,
        _ => 22,
    }
}

/// The year, the month and the day, so many days after 1970 began.
fn date(mut days: u64) -> [u64; 3] {
    let (mut year, mut month) = (1970_u64, 0);
    loop {
        let is_leap = year.is_multiple_of(4) && !year.is_multiple_of(100) || year.is_multiple_of(400);
        let length = [31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month];
        if days < length {
            return [year, month as u64 + 1, days + 1];
        }
        (days, year, month) = (days - length, year + u64::from(month == 11), (month + 1) % 12);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn days_become_dates() {
        assert_eq!(
            [0, 11_016, 19_722, 47_541].map(super::date),
            [[1970, 1, 1], [2000, 2, 29], [2023, 12, 31], [2100, 3, 1]]
        );
    }
}
