//! The official toolchain from a shell: `cargo run -p eo-testing --example official -- ARGUMENTS`.

use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::process::ExitCode;

use eo_testing::Official;

const USAGE: &str =
    "usage: official RELEASE WORK-FOLDER parse SOURCES | xmir SOURCES | build SOURCES… | run OBJECT [ARG…]";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    act(&arguments.iter().map(String::as_str).collect::<Vec<_>>()).unwrap_or_else(|error| {
        eprintln!("{error}");
        ExitCode::from(2)
    })
}

fn act(arguments: &[&str]) -> io::Result<ExitCode> {
    let [release, folder, task @ ..] = arguments else { return Err(io::Error::other(USAGE)) };
    let official = || Official::new(release, Path::new(folder));
    match task {
        ["parse", sources] => {
            let refusals = official()?.refusals(Path::new(sources))?;
            for refusal in &refusals {
                let line = refusal.line.map(|line| format!(":{line}")).unwrap_or_default();
                writeln!(io::stdout(), "{}{line}: {}", refusal.file.display(), refusal.message)?;
            }
            Ok(ExitCode::from(u8::from(!refusals.is_empty())))
        }
        ["xmir", sources] => official()?.save_xmir(Path::new(sources)).map(|()| ExitCode::SUCCESS),
        ["build", sources @ ..] => {
            official()?.build(&sources.iter().map(Path::new).collect::<Vec<_>>()).map(|()| ExitCode::SUCCESS)
        }
        ["run", object, args @ ..] => {
            let mut input = Vec::new();
            if !io::stdin().is_terminal() {
                io::stdin().read_to_end(&mut input)?;
            }
            let output = official()?.run(object, args, &input)?;
            io::stdout().write_all(&output.stdout)?;
            io::stderr().write_all(&output.stderr)?;
            Ok(ExitCode::from(output.status.code().and_then(|code| code.try_into().ok()).unwrap_or(1)))
        }
        _ => Err(io::Error::other(USAGE)),
    }
}
