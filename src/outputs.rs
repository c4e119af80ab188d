//! The files that flags name for output. None takes the place of a file of another kind.

use std::fs;
use std::io::{self, Read};
use std::path::Path;

/// A kind of file that a command writes.
pub struct Output {
    flag: &'static str,
    /// What it is, for messages.
    noun: &'static str,
    example: &'static str,
    /// Whether a file that starts with these bytes is one.
    starts_so: fn(&[u8]) -> bool,
}

impl Output {
    pub const COVERAGE: Output = Output {
        flag: "--coverage",
        noun: "LCOV report",
        example: "lcov.info",
        starts_so: |start| start.starts_with(b"TN:") || start.starts_with(b"SF:"),
    };

    pub const LOG: Output = Output {
        flag: "--log-file",
        noun: "log",
        example: "eo.log",
        // Each line starts with its time.
        starts_so: |start| {
            let shape = start.iter().map(|byte| if byte.is_ascii_digit() { b'0' } else { *byte });
            shape.take(13).eq(*b"0000-00-00T00")
        },
    };

    /// Refuses a path that holds something else, or that is named as a file of a project is.
    pub fn claim(&self, path: &Path) -> io::Result<()> {
        let Output { flag, noun, example, .. } = self;
        let refusal = |reason: &str| {
            let advice = format!("{flag} takes the name of the {noun} to write, such as {example}");
            Err(io::Error::other(format!("{} {reason}; {advice}", path.display())))
        };
        let is_setting = eo_analysis::SETTINGS_FILES.iter().any(|name| path.ends_with(name));
        if is_setting || path.extension().is_some_and(|it| it == "eo") {
            return refusal("is named as a file of a project is");
        }
        let Ok(metadata) = fs::metadata(path) else { return Ok(()) };
        if metadata.is_dir() {
            return refusal("is a folder");
        }
        // A device or a pipe holds nothing that could be lost, and a standard stream is where the user has led it.
        if !metadata.is_file() || metadata.len() == 0 || path.starts_with("/dev") && path.is_symlink() {
            return Ok(());
        }
        let mut start = Vec::new();
        let read = fs::File::open(path).and_then(|file| file.take(64).read_to_end(&mut start));
        match read {
            Ok(_) if (self.starts_so)(&start) => Ok(()),
            Ok(_) => refusal(&format!("exists and is no {noun}, so it is left as it is")),
            Err(error) => refusal(&format!("exists and cannot be read ({error})")),
        }
    }
}
