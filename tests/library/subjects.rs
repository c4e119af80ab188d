//! What answers a probe: the official runtime on a JVM, or our interpreter with one library or the other.

use std::ffi::OsString;
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Stdio};
use std::time::Duration;

use eo_analysis::{Database, Overrides};
use eo_eval::{Capture, FailureKind, Host, Limits, Runnable, Runner};
use eo_syntax::Version;

use crate::probes::Probe;
use crate::term::hexadecimal;
use crate::world::World;

/// Of the processor, for one probe on a JVM.
const SECONDS: u64 = 2;

pub enum Ending {
    /// The bytes, in hexadecimal.
    Data(String),
    Failure(String),
    /// It ran out of time, stack or memory.
    Silence,
}

pub struct Answer {
    pub ending: Ending,
    pub output: Vec<u8>,
    pub tree: Vec<String>,
}

pub trait Subject {
    /// For probes that touch nothing.
    fn values(&mut self, probes: &[Probe], world: &World) -> Vec<Ending>;
    /// For one probe in a world that was just laid out: how it ends, and what it prints.
    fn effects(&mut self, probe: &Probe, world: &World) -> (Ending, Vec<u8>);
}

pub struct Jvm {
    pub version: Version,
    pub classes: OsString,
    pub running: Option<(Child, BufReader<TcpStream>)>,
}

impl Jvm {
    fn ask(&mut self, probe: &Probe, world: &World) -> Ending {
        if probe.shell.is_some() {
            self.stop();
        }
        let (_, socket) = self.running.get_or_insert_with(|| {
            let listener = TcpListener::bind("127.0.0.1:0").unwrap();
            let mut java = world.command(probe.shell);
            java.args(["java", "-Xmx1g", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData"]);
            java.arg("-cp").arg(&self.classes).arg("Probe");
            java.args([listener.local_addr().unwrap().port().to_string(), SECONDS.to_string()]);
            (java.stderr(Stdio::null()).spawn().unwrap(), BufReader::new(listener.accept().unwrap().0))
        });
        socket.get_mut().write_all((probe.term.prefix(self.version) + "\n").as_bytes()).unwrap();
        let mut line = String::new();
        socket.read_line(&mut line).unwrap();
        let ending = match line.trim_end_matches('\n').split_once(' ') {
            Some(("data", bytes)) => Ending::Data(bytes.into()),
            Some(("fails", message)) => Ending::Failure(message.into()),
            _ => Ending::Silence,
        };
        if probe.shell.is_some() || matches!(ending, Ending::Silence) {
            self.stop();
        }
        ending
    }

    fn stop(&mut self) {
        if let Some((mut java, socket)) = self.running.take() {
            drop(socket);
            java.wait().unwrap();
        }
    }
}

impl Drop for Jvm {
    fn drop(&mut self) {
        self.stop();
    }
}

impl Subject for Jvm {
    fn values(&mut self, probes: &[Probe], world: &World) -> Vec<Ending> {
        probes.iter().map(|probe| self.ask(probe, world)).collect()
    }

    fn effects(&mut self, probe: &Probe, world: &World) -> (Ending, Vec<u8>) {
        (self.ask(probe, world), world.output())
    }
}

/// A project for `eo`, with the built-in library or with official sources in its place.
pub struct Project {
    version: Version,
    folder: tempfile::TempDir,
}

impl Project {
    pub fn new(version: Version, library: Option<&Path>) -> Project {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("eo.toml"), format!("dialect = \"{version}\"\n")).unwrap();
        for file in library.map(eo_testing::eo_files).unwrap_or_default() {
            let copy = folder.path().join(file.strip_prefix(library.unwrap()).unwrap());
            fs::create_dir_all(copy.parent().unwrap()).unwrap();
            fs::copy(file, copy).unwrap();
        }
        Project { version, folder }
    }

    /// Writes a file for each probe, so that one which names an absent object costs no other.
    fn write(&self, index: usize, probe: &Probe, as_bytes: bool) -> PathBuf {
        let mut text = format!("[] > probe-{index}\n");
        text += if as_bytes { "  value > @\n" } else { "" };
        probe.term.write(self.version, 1, if as_bytes { " > value!" } else { " > @" }, &mut text);
        let path = self.folder.path().join(format!("probe-{index}.eo"));
        fs::write(&path, text).unwrap();
        path
    }
}

impl Subject for Project {
    fn values(&mut self, probes: &[Probe], _: &World) -> Vec<Ending> {
        let paths: Vec<PathBuf> =
            probes.iter().enumerate().map(|(index, it)| self.write(index, it, false)).collect();
        let mut db = Database::new(Overrides::default());
        db.load(&paths);
        let files: Vec<_> = paths.iter().map(|path| db.file(path).unwrap()).collect();
        let limits =
            Limits { time: Some(Duration::from_secs(SECONDS * 5)), memory: 1 << 26, ..Limits::default() };
        let run = |(program, file): (Result<Runnable, _>, &eo_analysis::File)| {
            let Ok(program) = program else {
                let error = file.blocking_errors(&db)[0];
                assert_eq!(error.code, "unknown-name", "{}\n{}", file.text(&db), error.message);
                return Ending::Failure(error.message.clone());
            };
            let mut runner = Runner::new(&program, Host::sandbox(&Capture::default()), limits.clone());
            match runner.bytes(&program.main().unwrap()) {
                Ok(bytes) => Ending::Data(hexadecimal(&bytes)),
                Err(failure) if matches!(failure.kind, FailureKind::Limit | FailureKind::Runaway) => {
                    Ending::Silence
                }
                Err(failure) => Ending::Failure(failure.message),
            }
        };
        let endings = Runnable::of_files(&db, &files).into_iter().zip(&files).map(run).collect();
        paths.iter().for_each(|path| fs::remove_file(path).unwrap());
        endings
    }

    fn effects(&mut self, probe: &Probe, world: &World) -> (Ending, Vec<u8>) {
        let mut eo = world.command(probe.shell);
        // A probe that sends its output elsewhere would lose the value too.
        let prints = !probe.shell.is_some_and(|shell| shell.contains('>'));
        eo.arg(env!("CARGO_BIN_EXE_eo"))
            .arg("run")
            .arg(self.write(0, probe, true))
            .args(prints.then_some("--print"));
        let (ended, mut output) = (eo.output().unwrap(), world.output());
        if !ended.status.success() {
            let said = String::from_utf8_lossy(&ended.stderr);
            assert!(matches!(ended.status.code(), Some(1 | 2)), "{}: {}\n{said}", probe.text, ended.status);
            return (Ending::Failure(said.trim().lines().next().unwrap_or_default().into()), output);
        }
        output.pop();
        let value = output.split_off(output.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1));
        let value = String::from_utf8(value).unwrap().replace('-', "").to_lowercase();
        (Ending::Data(if prints { value } else { "01".into() }), output)
    }
}
