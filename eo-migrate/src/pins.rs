//! The version in the build files, and in the `+rt` metas of sources.

use eo_analysis::{Database, File};
use eo_syntax::Version;

use crate::{Change, Migration, Refusal, Remark};

const RUNTIME: &str = "org.eolang:eo-runtime:";

impl Migration {
    /// Adds the changes to the build files, which come after all others.
    pub(crate) fn move_pins(&mut self, db: &Database, projects: &[File], to: Version) -> Result<(), Refusal> {
        let moved = db.moved_pins(projects, to);
        for path in moved.stuck {
            if path.ends_with("eo.toml") {
                return Err(Refusal::ForeignSettings(path));
            }
            let reason =
                "the build takes its version from this file, which is outside the project or computes it";
            let advice = format!("make the build use EO {to}");
            self.leftovers.push(Remark::on_file(path, reason.into(), Some(advice)));
        }
        self.changes.extend(moved.files.into_iter().map(|(path, old, new)| Change {
            path,
            old,
            new: Some(new),
        }));
        Ok(())
    }
}

/// A source with the new version in its `+rt` metas of EO's own runtime.
pub fn in_source(text: &str, to: Version) -> String {
    let moved = |line: &str| {
        let (start, rest) = line.split_once(RUNTIME).filter(|_| line.starts_with("+rt "))?;
        let stated = rest.trim_end().parse::<Version>().ok().filter(|&it| it != Version(0, 0, 0));
        stated.map(|_| format!("{start}{RUNTIME}{to}{}", &rest[rest.trim_end().len()..]))
    };
    text.split_inclusive('\n').map(|line| moved(line).unwrap_or_else(|| line.to_owned())).collect()
}
