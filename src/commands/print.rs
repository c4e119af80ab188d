//! `eo print`

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use crate::{Common, Status, report};

/// XMIR is far longer than its source.
const MOST_BYTES: u64 = 512 << 20;

#[derive(Args)]
pub struct Arguments {
    /// A file of XMIR, or `-` for standard input
    file: PathBuf,
}

pub fn run(arguments: &Arguments, common: &Common) -> io::Result<Status> {
    let name = arguments.file.display();
    let bytes =
        read(&arguments.file).map_err(|error| io::Error::other(format!("cannot read {name}: {error}")))?;
    let text = match String::from_utf8(bytes) {
        Ok(text) => text,
        Err(error) => {
            eo_syntax::decode(error.as_bytes())
                .map_err(|error| io::Error::other(format!("{name}:{error}")))?
                .0
        }
    };
    match eo_migrate::print_xmir(&text, common.dialect) {
        Ok(source) => io::stdout().write_all(source.as_bytes()).map(|()| Status::Fine),
        Err(error) => {
            report::complain(format_args!("{name}:{error}"));
            Ok(Status::Failed)
        }
    }
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let source: Box<dyn Read> =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(std::fs::File::open(path)?) };
    let mut bytes = Vec::new();
    source.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MOST_BYTES {
        Err(io::Error::other("it is larger than 512 MB"))
    } else {
        Ok(bytes)
    }
}
