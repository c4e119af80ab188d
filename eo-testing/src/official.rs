//! The official toolchain of any release that Maven has, as an oracle. It needs `mvn` and a JDK.

use std::ffi::OsString;
use std::fs;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use crate::eo_files;

/// One release, with a folder to work in.
pub struct Official {
    release: String,
    folder: PathBuf,
}

/// An error that the official parser found.
#[derive(Debug)]
pub struct Refusal {
    pub file: PathBuf,
    /// Older parsers give it only within the message.
    pub line: Option<usize>,
    pub message: String,
}

impl Official {
    /// `folder` keeps what is built, so a later process can run it.
    pub fn new(release: &str, folder: &Path) -> io::Result<Official> {
        fs::create_dir_all(folder)?;
        // A build clears parts of the folder, which therefore must not be anyone's project.
        let mark = folder.join("official-work-folder");
        if !mark.exists() && fs::read_dir(folder)?.next().is_some() {
            return Err(io::Error::other(format!(
                "{} holds other files; name a new folder",
                folder.display()
            )));
        }
        fs::write(mark, "")?;
        fs::copy(support("pom.xml"), folder.join("pom.xml"))?;
        Ok(Official { release: release.to_owned(), folder: std::path::absolute(folder)? })
    }

    /// The command that parses the files under `sources`, and lints them with that release of org.eolang:lints.
    pub fn checker(&self, sources: &Path, lints: Option<&str>) -> io::Result<Command> {
        let mut maven = self.maven();
        maven.arg("-Deo.artifact=eo-parser").args(lints.map(|release| format!("-Deo.lints={release}")));
        succeed(maven.args(["dependency:build-classpath", "-Dmdep.outputFile=parser.jars"]))?;
        let classes = self.class_path("parser.jars", "checker")?;
        succeed(self.javac("checker").arg("-cp").arg(&classes).arg(support("Check.java")))?;
        let mut java = java(classes, "Check");
        java.arg(sources).args(lints.map(|_| "--lint"));
        Ok(java)
    }

    /// Parses the files under `sources` in one process.
    pub fn refusals(&self, sources: &Path) -> io::Result<Vec<Refusal>> {
        let output = succeed(&mut self.checker(sources, None)?)?;
        let refusal = |line: &str| {
            let mut fields = line.strip_prefix("refused\t")?.splitn(3, '\t');
            let (file, line) = (fields.next()?.into(), fields.next()?.parse().ok());
            Some(Refusal { file, line, message: fields.next()?.to_owned() })
        };
        Ok(String::from_utf8_lossy(&output.stdout).lines().filter_map(refusal).collect())
    }

    /// Writes the parser's XMIR of each file under `sources` beside it, as `NAME.eo.xmir`.
    pub fn save_xmir(&self, sources: &Path) -> io::Result<()> {
        succeed(self.checker(sources, None)?.arg("--save")).map(drop)
    }

    /// Compiles the files under `sources`, whose folders are their packages, in place of an earlier build.
    /// Later runtimes hold no EO, so with those one of the folders must be the library's.
    pub fn build(&self, sources: &[&Path]) -> io::Result<()> {
        if let Some(empty) = sources.iter().find(|folder| !folder.is_dir() || eo_files(folder).is_empty()) {
            return Err(io::Error::other(format!("{} is not a folder of .eo files", empty.display())));
        }
        for old in ["sources", "target", "programs"].map(|name| self.folder.join(name)) {
            if old.exists() {
                fs::remove_dir_all(old)?;
            }
        }
        sources.iter().try_for_each(|folder| self.add_sources(folder))?;
        succeed(self.javac("handler").arg(support("offline/https/Handler.java")))?;
        succeed(self.maven().args(["dependency:build-classpath", "-Dmdep.outputFile=runtime.jars"]))?;
        self.add_library()?;
        self.goals(&["register", "assemble"])?;
        // In some releases `verify` hands the files on to `transpile`. The others lack it, or have a stub.
        if let Err(error) = self.goals(&["verify"])
            && !["Could not find goal", "not implemented yet"].iter().any(|it| error.to_string().contains(it))
        {
            return Err(error);
        }
        self.goals(&["transpile"])?;
        let generated = crate::suites::files(&self.folder.join("target/generated-sources"), "java");
        let classes = self.class_path("runtime.jars", "programs")?;
        succeed(self.javac("programs").arg("-cp").arg(classes).args(generated)).map(drop)
    }

    /// Dataizes an object of the last build, by its full name.
    pub fn run(&self, object: &str, args: &[&str], input: &[u8]) -> io::Result<Output> {
        let mut stdin = tempfile::tempfile()?;
        stdin.write_all(input)?;
        stdin.rewind()?;
        let mut java = java(self.class_path("runtime.jars", "programs")?, "org.eolang.Main");
        java.arg(object).args(args).stdin(stdin).output()
    }

    /// The class path of `Probe.java`, which dataizes terms on this release's library. That is built first, from
    /// the sources in the runtime's jar or from `library`, unless the folder has it from an earlier time.
    pub fn prober(&self, library: Option<&Path>) -> io::Result<OsString> {
        let ready = self.folder.join("library-is-ready");
        if !ready.exists() {
            self.build(library.as_slice())?;
            fs::write(ready, "")?;
        }
        let classes = self.class_path("runtime.jars", "programs")?;
        succeed(self.javac("programs").arg("-cp").arg(&classes).arg(support("Probe.java")))?;
        Ok(classes)
    }

    /// The runtime's jar has its atoms as classes, and in many releases the rest of the library only as sources.
    fn add_library(&self) -> io::Result<()> {
        let jars = self.class_path("runtime.jars", "programs")?;
        let runtime = std::env::split_paths(&jars).next().unwrap_or_default();
        succeed(Command::new("jar").arg("xf").arg(runtime).arg("EO-SOURCES").current_dir(&self.folder))?;
        let library = self.folder.join("EO-SOURCES");
        if library.is_dir() { self.add_sources(&library) } else { Ok(()) }
    }

    fn add_sources(&self, sources: &Path) -> io::Result<()> {
        for file in eo_files(sources) {
            let copy =
                self.folder.join("sources").join(file.strip_prefix(sources).map_err(io::Error::other)?);
            fs::create_dir_all(copy.parent().unwrap_or(&self.folder))?;
            fs::copy(file, copy)?;
        }
        Ok(())
    }

    /// Runs goals of the official plugin, which is kept off the network.
    fn goals(&self, goals: &[&str]) -> io::Result<()> {
        let options = "-Xss64m -XX:TieredStopAtLevel=1 -Dfile.encoding=UTF-8";
        let offline = "-Xbootclasspath/a:handler -Djava.protocol.handler.pkgs=offline";
        let goals = goals.iter().map(|goal| format!("org.eolang:eo-maven-plugin:{}:{goal}", self.release));
        succeed(self.maven().env("MAVEN_OPTS", format!("{options} {offline}")).args(goals)).map(drop)
    }

    fn maven(&self) -> Command {
        let mut maven = Command::new("mvn");
        maven.arg("--batch-mode").arg(format!("-Deo.release={}", self.release)).current_dir(&self.folder);
        maven
    }

    fn javac(&self, target: &str) -> Command {
        let mut javac = Command::new("javac");
        javac
            .args(["-proc:none", "-nowarn", "-Xpkginfo:always", "-encoding", "UTF-8", "-d"])
            .arg(self.folder.join(target));
        javac
    }

    /// The jars that Maven wrote into the file `list`, and a folder of our own classes.
    fn class_path(&self, list: &str, own: &str) -> io::Result<OsString> {
        let list = self.folder.join(list);
        let jars = fs::read_to_string(&list)
            .map_err(|error| io::Error::other(format!("nothing is built: {}: {error}", list.display())))?;
        std::env::join_paths(std::env::split_paths(&jars).chain([self.folder.join(own)]))
            .map_err(io::Error::other)
    }
}

fn support(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("official").join(name)
}

fn java(classes: OsString, main: &str) -> Command {
    let mut java = Command::new("java");
    java.env("LC_ALL", "C.UTF-8").args(["-Xss64m", "-Dfile.encoding=UTF-8", "-cp"]).arg(classes).arg(main);
    java
}

/// Runs a command. Its failure is an error that holds what it wrote, without Java's stack traces.
fn succeed(command: &mut Command) -> io::Result<Output> {
    let name = command.get_program().display().to_string();
    let output = command
        .output()
        .map_err(|error| io::Error::new(error.kind(), format!("cannot start {name}: {error}")))?;
    if output.status.success() {
        return Ok(output);
    }
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    let telling: Vec<&str> = said
        .lines()
        .filter(|line| {
            !["[INFO]", "[WARNING]", "\tat "].iter().any(|noise| line.starts_with(noise)) && !line.is_empty()
        })
        .collect();
    Err(io::Error::other(format!("{name} failed:\n{}", telling.join("\n"))))
}
